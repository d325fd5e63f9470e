"""Primal network simplex from any feasible flow.

The basis is a forest hung from an extra root by arcs that can carry no flow, so no big cost is
needed. It stays strongly feasible (every node can send to its parent), which rules out cycling.
Arcs outside it may rest anywhere between their bounds.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.jit import helper, kernel
from ..compiler.types import (
    COST_LIMIT,
    CURSOR,
    DONE,
    I64,
    INT_MAX,
    NONE,
    OVERFLOW,
    OWN,
    PAUSED,
    PIVOTS,
    TIGHT_LIMIT,
    U8,
    U32,
    WORK,
)
from ..structures.forest import Forest

DRIFT = OWN  # an entry of `counters`: all potentials are too low by so much
CAN_RISE, CAN_FALL = 1, 2  # bits of `freedom`

# `up` and `down` are the room towards and from the parent; `subtree` counts its nodes.
LINK = np.dtype(
    [
        ("up", "i8"),
        ("down", "i8"),
        ("parent", "u4"),
        ("subtree", "u4"),
        ("arc", "u4"),
        ("back", "u4"),
    ],
    align=True,
)
Links = Annotated[NDArray[np.void], LINK]


class Basis(NamedTuple):
    """Siblings form a doubly linked list: `sibling` leads forward and a link's `back` backward."""

    links: Links
    child: U32
    sibling: U32
    queue: U32
    freedom: U8  # for each arc; stale, like the flow, while it is in the basis


class Arcs(NamedTuple):
    tail: U32
    head: U32
    cost: I64
    capacity: I64
    flow: I64


def empty_basis(nodes: int, arcs: int) -> Basis:
    child, sibling, queue = np.full((3, nodes + 3), NONE, np.uint32)
    return Basis(np.empty(nodes + 1, LINK), child, sibling, queue, np.empty(arcs, np.uint8))


@helper
def attach(basis: Basis, node: int, parent: int) -> None:
    following = basis.child[parent]
    basis.links[node].parent, basis.links[node].back = parent, NONE
    basis.sibling[node], basis.child[parent] = following, node
    if following != NONE:
        basis.links[following].back = node


@helper
def _detach(basis: Basis, node: int) -> None:
    back, following = basis.links[node].back, basis.sibling[node]
    if back == NONE:
        basis.child[basis.links[node].parent] = following
    else:
        basis.sibling[back] = following
    if following != NONE:
        basis.links[following].back = back


@helper
def freedom_at(arcs: Arcs, arc: int) -> int:
    return CAN_RISE * (arcs.flow[arc] < arcs.capacity[arc]) + CAN_FALL * (arcs.flow[arc] > 0)


@helper
def _set_flow(arcs: Arcs, basis: Basis, arc: int, flow: int) -> None:
    arcs.flow[arc] = flow
    basis.freedom[arc] = freedom_at(arcs, arc)


@helper
def rooms(arcs: Arcs, arc: int, node: int) -> tuple[int, int]:
    """The arc's room away from `node` and towards it."""
    flow, spare = arcs.flow[arc], arcs.capacity[arc] - arcs.flow[arc]
    return (spare, flow) if arcs.tail[arc] == node else (flow, spare)


@helper
def store_flow(arcs: Arcs, basis: Basis, node: int) -> None:
    link = basis.links[node]
    if link.arc != NONE:
        _set_flow(arcs, basis, link.arc, link.down if arcs.tail[link.arc] == node else link.up)


@kernel
def plant_basis(arcs: Arcs, forest: Forest, basis: Basis) -> None:
    """Start from a forest of arcs that are at neither bound."""
    links, root = basis.links, len(forest.order)
    for arc in range(len(arcs.flow)):
        _set_flow(arcs, basis, arc, arcs.flow[arc])
    for node in range(root + 1):
        links[node].subtree = 1
    for position in range(root):
        node = np.int64(forest.order[position])
        link, arc = links[node], np.int64(forest.parent_arc[node])
        link.arc = arc
        link.up, link.down = (INT_MAX, 0) if arc == NONE else rooms(arcs, arc, node)
        attach(basis, node, root if arc == NONE else np.int64(forest.parent[node]))
        links[link.parent].subtree += link.subtree


