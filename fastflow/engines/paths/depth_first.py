"""Shortest paths of very many arcs, with negative weights (Goldberg and Radzik, 1993).

Each sweep orders the nodes by a depth-first search along arcs that can lower a label, and scans
them in that order. A sweep costs O(m), and can settle a path of any length.
"""

import numpy as np

from ...graph.digraph import Digraph
from ...graph.failures import CycleError
from ...kernels.compiler.types import CYCLE, FRONT, I64, INT_MAX, NONE, OVERFLOW, U32
from ...kernels.paths import label_sweeps
from ...kernels.paths.label_sweeps import CLOSING_SLOT, Labels
from ...kernels.structures import adjacency
from ...kernels.structures.adjacency import Adjacency
from ...runtime.run import OutOfTimeError, Run, Start
from ...support.sizes import SOLVE_PASSES

MANY_NODES = 0.5  # Copy the graph in a search's order only if that visits half of the nodes.


def tree_by_depth_first(
    graph: Digraph, distance: I64, slot_to: U32, run: Run
) -> tuple[I64, I64] | None:
    """Finish labels, in place, whose paths have very many arcs. None if they keep falling."""
    run.enter("depth_first_sweeps")
    original = Labels(distance, slot_to.copy(), distance != INT_MAX)
    view, search = _View(graph.adjacency, original), label_sweeps.new_search(graph.nodes)
    for sweep in range(SOLVE_PASSES):
        try:
            run.pause()
        except OutOfTimeError as stop:
            stop.state = Start(view.restored().distance)
            raise
        status = label_sweeps.order_depth_first(view.graph, view.labels, search)
        if status == CYCLE:
            closing = view.original_slot(search.counters[CLOSING_SLOT])
            raise CycleError(graph.cycle(view.restored().slot_to, closing))
        order = search.order[search.counters[FRONT] :]
        if not view.is_copy and len(order) > MANY_NODES * graph.nodes:
            order = view.put_first(order)
        if status == OVERFLOW or label_sweeps.scan_listed(view.graph, view.labels, order) < 0:
            reason = "a label left the range"
            break
        changed = int(np.count_nonzero(view.labels.changed))
        if not changed:
            return distance, graph.arcs_at(view.restored().slot_to)
        run.report("nodes queued", changed, sweep / SOLVE_PASSES)
    else:
        reason = f"labels still fall after {SOLVE_PASSES} sweeps"
    view.restored()
    run.give_up(reason)
    return None


class _View:
    """A graph and its labels, or a copy of both in which long paths run along memory."""

    _node_at: U32  # the original of each node and slot of a copy
    _slot_at: U32

    def __init__(self, graph: Adjacency, labels: Labels) -> None:
        self.graph, self.labels = self._graph, self._labels = graph, labels

    @property
    def is_copy(self) -> bool:
        return self.graph is not self._graph

    def put_first(self, nodes: U32) -> U32:
        """Number these nodes first, and return their new numbers."""
        distance, _, changed = self.labels
        is_other = np.ones(len(distance), np.bool_)
        is_other[nodes] = False
        node_at = np.append(nodes, np.flatnonzero(is_other).astype(np.uint32))
        number, in_order = np.empty_like(node_at), np.arange(len(node_at), dtype=np.uint32)
        number[node_at] = in_order
        copy = Adjacency._make(map(np.empty_like, self.graph))
        slot_at = np.empty_like(copy.head)
        adjacency.copy_renumbered(self.graph, node_at, number, copy, slot_at)
        none_lowered = np.full(len(node_at), NONE, np.uint32)
        self.labels = Labels(distance.take(node_at), none_lowered, changed.take(node_at))
        self.graph, self._node_at, self._slot_at = copy, node_at, slot_at
        return in_order[: len(nodes)]

    def original_slot(self, slot: int) -> int:
        return int(self._slot_at[slot]) if self.is_copy else slot

    def restored(self) -> Labels:
        """The original labels, with their distances and parents brought up to date."""
        if self.is_copy:
            distance, slot_to, _ = self.labels
            lowered = slot_to != NONE
            self._labels.distance[self._node_at] = distance
            self._labels.slot_to[self._node_at[lowered]] = self._slot_at.take(slot_to[lowered])
        return self._labels
