"""Label correcting from given sources, which finds a negative cycle that they reach."""

import numpy as np

from ..graph.digraph import Digraph
from ..graph.failures import CycleError, RangeError
from ..kernels import label_correcting
from ..kernels.types import CYCLE, DONE, I64, INT_MAX, OVERFLOW, U32
from ..runtime.run import UNLIMITED, OutOfTimeError, Run, Start

SWEEP_PASSES = 4  # over the arcs
FIRST_SWEEPS, MOST_SWEEPS = 10, 60
WIDE_SWEEP = 0.002  # of the arcs: a random-like graph gets there within the first sweeps


def tree_by_sweeps(graph: Digraph, source: int, run: Run) -> tuple[I64, I64] | None:
    """Distances and parent arcs by plain Bellman-Ford, or None unless a few rounds settle them.

    With no tree to keep up, it is twice as fast as `LabelCorrector` where paths have few arcs.
    """
    run.enter("bellman_ford")
    distance, slot_to = graph.unreached()
    changed, listed = np.zeros(graph.nodes, np.bool_), np.empty(graph.nodes + 1, np.uint32)
    distance[source], changed[source] = 0, True
    total, arcs = 0, len(graph.tail)
    for sweep in range(MOST_SWEEPS):
        run.pause()
        work = label_correcting.sweep_labels(graph.adjacency, distance, slot_to, changed, listed)
        if not work:
            return distance, graph.arcs_at(slot_to)
        total += work
        if work < 0 or total > SWEEP_PASSES * arcs:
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
    status = label_correcting.relax_in_order(graph.adjacency, distance, slot_to, waiting, queue)
    if status == OVERFLOW:
        raise RangeError
    if status == DONE:
        return distance, graph.arcs_at(slot_to)
    run.give_up("the graph has a cycle")
    return None


class LabelCorrector:
    """Distances from `sources`, which start at the labels `start`."""

    def __init__(self, graph: Digraph, sources: U32, run: Run, start: I64 | int = 0) -> None:
        run.enter("label_correcting")
        self._graph, self._run = graph, run
        self._tree, self._counters = (
            label_correcting.empty_tree(graph.nodes),
            label_correcting.new_counters(),
        )
        self._tree.distance[sources] = start
        label_correcting.plant_sources(sources, self._tree, self._counters)

    @property
    def distance(self) -> I64:
        """INT_MAX if unreached."""
        return self._tree.distance

    @property
    def parent_arc(self) -> I64:
        return self._graph.arcs_at(self._tree.places["slot"][:-1])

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
            closing = graph.arcs_at(counters[[label_correcting.CLOSING_SLOT]].astype(np.uint32))
            path = graph.path(
                self.parent_arc, int(graph.tail[closing[0]]), int(graph.head[closing[0]])
            )
            raise CycleError(np.concatenate((path, closing)))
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