@helper
def _entering_arc(arcs: Arcs, potential: I64, freedom: U8, counters: I64) -> int:
    """The worst arc of the first block that holds a violation, or -1."""
    count = len(freedom)
    block, start = max(16, int(0.75 * count**0.5)), counters[CURSOR]
    best, worst, seen = -1, 0, 0
    while best < 0 and seen < count:
        stop = min(start + block, count)
        for arc in range(np.uint64(start), np.uint64(stop)):
            reduced = arcs.cost[arc] + potential[arcs.tail[arc]] - potential[arcs.head[arc]]
            gain = abs(reduced) if freedom[arc] & (CAN_FALL + (reduced >> 63)) else 0
            if gain > worst:
                best, worst = np.int64(arc), gain
        seen += stop - start
        start = stop if stop < count else 0
    counters[CURSOR] = start
    counters[WORK] += seen // 2
    return best


@helper
def _ratio_test(links: Links, start: int, end: int, room: int) -> tuple[int, int, int, bool]:
    """For a push from `start` to `end`: the apex, the amount, and the last blocking link.

    The link is a node, or -1 for the entering arc; the flag tells whether it is above `start`.
    """
    down, up, down_node, up_node = INT_MAX, INT_MAX, -1, -1
    while start != end:
        if links[start].subtree < links[end].subtree:
            if links[start].down < down:
                down, down_node = links[start].down, start
            start = links[start].parent
        else:
            if links[end].up <= up:
                up, up_node = links[end].up, end
            end = links[end].parent
    if up <= min(room, down):
        return start, up, up_node, False
    if room <= down:
        return start, room, -1, False
    return start, down, down_node, True


@helper
def _climb(links: Links, node: int, apex: int, amount: int, growth: int) -> int:
    """Send `amount` from `node` up to `apex`, adding `growth` to the sizes on the way."""
    steps = 0
    while node != apex:
        link = links[node]
        link.up -= amount
        link.down += amount
        link.subtree += growth
        node = link.parent
        steps += 1
    return steps


@helper
def _rehang(
    basis: Basis, node: int, parent: int, arc: int, up: int, down: int, leaving: int
) -> None:
    """Hang the subtree of `leaving` by `node`, reversing the path between the two.

    The sizes on that path have already been lowered by the size of the subtree.
    """
    links = basis.links
    size = np.int64(links[leaving].subtree)
    while True:
        link = links[node]
        old = np.int64(link.parent), np.int64(link.arc), link.down, link.up
        rest = np.int64(link.subtree)
        _detach(basis, node)
        attach(basis, node, parent)
        link.arc, link.up, link.down, link.subtree = arc, up, down, size
        if node == leaving:
            return
        parent, size = node, rest
        node, arc, up, down = old


@helper
def _shift_subtree(basis: Basis, potential: I64, top: int, shift: int) -> bool:
    """Add `shift` below `top`. Breadth first, so that cache misses overlap."""
    child, sibling, queue = basis.child, basis.sibling, basis.queue
    potential[top] += shift
    largest = abs(potential[top])
    queue[0] = child[top]
    front, back = np.uint32(0), np.uint32(child[top] != NONE)
    while front < back:
        node = queue[front]
        front = np.uint32(front + 1)
        potential[node] += shift
        largest = max(largest, abs(potential[node]))
        queue[back] = child[node]
        back = np.uint32(back + (child[node] != NONE))
        queue[back] = sibling[node]
        back = np.uint32(back + (sibling[node] != NONE))
    return largest <= COST_LIMIT


