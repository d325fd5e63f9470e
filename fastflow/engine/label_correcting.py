"""Label correcting from given sources, and the digraph that all path engines work on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..kernels import adjacency, label_correcting
from ..kernels.adjacency import Adjacency
from ..kernels.types import CYCLE, DONE, I64, INT_MAX, NONE, OVERFLOW, U32
from ..problem.integer import CycleError
from ..run import UNLIMITED, OutOfTimeError, Run
from .network import RangeError


@dataclass(frozen=True)
class Digraph:
    """Weights are within PRICE_LIMIT."""

    nodes: int
    tail: U32
    head: U32
    weight: I64

    @cached_property
    def _indexed(self) -> tuple[Adjacency, U32 | None]:
        return adjacency.adjacency(self.nodes, self.tail, self.head, self.weight)

    @property
    def adjacency(self) -> Adjacency:
        return self._indexed[0]

    def arcs_at(self, slots: U32) -> I64:
        """The arcs at these slots of the adjacency, with -1 for NONE."""
        order, missing = self._indexed[1], slots == NONE
        arcs = (slots if order is None else order.take(slots, mode="clip")).astype(np.int64)
        arcs[missing] = -1
        return arcs

    def subgraph(self, arcs: I64) -> "Digraph":
        return Digraph(self.nodes, self.tail[arcs], self.head[arcs], self.weight[arcs])

    def path(self, entering: I64, end: int, start: int = -1) -> I64:
        """The arcs to `end` in the tree `entering`, from `start` or else from the root."""
        arcs = np.empty(self.nodes, np.int64)
        return arcs[: adjacency.trace_back(self.tail, entering, end, start, arcs)][::-1].copy()

    def require_closed(self, distance: I64) -> None:
        """Raise if a node went unreached only because it is too far."""
        reached = distance != INT_MAX
        if (reached[self.tail] & ~reached[self.head]).any():
            raise RangeError


def correct_labels(
    graph: Digraph, sources: U32, run: Run, budget: float = UNLIMITED, start: I64 | int = 0
) -> tuple[I64, I64] | None:
    """Distances (INT_MAX if unreached) and parent arcs, or None if `budget` runs out."""
    run.enter("label_correcting")
    tree, counters = label_correcting.empty_tree(graph.nodes), np.zeros(5, np.int64)
    tree.distance[sources] = start
    label_correcting.plant_sources(sources, tree, counters)
    try:
        status = run.drive(
            lambda until: label_correcting.correct_labels(graph.adjacency, tree, counters, until), counters, budget
        )
    except OutOfTimeError as stop:
        stop.state = tree.distance
        raise
    if status == OVERFLOW:
        raise RangeError
    if status not in (DONE, CYCLE):
        return None
    entering = graph.arcs_at(tree.places["slot"][:-1])
    if status == CYCLE:
        closing = graph.arcs_at(counters[[label_correcting.CLOSING_SLOT]].astype(np.uint32))
        path = graph.path(entering, int(graph.tail[closing[0]]), int(graph.head[closing[0]]))
        raise CycleError(np.concatenate((path, closing)))
    if counters[label_correcting.TOO_FAR]:
        graph.require_closed(tree.distance)
    return tree.distance, entering
