"""One phase of Goldberg's cost scaling: partial augment-relabel with global potential updates.

Invariant: every slot with room has a reduced cost of at least -epsilon, a power of two. Flow moves
only along slots of negative reduced cost, and potentials only fall.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper
from ..compiler.types import (
    BACK,
    COST_LIMIT,
    DONE,
    FRONT,
    I64,
    INT_MAX,
    NONE,
    OVERFLOW,
    OWN,
    PAUSED,
    STUCK,
    U32,
    WORK,
    Mask,
)
from ..structures.residual import Residual, is_open, prefetch_slots, residual_kernel, send

RELABELS = OWN  # an entry of `counters`
PATH_LENGTH = 4


class Workspace(NamedTuple):
    current: U32  # the slot at which a node resumes
    queue: U32  # a ring that holds each active node once
    rank: U32
    path: U32
    bucket: U32  # the latest entry of each rank
    entry_node: U32
    entry_next: U32
    queued: Mask


def empty_workspace(nodes: int, arcs: int) -> Workspace:
    sizes = nodes, nodes + 1, nodes, PATH_LENGTH, 4 * nodes + 64, 2 * arcs + nodes, 2 * arcs + nodes
    return Workspace(*(np.empty(size, np.uint32) for size in sizes), np.empty(nodes, np.bool_))  # type: ignore[call-arg]


@helper
def _rank_nodes(
    graph: Residual, potential: I64, excess: I64, space: Workspace, bits: int
) -> tuple[int, int]:
    """Dial's search back from the deficits, in units of epsilon, until all excess is found.

    Returns the rank reached, or -1 if some excess was not, and the work done.
    """
    first, slots = graph.first, graph.slots
    rank = space.rank
    bucket = space.bucket
    entry_node = space.entry_node
    entry_next = space.entry_next
    entries, wanted, cleared, work = 0, 0, 0, len(excess)
    bucket[0] = NONE
    for node in range(len(excess)):
        rank[node] = NONE
        wanted += excess[node] > 0
        if excess[node] < 0:
            rank[node] = 0
            entry_node[entries] = node
            entry_next[entries] = bucket[0]
            bucket[0] = entries
            entries += 1
    level = 0
    while wanted:
        entry = bucket[level]
        if entry == NONE:
            level += 1
            if level > cleared:
                return -1, work
            continue
        node, bucket[level] = entry_node[entry], entry_next[entry]
        if entry_next[entry] != NONE:
            prefetch_slots(graph, entry_node[entry_next[entry]])
        if rank[node] != level:
            continue
        wanted -= excess[node] > 0
        here, begin, end = potential[node], np.int64(first[node]), np.int64(first[node + 1])
        work += end - begin
        for index in range(begin, end):
            slot = slots[index]
            if is_open(slots, index, -1) and rank[slot.head] > level:
                steps = ((potential[slot.head] - slot.cost - here) >> bits) + 1
                offer = min(level + max(steps, 0), len(bucket) - 1)
                if offer < rank[slot.head]:
                    while cleared < offer:
                        cleared += 1
                        bucket[cleared] = NONE
                    rank[slot.head], entry_node[entries] = offer, slot.head
                    entry_next[entries], bucket[offer] = bucket[offer], entries
                    entries += 1
    return level, work


@helper
def _update_potentials(
    graph: Residual, potential: I64, excess: I64, space: Workspace, bits: int, counters: I64
) -> int:
    level, work = _rank_nodes(graph, potential, excess, space, bits)
    counters[WORK] += work
    if level < 0:
        return STUCK
    level, back = min(level, COST_LIMIT >> bits), 0
    for node in range(len(excess)):
        potential[node] -= min(np.int64(space.rank[node]), level) << bits
        if potential[node] < -COST_LIMIT:
            return OVERFLOW
        space.current[node], space.queue[back] = graph.first[node], node
        space.queued[node] = excess[node] > 0
        back += excess[node] > 0
    counters[FRONT], counters[BACK], counters[RELABELS] = 0, back, 0
    return PAUSED


@helper
def _advance(
    graph: Residual, potential: I64, current: U32, node: int, least: int
) -> tuple[int, int]:
    """An admissible slot, or else -1 and the least reduced cost with room (at most `least`)."""
    slots, here, resume = graph.slots, potential[node], np.int64(current[node])
    for index in range(resume, np.int64(graph.first[node + 1])):
        slot = slots[index]
        reduced = slot.cost + here - potential[slot.head] if slot.room > 0 else INT_MAX
        if reduced < 0:
            current[node] = index
            return index, 0
        least = min(least, reduced)
    for index in range(np.int64(graph.first[node]), resume):
        slot = slots[index]
        least = min(least, slot.cost + here - potential[slot.head] if slot.room > 0 else INT_MAX)
    current[node] = graph.first[node]
    return -1, least


@helper
def _find_path(
    graph: Residual,
    potential: I64,
    excess: I64,
    space: Workspace,
    start: int,
    epsilon: int,
    counters: I64,
) -> int:
    """Grow an admissible path from `start`, relabelling dead ends. Its length, or -status."""
    slots, path, tip, length = graph.slots, space.path, start, 0
    while length < PATH_LENGTH and excess[tip] >= 0:
        before = np.int64(slots[path[length - 2]].head) if length > 1 else start
        back_cost = (
            potential[tip] - potential[before] - slots[path[length - 1]].cost if length else INT_MAX
        )
        index, least = _advance(graph, potential, space.current, tip, back_cost)
        if index >= 0:
            path[length], tip = index, np.int64(slots[index].head)
            length += 1
            prefetch_slots(graph, tip)
            continue
        if least == INT_MAX:
            return -STUCK
        if least > COST_LIMIT + potential[tip] - epsilon:
            return -OVERFLOW
        potential[tip] -= least + epsilon
        counters[RELABELS] += 1
        counters[WORK] += np.int64(graph.first[tip + 1]) - np.int64(graph.first[tip]) + 2
        if not length:
            return 0
        tip, length = before, length - 1
    return length


@helper
def _activate(space: Workspace, excess: I64, node: int, counters: I64) -> None:
    if excess[node] > 0 and not space.queued[node]:
        space.queue[counters[BACK]], space.queued[node] = node, True
        counters[BACK] = counters[BACK] + 1 if counters[BACK] + 1 < len(space.queue) else 0


@residual_kernel
def refine(
    graph: Residual,
    potential: I64,
    excess: I64,
    space: Workspace,
    bits: int,
    period: int,
    counters: I64,
    until: int,
) -> int:
    """Remove all excess, with epsilon 2^bits. Start with counters[RELABELS] at `period`."""
    slots, queue = graph.slots, space.queue
    while counters[WORK] < until:
        if counters[RELABELS] >= period:
            status = _update_potentials(graph, potential, excess, space, bits, counters)
            if status != PAUSED:
                return status
        if counters[FRONT] == counters[BACK]:
            return DONE
        start = node = np.int64(queue[counters[FRONT]])
        length = _find_path(graph, potential, excess, space, start, 1 << bits, counters)
        if length < 0:
            return -length
        counters[WORK] += 4 * length
        for position in range(length):
            slot = slots[space.path[position]]
            amount = min(slot.room, excess[node])
            send(slots, space.path[position], amount)
            excess[node] -= amount
            _activate(space, excess, node, counters)
            node = np.int64(slot.head)
            excess[node] += amount
        _activate(space, excess, node, counters)
        while counters[FRONT] != counters[BACK] and excess[queue[counters[FRONT]]] <= 0:
            space.queued[queue[counters[FRONT]]] = False
            counters[FRONT] = counters[FRONT] + 1 if counters[FRONT] + 1 < len(queue) else 0
    return PAUSED
