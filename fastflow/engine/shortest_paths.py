"""Shortest-path trees: label correcting, or one reweighting and then Dijkstra for each source."""

from functools import cached_property

import numpy as np

from ..kernels import dijkstra
from ..kernels.heap import empty_heap
from ..kernels.types import I64, INT_MAX, NONE, OVERFLOW, U32
from ..problem.integer import CycleError
from ..run import Run
from .label_correcting import Digraph, correct_labels
from .network import RangeError
from .potentials import feasible_potentials, label_budget, potentials_by_matching


class PathFinder:
    """Raises CycleError only for a negative cycle that one of `sources` reaches."""

    def __init__(self, graph: Digraph, sources: U32, run: Run, warm: I64 | None = None) -> None:
        self._graph, self._sources, self._run, self._warm = graph, np.unique(sources), run, warm

    def tree_from(self, source: int) -> tuple[I64, I64]:
        """Distances (INT_MAX if unreached) and parent arcs."""
        if len(self._sources) == 1 and self._labels:
            return self._labels
        return _dijkstra(self._graph, source, self._potential, self._run)

    @cached_property
    def _needs_no_potential(self) -> bool:
        return self._run.method == "auto" and self._graph.weight.min(initial=0) >= 0

    @cached_property
    def _labels(self) -> tuple[I64, I64] | None:
        """Label correcting from all sources at once, where it is tried and does not run out."""
        run = self._run
        if run.method not in ("auto", "combinatorial") or self._needs_no_potential or self._warm is not None:
            return None
        run.note("methods", "combinatorial")
        return correct_labels(self._graph, self._sources, run, label_budget(self._graph, run))

    @cached_property
    def _potential(self) -> I64:
        graph, run = self._graph, self._run
        if self._needs_no_potential:
            run.note("methods", "combinatorial")
            return np.zeros(graph.nodes, np.int64)
        if self._labels:
            return self._labels[0]
        reached = np.zeros(graph.nodes, np.bool_)
        reached[self._sources] = True
        dijkstra.mark_reachable(graph.adjacency, reached, np.empty(graph.nodes + 1, np.uint32))
        arcs = np.flatnonzero(reached[graph.tail])
        part = graph if len(arcs) == len(graph.tail) else graph.subgraph(arcs)
        try:
            if self._warm is None:
                return potentials_by_matching(part, run)
            run.note("methods", "combinatorial")
            return feasible_potentials(part, run, self._warm)
        except CycleError as cycle:
            raise CycleError(arcs[cycle.arcs]) from None


def _dijkstra(graph: Digraph, source: int, potential: I64, run: Run) -> tuple[I64, I64]:
    run.enter("dijkstra")
    distance, slot_to = np.full(graph.nodes, INT_MAX, np.int64), np.full(graph.nodes, NONE, np.uint32)
    heap, counters = empty_heap(len(graph.tail) + 1), np.zeros(3, np.int64)
    distance[source], heap.key[1], heap.node[1], counters[dijkstra.SIZE] = 0, -potential[source], source, 1
    state = graph.adjacency, potential, distance, slot_to, heap, counters
    if run.drive(lambda until: dijkstra.settle_nodes(*state, until), counters) == OVERFLOW:
        raise RangeError
    if counters[dijkstra.TOO_FAR]:
        graph.require_closed(distance)
    return distance, graph.arcs_at(slot_to)
