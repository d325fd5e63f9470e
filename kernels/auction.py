"""One phase of the epsilon-scaling auction for a square assignment.

Invariant: a row's column is within epsilon of its cheapest, counting prices, which only rise.
A row is named by its span, the range of its slots packed in one word, which saves each bid a load.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .adjacency import Adjacency
from .jit import helper, kernel, prefetch
from .types import DONE, I64, INT_MAX, NONE, OVERFLOW, PAUSED, PRICE_LIMIT, STUCK, U32, WORK

FRONT, BACK = 1, 2  # entries of `counters`
AHEAD, CACHED_NODES = 8, 400_000  # rows to prefetch; with more nodes, their prices too
NOBODY = 0  # the span of no row that has an arc
COLUMN = np.dtype([("price", "i8"), ("owner", "i8")], align=True)
Columns = Annotated[NDArray[np.void], COLUMN]


class Market(NamedTuple):
    columns: Columns  # indexed by node, like the heads of the arcs
    queue: I64  # a ring of the rows without a column


@helper
def _prefetch_row(graph: Adjacency, span: int) -> None:
    begin, last = span >> 32, (span & 0xFFFFFFFF) - 1
    prefetch(graph.head, begin)
    prefetch(graph.head, last)
    prefetch(graph.weight, begin)
    prefetch(graph.weight, begin + 8)
    prefetch(graph.weight, last)


@kernel
def survey_rows(graph: Adjacency, columns: Columns, cheapest: I64, choice: U32) -> None:
    """Find each row's cheapest weight plus price, and the slot that it holds or NONE."""
    first, head, weight = graph
    for row in range(len(choice)):
        span = np.int64(first[row]) << 32 | np.int64(first[row + 1])
        best, held, held_weight = INT_MAX, np.uint32(NONE), INT_MAX
        for slot in range(first[row], first[row + 1]):
            column = columns[head[slot]]
            best = min(best, weight[slot] + column.price)
            offer = weight[slot] if column.owner == span else INT_MAX
            held = np.uint32(slot) if offer < held_weight else held
            held_weight = min(held_weight, offer)
        cheapest[row], choice[row] = best, held


@kernel
def release_unhappy(
    graph: Adjacency, market: Market, epsilon: int, cheapest: I64, choice: U32, counters: I64
) -> None:
    """Queue the rows that have no column within epsilon of their `cheapest`."""
    first, head, weight = graph
    back = 0
    for row in range(len(choice)):
        if choice[row] != NONE:
            column = market.columns[head[choice[row]]]
            if weight[choice[row]] + column.price <= cheapest[row] + epsilon:
                continue
            column.owner = NOBODY
        market.queue[back] = np.int64(first[row]) << 32 | np.int64(first[row + 1])
        back += 1
    counters[FRONT], counters[BACK] = 0, back


@kernel
def bid(
    graph: Adjacency, market: Market, epsilon: int, most: int, counters: I64, until: int
) -> int:
    """Bid until every row has a column. One bid raises a price by at most `most`."""
    head, weight, (columns, queue) = graph.head, graph.weight, market
    ring, front, back, work = len(queue), counters[FRONT], counters[BACK], counters[WORK]
    waiting = (back - front) % ring
    while waiting and work < until:
        span = queue[np.uint32(front)]
        front = front + 1 if front + 1 < ring else 0
        if waiting > AHEAD and front + AHEAD < ring:
            _prefetch_row(graph, queue[np.uint32(front + AHEAD - 1)])
            if len(columns) > CACHED_NODES:
                soon = queue[np.uint32(front + 2)]
                for slot in range(np.uint32(soon >> 32), np.uint32(soon)):
                    prefetch(columns, head[slot])
        begin, end = np.uint32(span >> 32), np.uint32(span)
        if begin == end:
            return STUCK
        best, second, chosen = INT_MAX, INT_MAX, np.uint32(0)
        for slot in range(begin, end):
            node = head[slot]
            value = weight[slot] + columns[node].price
            second = min(second, max(best, value))
            chosen = node if value < best else chosen
            best = min(best, value)
        column = columns[chosen]
        column.price += min(second, best + most) - best + epsilon
        if column.price > PRICE_LIMIT:
            return OVERFLOW
        loser, column.owner = column.owner, span
        if loser == NOBODY:
            waiting -= 1
        else:
            queue[np.uint32(back)] = loser
            back = back + 1 if back + 1 < ring else 0
            if waiting <= AHEAD:
                _prefetch_row(graph, loser)
        work += np.int64(end) - np.int64(begin) + 4
    counters[FRONT], counters[BACK], counters[WORK] = front, back, work
    return PAUSED if waiting else DONE