@helper
def _shift_smaller_side(basis: Basis, potential: I64, top: int, shift: int, counters: I64) -> bool:
    """Lowering all other nodes does as well as raising those below `top`."""
    root, moved = len(potential), np.int64(basis.links[top].subtree)
    parent, is_flipped = np.int64(basis.links[top].parent), moved > root // 2 + 8
    is_flipped &= abs(shift) < TIGHT_LIMIT - abs(counters[DRIFT])
    counters[WORK] += root - moved if is_flipped else moved
    if not is_flipped:
        return _shift_subtree(basis, potential, top, shift)
    counters[DRIFT] += shift
    _detach(basis, top)
    tree, fits = np.int64(basis.child[root]), True
    while tree != NONE:
        fits &= _shift_subtree(basis, potential, tree, -shift)
        tree = np.int64(basis.sibling[tree])
    attach(basis, top, parent)
    return fits


@helper
def exchange(
    basis: Basis, start: int, end: int, arc: int, room: int, back_room: int
) -> tuple[int, int, int, int, int]:
    """Send all that can go round the cycle of an arc that has `room` from `start` to `end`.

    Returns the amount, the end that now hangs by that arc (or -1 if the arc itself is used up), the
    arc that left with the end towards which it has no room, and the steps taken.
    """
    links = basis.links
    apex, amount, leaving, start_side = _ratio_test(links, start, end, room)
    inner, outer, sign = (start, end, 1) if start_side else (end, start, -1)
    moved = np.int64(links[leaving].subtree) if leaving >= 0 else 0
    steps = _climb(links, outer, apex, sign * amount, moved)
    if leaving < 0:
        return amount, -1, arc, end, steps + _climb(links, inner, apex, -sign * amount, 0)
    above, node, old_arc = np.int64(links[leaving].parent), inner, np.int64(links[leaving].arc)
    steps += _climb(links, inner, above, -sign * amount, 0)
    steps += _climb(links, above, apex, -sign * amount, -moved)
    while node != leaving:
        links[node].subtree = moved - links[node].subtree
        node = links[node].parent
    ahead, behind = room - amount, back_room + amount
    up, down = (ahead, behind) if start_side else (behind, ahead)
    _rehang(basis, inner, outer, arc, up, down, leaving)
    return amount, inner, old_arc, leaving if start_side else above, steps


@helper
def pivot(arcs: Arcs, basis: Basis, potential: I64, arc: int, counters: I64) -> bool:
    tail, head = np.int64(arcs.tail[arc]), np.int64(arcs.head[arc])
    reduced = arcs.cost[arc] + potential[tail] - potential[head]
    if abs(reduced) > 2 * COST_LIMIT:
        return False
    start, end = (tail, head) if reduced < 0 else (head, tail)
    _, inner, old_arc, blocked, steps = exchange(basis, start, end, arc, *rooms(arcs, arc, start))
    counters[WORK] += 4 * steps
    if old_arc != NONE:
        is_full = arcs.head[old_arc] == blocked if tail != head or inner >= 0 else reduced < 0
        _set_flow(arcs, basis, old_arc, arcs.capacity[old_arc] if is_full else 0)
    if inner < 0:
        return True
    shift = abs(reduced) if inner == start else -abs(reduced)
    return _shift_smaller_side(basis, potential, inner, shift, counters)


@kernel
def pivot_to_optimum(arcs: Arcs, basis: Basis, potential: I64, counters: I64, until: int) -> int:
    """Pivot until no arc is violated or the counted work reaches `until`."""
    status = PAUSED
    while status == PAUSED and counters[WORK] < until:
        arc = _entering_arc(arcs, potential, basis.freedom, counters)
        if arc < 0:
            status = DONE
        elif pivot(arcs, basis, potential, arc, counters):
            counters[PIVOTS] += 1
        else:
            status = OVERFLOW
    for node in range(len(potential)):
        store_flow(arcs, basis, node)
        potential[node] += counters[DRIFT]
        status = OVERFLOW if abs(potential[node]) > COST_LIMIT else status
    counters[DRIFT] = 0
    return status
