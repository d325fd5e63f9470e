"""Step 10 (section 7): Gabow's scaling, which keeps each solve's costs within the total demand."""

import numpy as np

from ...graph.failures import RangeError
from ...graph.network import Network, Solution
from ...kernels.compiler.types import COST_LIMIT
from ...runtime.run import Run
from ...support.sums import exact_sum
from ..flow.taming import tame_potentials
from .algorithm import solve_unscaled
from .reductions import reverse_negative_arcs


def solve_scaled(network: Network, solution: Solution, run: Run) -> bool:
    """Make `solution` optimal, on a network whose capacities are all positive."""
    demand = exact_sum(network.capacity)  # of the b-matching
    halvings = (int(np.abs(network.cost).max()) // (demand + 1)).bit_length()
    if not run.settings.cmsv.scaling or not halvings:
        solution.become(solve_unscaled(network, run))
        return True
    positive, flipped = reverse_negative_arcs(network)
    best = Solution(np.zeros(network.arcs, np.int64), np.zeros(network.nodes, np.int64))
    for shift in range(halvings, -1, -1):
        if np.abs(best.potential).max() > COST_LIMIT // 4:
            raise RangeError
        coarse, doubled = positive.with_costs(positive.cost >> shift), 2 * best.potential
        # The last optimum now costs at most `demand` more than the duals: a dearer arc is unused.
        reduced = coarse.reduced_cost(doubled).clip(-demand - 1, demand + 1)
        best = solve_unscaled(positive.with_costs(reduced), run)
        best.potential += doubled
        tame_potentials(coarse, best, run)  # or each round would double what the dear arcs add
        run.counts["scaling_rounds"] += 1
        solution.flow = np.where(flipped, network.capacity - best.flow, best.flow)
    if np.abs(best.potential).max() > COST_LIMIT:
        raise RangeError
    solution.potential = best.potential
    return True
