"""A weighted graph Laplacian plus a non-negative diagonal, the conductances to ground."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..kernels.compiler.types import F64, I64, U32
from ..kernels.laplacian import products
from ..kernels.laplacian.products import Edges, Strongest
from ..runtime.team import Team, halves
from ..support.lazy import cached_property
from .layout import SMALLEST_SPLIT, Layout, Strip

LONG_ROWS = 3.5  # edges a node: with fewer, the end of each row's loop is mispredicted too often

Value = TypeVar("Value")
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

    def _over_rows(self, task: Callable[[range], Any]) -> None:
        """Call `task` on the strips' rows at once, and then on the seams'."""
        self.team.map(task, [strip.rows for strip in self.layout.strips])
        for seam in self.layout.seams:
            task(seam)

    @cached_property
    def _product(self) -> F64:
        return np.empty(len(self.ground))

    @cached_property
    def _spare(self) -> F64:
        return np.empty(len(self.ground))

    def multiply(self, x: F64, renew: Callable[[slice], None] | None = None) -> tuple[F64, float]:
        """The product, in a buffer that the next call overwrites, and its dot product with `x`.

        `renew` first writes each range of `x`, on the thread that is about to read it.
        """
        product = self._product

        def multiply_strip(strip: Strip) -> float:
            nodes = strip.nodes
            if renew:
                renew(nodes)
            power = products.ground_currents(self.ground[nodes], x[nodes], product[nodes])
            return power + sum(self._add_up(partial(self._add_currents, x), strip.rows, product))

        power = sum(self.team.map(multiply_strip, self.layout.strips))
        if self.layout.is_mesh:
            power += products.add_currents(*self.seam_wires, x, product)
        return product, power

    def _add_up(self, add: Callable[[range, F64], Value], rows: range, total: F64) -> list[Value]:
        """A large graph that is no mesh goes in halves. They share nodes, and so not their sums."""
        if self.layout.is_mesh or len(self.weight) < SMALLEST_SPLIT:
            return [add(rows, total)]
        middle, spare = int(self.edges.low[len(self.weight) // 2]), self._spare

        def second_half() -> Value:
            spare[middle:] = 0
            return add(rows[middle:], spare)

        results = self.team.each(lambda: add(rows[:middle], total), second_half)
        total[middle:] += spare[middle:]
        return results

    def _add_currents(self, x: F64, rows: range, product: F64) -> float:
        if len(self.weight) > LONG_ROWS * len(x):
            terms = rows.start, rows.stop, self.layout.is_mesh
            return products.add_row_currents(self.edges, self.weight, *terms, x, product)
        edges = slice(self.edges.first[rows.start], self.edges.first[rows.stop])
        return products.add_currents(*self.wires(edges), x, product)

    @cached_property
    def strongest(self) -> Strongest:
        found = Strongest(np.zeros(len(self.ground)), np.arange(len(self.ground), dtype=np.uint32))
        find = partial(products.find_strongest, self.edges, self.weight, found)
        self._over_rows(lambda rows: find(rows.start, rows.stop))
        return found

    @cached_property
    def diagonal(self) -> F64:
        def add(rows: range, total: F64) -> None:
            products.add_to_ends(self.edges, self.weight, total, rows.start, rows.stop)

        diagonal = self.ground.copy()
        self._over_rows(lambda rows: self._add_up(add, rows, diagonal))
        return diagonal

    def over_nodes(self, task: Callable[[slice], Value]) -> list[Value]:
        """In halves, which each thread then has in its cache for the next product."""
        return self.team.map(task, halves(len(self.ground)))

    def dot(self, x: F64, y: F64) -> float:
        return sum(self.over_nodes(lambda nodes: products.dot(x[nodes], y[nodes])))

    def add_multiple(self, factor: float, x: F64, total: F64) -> None:
        self.over_nodes(lambda nodes: products.add_multiple(factor, x[nodes], total[nodes]))


Preconditioner = Callable[[F64], F64]  # returns a new array


def reciprocal(values: F64) -> F64:
    """1 / values, with 0 for the empty row of an isolated node."""
    return np.divide(1.0, values, out=np.zeros_like(values), where=values > 1e-300)
