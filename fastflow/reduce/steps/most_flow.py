"""Reduce "route as much as possible" to a problem with exact supplies.

Every maximum flow fills the arcs that leave a minimum cut and empties those that enter it. So
those arcs are fixed, and a hub takes up the supply stranded inside and the demand starved outside.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...engines.paths.label_correcting import LabelCorrector
from ...errors import CostRangeError, TooMuchFlowError
from ...graph.digraph import Digraph
from ...graph.failures import NoFlowError
from ...kernels.check.rule import EPSILON
from ...kernels.compiler.types import COST_LIMIT, FLOW_LIMIT, I64, INT_MAX, U32, Mask
from ...problem.bounded_flow import BoundedFlow
from ...runtime.run import Run, without_state
from ..min_cut import source_side, stranded_nodes
from .costed import CostedFlow, Optimum
from .driver import Step, WrongGuessError
from .extension import Extension, more_than, sum_of


class OpenPathError(Exception):
    """These unlimited arcs, in order, lead from a source to a sink. -1 marks backward ones."""

    def __init__(self, arcs: I64, signs: I64 | None = None) -> None:
        self.arcs, self.signs = arcs, np.ones(len(arcs), np.int64) if signs is None else signs


def route_partial(given: CostedFlow, run: Run) -> Step:
    """For `partial`. The reduced problem is infeasible only if the lower bounds cannot be met."""
    problem = given.problem
    inside = stranded_nodes(problem, run)
    fixed, supply = _fixed_across(problem, inside), problem.supply.copy()
    leaving, entering = problem.crossing(inside)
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
    return _step_at_cut(given, fixed, Extension.hub(fixed, supply * optional), inside)


def route_maximum(given: CostedFlow, sources: U32, sinks: U32, run: Run) -> Step:
    """For a maximum flow between terminals.

    Where as much can leave the sources as enter the sinks, those arcs probably state supplies. If
    that guess has a flow at all, the flow is a maximum, and no cut need be sought.
    """
    problem = given.problem
    by_min_cut = partial(_at_min_cut, sources=sources, sinks=sinks, run=run)
    if problem.precision is not None:
        return by_min_cut(given)
    is_source, is_sink = np.zeros((2, problem.nodes), np.bool_)
    is_source[sources] = is_sink[sinks] = True
    offered = sum_of(problem.capacity[problem.crossing(is_source)[0]])
    wanted = sum_of(problem.capacity[problem.crossing(is_sink)[1]])
    if not offered == wanted < FLOW_LIMIT / 4:
        return by_min_cut(given)

    def explain(failure: Exception) -> Exception:
        return WrongGuessError(by_min_cut) if isinstance(failure, NoFlowError) else failure

    return _between_terminals(given, sources, sinks, is_source)._replace(explain=explain)


def _at_min_cut(given: CostedFlow, sources: U32, sinks: U32, run: Run) -> Step:
    inside = source_side(given.problem, sources, sinks, run)
    if not inside[sources].all() or inside[sinks].any():
        _raise_open_path(given.problem, sources, sinks, run)
    return _between_terminals(given, sources, sinks, inside)


def _between_terminals(given: CostedFlow, sources: U32, sinks: U32, inside: Mask) -> Step:
    problem = given.problem
    value = sum_of(problem.capacity[problem.crossing(inside)[0]])
    terminals = Extension.terminals(problem, sources, sinks, value)
    return _step_at_cut(given, _fixed_across(problem, inside), terminals, inside)


def _step_at_cut(given: CostedFlow, fixed: BoundedFlow, extension: Extension, inside: Mask) -> Step:
    """`fixed` with `extension` has exact supplies. `inside` is the cut's supply side."""

    def finish(optimum: Optimum) -> Optimum:
        potential = _lowered_inside(given.problem, given.cost.values, optimum.potential, inside)
        return replace(optimum, potential=potential, cut=inside)

    return extension.step(given._replace(problem=fixed))._replace(finish=finish)


def _raise_open_path(problem: BoundedFlow, sources: U32, sinks: U32, run: Run) -> None:
    arcs = np.flatnonzero([] if problem.unlimited is None else problem.unlimited)
    hop = np.ones(problem.arcs, np.int64)
    graph = Digraph(problem.nodes, problem.tail, problem.head, hop).subgraph(arcs)
    labels = LabelCorrector(graph, sources, run)
    with without_state():
        labels.advance()
    hops, entering = labels.distance, labels.parent_arc
    if hops[sinks].min() == INT_MAX:
        raise TooMuchFlowError
    raise OpenPathError(arcs[graph.path(entering, int(sinks[hops[sinks].argmin()]))])


def _fixed_across(problem: BoundedFlow, inside: Mask) -> BoundedFlow:
    leaving, entering = problem.crossing(inside)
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


def _lowered_inside(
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
        start, end = potential[problem.tail[crossing]], potential[problem.head[crossing]]
        needed = np.where(tail_in[crossing], 1, -1) * (cost + (start - end))
        if not is_integer:  # a shift below a potential's last digit would be lost
            needed += (needed > 0) * 2 * EPSILON * np.maximum(np.abs(start), np.abs(end))
        shift = needed.max(initial=0).item()
        for side in (problem.supply > 0, problem.supply < 0):
            if (side & inside).any() and (side & ~inside).any():
                highest, lowest = potential[side & inside].max(), potential[side & ~inside].min()
                shift = max(shift, highest.item() - lowest.item())
        if is_integer and shift > 2 * COST_LIMIT:
            raise CostRangeError
        if shift and not is_integer:  # a potential that it cancelled would keep no digits
            shift = max(shift, 2 * potential[inside].max().item())
        return np.where(inside, potential - shift, potential)
