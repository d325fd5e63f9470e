"""A sparse assignment, by the epsilon-scaling auction (Bertsekas, 1988).

Each unmatched bidder takes its cheapest good and raises that price by at least epsilon, which falls
from phase to phase. The textbook bound is O(n m log(n C)); a phase usually takes a few passes over
the arcs. The auction stops as soon as Dijkstra repair can finish cheaply.

Where goods may stay unsold, each phase ends with a reverse auction, in which the unsold goods bid
for the bidders (Bertsekas and Castañon, 1992): an unsold good must end at price 0.
"""

from contextlib import suppress
from itertools import count

import numpy as np

from ...graph.assignment import Assignment
from ...graph.digraph import Digraph
from ...graph.failures import NoFlowError, RangeError
from ...graph.network import Solution
from ...kernels.compiler.types import DONE, INT_MAX, PAUSED, ROOMY_BITS, STUCK
from ...kernels.flow.auction import Terms
from ...runtime.run import Run
from ...support.sizes import LARGE_NODES, QUICK_PASSES, TRIAL_PASSES
from ..flow.cost_scaling import FINE_BITS, fine_bits
from ..flow.max_flow import make_feasible
from ..flow.working_set import finish_by_repair
from .coarse_prices import CoarsePrices
from .price_trend import PriceTrend
from .side import AuctionSide

# Work is counted in passes over the edges, and n is the number of bidders.
PHASE_BITS, GENTLE_BITS = 3, 2  # Epsilon falls by 2^3 in a phase, or by 2^2 after a long one.
# In a phase of more passes, prices travel far: smaller falls cost less, and a first phase raises
# epsilon and starts a PriceTrend.
LONG_PHASE = TRIAL_PASSES
# The last bidders of a phase make a third of its bids. If all but 0.1% are served within 8 passes,
# the graph is an expander, and the rest can wait for the next phase. In a mesh they cannot.
TAIL_SHARE, QUICK_PHASE = 0.001, 8
LONGEST_TAIL = 0.32  # Leave at most 0.32 sqrt(n) unmatched; each costs about sqrt(n) to repair.
PHASE_PASSES = 300  # A phase longer than max(300, sqrt(n)) passes is a price war, and is abandoned.
# Test feasibility once the first phase has used a tenth of that limit, and a doubling of its work
# leaves 90% of the bidders that waited.
FIRST_PHASE_SHARE, STILL_GAINING = 0.1, 0.9
# Try repair once a phase changes at most this share of the pairs. The share is larger if bids stop
# at ties, and larger again if phases are long.
SETTLED, SETTLED_IF_TIED, SETTLED_IF_LONG = 0.03, 0.06, 0.15
# After a quick phase that changes at most this share, bids stop at a tie with the second best good.
# Most bidders then hold their best good, so later phases and repair need not move them.
CALM = 0.2
FINEST_BITS = 14  # Epsilon may fall to 2^-14 units, as its errors add up along a chain of edges.


def run_auction(assignment: Assignment, solution: Solution, run: Run) -> bool:
    """Returns whether `solution` is optimal; if not, it is a start for another engine."""
    run.enter("auction")
    network, state, next_try = assignment.network, _AuctionState(assignment, run), 0
    for phase in count():
        run.phase("auction")
        left = state.epsilon.bit_length() / (state.spread.bit_length() + 1)
        run.report("epsilon", state.epsilon / 2**state.fine, 1 - left)
        if not state.run_phase(is_first=not phase):
            return run.give_up("a phase became a price war, or prices left their range")
        is_fine = state.epsilon << FINE_BITS <= 2**state.fine  # among ties, choices never settle
        is_last = state.epsilon == 1
        if is_last or ((state.is_settled or is_fine) and phase >= next_try):
            passes = TRIAL_PASSES if is_last else QUICK_PASSES
            solution.become(state.solution())
            with suppress(RangeError):
                if finish_by_repair(network, solution, run, passes * (network.arcs + 3e4)):
                    return True
            next_try = phase + 5
        if is_last:
            break
        state.lower_epsilon()
    return run.give_up("too much was left to repair after the last phase")


def _sides(
    assignment: Assignment, fine: int, columns_bid: bool, run: Run
) -> tuple[AuctionSide, AuctionSide]:
    """The bidders and the goods. Their graphs, which share their arcs, are built on demand."""
    network, rows, cols = assignment.network, assignment.rows, assignment.cols

    def by_rows() -> Digraph:
        weight, col = run.team.for_size(assignment.edges).each(
            lambda: assignment.weight << fine,
            lambda: network.head[: assignment.edges] - np.uint32(rows),
        )
        return Digraph(rows, network.tail[: assignment.edges], col, weight)

    def by_columns() -> Digraph:
        graph = row_side.graph
        return Digraph(cols, graph.head, graph.tail, graph.weight)

    row_reserve, col_reserve = (0 if may_stay else INT_MAX for may_stay in assignment.optional)
    row_side = AuctionSide(by_rows, (rows, cols), row_reserve, run)
    col_side = AuctionSide(by_columns, (cols, rows), col_reserve, run)
    return (col_side, row_side) if columns_bid else (row_side, col_side)


