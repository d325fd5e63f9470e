"""Dijkstra repair: remove imbalances along shortest paths, one unbalanced node at a time.

Invariant: every slot with room has a non-negative reduced cost. A search touches only what it
scans, but leaves all that at distance 0 for later searches to scan again. So cheap searches go
first: each sweep over the nodes drops a search that outlasts its patience, and the next sweep has
GROWTH times as much. Searches run forward from an excess or backward from a deficit, whichever was
cheaper last time.

The `hub`, if there is one, gives and takes any amount and is never scanned. It balances in the end
because all the others do. A second hub, such as the sink beside a source, does likewise until only
the two are left.

A search scans only the nodes from BEGIN to END, and is dropped at any other. So threads can repair
ranges at once if no node but the hub has neighbours in both.
"""

from typing import NamedTuple

import numpy as np

from .heap import Heap, empty_heap, pop, push
from .jit import helper
from .residual import Residual, Slots, prefetch_slots, residual_kernel, room_along, send
from .types import COST_LIMIT, DONE, I64, INT_MAX, NONE, OVERFLOW, PAUSED, STUCK, U32, WORK

PATHS, NEXT_GIVER, NEXT_TAKER, FORWARD_WORK, BACKWARD_WORK, PATIENCE, SECOND_HUB = range(1, 8)
# IMPATIENT: a search of this sweep outlasted its patience. FENCED_WORK went into reaching the ends.
BEGIN, END, IMPATIENT, FENCED_WORK = range(8, 12)
FIRST_PATIENCE = 200  # work for one search: enough for a near neighbour
GROWTH = 8  # with less, more is scanned again; with more, searches run past nearer meetings
FENCED_SHARE, FENCED_TRIAL = 0.25, 50_000  # of the work, and on top: with more, a range is given up


class Search(NamedTuple):
    """Between searches every distance is INT_MAX."""

    distance: I64
    entered_by: U32  # the slot that reached a node
    settled: U32  # in order; its unscanned end queues the nodes at the current distance
    touched: U32
    heap: Heap
    outlasted: U32  # the work at which a node's last search was dropped; all ranges share it


def new_counters(nodes: range, second_hub: int) -> I64:
    counters = np.zeros(FENCED_WORK + 1, np.int64)
    counters[BEGIN] = counters[NEXT_GIVER] = counters[NEXT_TAKER] = nodes.start
    counters[END], counters[PATIENCE], counters[SECOND_HUB] = nodes.stop, FIRST_PATIENCE, second_hub
    return counters


def empty_search(arcs: int, outlasted: U32) -> Search:
    nodes = len(outlasted)
    entered_by, settled, touched = np.empty((3, nodes + 1), np.uint32)
    distance = np.full(nodes, INT_MAX, np.int64)
    return Search(distance, entered_by, settled, touched, empty_heap(2 * arcs), outlasted)


@helper
def _came_from(slots: Slots, search: Search, node: int) -> int:
    return np.int64(slots[slots[search.entered_by[node]].twin].head)


@helper
def _augment(
    slots: Slots, search: Search, excess: I64, root: int, end: int, most: int, direction: int
) -> tuple[bool, int]:
    """Send up to `most` along the tree path. Returns whether a slot filled, and the length."""
    narrowest, length, node = INT_MAX, 0, end
    while node != root:
        narrowest = min(narrowest, room_along(slots, search.entered_by[node], direction))
        node = _came_from(slots, search, node)
        length += 1
    amount, node = direction * min(most, narrowest), end
    while node != root:
        send(slots, search.entered_by[node], amount)
        node = _came_from(slots, search, node)
    excess[root] -= amount
    excess[end] += amount
    return narrowest <= most, length


@helper
def _shift_potentials(
    search: Search, potential: I64, settled: int, touched: int, radius: int, direction: int
) -> int:
    """Make the search tree tight, and clear the distances."""
    status = DONE
    for position in range(settled):
        node = search.settled[position]
        level = potential[node] + direction * (search.distance[node] - radius)
        if abs(level) > COST_LIMIT:
            status = OVERFLOW
        else:
            potential[node] = level
    for position in range(touched):
        search.distance[search.touched[position]] = INT_MAX
    return status


@helper
def _admit(heap: Heap, size: int, waiting: int, distance: I64) -> int:
    """Entries wait behind the heap while nodes at the same distance are scanned: many go stale."""
    for position in range(size + 1, waiting + 1):
        if heap.key[position] == distance[heap.node[position]]:
            size = push(heap, size, heap.key[position], heap.node[position])
    return size


@helper
def _is_closed(graph: Residual, search: Search, settled: int, direction: int) -> bool:
    """Whether a search that found nothing ran out of arcs, and not merely of range."""
    for node in search.settled[:settled]:
        for index in range(np.int64(graph.first[node]), np.int64(graph.first[node + 1])):
            unreached = search.distance[graph.slots[index].head] == INT_MAX
            if unreached and room_along(graph.slots, index, direction) > 0:
                return False
    return True


