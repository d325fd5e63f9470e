"""Network simplex, from any start. Its pace does not depend on how large the numbers are."""

import numpy as np

from ..kernels import forest, simplex
from ..kernels.forest import Forest
from ..kernels.types import DONE, I64, NONE, OVERFLOW
from ..run import UNLIMITED, Run
from .feasibility import make_feasible
from .network import Network, RangeError, Solution


def suits_simplex(network: Network, flow: I64) -> bool:
    """Whether wide arcs at neither bound span much of the graph, which makes Dijkstra slow."""
    return not network.is_narrow and bool(np.count_nonzero((flow > 0) & (flow < network.capacity)) > network.nodes / 3)


def _free_forest(network: Network, flow: I64) -> Forest:
    free = np.flatnonzero((flow > 0) & (flow < network.capacity))
    width = np.minimum(flow[free], network.capacity[free] - flow[free]).astype(np.float64)
    tree = forest.heaviest_forest(network.nodes, network.tail[free], network.head[free], width)
    tree.parent_arc[:] = np.append(free, NONE).take(tree.parent_arc, mode="clip")
    return tree


def network_simplex(network: Network, solution: Solution, run: Run, budget: float = UNLIMITED) -> bool:
    """Make `solution` feasible, then pivot. Returns whether it is optimal within `budget`."""
    run.enter("simplex")
    flow, potential = solution.flow, solution.potential
    tree, excess = _free_forest(network, flow), network.excess(flow)
    if excess.any():
        forest.solve_on_forest(network.tail, network.capacity, tree, flow, excess)
        make_feasible(network, flow, run)
        run.phase("simplex")
        tree = _free_forest(network, flow)
    if not forest.price_from_roots(network.tail, network.cost, tree, potential):
        raise RangeError
    arcs = simplex.Arcs(network.tail, network.head, network.cost, network.capacity, flow)
    basis, counters = simplex.empty_basis(network.nodes, network.arcs), np.zeros(3, np.int64)
    simplex.plant_basis(arcs, tree, basis)
    status = run.drive(
        lambda until: simplex.pivot_to_optimum(arcs, basis, potential, counters, until), counters, budget
    )
    run.counts["pivots"] += int(counters[simplex.PIVOTS])
    if status == OVERFLOW:
        raise RangeError
    return status == DONE
