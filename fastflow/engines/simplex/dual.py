"""A min-cost flow with few supplies, by the dual network simplex.

The potentials stay optimal while pivots move imbalances across cuts (Ahuja, Magnanti and Orlin,
Network Flows, section 11.9). A pivot costs a search of the smaller side of its cut: little in a
shallow graph, and much in a large mesh. `kernels/flow/dual_simplex.py` describes the basis.
"""

from ...graph.failures import NoFlowError
from ...graph.network import Network, Solution
from ...kernels.compiler.types import I64, OVERFLOW, PAUSED, STUCK
from ...kernels.flow import dual_simplex
from ...kernels.flow.dual_simplex import IMBALANCE, LIMIT, PIVOTS
from ...kernels.structures import free_trees
from ...kernels.structures.arcs import largest_size, sum_of_positives
from ...kernels.structures.residual import Residual
from ...runtime.run import Run
from ...runtime.team import ALONE
from ..flow.residual import read_flow, residual_graph

MOST_ALLOWANCES = 12  # Give up after this many allowances of work, however good the rate.


def pivot_from_cold(network: Network, solution: Solution, run: Run, allowance: float) -> bool:
    """With no look at the graph's shape first. `solution` changes only if it becomes optimal."""
    attempt = solution.copy()
    if network.has_negative_costs:
        attempt.pin(network, ALONE)
    excess = network.excess(attempt.flow) if network.has_negative_costs else network.supply.copy()
    graph = residual_graph(network, attempt.flow, run)
    is_optimal = pivot_dually(network, attempt, graph, excess, run, allowance)
    if is_optimal:
        solution.become(attempt)
    return is_optimal


def pivot_dually(
    network: Network, solution: Solution, graph: Residual, excess: I64, run: Run, allowance: float
) -> bool:
    """From a pinned `solution`, with its graph and excess. Unless it succeeds, all are spoiled.

    It goes on after k allowances of work if at most one kth of the imbalance is left.
    """
    run.enter("dual_simplex")
    if max(network.max_abs_cost, largest_size(solution.potential)) > LIMIT:
        return run.give_up("costs are too large")
    trees = free_trees.empty_trees(excess)
    dual_simplex.plant_single_nodes(graph.first, trees)
    space = dual_simplex.empty_workspace(network.nodes, network.arcs)
    counters, initial = dual_simplex.new_counters(), max(sum_of_positives(excess), 1)

    def resume(until: int) -> int:
        imbalance = counters[IMBALANCE] = sum_of_positives(excess)
        run.report("imbalance", imbalance, 1 - imbalance / initial)
        if imbalance > LIMIT:
            return OVERFLOW
        state = graph, solution.potential, trees, space, counters
        return dual_simplex.pivot_to_balance(*state, until)

    try:
        for spent in range(1, MOST_ALLOWANCES + 1):
            status = run.drive(resume, counters, allowance)
            if status != PAUSED or spent * sum_of_positives(excess) > initial:
                break
    finally:
        run.counts["pivots"] += int(counters[PIVOTS])
    if status == STUCK:
        raise NoFlowError
    if status == OVERFLOW:
        return run.give_up("potentials or amounts left the range")
    if status == PAUSED:
        return run.give_up("imbalances fall too slowly")
    read_flow(graph, solution.flow, run)
    return True
