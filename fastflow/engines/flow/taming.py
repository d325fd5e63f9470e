"""Bring optimal potentials back to the size of path lengths.

Where the feasible flows have no interior, or a warm start was wild, potentials can drift far
beyond the costs. They still prove the flow optimal, but as floats they would have no digits left.
"""

import numpy as np

from ...graph.digraph import Digraph
from ...graph.failures import RangeError
from ...graph.network import Network, Solution
from ...kernels.compiler.types import I64, LONG_PATH, U32, Mask
from ...kernels.structures.arcs import largest_size
from ...runtime.run import Run
from ..paths.dijkstra import shortest_tree


def tame_potentials(network: Network, solution: Solution, run: Run) -> None:
    flow, potential = solution.flow, solution.potential
    if largest_size(potential) > min(network.nodes, LONG_PATH) * network.max_abs_cost:
        arcs = network.tail, network.head, network.cost, flow < network.capacity, flow > 0
        solution.potential = least_potentials(*arcs, potential, np.zeros_like(potential), run)


def least_potentials(
    tail: U32,
    head: U32,
    cost: I64,
    can_rise: Mask,
    can_fall: Mask,
    potential: I64,
    most: I64,
    run: Run,
) -> I64:
    """The residual distances from a node that is joined to all others, at the costs `most`."""
    nodes = len(potential)
    everyone = np.arange(nodes, dtype=np.uint32)
    graph = Digraph(
        nodes + 1,
        np.concatenate((tail[can_rise], head[can_fall], np.full_like(everyone, nodes))),
        np.concatenate((head[can_rise], tail[can_fall], everyone)),
        np.concatenate((cost[can_rise], -cost[can_fall], most)),
    )
    try:
        return shortest_tree(graph, nodes, np.append(potential, potential.max()), run)[0][:-1]
    except RangeError:  # they are as large as they must be
        return potential
