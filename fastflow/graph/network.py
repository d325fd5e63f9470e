"""The one problem that the engines solve.

Minimize cost . flow, where 0 <= flow <= capacity and each node's out-flow minus in-flow is its
supply. A flow is optimal when potentials exist whose reduced costs, cost + potential[tail] -
potential[head], are non-negative on arcs with room and non-positive on arcs with flow.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..kernels.compiler.jit import BATCH
from ..kernels.compiler.types import FLOW_LIMIT, I64, U32, Mask
from ..kernels.structures import arcs
from ..runtime.team import ALONE, Team, halves
from ..support.extremes import span
from ..support.lazy import cached_property
from .arcs import ArcList
from .failures import RangeError
from .sides import Sides

NARROW = 8  # A full arc of up to 8 units takes few paths to empty again.
ODD_SHARE = 0.001  # A network still counts as narrow if only 0.1% of its arcs are wider.
TIED_COST = 16  # If no cost is larger than this, very many paths cost the same.
HUB_DEGREE = 32  # A hub has 32 times the mean degree, so scanning it would dominate every search.


@dataclass(kw_only=True)
class Network(ArcList):
    """Supplies sum to zero. Costs are within COST_LIMIT; capacities are within FLOW_LIMIT."""

    tail: U32
    head: U32
    cost: I64
    capacity: I64
    supply: I64
    sides: Sides | None = None  # if it stands for a matching
    unlimited: Mask | None = None  # the arcs whose capacity stands for none, if those are known

    @property
    def max_abs_cost(self) -> int:
        least, largest = self._cost_span
        return max(-least, largest)

    @cached_property
    def _cost_span(self) -> tuple[int, int]:
        return span(self.cost)

    @cached_property
    def max_capacity(self) -> int:
        return arcs.largest_size(self.capacity)

    @property
    def has_negative_costs(self) -> bool:
        return self._cost_span[0] < 0

    @cached_property
    def has_no_way_in(self) -> Mask:
        return self._is_none_of(self.head)

    @cached_property
    def has_no_way_out(self) -> Mask:
        return self._is_none_of(self.tail)

    def _is_none_of(self, ends: U32) -> Mask:
        is_absent = ~np.zeros(self.nodes, np.bool_)
        arcs.unmark(ends, is_absent)
        return is_absent

    @cached_property
    def hubs(self) -> tuple[int, int]:
        """The two busiest nodes, or -1 unless far busier than most. Reductions add theirs last."""
        degree, last = self.degree, self.nodes - 1
        joins_most_nodes_once = self.nodes / 2 < degree[last] <= last
        if joins_most_nodes_once and degree[last] == degree.max():
            return last, -1
        if self.nodes < 2 * HUB_DEGREE:
            return -1, -1
        busy = np.flatnonzero(degree > HUB_DEGREE * 2 * self.arcs // self.nodes)
        ranked = np.append([-1, -1], busy[np.argsort(degree[busy], kind="stable")])
        return int(ranked[-1]), int(ranked[-2])

    @property
    def hub(self) -> int:
        return self.hubs[0]

    @cached_property
    def is_narrow(self) -> bool:
        """Whether an arc pinned to the wrong bound is as a rule cheap for Dijkstra to repair."""
        if self.max_capacity <= NARROW:
            return True
        return bool(np.count_nonzero(self.capacity > NARROW) <= ODD_SHARE * self.arcs)

    @property
    def has_tied_costs(self) -> bool:
        return self.max_abs_cost <= TIED_COST

    def columns(self, some: slice) -> tuple[U32, U32, I64, I64]:
        return self.tail[some], self.head[some], self.cost[some], self.capacity[some]

    def free_arcs(self, flow: I64) -> int:
        """How many are at neither bound."""
        return int(np.count_nonzero((flow > 0) & (flow < self.capacity)))

    def excess(self, flow: I64) -> I64:
        """What each node has still to send."""
        excess = self.supply.copy()
        wrapping = flow.view(np.uint64), np.empty(BATCH, np.uint32), excess.view(np.uint64)
        if arcs.subtract_outflow(self.tail, self.head, *wrapping) > FLOW_LIMIT / 2:
            received = np.bincount(self.head, flow, self.nodes)
            sent = np.bincount(self.tail, flow, self.nodes)
            if np.abs(self.supply + received - sent).sum() > 2.001 * FLOW_LIMIT:
                raise RangeError
        return excess

    def reduced_cost(self, potential: I64) -> I64:
        reduced = np.empty_like(self.cost)
        arcs.reduce_costs(self.tail, self.head, self.cost, potential, reduced)
        return reduced

    def reduced_cost_at(self, some: slice | I64, potential: np.ndarray) -> np.ndarray:
        """Of some of the arcs. The potentials may be fractional."""
        return self.cost[some] + (potential[self.tail[some]] - potential[self.head[some]])

    def on_arcs(self, kept: I64 | U32, supply: I64, team: Team = ALONE) -> "Network":
        tail, head, cost, capacity = team.take(self.columns(slice(None)), kept)
        return Network(tail=tail, head=head, cost=cost, capacity=capacity, supply=supply)

    def restricted(self, kept: I64 | U32, flow: I64, team: Team = ALONE) -> "Network":
        """The network on the arcs `kept`, with the others held at `flow`."""
        index = kept.astype(np.intp, copy=False)
        part = self.on_arcs(index, self.excess(flow), team)
        return replace(part, supply=part.excess(-flow.take(index)))

    def with_costs(self, cost: I64) -> "Network":
        return replace(self, cost=cost)


@dataclass
class Solution:
    """A flow and potentials, optimal or not.

    For an engine they are integers: the flow within its bounds, the potentials within COST_LIMIT.
    """

    flow: np.ndarray
    potential: np.ndarray

    @classmethod
    def cold(cls, network: Network) -> "Solution":
        """A bipartite network starts with no arc full, whatever the signs of its costs."""
        potential = np.zeros(network.nodes, np.int64)
        if np.count_nonzero(network.has_no_way_in):
            arcs.lift_sources(network.tail, network.cost, network.has_no_way_in, potential)
        return cls(np.zeros(network.arcs, np.int64), potential)

    def become(self, other: "Solution") -> None:
        self.flow, self.potential = other.flow, other.potential

    def copy(self) -> "Solution":
        return Solution(self.flow.copy(), self.potential.copy())

    def pin(self, network: Network, team: Team) -> bool:
        """Meet the optimality conditions by giving up balance. Returns whether a flow changed."""

        def pin(some: slice) -> bool:
            return arcs.pin_by_sign(*network.columns(some), self.potential, self.flow[some])

        return any(team.map(pin, halves(network.arcs)))

    def pinned(self, network: Network, team: Team) -> "Solution":
        """Like `pin`, on a copy."""
        flow = np.empty_like(self.flow)

        def pin(some: slice) -> None:
            arcs.copy_pinned(*network.columns(some), self.potential, self.flow[some], flow[some])

        team.map(pin, halves(network.arcs))
        return Solution(flow, self.potential.copy())

    def pin_and_list_near(self, network: Network, width: int, team: Team) -> U32:
        """Also gives the arcs whose reduced cost is within `width` of zero."""

        def pin(some: slice) -> U32:
            flow, near = self.flow[some], np.empty(some.stop - some.start + 1, np.uint32)
            parts = *network.columns(some), self.potential, flow
            count = arcs.pin_and_list_near(*parts, width, near)
            return near[:count] + np.uint32(some.start)

        return np.concatenate(team.map(pin, halves(network.arcs)))
