"""Maximum flow by incremental breadth-first search (Goldberg, Hed, Kaplan, Tarjan and Werneck).

One forest of shortest paths grows from the excesses and one from the deficits, a level at a time.
Flow is sent where they meet, and nodes that lose their parent find another. A `side` is 1 or -1.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, subroutine
from ..compiler.types import DONE, I64, NONE, PAUSED, U8, U32, WORK, Mask
from ..structures.residual import (
    Residual,
    is_open,
    prefetch_slots,
    residual_kernel,
    room_along,
    send,
    twin_of,
)

# Entries of `counters`: the side that is growing, and how many of its queue belong to this level.
SIDE, LEFT = 1, 2
ORPHANS = 2  # the number of their queue; the sides' queues are 0 and 1


class Forests(NamedTuple):
    depth: I64  # times the side; a root has 1, and a node in no forest 0
    parent: U32  # the node's own slot that leads to its parent
    queued: U8  # a bit for each queue
    allowed: Mask  # the nodes that may join
    rings: U32  # the three queues, one after another
    front: I64
    size: I64
    deepest: I64  # for each side, the depth that its nodes may have


def new_counters() -> I64:
    return np.zeros(LEFT + 1, np.int64)


def new_forests(excess: I64, allowed: Mask) -> Forests:
    """Only nodes that are `allowed` may have an excess."""
    nodes = len(excess)
    rings, queued = np.empty((3, nodes), np.uint32), np.zeros(nodes, np.uint8)
    size = np.zeros(3, np.int64)
    for queue, roots in enumerate((np.flatnonzero(excess > 0), np.flatnonzero(excess < 0))):
        rings[queue, : len(roots)], queued[roots], size[queue] = roots, 1 << queue, len(roots)
    parent, front = np.full(nodes, NONE, np.uint32), np.zeros(3, np.int64)
    return Forests(
        np.sign(excess), parent, queued, allowed, rings.ravel(), front, size, np.ones(2, np.int64)
    )


@helper
def _queue_of(side: int) -> int:
    return 0 if side > 0 else 1


@helper
def _enqueue(forests: Forests, queue: int, node: int) -> None:
    if not forests.queued[node] >> queue & 1:
        nodes, back = len(forests.depth), forests.front[queue] + forests.size[queue]
        forests.rings[queue * nodes + (back if back < nodes else back - nodes)] = node
        forests.queued[node] |= 1 << queue
        forests.size[queue] += 1


@helper
def _dequeue(forests: Forests, queue: int) -> int:
    nodes, front = len(forests.depth), forests.front[queue]
    node = forests.rings[queue * nodes + front]
    forests.front[queue] = front + 1 if front + 1 < nodes else 0
    forests.queued[node] ^= 1 << queue
    forests.size[queue] -= 1
    return np.int64(node)


@helper
def _room_to_root(graph: Residual, forests: Forests, excess: I64, node: int, side: int) -> int:
    room = 2**62
    while forests.depth[node] != side:
        room = min(room, room_along(graph.slots, forests.parent[node], -side))
        node = np.int64(graph.slots[forests.parent[node]].head)
    return min(room, side * excess[node])


@subroutine
def _send_to_root(
    graph: Residual, forests: Forests, excess: I64, node: int, side: int, amount: int
) -> int:
    """Then mend the forest. Returns the work done."""
    slots, work = graph.slots, 3 * side * forests.depth[node]
    while forests.depth[node] != side:
        index = forests.parent[node]
        send(slots, index, -side * amount)
        if not is_open(slots, index, -side):
            _enqueue(forests, ORPHANS, node)
        node = np.int64(slots[index].head)
    excess[node] -= side * amount
    if not excess[node]:
        _enqueue(forests, ORPHANS, node)
    while forests.size[ORPHANS]:
        work += _adopt(graph, forests, _dequeue(forests, ORPHANS), side)
    return work


@helper
def _adopt(graph: Residual, forests: Forests, node: int, side: int) -> int:
    """Give an orphan the shallowest parent that it can have, or none."""
    slots, depth, deepest = graph.slots, forests.depth, forests.deepest[_queue_of(side)]
    begin, end = np.int64(graph.first[node]), np.int64(graph.first[node + 1])
    own, least = side * depth[node], deepest
    index = np.int64(forests.parent[node]) if own > 1 else end - 1
    for tried in range(end - begin):
        index = index + 1 if index + 1 < end else begin
        theirs = side * depth[slots[index].head]
        if 0 < theirs < least and slots[index].head != node and is_open(slots, index, -side):
            least, forests.parent[node] = theirs, index
            if theirs < own:
                return tried + 2
    for index in range(begin, end):
        child = slots[index].head
        if forests.parent[child] == twin_of(slots, index) and side * depth[child] == own + 1:
            _enqueue(forests, ORPHANS, child)
    depth[node] = side * (least + 1) if least < deepest else 0
    if least + 1 == deepest:
        _enqueue(forests, _queue_of(side), node)
    return 2 * (end - begin) + 2


@helper
def _grow(graph: Residual, forests: Forests, excess: I64, node: int, side: int) -> int:
    slots, depth, own = graph.slots, forests.depth, forests.depth[node]
    index, end, work = np.int64(graph.first[node]), np.int64(graph.first[node + 1]), 0
    while index < end:
        other, has_room = np.int64(slots[index].head), is_open(slots, index, side)
        work += 1
        if has_room and side * depth[other] < 0:
            room = room_along(slots, index, side)
            amount = min(room, _room_to_root(graph, forests, excess, node, side))
            amount = min(amount, _room_to_root(graph, forests, excess, other, -side))
            send(slots, index, side * amount)
            work += _send_to_root(graph, forests, excess, node, side, amount)
            work += _send_to_root(graph, forests, excess, other, -side, amount)
            if depth[node] != own:
                break
            continue
        if has_room and not depth[other] and forests.allowed[other]:
            depth[other], forests.parent[other] = own + side, twin_of(slots, index)
            _enqueue(forests, _queue_of(side), other)
        index += 1
    return work


@residual_kernel
def grow_forests(graph: Residual, excess: I64, forests: Forests, counters: I64, until: int) -> int:
    """DONE means that no excess can reach a deficit. The side with the shorter rim grows."""
    while counters[WORK] < until:
        if not counters[LEFT]:
            counters[SIDE] = 1 if forests.size[0] <= forests.size[1] else -1
            counters[LEFT] = forests.size[_queue_of(counters[SIDE])]
            if not counters[LEFT]:
                return DONE
            forests.deepest[_queue_of(counters[SIDE])] += 1
        side, queue = counters[SIDE], _queue_of(counters[SIDE])
        node = _dequeue(forests, queue)
        if counters[LEFT] > 4:
            ahead = (forests.front[queue] + 3) % len(excess)
            prefetch_slots(graph, forests.rings[queue * len(excess) + ahead])
        counters[LEFT] -= 1
        counters[WORK] += 1
        if side * forests.depth[node] == forests.deepest[queue]:
            _enqueue(forests, queue, node)
        elif side * forests.depth[node] > 0:
            counters[WORK] += _grow(graph, forests, excess, node, side)
    return PAUSED
