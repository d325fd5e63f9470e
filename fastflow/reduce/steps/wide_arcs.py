"""Treat capacities far above the amounts that must move as unlimited, until one proves to matter.

Stand-ins then have no say in the unit of the amounts, and no tie sends a huge flow round them.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol, TypeVar

import numpy as np

from ...graph.failures import CycleError
from ...kernels.compiler.types import INT_MAX
from ...problem.bounded_flow import BoundedFlow

WIDE = 2.0**12  # times what is known to move; all smaller capacities share one unit
WIDE_INTEGER = 2.0**40  # with integer costs too, smaller amounts are exact and in range as they are


class HasFlow(Protocol):
    @property
    def flow(self) -> np.ndarray: ...


Solved = TypeVar("Solved", bound=HasFlow)


def solve_within_reach(
    problem: BoundedFlow, cost: np.ndarray, solve: Callable[[BoundedFlow], Solved]
) -> Solved:
    """An optimum without some capacities that meets them all is an optimum with them."""
    capacity, limit = problem.capacity, _first_limit(problem, cost)
    while limit is not None:
        wide = capacity > limit
        if problem.unlimited is not None:
            wide &= ~problem.unlimited
        if not wide.any():
            break
        unlimited = wide if problem.unlimited is None else wide | problem.unlimited
        endless = np.where(wide, INT_MAX if problem.precision is None else np.inf, capacity)
        try:
            answer = solve(replace(problem, capacity=endless, unlimited=unlimited))
        except CycleError as cycle:
            if not wide[cycle.arcs].any():
                raise
            limit = WIDE * float(capacity[cycle.arcs].min())  # so much does move
            continue
        if not (passed := answer.flow > capacity).any():
            return answer
        limit = WIDE * float(capacity[passed].max())
    return solve(problem)


def _first_limit(problem: BoundedFlow, cost: np.ndarray) -> float | None:
    """None if no capacity can be in the way."""
    capacity, has_integers = problem.capacity, problem.precision is None
    is_integer = has_integers and cost.dtype == np.int64
    if is_integer and capacity.max(initial=0) <= WIDE_INTEGER:
        return None
    forced = float(np.abs(problem.supply).sum(dtype=np.float64))
    if problem.lower is not None:
        forced += 2 * float(np.abs(problem.lower).sum(dtype=np.float64))
    if cost.min(initial=0) >= 0:  # no cycle draws flow
        return None if has_integers else forced
    narrowest = 0 if forced else capacity[capacity > 0].min(initial=INT_MAX)
    return max(WIDE * max(forced, float(narrowest)), WIDE_INTEGER * is_integer)
