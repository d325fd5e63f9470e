"""Shortest paths with negative weights, or a negative cycle that the sources reach.

This is Bellman-Ford with a FIFO queue and subtree disassembly (Tarjan, 1981), which finds a cycle
as soon as it closes. It costs O(n m) at worst, and a few passes over the arcs on most graphs.
"""

import numpy as np

from ...graph.digraph import Digraph
from ...graph.failures import CycleError, RangeError
from ...kernels.compiler.types import CYCLE, DONE, I64, INT_MAX, OVERFLOW, U32, new_counters
from ...kernels.paths import label_correcting
from ...runtime.run import UNLIMITED, OutOfTimeError, Run, Start


class LabelCorrector:
    """Distances from `sources`, which start at the labels `start`."""

    def __init__(self, graph: Digraph, sources: U32, run: Run, start: I64 | int = 0) -> None:
        run.enter("label_correcting")
        self._graph, self._run = graph, run
        self._tree = label_correcting.empty_tree(graph.nodes)
        self._counters = new_counters()
        self._tree.distance[sources] = start
        label_correcting.plant_sources(sources, self._tree, self._counters)

    @property
    def distance(self) -> I64:
        """INT_MAX if unreached."""
        return self._tree.distance

    @property
    def slot_to(self) -> U32:
        """The position in the adjacency of the arc that last lowered each node."""
        return self._tree.places["slot"][:-1]

    @property
    def parent_arc(self) -> I64:
        return self._graph.arcs_at(self.slot_to)

    def advance(self, passes: float | None = None) -> bool:
        """Work for this many passes over the graph. Returns whether the distances are final."""
        graph, counters = self._graph, self._counters
        budget = UNLIMITED if passes is None else passes * (len(graph.tail) + graph.nodes + 20_000)
        self._run.phase("label_correcting")
        try:
            status = self._run.drive(self._resume, counters, budget)
        except OutOfTimeError as stop:
            stop.state = Start(self.distance)
            raise
        if status == OVERFLOW:
            raise RangeError
        if status == CYCLE:
            raise CycleError(graph.cycle(self.slot_to, counters[label_correcting.CLOSING_SLOT]))
        if status == DONE and counters[label_correcting.TOO_FAR]:
            graph.require_closed(self.distance)
        return status == DONE

    def _resume(self, until: int) -> int:
        if self._run.watched:
            queued = int(np.count_nonzero(self._tree.queued))
            self._run.report(
                "nodes queued",
                queued,
                (np.count_nonzero(self.distance != INT_MAX) - queued) / max(self._graph.nodes, 1),
            )
        return label_correcting.correct_labels(
            self._graph.adjacency, self._tree, self._counters, until
        )
