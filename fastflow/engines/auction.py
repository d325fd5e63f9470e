"""The epsilon-scaling auction. It stops as soon as Dijkstra repair can finish cheaply.

Where goods may stay unsold, each phase ends with a reverse auction, in which the unsold goods bid
for the bidders (Bertsekas and Castañon): an unsold good must end at price 0.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import count

import numpy as np

from ..graph.assignment import Assignment
from ..graph.digraph import Digraph
from ..graph.failures import NoFlowError, RangeError
from ..graph.network import Solution
from ..kernels import auction
from ..kernels.auction import Terms
from ..kernels.types import DONE, I64, INT_MAX, NONE, PAUSED, STUCK, U32
from ..primitives.working_set import finish_by_repair
from ..runtime.run import Run
from ..support.lazy import cached_property
from ..support.memory import give_back_freed_memory
from .bid_queue import BidQueue
from .coarse_prices import CoarsePrices
from .cost_scaling import FINE_BITS, fine_bits
from .max_flow import make_feasible
from .price_trend import PriceTrend

PHASE_BITS, GENTLE_BITS = 3, 2  # by which epsilon falls
LONG_PHASE = 12  # passes; prices then spread over long distances, and gentler steps cost less
# The last bidders of a phase make a third of its bids. If the others were served within a few
# passes, the graph expands, and these lose nothing by waiting. In a mesh they set far prices right.
TAIL_SHARE, QUICK_PHASE = 0.001, 8
FAR_PHASE = 12  # passes: a first phase this long goes on with a larger epsilon, and sets a trend
COARSE_BIDDERS = 100_000  # with fewer, a coarser graph costs what it saves
PHASE_PASSES = 300  # or the diameter of a planar graph; a longer phase is a price war
FIRST_PHASE_SHARE = 0.2  # of that; a longer first phase suggests that no matching exists
# Passes over the arcs. Past the first, more phases are cheaper than more repair.
TRIAL_PASSES, FINISH_PASSES = 3, 12
# Of the bidders: with this few changing, repair costs less than a short phase, or a long one.
SETTLED, SETTLED_IF_TIED, SETTLED_IF_LONG = 0.03, 0.06, 0.15
# After a quick phase that changed so few, bids stop at a tie with the second best. That leaves
# most bidders with their very best, so that later phases and repair need not move them.
CALM = 0.2
FINEST_BITS = 14  # below one unit: along a long chain of tight edges, each epsilon adds up
ROOMY_BITS = 40  # of a weight so shifted, which leaves prices room for any such chain


def run_auction(assignment: Assignment, solution: Solution, run: Run) -> bool:
    """Returns whether `solution` is optimal; if not, it is a start for another engine."""
    run.enter("auction")
    network, sale, next_try = assignment.network, _Sale(assignment, run), 0
    for phase in count():
        run.phase("auction")
        left = sale.epsilon.bit_length() / (sale.spread.bit_length() + 1)
        run.report("epsilon", sale.epsilon / 2**sale.fine, 1 - left)
        if not sale.run_phase(is_first=not phase):
            return run.give_up("a phase became a price war, or prices left their range")
        is_fine = sale.epsilon << FINE_BITS <= 2**sale.fine  # among ties, choices never settle
        is_last = sale.epsilon == 1
        if is_last or ((sale.is_settled or is_fine) and phase >= next_try):
            passes = FINISH_PASSES if is_last else TRIAL_PASSES
            solution.become(sale.solution())
            sale.release_graphs()
            with suppress(RangeError):
                if finish_by_repair(network, solution, run, passes * (network.arcs + 3e4)):
                    return True
            next_try = phase + 5
        if is_last:
            break
        sale.lower_epsilon()
    return run.give_up("too much was left to repair after the last phase")


class _Side:
    """Rows or columns as bidders, with the prices and owners of the other side."""

    def __init__(self, assignment: Assignment, own: int, fine: int, run: Run) -> None:
        """`own` is 0 for the rows and 1 for the columns."""
        self._assignment, self._own, self._fine = assignment, own, fine
        self._run, self._team = run, run.team.for_size(assignment.edges)
        bidders, goods = np.roll((assignment.rows, assignment.cols), own).tolist()
        self.reserve = 0 if assignment.optional[own] else INT_MAX
        self.goods = np.zeros(goods, auction.GOOD)
        self.cheapest = np.zeros(bidders, np.int64)
        self.choice: U32 = np.full(bidders, NONE, np.uint32)

    @cached_property
    def graph(self) -> Digraph:
        assignment, own = self._assignment, self._own
        network, edges = assignment.network, slice(assignment.edges)
        weight, col = self._team.each(
            lambda: assignment.weight << self._fine,
            lambda: network.head[edges] - np.uint32(assignment.rows),
        )
        ends = network.tail[edges], col
        return Digraph(len(self.choice), ends[own], ends[1 - own], weight)

    @cached_property
    def queue(self) -> BidQueue:
        return BidQueue(self.graph.adjacency, self.goods, self._run)

    @property
    def chosen(self) -> I64:
        return self.graph.arcs_at(self.choice[self.choice != NONE])

    def survey(self) -> None:
        """Bring `cheapest` and `choice` up to date."""
        graph, middle = self.graph.adjacency, len(self.choice) // 2

        def survey(part: slice) -> None:
            own = graph._replace(first=graph.first[part.start :])
            auction.survey_bidders(own, self.goods, self.cheapest[part], self.choice[part])

        self._team.map(survey, (slice(0, middle), slice(middle, None)))
        np.minimum(self.cheapest, self.reserve, out=self.cheapest)

    def release_unhappy(self, epsilon: int) -> None:
        if self.goods["owner"].any():
            self.survey()
        else:
            self.choice[:] = NONE
        state, unhappy = (self.graph.adjacency, self.goods), np.empty_like(self.cheapest)
        count = auction.release_unhappy(*state, epsilon, self.cheapest, self.choice, unhappy)
        self.queue.waiting = unhappy[:count]

    def waiting(self) -> I64:
        """Their numbers. Each must have an arc."""
        spans = self.queue.waiting
        return self.graph.adjacency.first.searchsorted((spans >> 32).astype(np.uint32))

    def take_over(self, other: "_Side") -> None:
        """The same pairs seen from this side, at prices that make each pair's sum 0."""
        other.survey()
        state = other.graph.adjacency, other.goods, other.choice
        auction.swap_roles(*state, self.graph.adjacency.first, self.goods)


