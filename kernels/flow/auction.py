"""One phase of the epsilon-scaling auction.

Invariant: a bidder's good is within epsilon of its cheapest, counting prices, which only rise.
A bidder goes by its span, the range of its slots in one word, which saves each bid a load.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.jit import NODES_AHEAD, helper, kernel, prefetch
from ..compiler.types import (
    BEYOND,
    CACHED_ITEMS,
    COST_LIMIT,
    DONE,
    F64,
    I64,
    INT_MAX,
    NONE,
    OVERFLOW,
    PAUSED,
    STUCK,
    U32,
)
from ..structures.adjacency import Adjacency

NEAR_SLOTS = 64  # on each side of a bidder's own
# A weight plus a price is less than this in size, so with BEYOND added its bits are a normal float.
LARGEST_OFFER = 2**62 - 2**53
NOBODY = 0  # the span of no bidder that has an arc
GOOD = np.dtype([("price", "i8"), ("owner", "i8")], align=True)
Goods = Annotated[NDArray[np.void], GOOD]


class Terms(NamedTuple):
    """A bid adds its lead over the second best, up to `most`, and `extra`; or else epsilon."""

    epsilon: int
    extra: int
    most: int
    reserve: int  # a bidder stays out rather than pay this much; INT_MAX is never


@helper
def _span(first: U32, bidder: int) -> int:
    return np.int64(first[bidder]) << 32 | np.int64(first[bidder + 1])


@helper
def _prefetch_arcs(graph: Adjacency, span: int) -> None:
    begin, last = span >> 32, (span & 0xFFFFFFFF) - 1
    prefetch(graph.head, begin)
    prefetch(graph.head, last)
    prefetch(graph.weight, begin)
    prefetch(graph.weight, begin + 8)
    prefetch(graph.weight, last)


@helper
def _prefetch_neighbours(graph: Adjacency, span: int) -> None:
    """In a mesh, the bidders numbered next to this one are soon outbid too."""
    begin, end = span >> 32, span & 0xFFFFFFFF
    for distance in range(16, NEAR_SLOTS + 1, 16):
        prefetch(graph.head, begin - distance)
        prefetch(graph.head, end + distance)
    for distance in range(8, NEAR_SLOTS + 1, 8):
        prefetch(graph.weight, begin - distance)
        prefetch(graph.weight, end + distance)


@kernel
def survey_bidders(graph: Adjacency, goods: Goods, cheapest: I64, choice: U32) -> None:
    """Find each bidder's cheapest weight plus price, and the slot that it holds or NONE.

    `first` and both results may be cut to a range of bidders.
    """
    first, head, weight = graph
    last = np.uint32(max(len(head) - 1, 0))
    for bidder in range(len(choice)):
        span = _span(first, bidder)
        best, held, held_weight = INT_MAX, np.uint32(NONE), INT_MAX
        for slot in range(first[bidder], first[bidder + 1]):
            prefetch(goods, head[min(slot + 4 * NODES_AHEAD, last)])
            good = goods[head[slot]]
            best = min(best, weight[slot] + good.price)
            offer = weight[slot] if good.owner == span else INT_MAX
            held = np.uint32(slot) if offer < held_weight else held
            held_weight = min(held_weight, offer)
        cheapest[bidder], choice[bidder] = best, held


@kernel
def average_over_choices(head: U32, goods: Goods, values: F64, means: F64) -> None:
    """Each good that is held gets the mean value of all the goods that its holder could choose.

    `goods` and `means` may be cut to a range.
    """
    for good in range(len(goods)):
        coming = goods[min(good + NODES_AHEAD, len(goods) - 1)].owner
        prefetch(head, coming >> 32)
        prefetch(head, (coming & 0xFFFFFFFF) - 1)
        span, total = goods[good].owner, 0.0
        if span != NOBODY:
            choices = head[span >> 32 : span & 0xFFFFFFFF]
            for choice in choices:
                total += values[choice]
            means[good] = total / len(choices)


@kernel
def swap_roles(graph: Adjacency, goods: Goods, choice: U32, first: U32, bidders: Goods) -> None:
    """Make the bidders the goods of the reverse graph, whose slots start at `first`."""
    for bidder in range(len(choice)):
        bidders[bidder].price, bidders[bidder].owner = 0, NOBODY
        if choice[bidder] != NONE:
            good = graph.head[choice[bidder]]
            bidders[bidder].price = -graph.weight[choice[bidder]] - goods[good].price
            bidders[bidder].owner = _span(first, good)


@kernel
def release_unhappy(
    graph: Adjacency, goods: Goods, epsilon: int, cheapest: I64, choice: U32, unhappy: I64
) -> int:
    """List the bidders that have no good within epsilon of their `cheapest`. Returns how many."""
    first, head, weight = graph
    count = 0
    for bidder in range(len(choice)):
        if choice[bidder] != NONE:
            good = goods[head[choice[bidder]]]
            if weight[choice[bidder]] + good.price <= cheapest[bidder] + epsilon:
                continue
            good.owner = NOBODY
        unhappy[count] = _span(first, bidder)
        count += 1
    return count


@helper
def _as_float(value: int) -> float:
    """Positive floats are in the order of their bits, and have a minimum in one instruction."""
    return np.int64(value + BEYOND).view(np.float64)


@helper
def _as_value(key: float) -> int:
    return np.float64(key).view(np.int64) - BEYOND


@helper
def _best_two(graph: Adjacency, goods: Goods, begin: int, end: int, limit: int) -> tuple[int, ...]:
    """The cheapest good below `limit` or NONE, its weight plus price, and the second least such."""
    best, second, chosen = _as_float(limit), _as_float(limit), np.uint32(NONE)
    for slot in range(begin, end):
        good = graph.head[slot]
        key = _as_float(graph.weight[slot] + goods[good].price)
        worse = best if best > key else key
        second = second if second < worse else worse
        chosen = good if key < best else chosen
        best = best if best < key else key
    return chosen, _as_value(best), _as_value(second)


@kernel
def bid(
    graph: Adjacency,
    goods: Goods,
    terms: Terms,
    waiting: I64,
    ring: I64,
    low: int,
    high: int,
    spare: int,
    budget: int,
) -> tuple[int, int, int]:
    """Bid until all but `spare` have a good or stay out. Only spans from `low` below `high` bid.

    Returns the status, the work, and how many still wait, who are put first in `waiting`.
    The length of `ring` is a power of two, above that of `waiting`.
    """
    epsilon, extra, most, reserve = terms
    head, mask = graph.head, len(ring) - 1
    for position, span in enumerate(waiting):
        ring[position] = span
    front, back, left, work = 0, len(waiting), 0, 0
    while back - front > spare and work < budget:
        span = ring[np.uint32(front & mask)]
        front += 1
        if not low <= span < high:
            waiting[np.uint32(left)] = span
            left += 1
            continue
        if back - front >= NODES_AHEAD:
            _prefetch_arcs(graph, ring[np.uint32((front + NODES_AHEAD - 1) & mask)])
            if len(goods) > CACHED_ITEMS:
                soon = ring[np.uint32((front + 2) & mask)]
                for slot in range(np.uint32(soon >> 32), np.uint32(soon)):
                    prefetch(goods, head[slot])
        begin, end = np.uint32(span >> 32), np.uint32(span)
        chosen, best, second = _best_two(
            graph, goods, begin, end, min(reserve - epsilon, LARGEST_OFFER)
        )
        work += np.int64(end) - np.int64(begin) + 4
        if chosen == NONE:
            if reserve == INT_MAX:
                return STUCK, work, 0
            continue
        good = goods[chosen]
        good.price += max(min(second, best + most) - best + extra, epsilon)
        if good.price > COST_LIMIT:
            return OVERFLOW, work, 0
        loser, good.owner = good.owner, span
        if loser != NOBODY:
            ring[np.uint32(back & mask)] = loser
            back += 1
            if back - front <= NODES_AHEAD:  # too few to hide a miss behind the bids of the others
                _prefetch_arcs(graph, loser)
                _prefetch_neighbours(graph, loser)
    for position in range(front, back):
        waiting[np.uint32(left)] = ring[np.uint32(position & mask)]
        left += 1
    return PAUSED if left > spare else DONE, work, left
