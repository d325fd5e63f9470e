"""An editable flow as a live network in integers, with its options written out as they come.

The origin feeds optional supplies and covers shortage. Where as much as possible must move, demands
drain to the outlet, and an arc back to the origin pays a reward for each unit. A node with a limit
or a cost has an entry and an exit, and a two-way arc has a reverse.
"""

import numpy as np

from ...engines.paths.dijkstra import reachable_from
from ...engines.simplex.live import NoRoomError
from ...graph.digraph import Digraph
from ...graph.failures import RangeError
from ...kernels.compiler.jit import Bound
from ...kernels.compiler.types import I64, NONE, TIGHT_LIMIT, U32, Mask
from ...kernels.live import network as writing
from ...kernels.live.network import ARCS, NODES, ORIGIN, OUTLET, WIDE, empty_network
from ...problem.columns.growing import as_floats, is_infinite
from ...problem.editable import EditableFlow
from ...problem.flows import FlowData
from ...problem.networks.expansion import Expansion, NodeAnswers
from ...problem.networks.left_over import outflow_of
from ...results import FlowResult
from .units import as_column, in_units, units_for

ROOM = 1.5  # Arrays hold 1.5 times what is there at first, and a little more.
SPARE = 256


class LiveFlow:
    """`data` is the problem as it stands, and `start` an answer to begin from.

    A number that the units cannot hold raises RangeError, and growth past the arrays NoRoomError.
    """

    def __init__(self, columns: EditableFlow, data: FlowData, start: FlowResult) -> None:
        self._columns, self._arcs, self._nodes = columns, 0, 0
        self.wants_most = bool(columns.partial or columns.terminals)
        plain = Expansion(data).plain() if data.options else data
        removed = int(np.count_nonzero(columns.is_removed.values[: columns.arcs]))
        optional = int(np.count_nonzero(columns.supply.values)) * (
            self.wants_most or columns.surplus
        )
        arcs = int(ROOM * (len(plain.tail) - removed + 2 * optional)) + SPARE
        nodes = int(ROOM * plain.nodes.count) + SPARE
        self.units, self.network = units_for(plain, start, nodes), empty_network(nodes, arcs)
        self.owner = np.full(arcs, -1)  # the caller's arc for each
        self._forward, self._reverse = np.full((2, columns.arcs + arcs), NONE, np.uint32)
        self._entry, self._exit, self._passage, self._feeder, self._relief = np.full(
            (5, nodes), NONE, np.uint32
        )
        self._arc_writer = Bound(writing.write_arcs, self.network)
        self._supply_writer = Bound(writing.write_supplies, self.network)
        self._grow()
        self.write_supplies(np.arange(columns.nodes))
        self.closing = self._close_the_circle()
        self._start_from(data, start)

    def write(self, arcs: list[I64], nodes: list[I64]) -> None:
        """Bring the network up to date with these edits, and with all that has been added."""
        if self._arcs < self._columns.arcs or self._nodes < self._columns.nodes:
            self._grow()
        for some in arcs:
            if (
                self._columns.at_nodes
                and (self._runs_both_ways(some) & (self._reverse[some] == NONE)).any()
            ):
                raise NoRoomError
            self._write_arcs(some)
        for some in nodes:
            self.write_supplies(some)

    def _write_arcs(self, arcs: I64) -> None:
        columns, maps = self._columns, (self._forward, self._reverse)
        numbers = (
            as_column(columns.cost.values),
            as_column(columns.lower.values),
            as_column(columns.capacity.values),
        )
        if not self._arc_writer(
            arcs, *maps, columns.is_undirected.values, *numbers, *self.units[:2]
        ):
            raise RangeError

    def write_supplies(self, nodes: I64) -> None:
        supply = self._columns.supply.values
        if self.wants_most or self._columns.surplus:
            nodes = np.unique(nodes)
            fed = nodes[(supply[nodes] > 0) & (self._feeder[nodes] == NONE)]
            self._feeder[fed] = self._append(ORIGIN, self._entry[fed])
            self._add_reliefs(nodes[(supply[nodes] < 0) & (self._relief[nodes] == NONE)])
        maps = self._entry, self._exit, self._feeder, self._relief
        if not self._supply_writer(nodes, *maps, as_column(supply), self.units.amounts):
            raise RangeError

    def _add_reliefs(self, nodes: I64) -> None:
        if self.wants_most:
            self._relief[nodes] = self._append(self._exit[nodes], OUTLET)
        elif penalty := self._columns.at_nodes.get("shortage_cost"):
            nodes = nodes[~is_infinite(penalty.values[nodes])]
            self._relief[nodes] = arcs = self._append(ORIGIN, self._exit[nodes])
            self.network.cost[arcs] = in_units(penalty.values[nodes], self.units.costs, False)
            self.network.worth[arcs] = -1

    def _append(self, tail: U32 | int, head: U32 | int) -> I64:
        """Arcs that are closed, and cost nothing."""
        network, count = self.network, np.broadcast(tail, head).size
        first = int(network.sizes[ARCS])
        if first + count > len(network.tail):
            raise NoRoomError
        network.tail[first : first + count], network.head[first : first + count] = tail, head
        network.sizes[ARCS] += count
        return np.arange(first, first + count)

    def _new_nodes(self, count: int) -> I64:
        first = int(self.network.sizes[NODES])
        if first + count > len(self.network.supply):
            raise NoRoomError
        self.network.sizes[NODES] += count
        return np.arange(first, first + count)

    def _grow(self) -> None:
        columns, nodes = self._columns, np.arange(self._nodes, self._columns.nodes)
        if columns.arcs > len(self._forward):
            raise NoRoomError
        self._entry[nodes] = self._exit[nodes] = self._new_nodes(len(nodes))
        if columns.at_nodes:
            self._split(nodes)
        arcs = self._arcs + np.flatnonzero(~columns.is_removed.values[self._arcs : columns.arcs])
        self._arcs, self._nodes = columns.arcs, columns.nodes
        turned = (
            arcs[self._runs_both_ways(arcs)]
            if columns.at_nodes or columns.has_undirected
            else arcs[:0]
        )
        for own, some, start, end in (
            (self._forward, arcs, columns.tail, columns.head),
            (self._reverse, turned, columns.head, columns.tail),
        ):
            if len(some):
                own[some] = added = self._append(
                    self._exit.take(start.values.take(some)),
                    self._entry.take(end.values.take(some)),
                )
                self.owner[added] = some
        self._write_arcs(arcs)

    def _split(self, nodes: I64) -> None:
        limit, toll = (
            as_floats(np.full(len(nodes), unset))
            if (own := self._columns.at_nodes.get(name)) is None
            else own.values[nodes]
            for name, unset in (("throughput", np.inf), ("node_cost", 0.0))
        )
        is_split = ~is_infinite(limit) | (toll != 0)
        nodes, is_open = nodes[is_split], ~is_infinite(toll[is_split])
        self._exit[nodes] = self._new_nodes(len(nodes))
        self._passage[nodes] = arcs = self._append(self._entry[nodes], self._exit[nodes])
        self.network.cost[arcs] = in_units(toll[is_split], self.units.costs, False) * is_open
        self.network.capacity[arcs] = in_units(limit[is_split], self.units.amounts, True) * is_open

    def _runs_both_ways(self, arcs: I64) -> Mask:
        columns = self._columns
        is_split = (self._passage[columns.tail.values[arcs]] != NONE) | (
            self._passage[columns.head.values[arcs]] != NONE
        )
        return columns.is_undirected.values[arcs] | (is_split & (columns.lower.values[arcs] < 0))

    def _close_the_circle(self) -> int | None:
        """The arc that pays the reward, or else one that takes what floats miss balance by."""
        network, supply = self.network, self._columns.supply.values[: self._nodes]
        if self.wants_most:
            (arc,) = self._append(OUTLET, np.array([ORIGIN], np.uint32))
            network.cost[arc], network.worth[arc] = -self.units.reward, 1
        elif self.units.amounts.is_exact or self._columns.surplus or not supply.any():
            return None
        else:
            anchor = np.abs(supply).argmax(keepdims=True)
            (arc,) = self._append(
                ORIGIN, np.where(supply[anchor] > 0, self._entry[anchor], self._exit[anchor])
            )
            network.lower[arc] = -WIDE
        network.capacity[arc] = WIDE
        return int(arc)

    def _start_from(self, data: FlowData, start: FlowResult) -> None:
        network, nodes, arcs = self.network, slice(self._nodes), slice(self._arcs)
        costs, amounts = self.units[:2]

        def put(target: I64, places: U32, values: np.ndarray, scale: float) -> None:
            is_there = places != NONE
            whole = (
                values[is_there]
                if values.dtype == np.int64 and scale == 1
                else np.rint(values[is_there] * scale)
            )
            if np.abs(whole).max(initial=0) >= TIGHT_LIMIT:
                raise RangeError
            target[places[is_there]] = whole

        flow, outflow = start.flow, outflow_of(data.tail, data.head, start.flow, self._nodes)
        forward = np.where(self._reverse[arcs] == NONE, flow, flow.clip(0))
        relieved = (0 - outflow).clip(0) if self.wants_most else start.shortage
        for places, values in (
            (self._forward[arcs], forward),
            (self._reverse[arcs], forward - flow),
            (self._passage[nodes], start.through if start.through is not None else outflow),
            (self._feeder[nodes], outflow.clip(0)),
            (self._relief[nodes], relieved),
        ):
            put(network.flow, places, values, amounts.scale)
        level = (
            0
            if self._columns.surplus or not self._nodes
            else np.sort(start.potential)[self._nodes // 2]
        )
        exits = start.potential if start.exit_potential is None else start.exit_potential
        put(network.potential, self._exit[nodes], exits - level, costs.scale)
        put(network.potential, self._entry[nodes], start.potential - level, costs.scale)
        self._place_hubs(data, start)

    def _place_hubs(self, data: FlowData, start: FlowResult) -> None:
        """A hub lies between the nodes that it serves and those that it does not."""
        network, count = self.network, self.network.sizes[ARCS]
        tail = network.tail[:count]
        head = network.head[:count]
        flow = network.flow[:count]
        potential = network.potential
        is_used = (flow > 0) & (network.worth[:count] == 0)
        has_room = (flow < network.capacity[:count]) & (network.worth[:count] == 0)
        if not self.wants_most:
            if self._columns.surplus and "shortage_cost" not in self._columns.at_nodes:
                sending = potential[head[is_used & (tail == ORIGIN)]]
                potential[ORIGIN] = sending.min() if len(sending) else potential.max()
            return
        flow[self.closing] = flow[tail == ORIGIN].sum()
        is_inside = self.reached(flow)
        waiting, sending = (
            potential[head[marks & (tail == ORIGIN)]] for marks in (has_room, is_used)
        )
        unmet, taking = (potential[tail[marks & (head == OUTLET)]] for marks in (has_room, is_used))
        potential[ORIGIN] = waiting.max() if len(waiting) else sending.min(initial=0)
        potential[OUTLET] = unmet.min() if len(unmet) else taking.max(initial=0)
        potential[: len(is_inside)][is_inside] -= self.units.reward - (
            potential[OUTLET] - potential[ORIGIN]
        )

    def reached(self, flow: I64) -> Mask:
        """The network's nodes that more could reach from the origin."""
        network, arcs = self.network, slice(self.network.sizes[ARCS])
        tail = network.tail[arcs]
        head = network.head[arcs]
        flow = flow[arcs]
        is_real = network.worth[arcs] <= 0
        ahead = is_real & (flow < network.capacity[arcs])
        back = is_real & (flow > network.lower[arcs])
        ends = np.append(tail[ahead], head[back]), np.append(head[ahead], tail[back])
        graph = Digraph(int(network.sizes[NODES]), *ends, np.zeros(len(ends[0]), np.int64))
        return reachable_from(graph, np.array([ORIGIN], np.uint32))

    def own_flow(self, arcs: I64, flow: I64, kind: np.dtype) -> np.ndarray:
        """Of the caller's arcs, which must be in the network. A bound is met exactly."""
        forward, unit = self._forward.take(arcs), self.units.amounts
        net, columns = flow.take(forward), self._columns
        if columns.has_undirected or columns.at_nodes:
            reverse = self._reverse[arcs]
            net -= flow.take(reverse, mode="clip") * (reverse != NONE)
        if kind == np.int64 or unit.is_exact:
            return net if kind == np.int64 else net / unit.scale
        lower, capacity = (as_floats(own.values[arcs]) for own in (columns.lower, columns.capacity))
        lower = np.where(columns.is_undirected.values[arcs], -capacity, lower)
        own = net / unit.scale
        for bound in (lower, capacity):
            own = np.where((net != 0) & (np.abs(net - bound * unit.scale) < 1), bound, own)
        return own

    def own_potential(self, potential: I64) -> I64:
        return potential[self._entry[: self._nodes]] - potential[ORIGIN]

    def at_nodes(self, flow: I64, potential: I64) -> tuple[I64, Mask | None, NodeAnswers]:
        """The potentials, the cut and the rest, in units. `through` is left to be worked out."""
        entry, exit, relief = (
            own[: self._nodes] for own in (self._entry, self._exit, self._relief)
        )
        level = (
            potential[ORIGIN]
            if self._columns.surplus or not self._nodes
            else np.sort(potential[entry])[self._nodes // 2]
        )
        is_inside, answers = self.reached(flow) if self.wants_most else None, NodeAnswers()
        if "shortage_cost" in self._columns.at_nodes:
            answers = answers._replace(shortage=flow.take(relief, mode="clip") * (relief != NONE))
        if self._columns.at_nodes.keys() - {"shortage_cost"}:
            full = None if is_inside is None else is_inside[entry] & ~is_inside[exit]
            answers = answers._replace(exit_potential=potential[exit] - level, full=full)
        return potential[entry] - level, None if is_inside is None else is_inside[entry], answers
