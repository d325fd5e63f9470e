"""A weighted graph Laplacian plus a non-negative diagonal, the conductances to ground."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..kernels import forest, laplacian
from ..kernels.laplacian import Edges
from ..kernels.types import F64, U32
from ..runtime.team import Team, blocks
from ..support.lazy import cached_property


class System:
    def __init__(self, edges: Edges, weight: F64, ground: F64) -> None:
        self.edges, self.weight, self.ground = edges, weight, ground

    @cached_property
    def _parts(self) -> list[tuple[int, int, F64]]:
        """Ranges of nodes with about equally many edges, each with room for its sums."""
        starts = [int(self.edges.low[block.start]) for block in blocks(len(self.weight))[1:]]
        return [
            (*ends, np.empty_like(self.ground)) for ends in pairwise([0, *starts, len(self.ground)])
        ]

    def multiply(self, x: F64, team: Team) -> F64:
        """The product, in a buffer that the next call overwrites."""
        team.map(
            lambda part: laplacian.multiply(self.edges, self.weight, self.ground, x, *part),
            self._parts,
        )
        product = self._parts[0][2]
        for start, _, partial in self._parts[1:]:
            product[start:] += partial[start:]
        return product

    def diagonal(self) -> F64:
        total = self.ground.copy()
        laplacian.add_to_ends(self.edges, self.weight, total)
        return total


Preconditioner = Callable[[F64], F64]  # returns a new array
Builder = Callable[[System], Preconditioner]


class Circuit:
    """The wiring of a directed multigraph, ready to take conductances many times."""

    def __init__(self, nodes: int, tail: U32, head: U32) -> None:
        self.edges, self._edge_of = laplacian.merge_arcs(nodes, tail, head)
        self._weight = np.empty(len(self.edges.low))

    def system(self, conductance: F64, ground: F64) -> System:
        """The system for these arc conductances. It overwrites the one returned before."""
        laplacian.sum_by_edge(self._edge_of, conductance, self._weight)
        return System(self.edges, self._weight, ground)

    def pinned_system(self, conductance: F64) -> System:
        """Grounds one node of each component. No current goes that way if the supplies balance."""
        system = self.system(conductance, np.zeros(len(self.component)))
        system.ground[self._leaders] = system.diagonal()[self._leaders]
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


def reciprocal(values: F64) -> F64:
    """1 / values, with 0 for the empty row of an isolated node."""
    return np.divide(1.0, values, out=np.zeros_like(values), where=values > 1e-300)
