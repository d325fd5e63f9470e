"""Reduce "route as much as possible" to a problem with exact supplies.

Every maximum flow fills the arcs that leave a minimum cut and empties those that enter it. So
those arcs are fixed, and a hub takes up the supply stranded inside and the demand starved outside.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels.types import FLOW_LIMIT, I64, INT_MAX, U32, Mask
from ..problem.integer import IntegerFlow, PriceRangeError, exact_sum
from ..run import OutOfTimeError, Run
from .bounded import TOO_MUCH_FLOW, Cut, largest_shortfalls
from .digraph import Digraph
from .extension import Extension
from .label_correcting import LabelCorrector


class OpenPathError(Exception):
    """These unlimited arcs, in order, lead from a source to a sink."""

    def __init__(self, arcs: I64) -> None:
        self.arcs = arcs


class Reduction(NamedTuple):
    """`problem` with `extension` has exact supplies. `inside` is the cut's supply side."""

    problem: IntegerFlow
    extension: Extension | None = None
    inside: Mask | None = None


def reduce_partial(problem: IntegerFlow, run: Run) -> Reduction:
    """The reduced problem is infeasible only if the lower bounds cannot be met."""
    surplus, shortage = largest_shortfalls(problem, run)
    inside, supply = surplus.nodes, problem.supply
    optional = np.where(inside, supply > 0, (supply < 0) & (shortage.shortfall != 0))
    return Reduction(
        _fixed_across(problem, inside), Extension.hub(problem, supply * optional), inside
    )


def unmet_lower_bounds(problem: IntegerFlow, run: Run) -> Cut:
    """After a reduced partial problem proved infeasible: a cut that no choice of supplies suits."""
    cuts = largest_shortfalls(Extension.hub(problem, problem.supply).applied_to(problem), run)
    cut = next(cut for cut in cuts if not cut.nodes[-1])  # they are disjoint, so one lacks the hub
    return Cut(cut.nodes[:-1], cut.shortfall)


def reduce_max_flow(problem: IntegerFlow, sources: U32, sinks: U32, run: Run) -> Reduction:
    finite = problem.capacity if problem.unlimited is None else problem.capacity[~problem.unlimited]
    plenty = min(exact_sum(finite) + 1, FLOW_LIMIT - 1)
    flooded = Extension.terminals(problem, sources, sinks, plenty).applied_to(problem)
    surplus = largest_shortfalls(flooded, run)[0]
    if not surplus.shortfall:
        _raise_open_path(problem, sources, sinks, run)
    inside = surplus.nodes[:-2]
    terminals = Extension.terminals(problem, sources, sinks, plenty - surplus.shortfall)
    return Reduction(_fixed_across(problem, inside), terminals, inside)


def _raise_open_path(problem: IntegerFlow, sources: U32, sinks: U32, run: Run) -> None:
    arcs = np.flatnonzero([] if problem.unlimited is None else problem.unlimited)
    graph = Digraph(
        len(problem.supply), problem.tail, problem.head, np.ones_like(problem.cost)
    ).subgraph(arcs)
    labels = LabelCorrector(graph, sources, run)
    try:
        labels.advance()
    except OutOfTimeError:
        raise OutOfTimeError from None  # hop counts are no state to resume from
    hops, entering = labels.distance, labels.parent_arc
    if hops[sinks].min() == INT_MAX:
        raise InputError(TOO_MUCH_FLOW)
    raise OpenPathError(arcs[graph.path(entering, int(sinks[hops[sinks].argmin()]))])


def _fixed_across(problem: IntegerFlow, inside: Mask) -> IntegerFlow:
    tail_in, head_in = inside[problem.tail], inside[problem.head]
    if (tail_in == head_in).all():
        return problem
    lower = 0 if problem.lower is None else problem.lower
    return replace(
        problem,
        lower=np.where(tail_in & ~head_in, problem.capacity, lower),
        capacity=np.where(head_in & ~tail_in, lower, problem.capacity),
        unlimited=None if problem.unlimited is None else problem.unlimited & (tail_in == head_in),
    )


def priced_across(
    problem: IntegerFlow, cost: np.ndarray, potential: np.ndarray, inside: Mask
) -> np.ndarray:
    """Lower the potentials inside until they also justify the fixed arcs and who is served."""
    tail_in = inside[problem.tail]
    crossing = np.flatnonzero(tail_in != inside[problem.head])
    reduced = cost[crossing] + potential[problem.tail[crossing]] - potential[problem.head[crossing]]
    shift = np.where(tail_in[crossing], reduced, -reduced).max(initial=0).item()
    for side in (problem.supply > 0, problem.supply < 0):
        if (side & inside).any() and (side & ~inside).any():
            shift = max(
                shift,
                potential[side & inside].max().item() - potential[side & ~inside].min().item(),
            )
    if potential.dtype == np.int64 and max(shift / 2, np.abs(potential).max(initial=0)) > 2**61:
        raise PriceRangeError
    return potential - shift * inside
