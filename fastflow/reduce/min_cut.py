"""The supply side of a minimum cut, found exactly whatever the sizes of the amounts."""

import math
from dataclasses import replace

import numpy as np

from ..engines.flow.max_flow import push_excess
from ..engines.paths.dijkstra import reachable_from
from ..errors import TooFineError, TooMuchFlowError
from ..graph.digraph import Digraph
from ..kernels.check.rule import SEPARATE_BITS, TINY, measure_below
from ..kernels.compiler.types import F64, FLOW_LIMIT, INT_MAX, U32, Mask
from ..problem.bounded_flow import BoundedFlow
from ..runtime.run import Run
from ..support.sums import exact_sum
from .bounded import largest_shortfalls, without_lower_bounds
from .floats.ledger import Ledger
from .steps.extension import Extension

# A cut is the least to within 2^-16 of the residue, so that its flow has leeway to spare.
FINE_BITS = 16


def stranded_nodes(problem: BoundedFlow, run: Run) -> Mask:
    """The fewest nodes whose supply passes what can leave them by the most."""
    if problem.precision is not None:
        return _in_rounds(problem, run)
    supply = problem.supply
    if supply.min(initial=0) >= -FLOW_LIMIT and supply.max(initial=0) <= FLOW_LIMIT:
        try:
            return largest_shortfalls(problem, run)[0].nodes
        except TooMuchFlowError:
            pass
    return _in_rounds(_as_floats(problem), run)  # only stand-ins are rounded, or the check fails


def source_side(problem: BoundedFlow, sources: U32, sinks: U32, run: Run) -> Mask:
    """It lacks a source if too much can flow: without end, or past the limit on integers."""
    finite = problem.capacity if problem.unlimited is None else problem.capacity[~problem.unlimited]
    plenty: float
    if problem.precision is None:
        plenty = min(exact_sum(finite) + 1, FLOW_LIMIT - 1)
    else:
        plenty = 2 * _bound_on_cut(problem, finite, sources, sinks) or 1.0
    flooded = Extension.terminals(problem, sources, sinks, plenty).applied_to(problem)
    return stranded_nodes(flooded, run)[:-2]


def _bound_on_cut(problem: BoundedFlow, finite: F64, sources: U32, sinks: U32) -> float:
    """Within 2^SEPARATE_BITS m of the minimum, by bisecting for the width of the widest path."""
    top, narrowest = measure_below(finite, np.inf)[1:]
    if not top:
        return 0.0
    low, high = math.frexp(narrowest)[1] - 1, math.frexp(top)[1]  # no path has the width 2^high
    graph = Digraph(problem.nodes, problem.tail, problem.head, np.zeros(problem.arcs, np.int64))
    trial = high - SEPARATE_BITS
    while high - low > SEPARATE_BITS:
        wide = np.flatnonzero(problem.capacity >= math.ldexp(1.0, trial))
        has_path = reachable_from(graph.subgraph(wide), sources)[sinks].any()
        low, high = (trial, high) if has_path else (low, trial)
        trial = (low + high) // 2
    return measure_below(finite, math.ldexp(1.0, high))[0]


def _as_floats(problem: BoundedFlow) -> BoundedFlow:
    return replace(
        problem,
        supply=problem.supply.astype(np.float64),
        capacity=np.where(problem.capacity == INT_MAX, np.inf, problem.capacity),
        lower=problem.floor.astype(np.float64),
    )


def _in_rounds(problem: BoundedFlow, run: Run) -> Mask:
    """Push the leading bits, and then finer ones, until nothing more can leave the cut."""
    total = float(np.abs(problem.supply).sum() + 2 * np.abs(problem.floor).sum())
    ledger = Ledger(problem, total, exact=True)
    precision, parts = problem.precision, (problem.nodes + 4 * problem.arcs) * 2**FINE_BITS
    while True:
        step = ledger.round()
        network, floor = without_lower_bounds(step), step.floor
        flow = (-floor).clip(0, network.capacity)
        inside = push_excess(network, flow, run)
        ledger.book(flow + floor)
        side = np.where(inside, 1, -1)
        pull = side[problem.head] - side[problem.tail]  # negative if the arc leaves the cut
        if precision:
            value = ledger.flow(np.zeros_like(pull))[0][pull < 0].clip(0).sum()
            ledger.floor = precision.residue(value) / parts
        if not (owed := ledger.owed(pull, side)):
            return inside
        if not ledger.refine(4 * owed):
            if owed > TINY:
                raise TooFineError
            return inside
