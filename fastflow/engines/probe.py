"""Cheap looks at a network, before an expensive engine starts."""

import numpy as np

from ..graph.network import Network, Solution
from ..kernels import adjacency
from ..primitives.repair import Repair
from ..runtime.run import Run

FREE_WORK = 20_000  # less than any other engine needs to start
# Passes over the arcs. The other engines cost about 100.
FEW_PASSES, HOPEFUL_PASSES, MOST_PASSES = 20, 25, 100
EXPANDER_SLOWDOWN = 3  # there, nearly every step of a search misses the cache
BALL_NODES, EXPANDING_HOPS = 2000, 9


def probe(network: Network, solution: Solution, run: Run, expands: bool) -> bool:
    """Try Dijkstra repair, watch its rate, and give up as soon as it looks the slower way.

    `solution` changes only if it becomes optimal.
    """
    attempt = solution.copy()
    repair, allowance = Repair(network, attempt, run), FREE_WORK + network.arcs / 4
    before, slowdown = repair.initial, EXPANDER_SLOWDOWN if expands else 1
    few = FEW_PASSES * min(network.arcs, 8 * network.nodes) / slowdown
    while not repair.advance(allowance):
        left = repair.imbalance
        on_course = slowdown * allowance * left <= HOPEFUL_PASSES * network.arcs * (before - left)
        if (
            not (on_course or repair.work + repair.next_sweep <= few)
            or repair.work > MOST_PASSES * network.arcs
        ):
            return False
        allowance, before = min(repair.work / 2, FREE_WORK + 2 * network.arcs), left
    solution.become(attempt)
    return True


def is_expander(network: Network) -> bool:
    """Whether few hops lead far, as in a random graph and unlike in a mesh. The hub is left out."""
    graph = adjacency.adjacency(network.nodes, network.tail, network.head, network.cost)[0]
    nodes = network.nodes
    seen, queue = np.zeros(nodes, np.uint8), np.empty(min(BALL_NODES, nodes // 4 + 1), np.uint32)
    starts = range(nodes // 20, nodes, nodes // 9 + 1)
    hops = sorted(
        adjacency.hops_to_fill_ball(graph, start, network.hub, seen, queue) for start in starts
    )
    return hops[len(hops) // 3] <= EXPANDING_HOPS
