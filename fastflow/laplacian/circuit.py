"""From a directed multigraph and its arcs' conductances to a `System`."""

from itertools import pairwise

import numpy as np

from ..kernels.compiler.types import F64, U32
from ..kernels.laplacian import merging, products
from ..kernels.laplacian.merging import Members
from ..kernels.structures import forest
from ..runtime.team import ALONE, Team, blocks
from ..support.lazy import cached_property
from .direct import TINY
from .layout import layout_of
from .merging import merge_arcs
from .system import System

# Ground each node by this share of its conductance, which is well above the rounding error of its
# currents.
LEAK = 1e-13
HUB_SHARE = 0.5  # Grounding a node with fewer than n/2 arcs only adds a slow mode.


class Circuit:
    """The wiring of a directed multigraph, ready to take conductances many times.

    A `hub` becomes the ground, whose potential is 0 and whose right side must be. Its arcs then lie
    on the diagonal, where they are never dropped as weak, and join no strips of a mesh.
    """

    def __init__(self, nodes: int, tail: U32, head: U32, team: Team = ALONE, hub: int = -1) -> None:
        self._team, self.hub = team, hub
        if hub >= 0:
            self._spokes = np.flatnonzero((tail == hub) != (head == hub))
            tail, head = tail.copy(), head.copy()
            self._rims = (tail[self._spokes] ^ head[self._spokes] ^ np.uint32(hub)).astype(np.intp)
            tail[self._spokes] = head[self._spokes] = self._rims  # loops carry no current
        self.edges, self._members = merge_arcs(nodes, tail, head, team)
        self._layout, self._weight = layout_of(self.edges), np.empty(len(self.edges.low))

    @cached_property
    def _blocks(self) -> list[Members]:
        """Each holds all the edges of some lower ends, since only those order the other arcs."""
        (first, low, _), (_, first_arc, other_arc, other_edge) = self.edges, self._members
        cuts = [0, *(int(first[low[block.start]]) for block in blocks(len(low))[1:]), len(low)]
        others = other_edge.searchsorted(np.array(cuts, np.uint32))
        return [
            Members(start, first_arc[start:stop], other_arc[begin:end], other_edge[begin:end])
            for (start, stop), (begin, end) in zip(pairwise(cuts), pairwise(others), strict=True)
        ]

    def system(self, conductance: F64, ground: F64) -> System:
        """The system for these arc conductances. It overwrites the one returned before."""
        weight = self._weight
        self._team.map(lambda block: merging.sum_by_edge(block, conductance, weight), self._blocks)
        return System(self.edges, self._layout, weight, ground, self._team)

    def pinned_system(self, conductance: F64) -> System:
        """Grounds one node of each component. No current goes that way if the supplies balance."""
        system = self.system(conductance, np.zeros(len(self.component)))
        system.ground[self._leaders] = system.diagonal[self._leaders]
        system.diagonal[self._leaders] *= 2
        return system

    def leaking_system(self, conductance: F64, ground: F64 | None = None) -> System:
        """Grounds every node by a trace of its own conductance, which only makes it definite.

        One ground for all would drown the nodes whose arcs are narrow. Any `ground` that
        is given comes on top.
        """
        nodes = len(self.edges.first) - 1
        ground = np.zeros(nodes) if ground is None else ground.copy()
        if self.hub >= 0:
            ground += np.bincount(self._rims, conductance.take(self._spokes), nodes)
            ground[self.hub] = 1
        system = self.system(conductance, ground)
        diagonal = system.diagonal
        system.over_nodes(lambda nodes: products.leak(LEAK, diagonal[nodes], system.ground[nodes]))
        return system

    @cached_property
    def component(self) -> U32:
        """The lowest node of each node's component."""
        leader = np.empty(len(self.edges.first) - 1, np.uint32)
        forest.label_components(self.edges.low, self.edges.high, leader)
        return leader

    @cached_property
    def _leaders(self) -> np.ndarray:
        return np.flatnonzero(self.component == np.arange(len(self.component)))


def circuit_of(nodes: int, tail: U32, head: U32, degree: U32, team: Team) -> Circuit:
    """Grounded at its busiest node, if that joins a large share of a large graph's nodes."""
    busiest = int(degree.argmax())
    is_hub = nodes > TINY and degree[busiest] > max(HUB_SHARE * nodes, TINY * degree.mean())
    return Circuit(nodes, tail, head, team, busiest if is_hub else -1)
