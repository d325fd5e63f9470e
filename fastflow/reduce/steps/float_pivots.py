"""Hand a flow to the dual simplex in floats, which needs neither rounds nor further reductions."""

import math

import numpy as np

from ...engines.simplex.dual import FLOAT_ROW, pivot_in_floats
from ...graph.network import Solution
from ...kernels.check.rule import EXACT_IN_FLOATS
from ...runtime.run import Run
from ...support.sizes import CACHED_ARCS
from .costed import CostedFlow, Optimum
from .driver import Step, WrongGuessError

SPREAD_ARCS = 200_000  # So many are still quicker than rounds are, if the costs spread widely.
COST_BITS = 36  # The largest cost gets so many, which keeps every path within the engine's range.


def by_float_pivots(given: CostedFlow, run: Run) -> Step | None:
    """A guess. Where costs are no short decimals, the caller's check may yet fail by rounding."""
    problem, cost, twins = given
    if problem.precision is not None or cost.is_zero or cost.rounded or len(twins.forward):
        return None
    if problem.arcs > CACHED_ARCS and not (problem.arcs <= SPREAD_ARCS and cost.needs_rounds):
        return None
    if not 4 * cost.largest * problem.nodes < math.inf:
        return None
    if cost.places is None:
        scale = math.ldexp(1.0, min(COST_BITS - math.frexp(cost.largest)[1], 0))
        costs = cost.values if scale == 1 else cost.values * scale
    else:
        scale = 10.0**cost.places
        if not cost.largest * scale * problem.nodes < EXACT_IN_FLOATS / 8:
            return None
        costs = np.rint(cost.values * scale) if cost.places else cost.as_floats.values

    def solve(_: CostedFlow, start: Solution | None) -> Optimum:
        run.note("methods", "combinatorial")
        amounts = problem.lower, problem.capacity, problem.supply
        with run.attempt(FLOAT_ROW):
            found = pivot_in_floats(problem.tail, problem.head, costs, *amounts, run)
        if found is None:
            raise WrongGuessError
        flow, potential = found
        if problem.added_nodes:
            potential -= potential[-problem.added_nodes]
        if not cost.is_float:
            return Optimum(flow, potential.astype(np.int64))
        return Optimum(
            flow, potential if scale == 1 else potential / scale, is_rounded=cost.places is None
        )

    return Step(given, solve=solve)
