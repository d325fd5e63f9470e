"""The bidders of an auction that wait for a good, and their rounds of bids.

In a mesh numbered along it, the bidders on either side of a seam have no good in common, so both
sides bid at once. Those in the seam sit that round out, and the next round cuts elsewhere.
"""

from itertools import cycle
from typing import NamedTuple

import numpy as np

from ...kernels.compiler.types import I64, INT_MAX, PAUSED
from ...kernels.flow import auction
from ...kernels.flow.auction import Goods, Terms
from ...kernels.structures.adjacency import Adjacency
from ...runtime.run import SLICE, Run
from ...support.sampling import sample_of
from ...support.sizes import WIDEST_SEAM

SHARED_ARCS = 400_000  # With fewer arcs, bidders reach the seam before sharing has paid.
BLOCKS = 256  # Bidders are cut into this many blocks, and a seam is made of whole blocks.
ROUND_SHARE = 0.1  # A side does 0.1 m work in a round, and at least as much as that many arcs.
LEAST_WORK = 8  # A round copies all who wait, so it does at least 8 units of work for each.
SHIFTS = -0.3, 0.3, 0  # Rounds cut this many standard deviations from the mean waiting bidder.


class _Seams(NamedTuple):
    """Cut points, as CSR offsets << 32. Bidders before begin[i] and from end[i] share no good."""

    begin: I64
    middle: I64
    end: I64


def _narrow_seams(graph: Adjacency) -> _Seams | None:
    first, head, _ = graph
    block = len(head) // BLOCKS + 1
    if len(head) < SHARED_ARCS or head[:block].max() >= head[-block:].min():
        return None
    bounds = np.arange(0, len(head), block, dtype=np.uint32)
    starts = np.unique(first[first.searchsorted(bounds, "right") - 1])
    highest_so_far = np.maximum.accumulate(np.maximum.reduceat(head, starts))
    lowest_to_come = np.minimum.accumulate(np.minimum.reduceat(head, starts)[::-1])[::-1]
    slots = np.append(starts, len(head)).astype(np.int64)
    begin, end = slots[1:], slots[lowest_to_come.searchsorted(highest_so_far, "right")]
    if np.median(end - begin) > WIDEST_SEAM * len(head):
        return None
    return _Seams(begin << 32, (begin + end) // 2 << 32, end << 32)


class _Part(NamedTuple):
    """Some who wait, and the range of the spans that may bid."""

    waiting: I64
    low: int = 0
    high: int = INT_MAX


class BidQueue:
    def __init__(self, graph: Adjacency, goods: Goods, run: Run) -> None:
        self._graph, self._goods, self._run = graph, goods, run
        self._seams, self._shifts = _narrow_seams(graph), cycle(SHIFTS)
        self._round_work = (
            max(SHARED_ARCS, int(ROUND_SHARE * len(graph.head))) if self._seams else SLICE
        )
        self.waiting = np.zeros(0, np.int64)  # their spans

    def bid(self, terms: Terms, budget: float, spare: int = 0) -> tuple[int, int]:
        """Until all but `spare` have a good or stay out. Returns the status and the work."""
        status, spent, may_share = PAUSED, 0, True
        while status == PAUSED and (left := int(budget) - spent) > 0:
            self._run.pause()
            round_work = max(self._round_work, LEAST_WORK * len(self.waiting))
            if may_share and len(self.waiting) > spare and (sides := self._two_sides()):
                self._run.note("engines", "two_sided_auction")
                status, work = self._round(sides, terms, 0, min(round_work, (left + 1) // 2))
                may_share = work >= round_work  # if not, they are near the seam
            else:
                status, work = self._round(
                    [_Part(self.waiting)], terms, spare, min(round_work, left)
                )
                may_share = True
            spent += work
        return status, spent

    def _two_sides(self) -> list[_Part] | None:
        """None unless each has somebody who may bid."""
        seams, waiting = self._seams, self.waiting
        if seams is None:
            return None
        sample = sample_of(waiting, BLOCKS)
        cut = int(sample.mean() + next(self._shifts) * sample.std())
        seam = seams.middle[:-1].searchsorted(cut)
        begin, end = int(seams.begin[seam]), int(seams.end[seam])
        if sample.min() >= begin or sample.max() < end:
            return None
        is_low = waiting < begin
        return [_Part(waiting[is_low], high=begin), _Part(waiting[~is_low], low=end)]

    def _round(self, parts: list[_Part], terms: Terms, spare: int, budget: int) -> tuple[int, int]:
        def bid(part: _Part) -> tuple[int, int, I64]:
            waiting, low, high = part
            ring = np.empty(1 << len(waiting).bit_length(), np.int64)
            state = self._graph, self._goods, terms, waiting, ring
            status, work, left = auction.bid(*state, low, high, spare, budget)
            return status, work, waiting[:left]

        statuses, works, left = zip(*self._run.team.map(bid, parts), strict=True)
        self.waiting = np.concatenate(left)
        return max(statuses), sum(works)  # a failure outranks a pause
