"""Network simplex, from any start. Its pace does not depend on how large the numbers are."""

import numpy as np

from ..kernels import forest, simplex
from ..kernels.types import DONE, OVERFLOW
from ..run import UNLIMITED, Run
from .feasibility import make_feasible
from .network import Network, RangeError, Solution


def network_simplex(network: Network, solution: Solution, run: Run, budget: float = UNLIMITED) -> bool:
    """Make `solution` feasible, then pivot. Returns whether it is optimal within `budget`."""
    flow, potential = solution.flow, solution.potential
    make_feasible(network, flow, run)
    run.enter("simplex")
    width = np.minimum(flow, network.capacity - flow).astype(np.float64)
    tree = forest.heaviest_forest(network.nodes, network.tail, network.head, width)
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
