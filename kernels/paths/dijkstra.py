"""Shortest-path trees from one source, given potentials that leave no weight negative."""

import numpy as np

from ..check.rule import two_sum
from ..compiler.jit import kernel
from ..compiler.types import (
    BACK,
    COST_LIMIT,
    DONE,
    F64,
    I64,
    INT_MAX,
    OVERFLOW,
    OWN,
    PAUSED,
    U32,
    WORK,
    Mask,
)
from ..structures.adjacency import Adjacency, add_lengths, prefetch_arcs
from ..structures.heap import POP_WORK, Heap, pop, push

TOO_FAR = OWN  # an entry of `counters`; BACK is the size of the heap


@kernel
def settle_nodes(
    graph: Adjacency,
    potential: I64,
    distance: I64,
    slot_to: U32,
    heap: Heap,
    are_floats: bool,
    counters: I64,
    until: int,
) -> int:
    """Dijkstra's algorithm, with a node's key its distance minus its potential."""
    first, head, weight = graph
    size, work = counters[BACK], counters[WORK]
    while size and work < until:
        key, node = heap.key[1], heap.node[1]
        size = pop(heap, size)
        here = distance[node]
        if key != here - potential[node]:
            continue
        prefetch_arcs(graph, heap.node[1])
        work += POP_WORK + np.int64(first[node + 1]) - np.int64(first[node])
        for slot in range(np.int64(first[node]), np.int64(first[node + 1])):
            other, offer = head[slot], add_lengths(here, weight[slot], are_floats)
            if offer >= distance[other]:
                continue
            if offer < -COST_LIMIT:
                return OVERFLOW
            if offer > COST_LIMIT and not are_floats:
                counters[TOO_FAR] = 1
                continue
            distance[other], slot_to[other] = offer, slot
            size = push(heap, size, offer - potential[other], other)
    counters[BACK], counters[WORK] = size, work
    return PAUSED if size else DONE


@kernel
def count_nearly_tight(tail: U32, head: U32, weight: I64, distance: I64, width: int) -> int:
    """The arcs within `width` of ending a shortest path. A loop counts only if it is negative."""
    count = 0
    for arc in range(len(tail)):
        start, end = distance[tail[arc]], distance[head[arc]]
        is_harmless = (start == INT_MAX) | ((tail[arc] == head[arc]) & (weight[arc] >= 0))
        count += (not is_harmless) and start + weight[arc] - end <= width
    return count


@kernel
def mark_reachable(graph: Adjacency, reached: Mask, queue: U32) -> None:
    """Spread `reached` along the arcs."""
    back = 0
    for node in range(len(reached)):
        queue[back] = node
        back += reached[node]
    front = 0
    while front < back:
        here = queue[front]
        front += 1
        for slot in range(np.int64(graph.first[here]), np.int64(graph.first[here + 1])):
            if not reached[graph.head[slot]]:
                reached[graph.head[slot]], queue[back] = True, graph.head[slot]
                back += 1


@kernel
def sum_down_tree(parent: U32, step: F64, distance: F64, lost: F64, stack: U32) -> None:
    """Add up each node's `step` from its parent. `distance` is NaN except at nodes with none.

    `lost`, which starts at zero, carries what each sum rounded away, so huge weights may cancel.
    """
    for start in range(len(distance)):
        node, depth = np.uint32(start), 0
        while np.isnan(distance[node]):
            stack[depth] = node
            depth += 1
            node = parent[node]
        total, carried = distance[node], lost[node]
        for position in range(depth - 1, -1, -1):
            node = stack[position]
            rounded, error = two_sum(total, step[node])
            total, carried = two_sum(rounded, error + carried)
            if not np.isfinite(rounded):
                total, carried = rounded, 0.0
            distance[node], lost[node] = total, carried
