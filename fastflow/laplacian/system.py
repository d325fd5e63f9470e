"""A weighted graph Laplacian plus a non-negative diagonal, the conductances to ground."""

from collections.abc import Callable

import numpy as np

from ..kernels import forest, laplacian
from ..kernels.laplacian import Edges, Strongest
from ..kernels.types import F64, U32
from ..runtime.team import Team
from ..support.lazy import cached_property
from .layout import SMALLEST_SPLIT, Layout, Side, layout_of

LEAK = 1e-13  # of a node's conductance: well above the rounding error of its currents
LONG_ROWS = 3.5  # edges a node: with fewer, the end of each row's loop is mispredicted too often


class System:
    def __init__(self, edges: Edges, layout: Layout, weight: F64, ground: F64) -> None:
        self.edges, self.layout, self.weight, self.ground = edges, layout, weight, ground

    def wires(self, edges: slice) -> tuple[U32, U32, F64]:
        return self.edges.low[edges], self.edges.high[edges], self.weight[edges]

    @cached_property
    def _products(self) -> F64:
        return np.empty((2, len(self.ground)))

    def multiply(self, x: F64, team: Team) -> F64:
        """The product, in a buffer that the next call overwrites."""
        product, spare = self._products
        if len(self.layout.sides) == 1 and len(self.weight) >= SMALLEST_SPLIT:
            return self._multiply_overlapping(x, product, spare, team)

        def multiply_side(side: Side) -> None:
            np.multiply(self.ground[side.nodes], x[side.nodes], out=product[side.nodes])
            self._add_currents(side.rows, x, product)

        team.map(multiply_side, self.layout.sides)
        if self.layout.seam_rows:
            self._add_currents(self.layout.seam_rows, x, product)
        return product

    def _multiply_overlapping(self, x: F64, product: F64, spare: F64, team: Team) -> F64:
        """The halves of the edges share nodes, so the second has sums of its own."""
        middle = int(self.edges.low[len(self.weight) // 2])

        def first_half() -> None:
            np.multiply(self.ground, x, out=product)
            self._add_currents(range(middle), x, product)

        def second_half() -> None:
            spare[middle:] = 0
            self._add_currents(range(middle, len(x)), x, spare)

        team.each(first_half, second_half)
        product[middle:] += spare[middle:]
        return product

    def _add_currents(self, rows: range, x: F64, product: F64) -> None:
        edges = slice(self.edges.first[rows.start], self.edges.first[rows.stop])
        if len(self.weight) > LONG_ROWS * len(x):
            laplacian.add_row_currents(self.edges, self.weight, rows.start, rows.stop, x, product)
        else:
            laplacian.add_currents(*self.wires(edges), x, product)

    @cached_property
    def strongest(self) -> Strongest:
        found = Strongest(np.zeros(len(self.ground)), np.arange(len(self.ground), dtype=np.uint32))
        laplacian.find_strongest(self.edges, self.weight, found)
        return found

    @cached_property
    def diagonal(self) -> F64:
        total = self.ground.copy()
        laplacian.add_to_ends(self.edges, self.weight, total)
        return total

    def grounded(self, nodes: np.ndarray | slice, share: float) -> "System":
        """Ground these nodes, which had none, by a share of their diagonal."""
        self.ground[nodes] = share * self.diagonal[nodes]
        self.diagonal[nodes] *= 1 + share
        return self


Preconditioner = Callable[[F64], F64]  # returns a new array
Builder = Callable[[System], Preconditioner]


class Circuit:
    """The wiring of a directed multigraph, ready to take conductances many times."""

    def __init__(self, nodes: int, tail: U32, head: U32) -> None:
        self.edges, self._edge_of = laplacian.merge_arcs(nodes, tail, head)
        self._layout, self._weight = layout_of(self.edges), np.empty(len(self.edges.low))

    def system(self, conductance: F64, ground: F64) -> System:
        """The system for these arc conductances. It overwrites the one returned before."""
        laplacian.sum_by_edge(self._edge_of, conductance, self._weight)
        return System(self.edges, self._layout, self._weight, ground)

    def pinned_system(self, conductance: F64) -> System:
        """Grounds one node of each component. No current goes that way if the supplies balance."""
        system = self.system(conductance, np.zeros(len(self.component)))
        return system.grounded(self._leaders, 1.0)

    def leaking_system(self, conductance: F64) -> System:
        """Grounds every node by a trace of its own conductance, which only makes it definite.

        One ground for all would drown the nodes whose arcs are narrow.
        """
        system = self.system(conductance, np.zeros(len(self.edges.first) - 1))
        return system.grounded(slice(None), LEAK)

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
