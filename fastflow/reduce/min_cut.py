"""The supply side of a minimum cut, found exactly whatever the sizes of the amounts."""

from dataclasses import replace

import numpy as np

from ..engines.flow.max_flow import push_excess
from ..errors import TooFineError, TooMuchFlowError
from ..kernels.compiler.types import FLOW_LIMIT, INT_MAX, U32, Mask
from ..problem.bounded_flow import BoundedFlow
from ..runtime.run import Run
from ..support.sums import exact_sum
from .bounded import largest_shortfalls, without_lower_bounds
from .floats.ledger import Ledger
from .steps.extension import Extension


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
        plenty = 2 * float(finite.sum()) or 1.0
    flooded = Extension.terminals(problem, sources, sinks, plenty).applied_to(problem)
    return stranded_nodes(flooded, run)[:-2]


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
    while True:
        step = ledger.round()
        network, floor = without_lower_bounds(step), step.floor
        flow = (-floor).clip(0, network.capacity)
        inside = push_excess(network, flow, run)
        ledger.book(flow + floor)
        excess = ledger.excess.owed
        misplaced = np.abs(excess[np.where(inside, excess < 0, excess > 0)]).sum()
        owed = misplaced + ledger.to_meet_bounds(*problem.crossing(inside))
        if not owed:
            return inside
        if not ledger.refine(4 * owed):
            raise TooFineError