@helper
def _search_from(
    graph: Residual,
    potential: I64,
    excess: I64,
    search: Search,
    root: int,
    hub: int,
    direction: int,
    counters: I64,
) -> int:
    """Serve the nearest opposite imbalances until the root balances or a path fills."""
    first, slots = graph.first, graph.slots
    distance, queue, heap = search.distance, search.settled, search.heap
    distance[root], queue[0], search.touched[0] = 0, root, root
    scanned, settled, touched, size, waiting, radius, work = 0, 1, 1, 0, 0, 0, 0
    horizon = 2 * COST_LIMIT  # the search is sure to end by this distance
    stuck, second = False, counters[SECOND_HUB]
    while True:
        if work > counters[PATIENCE]:
            counters[NEXT_GIVER if direction > 0 else NEXT_TAKER] += 1
            counters[IMPATIENT], search.outlasted[root] = 1, min(work, NONE)
            break
        if scanned == settled:
            size = waiting = _admit(heap, size, waiting, distance)
            while size and heap.key[1] != distance[heap.node[1]]:
                size = pop(heap, size)
            if not size:
                stuck = True
                break
            radius, queue[settled] = heap.key[1], heap.node[1]
            settled += 1
            size = waiting = pop(heap, size)
            work += 8
        node = queue[np.uint32(scanned)]
        scanned += 1
        if scanned < settled:
            prefetch_slots(graph, queue[np.uint32(min(scanned + 2, settled - 1))])
        elif size:
            prefetch_slots(graph, heap.node[1])
        wanted = INT_MAX if (node == hub) | (node == second) else -direction * excess[node]
        if wanted > 0:
            most = min(wanted, direction * excess[root])
            filled, length = _augment(slots, search, excess, root, np.int64(node), most, direction)
            counters[PATHS] += 1
            work += length
            if filled or excess[root] == 0:
                break
        if not counters[BEGIN] <= node < counters[END]:
            counters[NEXT_GIVER if direction > 0 else NEXT_TAKER] += 1
            counters[FENCED_WORK] += work
            search.outlasted[root] = min(work, NONE)
            break
        level, begin, end = potential[node], first[node], first[np.uint32(node + 1)]
        work += np.int64(end) - np.int64(begin)
        for index in range(begin, end):
            if room_along(slots, index, direction) == 0:
                continue
            other = slots[index].head
            reduced = direction * (slots[index].cost + level - potential[other])
            if reduced >= min(horizon, distance[other]) - radius:
                continue
            search.touched[np.uint32(touched)] = other
            touched += distance[other] == INT_MAX
            prefetch_slots(graph, other)
            distance[other] = radius + reduced
            search.entered_by[other] = index
            queue[np.uint32(settled)] = other
            behind = np.uint32(waiting + 1)
            heap.key[behind], heap.node[behind] = radius + reduced, other
            settled += reduced == 0
            waiting += reduced != 0
            if (other == hub) | (other == second) or direction * (
                excess[other] + excess[root]
            ) <= 0:
                horizon = radius + reduced
    counters[WORK] += work
    if stuck:
        return STUCK if _is_closed(graph, search, scanned, direction) else OVERFLOW
    return _shift_potentials(search, potential, scanned, touched, radius, direction)


@helper
def _next_unbalanced(excess: I64, hubs: tuple[int, int], sign: int, node: int, end: int) -> int:
    while node < end and (sign * excess[node] <= 0 or node in hubs):
        node += 1
    return node


@residual_kernel
def repair_imbalances(
    graph: Residual,
    potential: I64,
    excess: I64,
    search: Search,
    hub: int,
    counters: I64,
    until: int,
) -> int:
    """Search until the range has no more to gain, or the work reaches `until`. No hub is -1."""
    end = counters[END]
    while True:
        hubs = hub, counters[SECOND_HUB]
        giver = counters[NEXT_GIVER] = _next_unbalanced(excess, hubs, 1, counters[NEXT_GIVER], end)
        taker = counters[NEXT_TAKER] = _next_unbalanced(excess, hubs, -1, counters[NEXT_TAKER], end)
        if counters[FENCED_WORK] > FENCED_SHARE * counters[WORK] + FENCED_TRIAL:
            return DONE
        if giver == taker:
            if not counters[IMPATIENT]:
                if counters[SECOND_HUB] < 0:
                    return DONE
                counters[SECOND_HUB] = -1
            counters[NEXT_GIVER] = counters[NEXT_TAKER] = counters[BEGIN]
            counters[PATIENCE], counters[IMPATIENT] = min(GROWTH * counters[PATIENCE], 2**59), 0
            continue
        work = counters[WORK]
        if work >= until:
            return PAUSED
        prefers_forward = hub >= 0 or counters[FORWARD_WORK] <= counters[BACKWARD_WORK]
        forward = taker == end or (giver < end and prefers_forward)
        if search.outlasted[giver if forward else taker] > counters[PATIENCE]:
            counters[NEXT_GIVER if forward else NEXT_TAKER] += 1  # a side has tried that much
            counters[IMPATIENT] = 1
            continue
        if forward:  # compiled apart, each direction is faster
            status = _search_from(graph, potential, excess, search, giver, hub, 1, counters)
        else:
            status = _search_from(graph, potential, excess, search, taker, hub, -1, counters)
        if status != DONE:
            return status
        counters[FORWARD_WORK if forward else BACKWARD_WORK] = counters[WORK] - work
