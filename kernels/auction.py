"""One phase of the epsilon-scaling auction for a square assignment.

Invariant: a row's column is within epsilon of its cheapest, counting prices, which only rise.
"""

from typing import NamedTuple

import numpy as np

from .adjacency import Adjacency, prefetch_arcs
from .jit import kernel, prefetch
from .types import DONE, I64, INT_MAX, NONE, OVERFLOW, PAUSED, PRICE_LIMIT, STUCK, U32, WORK

FRONT, BACK = 1, 2  # entries of `counters`


class Market(NamedTuple):
    """`price` and `owner` are indexed by node, like the heads of the arcs."""

    price: I64
    owner: U32
    choice: U32  # each row's slot, or NONE
    queue: U32  # a ring of the rows without a column


@kernel
def release_unhappy(
    graph: Adjacency, market: Market, epsilon: int, cheapest: I64, counters: I64
) -> None:
    """Queue the rows that have no column within epsilon of their `cheapest`."""
    first, head, weight = graph
    price, owner, choice, queue = market
    back = 0
    for row in range(len(choice)):
        best = INT_MAX
        for slot in range(np.int64(first[row]), np.int64(first[row + 1])):
            best = min(best, weight[slot] + price[head[slot]])
        cheapest[row], held = best, choice[row]
        if held != NONE and weight[held] + price[head[held]] > best + epsilon:
            owner[head[held]], choice[row] = NONE, NONE
        queue[back] = row
        back += choice[row] == NONE
    counters[FRONT], counters[BACK] = 0, back


@kernel
def bid(
    graph: Adjacency, market: Market, epsilon: int, most: int, spare: int, counters: I64, until: int
) -> int:
    """Bid until at most `spare` rows lack a column. One bid raises a price by at most `most`."""
    first, head, weight = graph
    price, owner, choice, queue = market
    ring, front, back, work = len(queue), counters[FRONT], counters[BACK], counters[WORK]
    waiting = (back - front) % ring
    while waiting > spare and work < until:
        row = queue[front]
        front = front + 1 if front + 1 < ring else 0
        if waiting > 8 and front + 8 < ring:
            prefetch(first, queue[front + 7])
            prefetch_arcs(graph, queue[front + 3])
        begin, end = np.int64(first[row]), np.int64(first[row + 1])
        if begin == end:
            return STUCK
        best, second, chosen = INT_MAX, INT_MAX, begin
        for slot in range(begin, end):
            value = weight[slot] + price[head[slot]]
            second = min(second, max(best, value))
            chosen = slot if value < best else chosen
            best = min(best, value)
        column = head[chosen]
        price[column] += min(second, best + most) - best + epsilon
        if price[column] > PRICE_LIMIT:
            return OVERFLOW
        loser, owner[column], choice[row] = owner[column], row, chosen
        if loser == NONE:
            waiting -= 1
        else:
            choice[loser], queue[back] = NONE, loser
            back = back + 1 if back + 1 < ring else 0
            prefetch_arcs(graph, loser)
        work += end - begin + 4
    counters[FRONT], counters[BACK], counters[WORK] = front, back, work
    return DONE if waiting <= spare else PAUSED
