"""A flow problem with options, as the plain network that a user would otherwise write by hand.

A node with a limit or a cost is split in two. Its arcs in and its supply stay with its own number,
and its arcs out and its demand go to its exit. A last node, the reserve, covers any shortage. The
arcs come in four blocks: the caller's, the reverses of two-way arcs, one through each split node,
and one from the reserve to each demand that may go short.
"""

import math
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...graph.convex_network import ExtendedCurves
from ...kernels.check.rule import AMOUNT_ERROR
from ...kernels.compiler.types import I64, INT_MAX, Mask
from ..columns.arrays import Numbers, refuse
from ..columns.nodes import Nodes
from ..columns.reading import NumericColumn, joined_numbers
from ..columns.scale import total_of
from ..flows import FlowData
from ..limits import require_room
from .left_over import left_over, outflow_of


class NodeAnswers(NamedTuple):
    """What an answer says of the nodes beside their potentials. None if no option asks for it."""

    through: np.ndarray | None = None
    exit_potential: np.ndarray | None = None
    full: Mask | None = None  # the nodes whose throughput is part of the cut
    shortage: np.ndarray | None = None


NO_ANSWERS = NodeAnswers()


class _Arcs(NamedTuple):
    tail: np.ndarray
    head: np.ndarray
    cost: NumericColumn
    lower: Numbers
    capacity: Numbers


def _zeros(count: int) -> Numbers:
    return Numbers(np.zeros(count, np.int64))


def _where(condition: Mask, numbers: Numbers) -> Numbers:
    """0 elsewhere."""
    infinite = None if numbers.infinite is None else numbers.infinite & condition
    return Numbers(numbers.values * condition + 0, infinite, numbers.rounded)


def _negated(numbers: Numbers) -> Numbers:
    values = numbers.values if numbers.is_float else numbers.values.clip(-INT_MAX)
    return numbers._replace(values=0 - values)


def _is_infinite(numbers: Numbers) -> Mask:
    return np.zeros(len(numbers.values), np.bool_) if numbers.infinite is None else numbers.infinite


def _near(sums: np.ndarray, limit: Numbers) -> np.ndarray:
    """Sums of floats that miss a limit by their rounding are put at it."""
    if sums.dtype == np.int64:
        return sums
    return np.where(np.abs(sums - limit.values) <= AMOUNT_ERROR * sums, limit.values, sums)


