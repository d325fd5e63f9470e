"""Shortest paths with negative weights, by a few sweeps of O(m) each.

Plain Bellman-Ford settles a graph whose paths have few arcs, and one sweep in topological order
settles an acyclic graph. Each gives up early on any other.
"""

import numpy as np

from ...graph.digraph import Digraph
from ...graph.failures import RangeError
from ...kernels.compiler.types import DONE, I64, OVERFLOW
from ...kernels.paths import label_sweeps
from ...runtime.run import Run
from ...support.sizes import QUICK_PASSES, SOLVE_PASSES

FIRST_SWEEPS, WIDE_SWEEP = 10, 0.002  # On a random-like graph, ten sweeps scan 0.2% of the arcs.


def tree_by_sweeps(graph: Digraph, source: int, run: Run) -> tuple[I64, I64] | None:
    """Distances and parent arcs by plain Bellman-Ford, or None unless a few rounds settle them.

    With no tree to keep up, it is twice as fast as `LabelCorrector` where paths have few arcs.
    """
    run.enter("bellman_ford")
    distance, slot_to = graph.unreached()
    changed = np.zeros(graph.nodes, np.bool_)
    distance[source], changed[source] = 0, True
    labels = label_sweeps.Labels(distance, slot_to, changed)
    total, arcs = 0, len(graph.tail)
    for sweep in range(SOLVE_PASSES):
        run.pause()
        listed = np.flatnonzero(changed).astype(np.uint32)  # in the order of their arcs
        work = label_sweeps.scan_listed(graph.adjacency, labels, listed)
        if not work:
            return distance, graph.arcs_at(slot_to)
        total += work
        if work < 0 or total > QUICK_PASSES * arcs:
            break
        if sweep == FIRST_SWEEPS and total < WIDE_SWEEP * arcs:
            break
    run.give_up("a few sweeps did not settle the distances")
    return None


def tree_by_order(graph: Digraph, sources: int | slice, run: Run) -> tuple[I64, I64] | None:
    """Distances and parent arcs from one pass in topological order, or None if there is a cycle."""
    run.enter("topological_order")
    distance, slot_to = graph.unreached()
    distance[sources] = 0
    waiting, queue = np.zeros((2, graph.nodes + 1), np.uint32)
    status = label_sweeps.relax_in_order(graph.adjacency, distance, slot_to, waiting, queue)
    if status == OVERFLOW:
        raise RangeError
    if status == DONE:
        return distance, graph.arcs_at(slot_to)
    run.give_up("the graph has a cycle")
    return None
