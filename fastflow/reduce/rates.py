"""One-sided rates of an optimum, as shortest paths in its residual graph.

One more unit takes the cheapest way that has room. Potentials only bound that, and under ties they
differ from one optimum to the next. Two more nodes join the graph: the origin, which holds what
the sources have not sent, and the outlet, which takes what the demands have not received.
"""

import numpy as np

from ..engines.matrix.nominating import nominate, reduced_costs
from ..engines.paths.dijkstra import shortest_tree
from ..engines.paths.pairs import distances_between
from ..engines.shortlists import MORE_PAIRS
from ..graph.digraph import Digraph
from ..graph.pairs import PairCosts, union
from ..kernels.check.rule import AMOUNT_ERROR, DRIFT, POTENTIAL_ERROR, RESIDUE
from ..kernels.compiler.types import F64, I64, U32, Mask
from ..problem.flows import FlowData
from ..problem.networks.left_over import left_over, outflow_of
from ..runtime.run import Run
from ..support.lazy import cached_property


class Residual:
    """Of a plain problem's optimum. Lengths are reduced costs, in units of 1 / `per_unit`.

    With a `per_unit`, the costs are short decimals and the potentials are whole in that unit.
    """

    def __init__(
        self, data: FlowData, flow: np.ndarray, potential: np.ndarray, per_unit: int, run: Run
    ) -> None:
        self.data, self._run, self.per_unit = data, run, per_unit
        self.nodes = nodes = data.nodes.count
        self.origin, self.outlet = nodes, nodes + 1
        cost = data.cost.units if per_unit else data.cost.as_floats.values
        start, end = potential.take(data.tail), potential.take(data.head)
        self.reduced = (cost + (start - end)).astype(np.float64, copy=False)
        if not per_unit:
            rounding = POTENTIAL_ERROR * (np.abs(cost) + np.abs(start) + np.abs(end))
            self.reduced[np.abs(self.reduced) <= rounding] = 0

        self.has_room, has_flow = self._open_ways(flow)
        self.potential = np.append(potential.astype(np.float64), [0.0, 0.0])
        ahead, back = np.flatnonzero(self.has_room), np.flatnonzero(has_flow)
        self._arcs = [
            (data.tail.take(ahead), data.head.take(ahead), self.reduced.take(ahead)),
            (data.head.take(back), data.tail.take(back), -self.reduced.take(back)),
            *self._hub_arcs(flow),
        ]

    def _open_ways(self, flow: np.ndarray) -> tuple[Mask, Mask]:
        """Rounding leaves neither room nor flow."""
        data = self.data
        problem = data.in_integers if flow.dtype == np.int64 else data.in_floats
        if flow.dtype == np.int64:
            return flow < problem.capacity, flow > problem.floor
        size = np.abs(flow)
        through = sum(np.bincount(ends, size, self.nodes) for ends in (data.tail, data.head))
        noise = DRIFT * AMOUNT_ERROR * np.minimum(through[data.tail], through[data.head])  # type: ignore[index]
        return flow + noise < problem.capacity, flow - noise > problem.floor

    def _hub_arcs(self, flow: np.ndarray) -> list[tuple[U32, U32, F64]]:
        data, potential = self.data, self.potential
        if not (data.surplus or data.partial or data.terminals):
            return []
        outflow = outflow_of(data.tail, data.head, flow, self.nodes)
        if data.terminals:
            unsent, unmet = (ends.astype(np.int64) for ends in data.terminals)
            sending, taking = unsent[outflow[unsent] > 0], unmet[outflow[unmet] < 0]
        else:
            unmet, unsent = map(np.flatnonzero, left_over(data.supply, outflow))
            noise = RESIDUE * np.abs(outflow).sum() * (flow.dtype.kind == "f")
            sending = np.flatnonzero((data.supply.values > 0) & (outflow > noise))
            taking = np.flatnonzero((data.supply.values < 0) & (outflow < -noise))
        arcs = []
        for hub, to_nodes, from_nodes in (
            (self.origin, unsent, sending),
            (self.outlet, taking, unmet),
        ):
            if hub == self.outlet and data.surplus:
                break
            if len(to_nodes) or len(
                from_nodes
            ):  # the first lie below the hub, and the others above
                potential[hub] = (
                    potential[to_nodes].max() if len(to_nodes) else potential[from_nodes].min()
                )
            for tail, head in (
                np.broadcast_arrays(hub, to_nodes),
                np.broadcast_arrays(from_nodes, hub),
            ):
                arcs.append(
                    (
                        tail.astype(np.uint32),
                        head.astype(np.uint32),
                        potential[tail] - potential[head],
                    )
                )
        return arcs

    @cached_property
    def graph(self) -> Digraph:
        tail, head, length = map(np.concatenate, zip(*self._arcs, strict=True))
        return Digraph(self.nodes + 2, tail, head, (length.clip(0) + 0.0).view(np.int64), True)

    def lengths(self, root: int | None, way: int = 1) -> F64:
        """Reduced lengths from the root, or to it if `way` is -1; with none, from any node."""
        graph = self.graph
        tail, head, weight = *(graph.tail, graph.head)[::way], graph.weight
        nodes = graph.nodes
        if root is None:
            root, nodes, entry = nodes, nodes + 1, self.potential.max() - self.potential
            tail = np.append(tail, np.full(root, root, np.uint32))
            head = np.append(head, np.arange(root, dtype=np.uint32))
            weight = np.append(weight, entry.view(np.int64))
        bits = shortest_tree(
            Digraph(nodes, tail, head, weight, True), root, np.zeros(nodes, np.int64), self._run
        )[0]
        return np.fmin(bits.view(np.float64), np.inf)[: graph.nodes]

    def costs(self, root: int, way: int = 1) -> F64:
        """What a unit pays from the root to each node, or back to it; inf if there is no way."""
        rise = way * (self.potential - self.potential[root])
        return (self.lengths(root, way) + rise)[: self.nodes] / (self.per_unit or 1)

    def tightened(self) -> F64:
        """The highest optimal potentials with the origin's at 0, or else with none above 0."""
        if not self.data.surplus:
            return (self.potential - self.potential.max() + self.lengths(None))[: self.nodes]
        lengths = self.lengths(self.origin)
        lengths = lengths.clip(0, lengths[lengths < np.inf].max())
        return (self.potential - self.potential[self.origin] + lengths)[: self.nodes]

    def savings(self, start: U32, end: U32, reduced: F64) -> F64:
        """What one unit saves on each of these new arcs, if as much moves as before."""
        gain = (-reduced).clip(0) + 0.0
        return (gain - distances_between(self.graph, end, start, gain, self._run)) / (
            self.per_unit or 1
        )


