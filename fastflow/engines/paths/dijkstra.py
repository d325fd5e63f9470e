"""Shortest paths where no reduced weight is negative, and plain reachability.

The nearest band of the frontier is scanned in any order, as in delta-stepping (Meyer and Sanders,
2003). If that scans too many nodes again, Dijkstra's algorithm with a heap runs, in O(m log m).
"""

import numpy as np

from ...graph.digraph import Digraph
from ...graph.failures import RangeError
from ...kernels.compiler.types import BACK, DONE, I64, OVERFLOW, U32, Mask, new_counters
from ...kernels.paths import bands, dijkstra
from ...kernels.structures.heap import empty_heap
from ...runtime.run import Run
from ...support.sizes import QUICK_PASSES


def shortest_tree(
    graph: Digraph, source: int, potential: I64, run: Run, is_spread: bool = False
) -> tuple[I64, I64]:
    """Distances (INT_MAX if unreached) and parent arcs. No reduced weight may be negative.

    If the weights are spread over many orders of magnitude, a band would hold long chains.
    """
    run.enter("dijkstra")
    by_bands = None if is_spread else _by_bands(graph, source, potential, run)
    distance, slot_to = by_bands or _by_heap(graph, source, potential, run)
    return distance, graph.arcs_at(slot_to)


def _by_bands(graph: Digraph, source: int, potential: I64, run: Run) -> tuple[I64, U32] | None:
    """None if too many nodes were scanned again, or a distance is out of range."""
    distance, slot_to = graph.unreached()
    size = len(graph.tail) + graph.nodes
    near, far, counters = empty_heap(size), empty_heap(size), new_counters()
    distance[source], far.key[0], far.node[0] = 0, -potential[source], source
    counters[BACK] = 1
    state = graph.adjacency, potential, distance, slot_to, near, far, graph.are_floats, counters
    status = run.drive(
        lambda until: bands.settle_bands(*state, until), counters, QUICK_PASSES * size
    )
    return (distance, slot_to) if status == DONE else None


def _by_heap(graph: Digraph, source: int, potential: I64, run: Run) -> tuple[I64, U32]:
    run.note("engines", "heap_dijkstra")
    distance, slot_to = graph.unreached()
    heap, counters = empty_heap(len(graph.tail) + 1), new_counters()
    distance[source] = 0
    heap.key[1] = -potential[source]
    heap.node[1] = source
    counters[BACK] = 1
    state = graph.adjacency, potential, distance, slot_to, heap, graph.are_floats, counters
    if run.drive(lambda until: dijkstra.settle_nodes(*state, until), counters) == OVERFLOW:
        raise RangeError
    if counters[dijkstra.TOO_FAR]:
        graph.require_closed(distance)
    return distance, slot_to


def reachable_from(graph: Digraph, sources: U32) -> Mask:
    reached = np.zeros(graph.nodes, np.bool_)
    reached[sources] = True
    dijkstra.mark_reachable(graph.adjacency, reached, np.empty(graph.nodes + 1, np.uint32))
    return reached
