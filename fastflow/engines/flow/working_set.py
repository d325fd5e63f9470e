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
from .repair import Repair

FEWEST_ARCS = 10_000  # A smaller network is repaired whole.
# The first set has 1.2 (nodes + full arcs) + 0.3 (arcs at neither bound) arcs.
NEAR, NEAR_FREE = 1.2, 0.3
LARGEST_SHARE = 0.4  # A set with more than 40% of the arcs saves less than choosing it costs.
GROWTH, GROWTH_IF_CUT_OFF = 1.2, 2  # The set grows by these factors: the second if it had no flow.


def finish_by_repair(network: Network, solution: Solution, run: Run, budget: float) -> bool:
    """Returns whether `solution` became optimal within `budget`."""
    wanted, listed = _first_size(network, solution.flow), 0
    while (near := _pin_and_list_near(network, solution, wanted, run)) is not None:
        run.counts["working_sets"] += 1
        if listed:
            run.counts["returned_arcs"] += max(len(near) - listed, 0)
        else:
            run.counts["dropped_arcs"] += network.arcs - len(near)
        listed = len(near)
        inner = Solution(solution.flow.take(near), solution.potential)
        repair = Repair(
            network.restricted(near, solution.flow, run.team), inner, run, is_pinned=True
        )
        try:
            if not repair.advance(budget):
                return False
            is_balanced, wanted = True, wanted * GROWTH
        except NoFlowError:
            is_balanced, wanted = False, wanted * GROWTH_IF_CUT_OFF
        finally:
            solution.flow[near] = inner.flow
        budget -= repair.work
        del repair, inner
        if is_balanced and not solution.pin(network, run.team):
            return True
    return Repair(network, solution, run).advance(budget)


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
    if network.arcs < FEWEST_ARCS:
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
