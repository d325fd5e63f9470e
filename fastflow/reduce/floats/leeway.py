"""Make one round of float amounts feasible, by using as little of their rounding error as needed.

Each supply and bound may give way by its own error and no more. So what a cut may fall short by
comes only from the supplies inside it and the bounds across it.
"""

from dataclasses import replace

import numpy as np

from ...engines.flow.max_flow import push_excess
from ...graph.failures import NoFlowError
from ...graph.network import Solution
from ...kernels.compiler.types import I64, U32, Mask
from ...problem.bounded_flow import BoundedFlow
from ...runtime.run import Run, without_state
from ...support.sums import exact_sum
from ..bounded import largest_shortfalls, solve_bounded, without_lower_bounds
from .ledger import Ledger


class ShortCutError(NoFlowError):
    """These nodes supply more than can leave (`is_surplus`), or demand more than can enter."""

    def __init__(self, nodes: Mask, is_surplus: bool) -> None:
        self.nodes, self.is_surplus = nodes, is_surplus


def balanced(problem: BoundedFlow, ledger: Ledger) -> BoundedFlow:
    """Spread the sum of the supplies over those that were cut, and then over their errors."""
    if not (total := exact_sum(problem.supply)):
        return problem
    sign, supply = (1 if total > 0 else -1), problem.supply
    if ledger.problem.added_nodes:  # the caller's own supplies give only if that sum cannot
        least, most = ledger.least(ledger.excess), ledger.most(ledger.excess)
        supply = np.append(supply[:-1], np.clip(supply[-1] - total, least[-1], most[-1]))
        total = exact_sum(supply)
    was_cut = (sign * ledger.excess.rest < 0) & (supply != 0)
    taken = (was_cut & (np.cumsum(was_cut) <= abs(total))).astype(np.int64)
    if wanted := abs(total) - int(taken.sum()):
        limit = (ledger.least if sign > 0 else ledger.most)(ledger.excess)
        running = np.cumsum((np.abs(limit - supply) - 1).clip(0, wanted), dtype=np.float64)
        if running[-1] < wanted:
            raise NoFlowError
        shares = np.rint(running / running[-1] * wanted).astype(np.int64)
        shares[running == running[-1]] = wanted
        taken += np.diff(shares, prepend=0)
    return replace(problem, supply=supply - sign * taken)


def fitted(problem: BoundedFlow, ledger: Ledger, penalty: I64 | None, run: Run) -> BoundedFlow:
    """`problem` with the least changes that make it feasible, or a ShortCutError.

    With a `penalty`, more changes are made if they keep flow off the arcs where it is positive.
    """
    give = _Give(problem, ledger, penalty)
    try:
        with without_state():
            flow = solve_bounded(give.problem, run, give.start(run)).flow
    except NoFlowError:
        cuts = largest_shortfalls(give.problem, run)
        cut = min((cut for cut in cuts if not cut.nodes[-1]), key=lambda cut: cut.nodes.sum())
        raise ShortCutError(cut.nodes[:-1], cut.shortfall > 0) from None
    return give.taken(flow)


class _Give:
    """The network at no cost, plus a costly arc for each way that an amount may give.

    Those of the supplies lead to and from a hub, which also takes their sum.
    """

    def __init__(self, problem: BoundedFlow, ledger: Ledger, penalty: I64 | None) -> None:
        self._given = problem
        lower, capacity, supply = problem.floor, problem.capacity, problem.supply
        rising_cost = np.ones(problem.arcs, np.int64)
        if penalty is not None:
            capacity = np.where(penalty > 0, np.minimum(capacity, lower.clip(0)), capacity)
            rising_cost += penalty
        nodes = np.arange(problem.nodes, dtype=np.uint32)
        hub = np.full_like(nodes, problem.nodes)
        self._ways: list[tuple[U32, U32, I64, I64]] = []
        self._raised = self._add(
            problem.tail, problem.head, ledger.most(ledger.capacity) - capacity, rising_cost
        )
        self._lowered = self._add(problem.head, problem.tail, lower - ledger.least(ledger.lower))
        is_given = (nodes < problem.nodes - ledger.problem.added_nodes).astype(np.int64)
        self._add(nodes, hub, supply - ledger.least(ledger.excess), is_given)
        self._add(hub, nodes, ledger.most(ledger.excess) - supply, is_given)
        tail, head, room, cost = map(np.concatenate, zip(*self._ways, strict=True))
        self.problem = BoundedFlow(
            tail=np.concatenate((problem.tail, tail)),
            head=np.concatenate((problem.head, head)),
            cost=np.concatenate((np.zeros_like(lower), cost)),
            lower=np.concatenate((lower, np.zeros_like(room))),
            capacity=np.concatenate((capacity, room)),
            supply=np.append(supply, -exact_sum(supply)),
        )

    def _add(self, tail: U32, head: U32, room: I64, cost: I64 | None = None) -> I64:
        kept = np.flatnonzero(room > 0)
        costs = np.ones(len(kept), np.int64) if cost is None else cost[kept]
        self._ways.append((tail[kept], head[kept], room[kept], costs))
        return kept

    def start(self, run: Run) -> Solution:
        """All the flow that needs no give."""
        network, floor = without_lower_bounds(self.problem), self.problem.floor
        flow = (-floor).clip(0, network.capacity)
        free = np.arange(self._given.arcs)
        own = flow[free]
        push_excess(network.restricted(free, flow), own, run)
        flow[free] = own
        return Solution(flow + floor, np.zeros(network.nodes, np.int64))

    def taken(self, flow: I64) -> BoundedFlow:
        """The given problem, changed so that this flow meets it."""
        given = self._given
        ends = np.cumsum([given.arcs, len(self._raised), len(self._lowered)])
        own, raised, lowered, _ = np.split(flow, ends)
        own[self._raised] += raised
        own[self._lowered] -= lowered
        nothing = replace(given, supply=np.zeros_like(given.supply), lower=None)
        return replace(
            given,
            supply=-without_lower_bounds(nothing).excess(own),
            lower=np.minimum(given.floor, own),
            capacity=np.maximum(given.capacity, own),
        )
