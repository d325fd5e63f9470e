"""Shortest-path trees: label correcting, or one reweighting and then Dijkstra for each source."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..graph.digraph import Digraph, shortest_tree
from ..kernels import dijkstra
from ..kernels.types import I64, U32
from ..primitives.label_correcting import LabelCorrector, tree_by_order, tree_by_sweeps
from ..problem.integer import CycleError
from ..runtime.run import Run
from .potentials import (
    PATIENT_PASSES,
    QUICK_PASSES,
    feasible_potentials,
    potentials_by_matching,
    potentials_by_order,
)

SWEEP_ARCS = 20_000  # below this, the tree of label correcting stays in the cache

Found = TypeVar("Found")


class PathFinder:
    """Raises CycleError only for a negative cycle that one of `sources` reaches."""

    def __init__(self, graph: Digraph, sources: U32, run: Run, warm: I64 | None = None) -> None:
        self._graph, self._sources, self._run = graph, np.unique(sources), run
        self._tree: tuple[I64, I64] | None = None
        if warm is not None:
            run.note_warm_start()
        elif run.method in ("auto", "combinatorial"):
            run.note("methods", "combinatorial")
        if run.method == "auto" and graph.weight.min(initial=0) >= 0:
            self._potential = np.zeros(graph.nodes, np.int64)
        elif warm is not None:
            self._potential = self._on_reachable(lambda part: feasible_potentials(part, run, warm))
        elif run.method in ("auto", "combinatorial"):
            self._potential = self._labels_first()
        else:
            self._potential = self._on_reachable(lambda part: potentials_by_matching(part, run))

    def tree_from(self, source: int) -> tuple[I64, I64]:
        """Distances (INT_MAX if unreached) and parent arcs."""
        return self._tree or shortest_tree(self._graph, source, self._potential, self._run)

    def _labels_first(self) -> I64:
        """Distances from all sources at once are potentials for each of them."""
        graph, run, alone = self._graph, self._run, len(self._sources) == 1
        if alone and run.method == "auto" and len(graph.tail) >= SWEEP_ARCS:
            source = int(self._sources[0])
            if not (graph.head == source).any():  # a sign that the graph is acyclic
                self._tree = tree_by_order(graph, source, run)
            self._tree = self._tree or tree_by_sweeps(graph, source, run)
            if self._tree:
                return self._tree[0]
        labels = LabelCorrector(graph, self._sources, run)
        if not labels.advance(None if run.method == "combinatorial" else QUICK_PASSES):
            potential = self._on_reachable(lambda part: potentials_by_order(part, run))
            if potential is not None:
                return potential
            if not labels.advance(PATIENT_PASSES):
                del labels  # the matching is the peak of memory
                return self._on_reachable(lambda part: potentials_by_matching(part, run))
        if alone:
            self._tree = labels.distance, labels.parent_arc
        return labels.distance

    def _on_reachable(self, reweight: Callable[[Digraph], Found]) -> Found:
        graph = self._graph
        reached = np.zeros(graph.nodes, np.bool_)
        reached[self._sources] = True
        dijkstra.mark_reachable(graph.adjacency, reached, np.empty(graph.nodes + 1, np.uint32))
        if reached.all():
            return reweight(graph)
        arcs = np.flatnonzero(reached[graph.tail])
        try:
            return reweight(graph.subgraph(arcs))
        except CycleError as cycle:
            raise CycleError(arcs[cycle.arcs]) from None
