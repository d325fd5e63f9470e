"""Bring optimal potentials back to the size of path lengths.

Where the feasible flows have no interior, or a warm start was wild, potentials can drift far
beyond the costs. They still prove the flow optimal, but as floats they would have no digits left.
"""

import contextlib

import numpy as np

from ...graph.digraph import Digraph
from ...graph.failures import RangeError
from ...graph.network import Network, Solution
from ...kernels.structures.arcs import largest_size
from ...runtime.run import Run
from ..paths.dijkstra import shortest_tree

ORDINARY_PATH = 2000  # Potentials within 2,000 times the largest cost are left as they are.


def tame_potentials(network: Network, solution: Solution, run: Run) -> None:
    """If they are huge, take the residual distances from a node joined to all others at cost 0."""
    flow, potential, nodes = solution.flow, solution.potential, network.nodes
    if largest_size(potential) <= min(nodes, ORDINARY_PATH) * network.max_abs_cost:
        return
    forward, backward = flow < network.capacity, flow > 0
    everyone = np.arange(nodes, dtype=np.uint32)
    graph = Digraph(
        nodes + 1,
        np.concatenate(
            (network.tail[forward], network.head[backward], np.full_like(everyone, nodes))
        ),
        np.concatenate((network.head[forward], network.tail[backward], everyone)),
        np.concatenate((network.cost[forward], -network.cost[backward], np.zeros(nodes, np.int64))),
    )
    with contextlib.suppress(RangeError):  # they are as large as they must be
        solution.potential = shortest_tree(
            graph, nodes, np.append(potential, potential.max()), run
        )[0][:-1]