class _AuctionState:
    """A side that must be matched bids first. Weights are shifted left by `fine` bits."""

    def __init__(self, assignment: Assignment, run: Run) -> None:
        self._assignment, self._run = assignment, run
        network, weight, optional = assignment.network, assignment.weight, assignment.optional
        roomy = min(FINEST_BITS, ROOMY_BITS - network.max_abs_cost.bit_length())
        self.fine, sizes = max(fine_bits(network), roomy), (assignment.rows, assignment.cols)
        self._columns_bid = optional == (True, False)
        self.bidders, self._goods = _sides(assignment, self.fine, self._columns_bid, run)
        self.spread = int(np.ptp(weight)) << self.fine
        if all(optional):  # no edge of positive weight is used
            self.spread = max(-int(weight.min()), 0) << self.fine
        arcs_an_edge = (network.arcs + 1e3) / assignment.edges
        self._patience = max(PHASE_PASSES, min(sizes) ** 0.5) * arcs_an_edge
        self.epsilon, self._work = max(self.spread >> PHASE_BITS, 1), 0
        self._changed, self._bids_to_ties = 1.0, False
        self._is_perfect = not any(optional)
        self._starts_afresh = True
        self._is_far = False  # whether units had so far to travel that they set a trend
        self._trend: PriceTrend | None = None
        tail = min(TAIL_SHARE * min(sizes), LONGEST_TAIL * min(sizes) ** 0.5)
        self._tail = int(tail) if self._is_perfect else 0

    def _release_graphs(self) -> None:
        """Repair is the peak of memory, and as a rule the end."""
        self.bidders.release_graph()
        self._goods.release_graph()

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
        # Bids past a tie leave too few bidders happy to be worth finding.
        self._starts_afresh = self._is_perfect and not (is_calm or self._bids_to_ties)
        self._bids_to_ties = is_calm
        if trend and trend.follow(side.graph.adjacency, last, self.epsilon):
            self._run.note("engines", "price_trend")
        else:
            self._trend = None

    def run_phase(self, is_first: bool) -> bool:
        """Returns False if it turns into a price war, or prices leave their range."""
        side, goods, owner = self.bidders, self._goods, self.bidders.goods["owner"]
        self._work, before = 0, owner.copy()
        if self._starts_afresh:
            side.release_all()
        else:
            side.release_unhappy(self.epsilon)
        if not self._serve(side, is_first):
            return False
        if goods.reserve == 0:
            goods.take_over(side)
            goods.release_unhappy(self.epsilon)
            if not self._serve(goods, False):
                return False
            side.take_over(goods)
        self._changed = np.count_nonzero(owner != before) / side.size
        return True

    def _serve(self, side: AuctionSide, is_first: bool) -> bool:
        """Those who wait."""
        status = PAUSED
        if self._tail and (status := self._bid(side, QUICK_PHASE, self._tail)) != DONE:
            self._tail = 0
        if status == PAUSED and is_first and self._is_perfect:
            status = self._bid_far()
        if status == PAUSED and is_first and side.reserve:
            status = self._bid_while_gaining(side)
            if status == PAUSED:
                flow = self._assignment.flow(side.edges_of(side.survey()[1]))
                make_feasible(self._assignment.network, flow, self._run)
                self._run.phase("auction")
        if status == PAUSED:
            status = self._bid(side, self._patience)
        if status == STUCK:
            raise NoFlowError
        return status == DONE

    def _bid_while_gaining(self, side: AuctionSide) -> int:
        """If no matching exists, the number who wait comes to a stand."""
        status = self._bid(side, FIRST_PHASE_SHARE * self._patience)
        before = side.size
        while status == PAUSED and len(side.queue.waiting) < STILL_GAINING * before:
            before = len(side.queue.waiting)
            if self._passes > 2 * self._patience:
                break
            status = self._bid(side, self._passes)
        return status

    def _bid(self, side: AuctionSide, passes: float, spare: int = 0) -> int:
        extra = 0 if self._bids_to_ties else self.epsilon
        terms = Terms(self.epsilon, extra, self.spread, side.reserve)
        status, work = side.queue.bid(terms, passes * self._assignment.edges, spare)
        self._work += work
        self._run.counts["work"] += work
        return status

    def _bid_far(self) -> int:
        """Go on with a perfect matching's first phase, in which units may have far to travel."""
        side, status = self.bidders, PAUSED
        trend = PriceTrend(side.goods, self._run.team.for_size(self._assignment.edges))
        if side.size >= LARGE_NODES:
            coarse = CoarsePrices(side.graph.adjacency, side.goods, self._run)
            while status == PAUSED and coarse.correct(side.waiting(), self.epsilon):
                self._trend = trend
                side.release_unhappy(self.epsilon)
                status = self._bid(side, QUICK_PHASE)
        if status == PAUSED and not self._trend:  # a larger epsilon would spoil coarse prices
            status = self._bid(side, LONG_PHASE - QUICK_PHASE)
            if status == PAUSED:
                self.epsilon <<= GENTLE_BITS
                self._trend = trend
        self._is_far = self._trend is not None
        return status

    def solution(self) -> Solution:
        """Prices go to the nearest unit: ties leave them near 0, where a floor would part them."""
        side, fine, half = self.bidders, self.fine, 2**self.fine // 2
        cheapest, choice = side.survey()
        bidders_dual = -((half - cheapest) >> fine)
        goods_dual = (half - side.goods["price"]) >> fine
        duals = (goods_dual, bidders_dual) if self._columns_bid else (bidders_dual, goods_dual)
        chosen = side.edges_of(choice)
        self._release_graphs()
        return self._assignment.solution(chosen, *duals)
