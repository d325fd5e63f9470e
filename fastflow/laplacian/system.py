"""A weighted graph Laplacian plus a non-negative diagonal, the conductances to ground."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..kernels import forest, laplacian
from ..kernels.laplacian import Edges
from ..kernels.types import F64, U32


class System(NamedTuple):
    edges: Edges
    weight: F64
    ground: F64

    def multiply(self, x: F64, product: F64) -> None:
        laplacian.multiply(self.edges, self.weight, self.ground, x, product)

    def diagonal(self) -> F64:
        total = self.ground.copy()
        laplacian.add_to_ends(self.edges.low, self.edges.high, self.weight, total)
        return total


Preconditioner = Callable[[F64], F64]  # returns a new array
Builder = Callable[[System], Preconditioner]


class Circuit:
    """The wiring of a directed multigraph, ready to take conductances many times."""

    def __init__(self, nodes: int, tail: U32, head: U32) -> None:
        self.edges, self._edge_of = laplacian.merge_arcs(nodes, tail, head)
        self._weight = np.empty(len(self.edges.low))

    def system(self, conductance: F64, ground: F64) -> System:
        """The system for these arc conductances. It replaces the one returned before."""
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
