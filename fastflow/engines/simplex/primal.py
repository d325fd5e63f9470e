"""A min-cost flow, by the primal network simplex from any start.

The basis is a strongly feasible spanning tree (Cunningham, 1976). A pivot walks one cycle and one
subtree, so it costs O(n) at worst. The number of pivots has no useful bound, but hardly depends on
how large the numbers are.
"""

from contextlib import suppress

import numpy as np

from ...graph.failures import RangeError
from ...graph.network import Network, Solution
from ...kernels.compiler.types import COST_LIMIT, FLOW_LIMIT, I64, NONE, TIGHT_LIMIT
from ...kernels.flow import simplex
from ...kernels.structures import forest
from ...kernels.structures.forest import Forest
from ...runtime.run import UNLIMITED, Run
from ...support.sizes import TRIAL_PASSES
from ..flow.max_flow import make_feasible
from ..flow.working_set import finish_by_repair
from .pivoting import Pivoting

SPANNING_SHARE = 1 / 3  # With more than n/3 arcs at neither bound, Dijkstra's paths grow long.
FEW_UNBALANCED = 0.01  # Repair a start only if under 1% of its nodes are unbalanced.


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


def _repair_if_few(network: Network, solution: Solution, run: Run) -> None:
    """At the reduced costs, with those that the flow contradicts taken as zero.

    Cheap paths go first, so a repair that runs out of budget has still done most of the good.
    """
    unbalanced, flow = np.count_nonzero(network.excess(solution.flow)), solution.flow
    if 0 < unbalanced < FEW_UNBALANCED * network.nodes:
        _forest_with_potentials(network, solution)
        reduced = network.reduced_cost(solution.potential)
        reduced.clip(-COST_LIMIT, COST_LIMIT, out=reduced)
        reduced[np.where(reduced > 0, flow > 0, flow < network.capacity)] = 0
        change = Solution(flow, np.zeros(network.nodes, np.int64))
        with suppress(RangeError):
            finish_by_repair(network.with_costs(reduced), change, run, TRIAL_PASSES * network.arcs)
            solution.potential = (solution.potential + change.potential).clip(
                -COST_LIMIT, COST_LIMIT
            )


def network_simplex(
    network: Network, solution: Solution, run: Run, budget: float = UNLIMITED
) -> bool:
    """Returns whether `solution` became optimal within `budget`."""
    if solution.flow.any():
        _repair_if_few(network, solution, run)
    if network.excess(solution.flow).any():
        if not _pivot_with_hub(network, solution, run, budget):
            return False
        if not network.excess(solution.flow).any():
            return True
        make_feasible(network, solution.flow, run)  # there is no flow, or the hub was too cheap
    return _pivot(network, solution, run, budget)


def _pivot(network: Network, solution: Solution, run: Run, budget: float) -> bool:
    run.enter("simplex")
    tree = _forest_with_potentials(network, solution)
    arcs = simplex.Arcs(network.tail, network.head, network.cost, network.capacity, solution.flow)
    return Pivoting(arcs, tree, solution.potential, run).advance(budget)


def _pivot_with_hub(network: Network, solution: Solution, run: Run, budget: float) -> bool:
    """Put each imbalance on a dear arc to or from a new node.

    A maximum flow would scatter them over arcs that pivots must then empty, at twice the work.
    """
    excess = network.excess(solution.flow)
    ends, hub = np.flatnonzero(excess).astype(np.uint32), np.uint32(network.nodes)
    gives, dear = excess[ends] > 0, min(network.nodes * network.max_abs_cost + 1, TIGHT_LIMIT // 4)
    extended = Network(
        tail=np.concatenate((network.tail, np.where(gives, ends, hub))),
        head=np.concatenate((network.head, np.where(gives, hub, ends))),
        cost=np.concatenate((network.cost, np.where(gives, 0, dear))),
        capacity=np.concatenate((network.capacity, np.full(len(ends), FLOW_LIMIT))),
        supply=np.append(network.supply, 0),
    )
    flow = np.concatenate((solution.flow, np.abs(excess[ends])))
    inner = Solution(flow, np.append(solution.potential, 0))
    inner.potential[ends] = np.where(gives, 0, dear)
    try:
        return _pivot(extended, inner, run, budget)
    finally:
        solution.flow[:] = inner.flow[: network.arcs]
        solution.potential[:] = inner.potential[:-1].clip(-COST_LIMIT, COST_LIMIT)