@dataclass
class Expansion:
    """The maps between the answers to a problem with options and those to its plain form."""

    data: FlowData

    def __post_init__(self) -> None:
        data, options = self.data, self.data.options
        assert options is not None
        nodes, arcs = data.nodes.count, len(data.tail)
        self._undirected = (
            np.zeros(arcs, np.bool_) if options.undirected is None else options.undirected
        )
        self._throughput = options.throughput or Numbers(
            _zeros(nodes).values, np.ones(nodes, np.bool_)
        )
        node_cost = options.node_cost or _zeros(nodes)
        self.is_forbidden = _is_infinite(node_cost)
        self._throughput = _where(~self.is_forbidden, self._throughput)
        self.node_cost = NumericColumn.of(node_cost)
        is_split = ~_is_infinite(self._throughput) | (node_cost.values != 0)
        self.split, self.exit = np.flatnonzero(is_split), np.arange(nodes, dtype=np.uint32)
        self.exit[self.split] = nodes + np.arange(len(self.split))
        self.has_nodes = options.throughput is not None or options.node_cost is not None

        self._is_two_way = self._undirected
        if data.lower is not None and len(self.split):  # flow that runs backward enters the tail
            runs_back = (data.lower.values < 0) | _is_infinite(data.lower)
            self._is_two_way = self._undirected | (
                runs_back & (is_split[data.tail] | is_split[data.head])
            )
        self.turned = np.flatnonzero(self._is_two_way)
        self.has_reserve = options.shortage_cost is not None
        self.short = np.zeros(0, np.int64)
        if options.shortage_cost is not None:
            may_go_short = ~_is_infinite(options.shortage_cost)
            self.short = np.flatnonzero(may_go_short & (data.supply.values < 0))
        sizes = arcs, len(self.turned), len(self.split), len(self.short)
        self.own, self.reverses, self.passages, self.reliefs = (
            slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))
        )
        self.nodes = nodes + len(self.split) + self.has_reserve
        require_room(self.nodes, sum(sizes))

    def plain(self) -> FlowData:
        data = self.data
        blocks = [*self._both_ways(), self._through_nodes(), self._from_reserve()]
        blocks = blocks[:1] + [block for block in blocks[1:] if len(block.tail)]
        tail, head, cost, lower, capacity = zip(*blocks, strict=True)
        costs = NumericColumn.joined(list(cost)) if len(cost) > 1 else cost[0]
        terms = data.terms
        if terms:
            bend = terms.quadratic.values
            added = np.zeros(len(self.split) + len(self.short), bend.dtype)
            quadratic = terms.quadratic.with_values(
                np.concatenate((bend, bend[self.turned], added))
            )
            idle = data.convex_network.least_flow * ~self._is_two_way
            curves = terms.curves and ExtendedCurves(terms.curves, len(bend), self.turned, idle)
            terms = replace(terms, quadratic=quadratic, curves=curves)
        return replace(
            data,
            nodes=Nodes(self.nodes),
            tail=np.concatenate(tail),
            head=np.concatenate(head),
            given_cost=Numbers(costs.values),
            read_cost=costs,
            lower=None if data.lower is None else joined_numbers(lower),
            capacity=joined_numbers(capacity),
            supply=self._supply(),
            terminals=data.terminals and (data.terminals[0], self.exit[data.terminals[1]]),
            terms=terms,
            options=None,
            origin=self,
        )

    def _both_ways(self) -> tuple[_Arcs, _Arcs]:
        data, turned = self.data, self.turned
        lower, capacity = data.open_bounds
        start = self.exit.take(data.tail) if len(self.split) else data.tail
        cost, is_undirected = data.cost.values[turned], self._undirected[turned]
        self._require_no_gain_both_ways(lower)
        if lower is None:
            lower, back = _zeros(len(start)), (_zeros(len(turned)), capacity.take(turned))
        else:
            floor, ceiling = _negated(lower.take(turned)), capacity.take(turned)
            most = joined_numbers([floor, ceiling]).take(
                np.arange(len(turned)) + len(turned) * is_undirected
            )
            back = _where(ceiling.values < 0, _negated(ceiling)), most
            lower = _where(~self._is_two_way, lower)
            capacity = _where(~self._is_two_way | (capacity.values >= 0), capacity)
        back_cost = data.cost.with_values(np.where(is_undirected, cost, -cost))
        return (
            _Arcs(start, data.head, data.cost, lower, capacity),
            _Arcs(self.exit.take(data.head[turned]), data.tail[turned], back_cost, *back),
        )

    def _require_no_gain_both_ways(self, lower: Numbers | None) -> None:
        """Only the net flow is known, so going there and back must not pay."""
        data, cost = self.data, self.data.cost.values
        if data.cost.has_negatives and (bad := self._undirected & (cost < 0)).any():
            reason = (
                "an undirected arc would gain by going back and forth; list its two directions as "
                "arcs of their own, or for a cost that changes sign with the flow, give lower="
            )
            refuse("cost", cost, bad, reason)
        if lower and (bad := self._undirected & ((lower.values != 0) | _is_infinite(lower))).any():
            refuse(
                "lower",
                np.where(_is_infinite(lower), -np.inf, lower.values),
                bad,
                "an undirected arc takes no lower bound",
            )
        if self.node_cost.has_negatives:
            toll = self.node_cost.as_floats.values
            round_trip = 2.0 * cost * self._undirected + toll[data.tail] + toll[data.head]
            if (bad := self._is_two_way & (round_trip < 0)).any():
                arc = int(bad.argmax())
                ends = data.nodes.describe([data.tail[arc], data.head[arc]])
                raise InputError(
                    f"arc {arc} runs both ways between nodes {ends}, whose node_cost makes going "
                    "back and forth a gain; list its two directions as arcs of their own"
                )

    def _through_nodes(self) -> _Arcs:
        split, cost = self.split, self.node_cost
        ends = split.astype(np.uint32), self.exit[split]
        return _Arcs(
            *ends,
            cost.with_values(cost.values[split]),
            _zeros(len(split)),
            self._throughput.take(split),
        )

    def _from_reserve(self) -> _Arcs:
        assert self.data.options is not None
        short, cost = self.short, self.data.options.shortage_cost or _zeros(0)
        ends = np.full(len(short), self.nodes - 1, np.uint32), self.exit[short]
        demand = _negated(self.data.supply.take(short))
        return _Arcs(*ends, NumericColumn.of(cost.take(short)), _zeros(len(short)), demand)

    def _supply(self) -> Numbers:
        """The reserve holds more than could be needed, so that some of it always stays."""
        given = self.data.supply
        supply = np.pad(given.values, (0, self.nodes - len(given.values)))
        taking = self.split[given.values[self.split] < 0]
        supply[self.exit[taking]], supply[taking] = given.values[taking], 0
        if self.has_reserve:
            needed = -total_of(given.values[self.short])
            most = float(np.finfo(supply.dtype).max) if given.is_float else INT_MAX
            supply[-1] = min(math.ceil(2 * needed) or 1, most)
        return given._replace(values=supply)

    @property
    def has_twins(self) -> bool:
        """Whether an arc that may run backward got a reverse, which is at minus its cost."""
        assert self.data.options is not None
        undirected = self.data.options.undirected
        return len(self.turned) > (0 if undirected is None else int(undirected.sum()))

    def tidy(self, flow: np.ndarray, potential: np.ndarray) -> None:
        """In place: no arc is used both ways, and the reserve's potential is 0."""
        both = np.minimum(flow[self.turned], flow[self.reverses])
        if len(twice := np.flatnonzero(both)):
            arcs, nodes = self.turned[twice], self.data.nodes.count
            flow[arcs] -= both[twice]
            flow[self.reverses][twice] -= both[twice]
            saved = np.zeros(nodes, flow.dtype)
            for ends in (self.data.tail, self.data.head):
                np.add.at(saved, ends[arcs], both[twice])
            flow[self.passages] = (flow[self.passages] - saved[self.split]).clip(0)
        if self.has_reserve:
            potential -= potential[-1]

    def own_flow(self, flow: np.ndarray) -> np.ndarray:
        net = flow[self.own].copy()
        net[self.turned] -= flow[self.reverses]
        return net

    def node_answers(
        self, flow: np.ndarray, potential: np.ndarray, cut: Mask | None
    ) -> NodeAnswers:
        data, answers = self.data, NodeAnswers()
        if self.has_reserve:
            shortage = np.zeros(data.nodes.count, flow.dtype)
            shortage[self.short] = flow[self.reliefs]
            answers = answers._replace(shortage=shortage)
        if self.has_nodes:
            through = self.entering(self.own_flow(flow))
            through[self.split] = flow[self.passages]
            full = None if cut is None else cut[: data.nodes.count] & ~cut[self.exit]
            answers = answers._replace(
                through=through, exit_potential=potential[self.exit], full=full
            )
        return answers

    def entering(self, flow: np.ndarray) -> np.ndarray:
        """What enters or starts at each node, under the caller's own flow."""
        data, ways = self.data, np.zeros((2, self.data.nodes.count), flow.dtype)
        np.add.at(ways[0], np.where(flow > 0, data.tail, data.head), np.abs(flow))
        np.add.at(ways[1], np.where(flow > 0, data.head, data.tail), np.abs(flow))
        return ways.max(axis=0)

    def through(self, flow: np.ndarray) -> np.ndarray:
        return _near(self.entering(flow), self._throughput)

    def lifted(
        self, flow: np.ndarray, potential: np.ndarray, answers: NodeAnswers
    ) -> tuple[np.ndarray, np.ndarray]:
        """The inverse of `own_flow` and `node_answers`. What is not given is worked out."""
        data, (through, exit_potential, _, shortage) = self.data, answers
        if through is None:
            through = self.through(flow) if len(self.split) else flow[:0]
        if shortage is None and len(self.short):
            outflow = outflow_of(data.tail, data.head, flow, data.nodes.count)
            shortage = left_over(data.supply, outflow)[0]
        if exit_potential is None:
            exit_potential = potential + self.node_cost.values
        forward = np.where(self._is_two_way, flow.clip(0), flow)
        unmet: Any = flow[:0] if shortage is None else shortage[self.short]
        reserve = np.zeros(int(self.has_reserve), potential.dtype)
        return (
            np.concatenate((forward, (0 - flow[self.turned]).clip(0), through[self.split], unmet)),
            np.concatenate((potential, exit_potential[self.split], reserve)),
        )

    def lifted_cut(self, cut: Mask, full: Mask | None) -> Mask:
        return np.append(cut, (cut if full is None else cut & ~full)[self.split])

    def own_arcs(self, arcs: I64, signs: I64) -> tuple[I64, I64, Mask]:
        """The caller's arcs among these, their signs, and which of these they are."""
        is_own = arcs < self.reverses.stop
        given = np.append(np.arange(self.own.stop), self.turned)[arcs[is_own]]
        return given, np.where(arcs < self.own.stop, signs, -signs)[is_own], is_own
