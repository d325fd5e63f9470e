"""A matching as a flow from the rows to the columns, and back."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..graph.failures import Cut, NoFlowError
from ..graph.network import Solution
from ..graph.sides import Sides
from ..kernels.compiler.types import I64, Mask
from ..problem.bounded_flow import BoundedFlow
from ..problem.matchings import MatchingData
from ..runtime.run import Run
from .bounded import largest_shortfalls
from .floats.amount_rounds import Check
from .floats.rounds import solve_in_rounds, without_rounds
from .steps.costed import CostedFlow, Optimum
from .steps.driver import Step, run_steps
from .steps.extension import Extension
from .steps.most_flow import route_partial
from .steps.twins import Twins
from .steps.wide_arcs import lift_wide_capacities


class UnmetDegreesError(Exception):
    """The cut's rows (if its shortfall is positive) or columns want more than they can get."""

    def __init__(self, cut: Cut) -> None:
        self.cut = cut


@dataclass(kw_only=True)
class MatchingAnswer:
    """In terms of minimizing. Unless `cost` is known exactly, it is left to the checker."""

    count: I64
    dual: np.ndarray
    inside: Mask | None  # for a partial matching, the supply side of its cut
    cost: float | None
    error: float


def optimal_matching(
    data: MatchingData, start: Solution | None, run: Run, check: Check
) -> MatchingAnswer:
    problem = _as_flow(data, data.high)
    reduction = partial(route_partial, run=run) if data.partial else partial(_with_hub, data=data)
    try:
        optimum: Optimum = run_steps(
            (
                reduction,
                lift_wide_capacities,
                partial(without_rounds, run=run, is_warm=bool(start)),
            ),
            CostedFlow(problem, data.cost, Twins.none(problem.arcs)),
            start,
            partial(solve_in_rounds, run=run, check=check),
        )
    except NoFlowError:
        raise _unmet_degrees(data, run) from None
    total = None if optimum.exact_cost is None else float(optimum.exact_cost)
    return MatchingAnswer(
        count=optimum.flow,
        dual=-data.side * optimum.potential,
        inside=optimum.cut,
        cost=total,
        error=optimum.error,
    )


def _as_flow(data: MatchingData, degree: I64) -> BoundedFlow:
    """Rows supply their degrees and columns demand theirs."""
    capacity = data.capacity
    if capacity.max(initial=0) > 1:  # never full, and so as good as unlimited
        capacity = np.minimum(capacity, np.minimum(data.high[data.tail], data.high[data.head]) + 1)
    return BoundedFlow(tail=data.tail, head=data.head, supply=data.side * degree, capacity=capacity)


def _with_hub(given: CostedFlow, data: MatchingData) -> Step:
    """A hub takes up the degrees that may go unused, at their penalties."""
    problem, spare = replace(given.problem, sides=_sides(data)), data.high - data.low
    if not np.count_nonzero(spare):
        return Step(given._replace(problem=problem))
    cost = data.cost.with_values(np.concatenate((data.cost.values, data.penalty[spare != 0])))
    return Extension.hub(problem, data.side * spare).step(CostedFlow(problem, cost, given.twins))


def _sides(data: MatchingData) -> Sides | None:
    """For a plain matching in which each side is optional or required as a whole."""
    rows, cols = data.rows.count, data.cols.count
    is_optional = data.low[:rows] == 0, data.low[rows:] == 0
    if (data.high != 1).any() or any(side.any() != side.all() for side in is_optional):
        return None
    optional = bool(is_optional[0].any()), bool(is_optional[1].any())
    return Sides(rows=rows, cols=cols, edges=len(data.tail), optional=optional)


def _unmet_degrees(data: MatchingData, run: Run) -> UnmetDegreesError:
    """The least degrees of one side must fail against the greatest of the other."""
    is_row = data.side > 0
    surplus = largest_shortfalls(_as_flow(data, np.where(is_row, data.low, data.high)), run)[0]
    if surplus.shortfall:
        return UnmetDegreesError(surplus)
    shortage = largest_shortfalls(_as_flow(data, np.where(is_row, data.high, data.low)), run)[1]
    return UnmetDegreesError(shortage)
