"""Dijkstra repair: remove imbalances along shortest paths, one unbalanced node at a time.

Invariant: every slot with room has a non-negative reduced cost. A search touches only what it
scans, but leaves all that at distance 0 for later searches to scan again. So cheap searches go
first: each sweep over the nodes drops a search that outlasts its patience, and the next sweep has
four or eight times as much. Searches run forward from an excess or backward from a deficit,
whichever was cheaper last time.

The `hub`, if there is one, gives and takes any amount and is never scanned. It balances in the end
because all the others do. A second hub, such as the sink beside a source, does likewise until only
the two are left.

A search scans only the nodes from BEGIN to END, and is dropped at any other. So threads can repair
ranges at once if no node but the hub has neighbours in both.
"""

import numpy as np

from ..compiler.jit import helper
from ..compiler.types import (
    DONE,
    I64,
    INT_MAX,
    NONE,
    OVERFLOW,
    OWN,
    PATHS,
    PAUSED,
    STUCK,
    U32,
    WORK,
    new_counters,
)
from ..structures.residual import Residual, is_open, residual_kernel
from .searches import (
    Front,
    Search,
    augment,
    path_room,
    scan_next,
    settle_next,
    shift_potentials,
    start_at,
    wanted_at,
)

NEXT_GIVER, NEXT_TAKER, FORWARD_WORK, BACKWARD_WORK, PATIENCE, SECOND_HUB = range(OWN, OWN + 6)
# IMPATIENT: a search of this sweep outlasted its patience. FENCED_WORK went into reaching the ends.
BEGIN, END, IMPATIENT, FENCED_WORK = range(OWN + 6, OWN + 10)
FIRST_PATIENCE = 200  # A search's first budget of work, which reaches a near neighbour.
SHORT_SEARCH = 10_000  # Past this budget it grows 8-fold, since repeated scans cost much.
# Abandon a thread's node range once searches that hit its boundary pass 25% of its work plus
# 50,000.
FENCED_SHARE, FENCED_TRIAL = 0.25, 50_000


def counters_for(nodes: range, second_hub: int) -> I64:
    counters = new_counters()
    counters[BEGIN] = counters[NEXT_GIVER] = counters[NEXT_TAKER] = nodes.start
    counters[END], counters[PATIENCE], counters[SECOND_HUB] = nodes.stop, FIRST_PATIENCE, second_hub
    return counters


@helper
def _is_closed(graph: Residual, search: Search, front: Front, direction: int) -> bool:
    """Whether a search that found nothing ran out of arcs, and not merely of range."""
    for node in search.settled[: front.settled]:
        for index in range(np.int64(graph.first[node]), np.int64(graph.first[node + 1])):
            unreached = search.distance[graph.slots[index].head] == INT_MAX
            if unreached and is_open(graph.slots, index, direction):
                return False
    return True


@helper
def _search_from(
    graph: Residual,
    potential: I64,
    excess: I64,
    outlasted: U32,
    search: Search,
    hub: int,
    direction: int,
    counters: I64,
) -> int:
    """Serve the nearest opposite imbalances until the root balances or a path fills."""
    cursor, hubs = NEXT_GIVER if direction > 0 else NEXT_TAKER, (hub, counters[SECOND_HUB])
    root = counters[cursor]
    front, path_work, is_dropped = start_at(search, root), 0, False
    while True:
        if front.work + path_work > counters[PATIENCE]:
            counters[IMPATIENT], is_dropped = 1, True
            break
        front = settle_next(search, front)
        if front.scanned == front.settled:
            counters[WORK] += front.work + path_work
            return STUCK if _is_closed(graph, search, front, direction) else OVERFLOW
        node = search.settled[np.uint32(front.scanned)]
        wanted = wanted_at(node, excess, hubs, direction)
        if wanted > 0:
            most = min(wanted, direction * excess[root])
            room, length = path_room(graph.slots, search, node, direction)
            augment(graph.slots, search, excess, node, direction * min(most, room))
            counters[PATHS] += 1
            path_work += length
            if room <= most or excess[root] == 0:
                break
        if not counters[BEGIN] <= node < counters[END]:
            counters[FENCED_WORK] += front.work + path_work
            is_dropped = True
            break
        ends = excess, hubs, direction * excess[root]
        front = scan_next(graph, potential, search, front, direction, ends)
    counters[WORK] += front.work + path_work
    if is_dropped:
        counters[cursor] += 1
        outlasted[root] = min(front.work + path_work, NONE)
    return shift_potentials(search, potential, front, front.radius, direction)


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
    outlasted: U32,
    search: Search,
    hub: int,
    counters: I64,
    until: int,
) -> int:
    """Search until the range has no more to gain, or the work reaches `until`. No hub is -1.

    `outlasted` has the work at which each node's last search was dropped, in whatever range.
    """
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
            patience, counters[IMPATIENT] = counters[PATIENCE], 0
            counters[PATIENCE] = min(patience * (4 if patience < SHORT_SEARCH else 8), 2**59)
            continue
        work = counters[WORK]
        if work >= until:
            return PAUSED
        prefers_forward = hub >= 0 or counters[FORWARD_WORK] <= counters[BACKWARD_WORK]
        forward = taker == end or (giver < end and prefers_forward)
        if outlasted[giver if forward else taker] > counters[PATIENCE]:
            counters[NEXT_GIVER if forward else NEXT_TAKER] += 1  # a side has tried that much
            counters[IMPATIENT] = 1
            continue
        if forward:  # compiled apart, each direction is faster
            status = _search_from(graph, potential, excess, outlasted, search, hub, 1, counters)
        else:
            status = _search_from(graph, potential, excess, outlasted, search, hub, -1, counters)
        if status != DONE:
            return status
        counters[FORWARD_WORK if forward else BACKWARD_WORK] = counters[WORK] - work