class MatrixResidual(Residual):
    """Of a transport that lists only some pairs. A search lists more, until none is a short cut."""

    def listing(self, costs: PairCosts, entries: I64) -> "MatrixResidual":
        self._costs, self._entries = costs, entries
        return self

    def lengths(self, root: int | None, way: int = 1) -> F64:
        costs, scale = self._costs, self.per_unit or 1
        side = np.repeat([1, -1], costs.shape)
        old_dual = -side * self.potential[: len(side)] / scale
        small = 0.25 / scale if self.per_unit else POTENTIAL_ERROR * np.abs(old_dual).max()
        while True:
            lengths = super().lengths(root, way)
            dual = (old_dual - way * side * lengths[: len(side)] / scale).clip(None, 1e200)
            lacking = nominate(costs, dual, 2 * MORE_PAIRS, self._run, self._entries, -small)
            if not len(lacking):
                return lengths
            self._add(lacking, reduced_costs(costs, lacking, old_dual) * scale)

    def _add(self, entries: I64, reduced: F64) -> None:
        row, col = (ends.astype(np.uint32) for ends in np.divmod(entries, self._costs.shape[1]))
        self._arcs.append(
            (
                row,
                col + np.uint32(self._costs.shape[0]),
                reduced.round() if self.per_unit else reduced,
            )
        )
        self._entries = union(self._entries, entries)
        del self.graph
