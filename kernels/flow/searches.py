"""The steps of repair's searches, which run from a root forward (direction 1) or backward (-1).

A search may stop at any radius below which it has scanned every node.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper
from ..compiler.types import BEYOND, COST_LIMIT, DONE, I64, INT_MAX, OVERFLOW, U32
from ..structures.heap import POP_WORK, Heap, empty_heap, pop, push
from ..structures.residual import (
    Residual,
    Slots,
    is_open,
    prefetch_slots,
    room_along,
    send,
    tail_of,
)


class Search(NamedTuple):
    """Distances are below BEYOND, so two add safely. Between searches each is INT_MAX."""

    distance: I64
    entered_by: U32  # the slot that reached a node
    settled: U32  # in order; its unscanned end queues the nodes at the current distance
    touched: U32
    heap: Heap


class Front(NamedTuple):
    """How far a search has got, in each of its lists and in distance."""

    scanned: int
    settled: int
    touched: int
    size: int  # of the heap
    waiting: int  # entries wait behind it while nodes at the same distance are scanned
    radius: int
    horizon: int  # the search is sure to end by this distance
    work: int


def empty_search(nodes: int, arcs: int) -> Search:
    entered_by, settled, touched = np.empty((3, nodes + 1), np.uint32)
    distance = np.full(nodes, INT_MAX, np.int64)
    return Search(distance, entered_by, settled, touched, empty_heap(2 * arcs))


@helper
def start_at(search: Search, root: int) -> Front:
    search.distance[root], search.settled[0], search.touched[0] = 0, root, root
    none, one = np.int64(0), np.int64(1)
    return Front(none, one, one, none, none, none, np.int64(BEYOND), none)


@helper
def settle_next(search: Search, front: Front) -> Front:
    """Make sure that a settled node waits for its scan. If none does then, none is left."""
    scanned, settled, touched, size, waiting, radius, horizon, work = front
    if scanned < settled:
        return front
    heap, distance = search.heap, search.distance
    for position in range(np.uint32(size + 1), np.uint32(waiting + 1)):
        if heap.key[position] == distance[heap.node[position]]:  # many have gone stale
            size = push(heap, size, heap.key[position], heap.node[position])
    while size and heap.key[1] != distance[heap.node[1]]:
        size = pop(heap, size)
    if size:
        radius, search.settled[np.uint32(settled)] = heap.key[1], heap.node[1]
        size, settled = pop(heap, size), settled + 1
    return Front(scanned, settled, touched, size, size, radius, horizon, work + POP_WORK)


@helper
def wanted_at(node: int, excess: I64, hubs: tuple[int, int], direction: int) -> int:
    """Positive if the node can take up that much of the root's imbalance."""
    return INT_MAX if (node == hubs[0]) | (node == hubs[1]) else -direction * excess[node]


@helper
def scan_next(
    graph: Residual,
    potential: I64,
    search: Search,
    front: Front,
    direction: int,
    ends: tuple[I64, tuple[int, int], int],
) -> Front:
    """`ends` has the excesses, the hubs, and what a node must want to be a horizon."""
    scanned, settled, touched, size, waiting, radius, horizon, work = front
    (first, slots, _), (distance, entered_by, queue, _, heap) = graph, search
    excess, hubs, enough = ends
    node = queue[np.uint32(scanned)]
    if scanned + 1 < settled:
        prefetch_slots(graph, queue[np.uint32(min(scanned + 3, settled - 1))])
    elif size:
        prefetch_slots(graph, heap.node[1])
    level, begin, end = potential[node], first[node], first[np.uint32(node + 1)]
    for index in range(begin, end):
        if not is_open(slots, index, direction):
            continue
        other = slots[index].head
        reduced = direction * (slots[index].cost + level - potential[other])
        if reduced >= min(horizon, distance[other]) - radius:
            continue
        search.touched[np.uint32(touched)] = other
        touched += distance[other] == INT_MAX
        prefetch_slots(graph, other)
        distance[other], entered_by[other] = radius + reduced, index
        queue[np.uint32(settled)] = other
        behind = np.uint32(waiting + 1)
        heap.key[behind], heap.node[behind] = radius + reduced, other
        settled += reduced == 0
        waiting += reduced != 0
        if wanted_at(other, excess, hubs, direction) >= enough:
            horizon = radius + reduced
    work += np.int64(end) - np.int64(begin)
    return Front(scanned + 1, settled, touched, size, waiting, radius, horizon, work)


@helper
def came_from(slots: Slots, search: Search, node: int) -> int:
    return tail_of(slots, search.entered_by[node])


@helper
def path_room(slots: Slots, search: Search, end: int, direction: int) -> tuple[int, int]:
    """The least room on the tree path from the root to `end`, and the path's length."""
    narrowest, length, node = INT_MAX, 0, np.int64(end)
    while node != search.settled[0]:
        narrowest = min(narrowest, room_along(slots, search.entered_by[node], direction))
        node = came_from(slots, search, node)
        length += 1
    return narrowest, length


@helper
def augment(slots: Slots, search: Search, excess: I64, end: int, amount: int) -> None:
    """Move that much excess from the root to `end`. It is negative in a backward search."""
    node, root = np.int64(end), search.settled[0]
    while node != root:
        send(slots, search.entered_by[node], amount)
        node = came_from(slots, search, node)
    excess[root] -= amount
    excess[end] += amount


@helper
def shift_potentials(
    search: Search, potential: I64, front: Front, radius: int, direction: int
) -> int:
    """Make the tree within `radius` tight, and clear the distances."""
    status = DONE
    for node in search.settled[: front.scanned]:
        level = potential[node] + direction * min(search.distance[node] - radius, 0)
        if abs(level) > COST_LIMIT:
            status = OVERFLOW
        else:
            potential[node] = level
    for node in search.touched[: front.touched]:
        search.distance[node] = INT_MAX
    return status
