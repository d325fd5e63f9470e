"""Network simplex, from any start. Its pace does not depend on how large the numbers are."""

import numpy as np

from ..graph.failures import RangeError
from ..graph.network import Network, Solution
from ..kernels import forest, simplex
from ..kernels.forest import Forest
from ..kernels.types import COST_LIMIT, I64, NONE
from ..primitives.working_set import try_repair
from ..runtime.run import UNLIMITED, Run
from .max_flow import make_feasible
from .pivoting import Pivoting

BALANCING_PASSES = 60  # over the arcs; past this, a maximum flow and more pivots are cheaper
SPANNING_SHARE = 1 / 3  # of the nodes: with as many free arcs, shortest paths become long
FEW_UNBALANCED = 0.01  # of the nodes: so few are cheap to repair one by one


def suits_simplex(network: Network, flow: I64) -> bool:
    """Whether wide arcs at neither bound span much of the graph, which makes Dijkstra slow."""
    return not network.is_narrow and network.free_arcs(flow) > SPANNING_SHARE * network.nodes


def _free_forest(network: Network, flow: I64) -> Forest:
    free = np.flatnonzero((flow > 0) & (flow < network.capacity))
    width = np.minimum(flow[free], network.capacity[free] - flow[free]).astype(np.float64)
    tree = forest.heaviest_forest(network.nodes, network.tail[free], network.head[free], width)
    tree.parent_arc[:] = np.append(free, NONE).take(tree.parent_arc, mode="clip")
    return tree


def balance_on_free_arcs(network: Network, flow: I64) -> None:
    """Let the old basis carry changed supplies, as far as its bounds allow."""
    forest.solve_on_forest(
        network.tail, network.capacity, _free_forest(network, flow), flow, network.excess(flow)
    )


def _forest_with_potentials(network: Network, solution: Solution) -> Forest:
    tree = _free_forest(network, solution.flow)
    if not forest.potentials_from_roots(network.tail, network.cost, tree, solution.potential):
        raise RangeError
    return tree


def _make_feasible_cheaply(network: Network, solution: Solution, run: Run) -> None:
    """A maximum flow would scatter a few imbalances over arcs that pivots must then empty.

    So repair them at the reduced costs, with those that the flow contradicts taken as zero.
    """
    unbalanced, flow = np.count_nonzero(network.excess(solution.flow)), solution.flow
    if 0 < unbalanced < FEW_UNBALANCED * network.nodes:
        _forest_with_potentials(network, solution)
        reduced = network.reduced_cost(solution.potential).clip(-COST_LIMIT, COST_LIMIT)
        reduced[np.where(reduced > 0, flow > 0, flow < network.capacity)] = 0
        change = Solution(flow, np.zeros(network.nodes, np.int64))
        if try_repair(network.with_costs(reduced), change, run, BALANCING_PASSES * network.arcs):
            potential = (solution.potential + change.potential).clip(-COST_LIMIT, COST_LIMIT)
            solution.become(Solution(change.flow, potential))
    make_feasible(network, solution.flow, run)


def network_simplex(
    network: Network, solution: Solution, run: Run, budget: float = UNLIMITED
) -> bool:
    """Make `solution` feasible, then pivot. Returns whether it is optimal within `budget`."""
    _make_feasible_cheaply(network, solution, run)
    run.enter("simplex")
    tree = _forest_with_potentials(network, solution)
    arcs = simplex.Arcs(network.tail, network.head, network.cost, network.capacity, solution.flow)
    return Pivoting(arcs, tree, solution.potential, run).advance(budget)
