"""The weighted digraph that the path engines work on."""

from dataclasses import dataclass

import numpy as np

from ..kernels import loading
from ..kernels.compiler.types import I64, INT_MAX, NONE, U32
from ..kernels.structures import adjacency
from ..kernels.structures.adjacency import Adjacency
from ..support.lazy import cached_property
from .failures import RangeError


@dataclass
class Digraph:
    """Weights are within COST_LIMIT, unless they `are_floats`."""

    nodes: int
    tail: U32
    head: U32
    weight: I64
    are_floats: bool = False  # for Dijkstra alone: weights and distances are the bits of floats

    @cached_property
    def _indexed(self) -> tuple[Adjacency, U32 | None]:
        return adjacency.adjacency(self.nodes, self.tail, self.head, self.weight)

    @property
    def adjacency(self) -> Adjacency:
        return self._indexed[0]

    def arcs_at(self, slots: U32) -> I64:
        """The arcs at these slots of the adjacency, with -1 for NONE."""
        order, arcs = self._indexed[1], np.empty(len(slots), np.int64)
        slots = np.ascontiguousarray(slots)
        adjacency.name_slots(slots, slots[:0] if order is None else order, arcs)
        return arcs

    def unreached(self) -> tuple[I64, U32]:
        """Each node's distance and parent slot, before any search."""
        distance, slot_to = np.empty(self.nodes, np.int64), np.empty(self.nodes, np.uint32)
        distance.fill(INT_MAX)
        slot_to.fill(NONE)
        return distance, slot_to

    def subgraph(self, arcs: I64) -> "Digraph":
        return Digraph(self.nodes, self.tail[arcs], self.head[arcs], self.weight[arcs])

    def path(self, entering: I64, end: int, start: int = -1) -> I64:
        """The arcs to `end` in the tree `entering`, from `start` or else from the root."""
        arcs = np.empty(self.nodes, np.int64)
        return arcs[: adjacency.trace_back(self.tail, entering, end, start, arcs)][::-1].copy()

    def cycle(self, slot_to: U32, closing_slot: int) -> I64:
        """The arcs of the cycle that one arc closes in a tree, both given as adjacency slots."""
        closing = self.arcs_at(np.array([closing_slot], np.uint32))[0]
        path = self.path(self.arcs_at(slot_to), int(self.tail[closing]), int(self.head[closing]))
        return np.append(path, closing)

    def require_closed(self, distance: I64) -> None:
        """Raise if a node went unreached only because it is too far."""
        reached = distance != INT_MAX
        if (reached[self.tail] & ~reached[self.head]).any():
            raise RangeError


def strong_components(nodes: int, tail: U32, head: U32) -> tuple[int, np.ndarray]:
    """Their number, and that of each node."""
    with loading:
        from scipy.sparse import coo_array, csgraph

    ends = tail.view(np.int32), head.view(np.int32)
    graph = coo_array((np.ones(len(tail)), ends), (nodes, nodes))  # parallel arcs must merge
    return csgraph.connected_components(graph, connection="strong")
