"""Treat capacities far above the amounts that must move as unlimited, until one proves to matter.

Stand-ins then have no say in the unit of the amounts, and no tie sends a huge flow round them.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...graph.failures import CycleError
from ...kernels.check.rule import bulk_of, measure_below
from ...kernels.compiler.types import INT_MAX
from ...support.extremes import span
from .costed import CostedFlow, Optimum
from .driver import Step, WrongGuessError

# A capacity is wide above 2^12 times what is known to move. All smaller ones share one unit.
WIDE = 2.0**12
WIDE_INTEGER = 2.0**40  # If all is integers, amounts below this are exact and in range as they are.


def lift_wide_capacities(given: CostedFlow, limit: float | None = None) -> Step | None:
    """An optimum without the capacities above `limit` that meets them all is one with them."""
    problem, capacity = given.problem, given.problem.capacity
    if limit is None and (limit := _first_limit(given)) is None:
        return None
    wide = capacity > limit
    if problem.unlimited is not None:
        wide &= ~problem.unlimited
    if not np.count_nonzero(wide):
        return None

    def again_above(moved: float) -> WrongGuessError:
        return WrongGuessError(partial(lift_wide_capacities, limit=WIDE * float(moved)))

    def finish(optimum: Optimum) -> Optimum:
        if np.count_nonzero(passed := optimum.flow > capacity):
            raise again_above(capacity[passed].max())
        return optimum

    def explain(failure: Exception) -> Exception:
        if isinstance(failure, CycleError) and wide[failure.arcs].any():
            return again_above(capacity[failure.arcs].min())
        return failure

    lifted = replace(
        problem,
        capacity=np.where(wide, INT_MAX if problem.precision is None else np.inf, capacity),
        unlimited=wide if problem.unlimited is None else wide | problem.unlimited,
    )
    return Step(given._replace(problem=lifted), finish=finish, explain=explain)


def _first_limit(given: CostedFlow) -> float | None:
    """None if no capacity can be in the way."""
    problem = given.problem
    capacity, has_integers = problem.capacity, problem.precision is None
    is_integer = has_integers and not given.cost.is_float
    if has_integers and not (
        given.cost.has_negatives and span(capacity)[1] > WIDE_INTEGER * is_integer
    ):
        return None
    forced = measure_below(problem.supply.astype(np.float64), np.inf)[0]
    if problem.lower is not None:
        forced += 2 * float(np.abs(problem.lower).sum(dtype=np.float64))
    if not given.cost.has_negatives:  # no cycle draws flow
        return forced
    bulk, is_spread = bulk_of(capacity.astype(np.float64, copy=False))
    narrowest = bulk if is_spread or not forced else 0  # a spread would take many guesses
    return max(WIDE * max(forced, narrowest), WIDE_INTEGER * is_integer)
