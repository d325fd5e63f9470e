"""A nearly complete transport that came as a list of arcs, by the dense simplex.

That engine prices whole rows in vector registers, but knows no capacities or parallel arcs. So its
answer is a guess, which is tested against all the arcs in integers.
"""

import numpy as np

from ...graph.network import Network, Solution
from ...kernels.check.rule import EXACT_IN_FLOATS
from ...kernels.structures.arcs import sum_of_positives
from ...kernels.structures.plans import HEADER, PAIRS, PIVOTS
from ...problem.costs.dense import free_penalties, masses_of
from ...runtime.run import Run
from ..matrix.dense import move_masses


def solve_as_matrix(network: Network, solution: Solution, run: Run) -> bool:
    """Leaves `solution` as it was unless it becomes optimal."""
    is_row, supply = network.has_no_way_in, network.supply
    is_bipartite = (is_row | network.has_no_way_out).all() and (supply * is_row >= 0).all()
    largest = max(network.max_abs_cost * network.nodes, sum_of_positives(supply))
    if not is_bipartite or (supply[~is_row] > 0).any() or largest >= EXACT_IN_FLOATS / 8:
        return False
    run.pause()
    run.enter("dense_simplex")
    order, rows = np.argsort(~is_row, kind="stable"), int(is_row.sum())
    place, cols = order.argsort(), network.nodes - rows
    entry = (place * cols - rows).take(network.tail) + place.take(network.head)
    costs, arc_at = np.full(rows * cols, np.inf), np.zeros(rows * cols, np.intp)
    costs[entry], arc_at[entry] = network.cost, np.arange(network.arcs)

    masses = masses_of(np.abs(supply[order]), rows)
    penalty = free_penalties(rows, cols, (False,) * 2)
    wholes, numbers, _ = move_masses(costs, rows, masses, penalty)
    run.counts["pivots"] += int(wholes[PIVOTS])
    (row, col), (amount, dual) = wholes[HEADER:].reshape(2, -1), numbers[HEADER:].reshape(2, -1)
    if wholes[PAIRS] < 0 or not np.abs(dual).max() < EXACT_IN_FLOATS:
        return False

    used = np.flatnonzero(amount[: wholes[PAIRS]])
    potential = np.where(is_row, -1, 1) * np.rint(dual[place]).astype(np.int64)
    guess = Solution(np.zeros(network.arcs, np.int64), potential)
    arcs = arc_at[row[used] * cols + col[used]]
    guess.flow[arcs] = np.minimum(amount[used], network.capacity[arcs])
    guess.pin(network, run.team)
    if network.excess(guess.flow).any():
        return False
    solution.become(guess)
    return True
