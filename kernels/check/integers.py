"""The checker's loops. They share nothing with the solvers, and are exact for any int64 input.

Every sum is kept in 32-bit digits, which 2^29 terms cannot overflow.
"""

from typing import Any

import numpy as np

from ..compiler.jit import (
    NODES_AHEAD,
    SWEEP_AHEAD,
    amounts_kernel,
    helper,
    kernel,
    prefetch,
    prefetch_ahead,
)
from ..compiler.types import I64, INT_MAX, NONE, U32, Amounts, Mask

SOUND, BELOW_LOWER, ABOVE_CAPACITY, SHOULD_FALL, SHOULD_RISE = range(5)
LEAVES_REACHED, SHORTCUT, BAD_PARENT, PARENT_CYCLE = range(5, 9)
LOW = NONE  # the mask of a digit


def new_digits() -> I64:
    """A total of 128 bits, in digits to the base 2^16."""
    return np.zeros(8, np.int64)


@helper
def _sign(a: int, b: int, c: int) -> int:
    """The sign of a + b - c."""
    low = (a & LOW) + (b & LOW) - (c & LOW)
    high = (a >> 32) + (b >> 32) - (c >> 32) + (low >> 32)
    return (high >> 63) | np.int64((high | low & LOW) != 0)


@helper
def _add_product(digits: I64, a: int, b: int) -> None:
    if (-(2**31) < a < 2**31) & (-(2**31) < b < 2**31):
        digits[0] += (a * b) & LOW
        digits[2] += (a * b) >> 32
        return
    for i, x in enumerate((a & 0xFFFF, (a >> 16) & 0xFFFF, (a >> 32) & 0xFFFF, a >> 48)):
        for j, y in enumerate((b & LOW, b >> 32)):
            digits[i + 2 * j] += (x * y) & LOW
            digits[i + 2 * j + 2] += (x * y) >> 32


@kernel
def first_bad_arc(
    tail: U32,
    head: U32,
    cost: I64,
    lower: I64,
    capacity: I64,
    unlimited: Mask,
    flow: I64,
    potential: I64,
) -> tuple[int, int]:
    """Test bounds and complementary slackness. `lower` and `unlimited` may be empty."""
    for arc in range(len(tail)):
        prefetch_ahead(potential, head, arc)
        floor = lower[arc] if len(lower) else 0
        sign = _sign(cost[arc], potential[tail[arc]], potential[head[arc]])
        has_room = flow[arc] < capacity[arc] or (len(unlimited) > 0 and unlimited[arc])
        if flow[arc] < floor:
            return BELOW_LOWER, arc
        if flow[arc] > capacity[arc]:
            return ABOVE_CAPACITY, arc
        if (sign > 0) & (flow[arc] > floor):
            return SHOULD_FALL, arc
        if (sign < 0) & has_room:
            return SHOULD_RISE, arc
    return SOUND, 0


@kernel
def add_up(tail: U32, head: U32, cost: I64, flow: I64, high: I64, low: I64, digits: I64) -> int:
    """Leave each node's net out-flow in `low`, and the cost in `digits` to the base 2^16.

    Returns a node whose net out-flow does not fit in an int64, or -1.
    """
    for arc in range(len(tail)):
        prefetch_ahead(low, head, arc)
        if flow[arc]:
            low[tail[arc]] += flow[arc] & LOW
            low[head[arc]] -= flow[arc] & LOW
            if flow[arc] >> 32:
                high[tail[arc]] += flow[arc] >> 32
                high[head[arc]] -= flow[arc] >> 32
            if len(cost):
                _add_product(digits, cost[arc], flow[arc])
    for node in range(len(low)):
        upper = high[node] + (low[node] >> 32)
        if not -(2**31) <= upper < 2**31:
            return node
        low[node] = (upper << 32) | (low[node] & LOW)
    return -1


@kernel
def first_shortcut(
    tail: U32, head: U32, weight: I64, distance: I64, unreached: bool, tight: U32
) -> tuple[int, int]:
    """Find an arc that would shorten a distance, or else list the tight arcs and count them.

    If `unreached`, a distance of INT_MAX marks a node as such.
    """
    count = 0
    for arc in range(len(tail)):
        prefetch_ahead(distance, head, arc)
        start, end = distance[tail[arc]], distance[head[arc]]
        if not (unreached and start == INT_MAX):
            if unreached and end == INT_MAX:
                return LEAVES_REACHED, arc
            sign = _sign(weight[arc], start, end)
            if sign < 0:
                return SHORTCUT, arc
            tight[count] = arc
            count += sign == 0
    return SOUND, count


@kernel
def find_parents(
    tail: U32, head: U32, start: int, tight: U32, parent_arc: I64, parent: U32
) -> None:
    """A node whose parent arc ends at it, and is tight, gets that arc's tail as its `parent`.

    The arcs given are those from number `start` on.
    """
    for position, arc in enumerate(tight):
        if position + SWEEP_AHEAD < len(tight):
            prefetch(parent_arc, head[tight[position + SWEEP_AHEAD]])
        if parent_arc[head[arc]] == start + arc:
            parent[head[arc]] = tail[arc]


@kernel
def first_off_tree(
    reached: Mask, parent_arc: I64, source: int, parent: U32, children: U32, leaves: U32
) -> tuple[int, int]:
    """Test that the parents form a tree from `source` on the reached nodes.

    Plucking leaves spares only cycles. `children` is zero, and `leaves` has a spare entry.
    """
    for node in range(len(parent)):
        needs_parent = reached[node] and node != source
        if needs_parent and parent[node] == NONE:
            return BAD_PARENT, node
        if not needs_parent and parent_arc[node] != -1:
            return BAD_PARENT, node
    for above in parent:
        if above != NONE:
            children[above] += 1
    front = back = 0
    for node in range(len(parent)):
        leaves[back] = node
        back += children[node] == 0
    while front < back:  # breadth first, so that cache misses overlap
        prefetch(parent, leaves[min(front + 2 * NODES_AHEAD, back - 1)])
        prefetch(children, parent[leaves[min(front + NODES_AHEAD, back - 1)]])
        above = parent[leaves[front]]
        front += 1
        if above != NONE:
            children[above] -= 1
            leaves[back] = above
            back += children[above] == 0
    for node in range(len(parent)):
        if children[node]:
            return PARENT_CYCLE, node
    return SOUND, 0


@helper
def _is_loose(amount: Any, floor: Any, capacity: Any, leaves: bool, enters: bool) -> bool:
    is_outside = (not floor <= amount) | (not amount <= capacity)
    has_room = (leaves > enters) & (amount != capacity)
    flows_back = (enters > leaves) & (amount != floor)
    return is_outside | has_room | flows_back


@amounts_kernel
def first_loose_arc(
    flow: Amounts, lower: Amounts, capacity: Amounts, tail: U32, head: U32, inside: Mask
) -> int:
    """An arc that is out of its bounds, leaves the cut with room, or enters it with flow; or -1.

    `lower` may be empty.
    """
    first = len(tail)
    for arc in range(len(tail)):  # with no early exit, it vectorizes
        floor, ends = lower[arc] if len(lower) else 0, (inside[tail[arc]], inside[head[arc]])
        first = min(first, arc if _is_loose(flow[arc], floor, capacity[arc], *ends) else len(tail))
    return first if first < len(tail) else -1
