"""A weighted graph Laplacian plus a non-negative diagonal, the conductances to ground."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..kernels import forest, laplacian
from ..kernels.laplacian import Edges, Strongest
from ..kernels.types import F64, I64, U32, Mask
from ..runtime.team import ALONE, Team
from ..support.lazy import cached_property
from .layout import SMALLEST_SPLIT, Layout, Strip, layout_of

LEAK = 1e-13  # of a node's conductance: well above the rounding error of its currents
LONG_ROWS = 3.5  # edges a node: with fewer, the end of each row's loop is mispredicted too often

Wires = tuple[U32, U32, F64]  # some edges' ends and weights


class System:
    def __init__(self, edges: Edges, layout: Layout, weight: F64, ground: F64, team: Team) -> None:
        self.edges, self.layout, self.weight, self.ground = edges, layout, weight, ground
        self.team = team

    def snapshot(self) -> "System":
        """A copy whose weights the circuit's next system does not overwrite."""
        return System(self.edges, self.layout, self.weight.copy(), self.ground, self.team)

    def wires(self, edges: slice | I64) -> Wires:
        return self.edges.low[edges], self.edges.high[edges], self.weight[edges]

    @cached_property
    def seam_wires(self) -> Wires:
        return self.wires(self.layout.seam_edges)

    def _over_rows(self, task: Callable[[int, int], None]) -> None:
        """Call `task(begin, end)` on the strips at once, and then on the seams."""
        self.team.map(lambda strip: task(strip.rows.start, strip.rows.stop), self.layout.strips)
        for seam in self.layout.seams:
            task(seam.start, seam.stop)

    @cached_property
    def _products(self) -> F64:
        return np.empty((2, len(self.ground)))

    def multiply(self, x: F64, renew: Callable[[slice], None] | None = None) -> tuple[F64, float]:
        """The product, in a buffer that the next call overwrites, and its dot product with `x`.

        `renew` first writes each range of `x`, on the thread that is about to read it.
        """
        product = self._products[0]
        is_shared = not self.layout.is_mesh and len(self.weight) >= SMALLEST_SPLIT

        def multiply_strip(strip: Strip) -> float:
            nodes = strip.nodes
            if renew:
                renew(nodes)
            np.multiply(self.ground[nodes], x[nodes], out=product[nodes])
            (self._add_in_halves if is_shared else self._add_currents)(strip.rows, x, product)
            return laplacian.dot(x[nodes], product[nodes])

        power = sum(self.team.map(multiply_strip, self.layout.strips))
        if self.layout.is_mesh:
            laplacian.add_currents(*self.seam_wires, x, product)
            power += laplacian.power(*self.seam_wires, x)
        return product, power

    def _add_in_halves(self, rows: range, x: F64, product: F64) -> None:
        """The halves of the edges share nodes, so the second has sums of its own."""
        middle, spare = int(self.edges.low[len(self.weight) // 2]), self._products[1]

        def second_half() -> None:
            spare[middle:] = 0
            self._add_currents(rows[middle:], x, spare)

        self.team.each(lambda: self._add_currents(rows[:middle], x, product), second_half)
        product[middle:] += spare[middle:]

    def _add_currents(self, rows: range, x: F64, product: F64) -> None:
        edges = slice(self.edges.first[rows.start], self.edges.first[rows.stop])
        if len(self.weight) > LONG_ROWS * len(x):
            laplacian.add_row_currents(self.edges, self.weight, rows.start, rows.stop, x, product)
        else:
            laplacian.add_currents(*self.wires(edges), x, product)

    @cached_property
    def strongest(self) -> Strongest:
        found = Strongest(np.zeros(len(self.ground)), np.arange(len(self.ground), dtype=np.uint32))
        self._over_rows(partial(laplacian.find_strongest, self.edges, self.weight, found))
        return found

    @cached_property
    def diagonal(self) -> F64:
        total = self.ground.copy()
        self._over_rows(partial(laplacian.add_to_ends, self.edges, self.weight, total))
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

    def __init__(self, nodes: int, tail: U32, head: U32, team: Team = ALONE) -> None:
        self._team = team
        self.edges, self._edge_of = laplacian.merge_arcs(nodes, tail, head)
        self._layout, self._weight = layout_of(self.edges), np.empty(len(self.edges.low))

    def system(self, conductance: F64, ground: F64) -> System:
        """The system for these arc conductances. It overwrites the one returned before."""
        laplacian.sum_by_edge(self._edge_of, conductance, self._weight)
        return System(self.edges, self._layout, self._weight, ground, self._team)

    def strong_arcs(self, conductance: F64, edges: Mask, gap: int) -> Mask:
        """The arcs of these edges, but for those 2^gap times weaker than a parallel one.

        It overwrites the system returned before.
        """
        strongest, is_strong = self._weight, np.empty(len(conductance), np.bool_)
        strongest.fill(0)
        laplacian.mark_strong(self._edge_of, conductance, edges, 2.0**gap, strongest, is_strong)
        return is_strong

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
