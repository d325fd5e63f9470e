"""Shortest-path trees: label correcting, or one reweighting and then Dijkstra for each source."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..kernels import dijkstra
from ..kernels.types import I64, U32
from ..problem.integer import CycleError
from ..run import Run
from .digraph import Digraph, shortest_tree
from .label_correcting import LabelCorrector
from .potentials import (
    PATIENT_PASSES,
    QUICK_PASSES,
    feasible_potentials,
    potentials_by_matching,
    potentials_by_order,
)

Found = TypeVar("Found")


class PathFinder:
    """Raises CycleError only for a negative cycle that one of `sources` reaches."""

    def __init__(self, graph: Digraph, sources: U32, run: Run, warm: I64 | None = None) -> None:
        self._graph, self._sources, self._run = graph, np.unique(sources), run
        self._finished: LabelCorrector | None = None
        if run.method in ("auto", "combinatorial") or warm is not None:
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
        if self._finished and len(self._sources) == 1:
            return self._finished.distance, self._finished.parent_arc
        return shortest_tree(self._graph, source, self._potential, self._run)

    def _labels_first(self) -> I64:
        """Distances from all sources at once are potentials for each of them."""
        run, labels = self._run, LabelCorrector(self._graph, self._sources, self._run)
        if not labels.advance(None if run.method == "combinatorial" else QUICK_PASSES):
            if (
                potential := self._on_reachable(lambda part: potentials_by_order(part, run))
            ) is not None:
                return potential
            if not labels.advance(PATIENT_PASSES):
                return self._on_reachable(lambda part: potentials_by_matching(part, run))
        self._finished = labels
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
