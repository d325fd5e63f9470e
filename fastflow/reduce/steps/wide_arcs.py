"""Treat capacities far above the amounts that must move as unlimited, until one proves to matter.

Stand-ins then have no say in the unit of the amounts, and no tie sends a huge flow round them.
A capacity is wide if it passes what a long path could gather from the amounts known to move.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...graph.failures import CycleError
from ...kernels.check.rule import bulk_of, measure_below
from ...kernels.compiler.types import INT_MAX, LONG_PATH, ROOMY_BITS
from ...support.extremes import span
from .costed import CostedFlow, Optimum
from .driver import Step, WrongGuessError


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
        return WrongGuessError(partial(lift_wide_capacities, limit=2.0 * LONG_PATH * float(moved)))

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
        given.cost.has_negatives and span(capacity)[1] > 2.0**ROOMY_BITS * is_integer
    ):
        return None
    forced = measure_below(problem.supply.astype(np.float64), np.inf)[0]
    if problem.lower is not None:
        forced += 2 * float(np.abs(problem.lower).sum(dtype=np.float64))
    if not given.cost.has_negatives:  # no cycle draws flow
        return forced
    bulk, is_spread = bulk_of(capacity.astype(np.float64, copy=False))
    narrowest = bulk if is_spread or not forced else 0  # a spread would take many guesses
    return max(2.0 * LONG_PATH * max(forced, narrowest), 2.0**ROOMY_BITS * is_integer)
