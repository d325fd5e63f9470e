"""Dijkstra's algorithm, and plain reachability."""

import numpy as np

from ..graph.digraph import Digraph
from ..graph.failures import RangeError
from ..kernels import dijkstra
from ..kernels.heap import empty_heap
from ..kernels.types import I64, OVERFLOW, U32, Mask
from ..runtime.run import Run


def shortest_tree(graph: Digraph, source: int, potential: I64, run: Run) -> tuple[I64, I64]:
    """Distances (INT_MAX if unreached) and parent arcs. No reduced weight may be negative."""
    run.enter("dijkstra")
    distance, slot_to = graph.unreached()
    heap, counters = empty_heap(len(graph.tail) + 1), dijkstra.new_counters()
    distance[source] = 0
    heap.key[1] = -potential[source]
    heap.node[1] = source
    counters[dijkstra.SIZE] = 1
    state = graph.adjacency, potential, distance, slot_to, heap, counters
    if run.drive(lambda until: dijkstra.settle_nodes(*state, until), counters) == OVERFLOW:
        raise RangeError
    if counters[dijkstra.TOO_FAR]:
        graph.require_closed(distance)
    return distance, graph.arcs_at(slot_to)


def reachable_from(graph: Digraph, sources: U32) -> Mask:
    reached = np.zeros(graph.nodes, np.bool_)
    reached[sources] = True
    dijkstra.mark_reachable(graph.adjacency, reached, np.empty(graph.nodes + 1, np.uint32))
    return reached
