"""Repair a good start on the few arcs whose reduced cost is near zero; the rest stay pinned.

Each round looks at all arcs again, so the answer is optimal for the whole network.
"""

import math

import numpy as np

from ...graph.failures import NoFlowError, RangeError
from ...graph.network import Network, Solution
from ...kernels.compiler.types import I64, U32
from ...runtime.run import Run
from ...support.sampling import LARGE_SAMPLE_SIZE
from ...support.sizes import CACHED_ARCS
from ..shortlists import LARGEST_SHARE, solve_and_extend
from .repair import Repair

# The first set has 1.2 (nodes + full arcs) + 0.3 (arcs at neither bound) arcs.
NEAR, NEAR_FREE = 1.2, 0.3
GROWTH, GROWTH_IF_CUT_OFF = 1.2, 2  # The set grows by these factors: the second if it had no flow.


def finish_by_repair(network: Network, solution: Solution, run: Run, budget: float) -> bool:
    """Returns whether `solution` became optimal within `budget`."""
    wanted, is_balanced = _first_size(network, solution.flow), False
    near = _pin_and_list_near(network, solution, wanted, run)
    if near is None:
        return Repair(network, solution, run).advance(budget)
    run.counts["dropped_arcs"] += network.arcs - len(near)

    def solve() -> bool:
        nonlocal budget, is_balanced
        if near is None:
            is_balanced = Repair(network, solution, run).advance(budget)
            return is_balanced
        inner = Solution(solution.flow.take(near), solution.potential)
        part = network.restricted(near, solution.flow, run.team)
        repair = Repair(part, inner, run, is_pinned=True)
        try:
            is_balanced = repair.advance(budget)
            return is_balanced
        except NoFlowError:
            is_balanced = False
            return True
        finally:
            solution.flow[near], budget = inner.flow, budget - repair.work

    def extend(_: int) -> int:
        nonlocal near, wanted
        if near is None or (is_balanced and not solution.pin(network, run.team)):
            return 0
        listed, wanted = len(near), wanted * (GROWTH if is_balanced else GROWTH_IF_CUT_OFF)
        near = _pin_and_list_near(network, solution, wanted, run)
        if near is None:
            return network.arcs - listed
        run.counts["returned_arcs"] += max(len(near) - listed, 0)
        return max(len(near) - listed, 1)

    return solve_and_extend(solve, extend, run)


def try_repair(network: Network, solution: Solution, run: Run, budget: float) -> bool:
    """Leaves `solution` as it was unless it becomes optimal."""
    attempt = solution.copy()
    try:
        if finish_by_repair(network, attempt, run, budget):
            solution.become(attempt)
            return True
    except RangeError:
        pass
    return False


def _first_size(network: Network, flow: I64) -> float:
    if network.arcs < CACHED_ARCS:
        return math.inf
    full = int(np.count_nonzero(flow == network.capacity))
    free = max(int(np.count_nonzero(flow != 0)) - full, 0)
    return NEAR * (network.nodes + full) + NEAR_FREE * free


def _pin_and_list_near(network: Network, solution: Solution, wanted: float, run: Run) -> U32 | None:
    """About `wanted` arcs, or None if a working set would not pay."""
    most, potential = LARGEST_SHARE * network.arcs, solution.potential
    if wanted > most:
        return None
    # Multiples of the golden ratio fall in step with no pattern in the order of the arcs.
    sample = (np.arange(LARGE_SAMPLE_SIZE) * 0.6180339887 % 1 * network.arcs).astype(np.int64)
    reduced = network.reduced_cost_at(sample, potential)
    width = int(np.sort(np.abs(reduced))[int(LARGE_SAMPLE_SIZE * wanted / network.arcs)])
    near = solution.pin_and_list_near(network, width, run.team)
    return near if len(near) <= most else None
