"""Reduce "route as much as possible" to a problem with exact supplies.

Every maximum flow fills the arcs that leave a minimum cut and empties those that enter it. So
those arcs are fixed, and a hub takes up the supply stranded inside and the demand starved outside.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...engines.paths.label_correcting import LabelCorrector
from ...errors import CostRangeError, TooMuchFlowError
from ...graph.digraph import Digraph
from ...kernels.compiler.types import COST_LIMIT, FLOW_LIMIT, I64, INT_MAX, U32, Mask
from ...problem.bounded_flow import BoundedFlow
from ...runtime.run import OutOfTimeError, Run
from ..min_cut import source_side, stranded_nodes
from .extension import Extension, more_than, sum_of


class OpenPathError(Exception):
    """These unlimited arcs, in order, lead from a source to a sink."""

    def __init__(self, arcs: I64) -> None:
        self.arcs = arcs


class Reduction(NamedTuple):
    """`problem` with `extension` has exact supplies. `inside` is the cut's supply side."""

    problem: BoundedFlow
    extension: Extension | None = None
    inside: Mask | None = None


def reduce_partial(problem: BoundedFlow, run: Run) -> Reduction:
    """The reduced problem is infeasible only if the lower bounds cannot be met."""
    inside = stranded_nodes(problem, run)
    fixed, supply = _fixed_across(problem, inside), problem.supply.copy()
    leaving, entering = _crossing(problem, inside)
    across = sum_of(np.concatenate((problem.capacity[leaving], -problem.floor[entering])))
    optional = np.where(inside, supply > 0, supply < 0)
    # What each side's optional nodes must move together. A stand-in among them is cut to that.
    sent = across - sum_of(supply[inside & ~optional])
    taken = across + sum_of(supply[~inside & ~optional])
    if problem.precision is None:
        if taken + sum_of(supply[~inside & optional]) == 0:
            optional &= inside  # every demand is met
        sent, taken = min(sent, FLOW_LIMIT), min(taken, FLOW_LIMIT)
    else:  # those sums may have cancelled
        crossing = np.abs(fixed.capacity[leaving | entering]).sum()
        sent = taken = float(crossing + np.abs(supply[~optional]).sum())
    supply[optional] = supply[optional].clip(-more_than(abs(taken)), more_than(abs(sent)))
    precision = fixed.precision
    if precision:  # what may stay unsent needs no leeway
        precision = precision._replace(supply=precision.supply * ~optional)
    fixed = replace(fixed, supply=supply, precision=precision)
    return Reduction(fixed, Extension.hub(fixed, supply * optional), inside)


def reduce_max_flow(problem: BoundedFlow, sources: U32, sinks: U32, run: Run) -> Reduction:
    inside = source_side(problem, sources, sinks, run)
    if not inside[sources].all() or inside[sinks].any():
        _raise_open_path(problem, sources, sinks, run)
    return _at_cut(problem, sources, sinks, inside)


def guess_full_terminals(problem: BoundedFlow, sources: U32, sinks: U32) -> Reduction | None:
    """Where as much can leave the sources as enter the sinks, those arcs probably state supplies.

    If the guess has a flow at all, that is a maximum.
    """
    if problem.precision is not None:
        return None
    is_source, is_sink = np.zeros((2, problem.nodes), np.bool_)
    is_source[sources] = is_sink[sinks] = True
    offered = sum_of(problem.capacity[_crossing(problem, is_source)[0]])
    wanted = sum_of(problem.capacity[_crossing(problem, is_sink)[1]])
    return (
        _at_cut(problem, sources, sinks, is_source) if offered == wanted < FLOW_LIMIT / 4 else None
    )


def _at_cut(problem: BoundedFlow, sources: U32, sinks: U32, inside: Mask) -> Reduction:
    value = sum_of(problem.capacity[_crossing(problem, inside)[0]])
    terminals = Extension.terminals(problem, sources, sinks, value)
    return Reduction(_fixed_across(problem, inside), terminals, inside)


def _raise_open_path(problem: BoundedFlow, sources: U32, sinks: U32, run: Run) -> None:
    arcs = np.flatnonzero([] if problem.unlimited is None else problem.unlimited)
    hop = np.ones(problem.arcs, np.int64)
    graph = Digraph(problem.nodes, problem.tail, problem.head, hop).subgraph(arcs)
    labels = LabelCorrector(graph, sources, run)
    try:
        labels.advance()
    except OutOfTimeError:
        raise OutOfTimeError from None  # hop counts are no state to resume from
    hops, entering = labels.distance, labels.parent_arc
    if hops[sinks].min() == INT_MAX:
        raise TooMuchFlowError
    raise OpenPathError(arcs[graph.path(entering, int(sinks[hops[sinks].argmin()]))])


def _crossing(problem: BoundedFlow, inside: Mask) -> tuple[Mask, Mask]:
    """The arcs that leave, and those that enter."""
    tail_in, head_in = inside[problem.tail], inside[problem.head]
    return tail_in & ~head_in, head_in & ~tail_in


def _fixed_across(problem: BoundedFlow, inside: Mask) -> BoundedFlow:
    leaving, entering = _crossing(problem, inside)
    if not (crossing := leaving | entering).any():
        return problem
    if problem.precision is None and (problem.capacity[leaving] > FLOW_LIMIT).any():
        raise TooMuchFlowError
    if precision := problem.precision:
        precision = precision._replace(
            lower=np.where(leaving, precision.capacity, precision.lower),
            capacity=np.where(entering, precision.lower, precision.capacity),
        )
    return replace(
        problem,
        lower=np.where(leaving, problem.capacity, problem.floor),
        capacity=np.where(entering, problem.floor, problem.capacity),
        unlimited=None if problem.unlimited is None else problem.unlimited & ~crossing,
        precision=precision,
    )


def lowered_inside(
    problem: BoundedFlow, cost: np.ndarray, potential: np.ndarray, inside: Mask
) -> np.ndarray:
    """Lower the potentials inside until they also justify the fixed arcs and who is served.

    `problem` is the one before its arcs were fixed.
    """
    tail_in = inside[problem.tail]
    crossing = np.flatnonzero(
        (tail_in != inside[problem.head]) & (problem.floor < problem.capacity)
    )
    is_integer, cost = potential.dtype == np.int64, cost[crossing]
    if is_integer:
        if np.abs(potential).max(initial=0) > COST_LIMIT:
            raise CostRangeError
        if (np.where(tail_in[crossing], cost > COST_LIMIT, cost < -COST_LIMIT)).any():
            raise CostRangeError
        cost = cost.clip(-COST_LIMIT, COST_LIMIT)
    with np.errstate(over="ignore", invalid="ignore"):
        reduced = cost + potential[problem.tail[crossing]] - potential[problem.head[crossing]]
        shift = np.where(tail_in[crossing], reduced, -reduced).max(initial=0).item()
        for side in (problem.supply > 0, problem.supply < 0):
            if (side & inside).any() and (side & ~inside).any():
                highest, lowest = potential[side & inside].max(), potential[side & ~inside].min()
                shift = max(shift, highest.item() - lowest.item())
        if is_integer and shift > 2 * COST_LIMIT:
            raise CostRangeError
        return np.where(inside, potential - shift, potential)