class _Sale:
    """A side that must be matched bids first. Weights are shifted left by `fine` bits."""

    def __init__(self, assignment: Assignment, run: Run) -> None:
        self._assignment, self._run = assignment, run
        network, weight, optional = assignment.network, assignment.weight, assignment.optional
        roomy = min(FINEST_BITS, ROOMY_BITS - network.dearest.bit_length())
        self.fine, sizes = max(fine_bits(network), roomy), (assignment.rows, assignment.cols)
        self._order = (1, 0) if optional == (True, False) else (0, 1)
        self.bidders, self._goods = (_Side(assignment, own, self.fine, run) for own in self._order)
        self.spread = int(np.ptp(weight)) << self.fine
        if all(optional):  # no edge of positive weight is used
            self.spread = max(-int(weight.min()), 0) << self.fine
        self._patience = max(PHASE_PASSES, min(sizes) ** 0.5) * (network.arcs + 1e3)
        self.epsilon, self._work = max(self.spread >> PHASE_BITS, 1), 0
        self._changed, self._bids_to_ties = 1.0, False
        self._is_perfect = not any(optional)
        self._starts_afresh = False  # bids past a tie leave too few happy to be worth finding
        self._is_far = False  # whether units had so far to travel that they set a trend
        self._trend: PriceTrend | None = None
        self._tail = int(TAIL_SHARE * min(sizes)) if self._is_perfect else 0

    def release_graphs(self) -> None:
        """Repair is the peak of memory, and as a rule the end."""
        for side in (self.bidders, self._goods):
            vars(side).pop("graph", None)
            vars(side).pop("queue", None)
        give_back_freed_memory(self._assignment.edges)

    @property
    def _passes(self) -> float:
        """Of the last phase."""
        return self._work / self._assignment.edges

    @property
    def is_settled(self) -> bool:
        if self._passes > LONG_PHASE or self._is_far:
            return self._changed <= SETTLED_IF_LONG
        return self._changed <= (SETTLED_IF_TIED if self._bids_to_ties else SETTLED)

    def lower_epsilon(self) -> None:
        """By a step that depends on the work of the last phase."""
        side, trend, last = self.bidders, self._trend, self.epsilon
        is_gentle = trend or self._passes > LONG_PHASE
        self.epsilon = max(last >> (GENTLE_BITS if is_gentle else PHASE_BITS), 1)
        is_calm = self._passes <= QUICK_PHASE and self._changed <= CALM
        self._starts_afresh = self._is_perfect and not (is_calm or self._bids_to_ties)
        self._bids_to_ties = is_calm
        if trend and trend.follow(side.graph.adjacency, last, self.epsilon):
            self._run.note("engines", "price_trend")
        else:
            self._trend = None

    def run_phase(self, is_first: bool) -> bool:
        """Returns False if it turns into a price war, or prices leave their range."""
        owner = self.bidders.goods["owner"]
        self._work, before = 0, owner.copy()
        if self._starts_afresh:
            owner[:] = auction.NOBODY
        if not self._bid(self.bidders, is_first):
            return False
        if self._goods.reserve == 0:
            self._goods.take_over(self.bidders)
            if not self._bid(self._goods, False):
                return False
            self.bidders.take_over(self._goods)
        self._changed = np.count_nonzero(owner != before) / len(self.bidders.choice)
        return True

    def _bid(self, side: _Side, is_first: bool) -> bool:
        run, edges, status = self._run, self._assignment.edges, PAUSED
        work_before = side.queue.work

        def bid(budget: float, spare: int = 0) -> int:
            extra = 0 if self._bids_to_ties else self.epsilon
            terms = Terms(self.epsilon, extra, self.spread, side.reserve)
            return side.queue.bid(terms, budget, spare)

        side.release_unhappy(self.epsilon)
        if self._tail and (status := bid(QUICK_PHASE * edges, self._tail)) != DONE:
            self._tail = 0
        if status == PAUSED and is_first and self._is_perfect:
            status = self._bid_far(bid)
        if status == PAUSED and is_first and side.reserve:
            status = bid(FIRST_PHASE_SHARE * self._patience)
            if status == PAUSED:
                side.survey()
                make_feasible(self._assignment.network, self._assignment.flow(side.chosen), run)
                run.phase("auction")
        if status == PAUSED:
            status = bid(self._patience)
        self._work += side.queue.work - work_before
        if status == STUCK:
            raise NoFlowError
        return status == DONE

    def _bid_far(self, bid: Callable[[float], int]) -> int:
        """Go on with a perfect matching's first phase, in which units may have far to travel."""
        side, edges, status = self.bidders, self._assignment.edges, PAUSED
        trend = PriceTrend(side.goods, self._run.team.for_size(edges))
        if len(side.choice) >= COARSE_BIDDERS:
            coarse = CoarsePrices(side.graph.adjacency, side.goods, self._run)
            while status == PAUSED and coarse.correct(side.waiting(), self.epsilon):
                self._trend = trend
                side.release_unhappy(self.epsilon)
                status = bid(QUICK_PHASE * edges)
        if status == PAUSED and not self._trend:  # a larger epsilon would spoil coarse prices
            status = bid((FAR_PHASE - QUICK_PHASE) * edges)
            if status == PAUSED:
                self.epsilon <<= GENTLE_BITS
                self._trend = trend
        self._is_far = self._trend is not None
        return status

    def solution(self) -> Solution:
        """Prices go to the nearest unit: ties leave them near 0, where a floor would part them."""
        side, fine, half = self.bidders, self.fine, 2**self.fine // 2
        side.survey()
        bidders_dual = -((half - side.cheapest) >> fine)
        goods_dual = (half - side.goods["price"]) >> fine
        duals = bidders_dual, goods_dual
        return self._assignment.solution(side.chosen, *(duals[own] for own in self._order))
