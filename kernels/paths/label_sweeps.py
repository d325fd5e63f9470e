"""Shortest paths with negative weights by whole sweeps, each with its own order of the nodes."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import NODES_AHEAD, helper, kernel, prefetch, prefetch_ahead
from ..compiler.types import (
    COST_LIMIT,
    CYCLE,
    DONE,
    FRONT,
    I64,
    INT_MAX,
    NONE,
    OVERFLOW,
    OWN,
    U32,
    Mask,
    new_counters,
)
from ..structures.adjacency import Adjacency, prefetch_arcs

CLOSING_SLOT = OWN  # an entry of `Search.counters`
UNSEEN, ON_PATH, FINISHED = range(3)


class Labels(NamedTuple):
    distance: I64
    slot_to: U32  # the position of each parent arc in the adjacency
    changed: Mask  # since the node's last scan


class Search(NamedTuple):
    state: U32
    path: U32  # the ancestors of the current node
    resume: U32  # for each of those, the next slot that may lower a node, or NONE
    order: U32  # filled from the back to counters[FRONT], as nodes finish
    counters: I64


def new_search(nodes: int) -> Search:
    state, path, resume, order = np.empty((4, nodes), np.uint32)
    return Search(state, path, resume, order, new_counters())


@kernel
def scan_listed(graph: Adjacency, labels: Labels, listed: U32) -> int:
    """Relax the nodes' arcs in turn. Returns their number, or -1 if a distance leaves the range."""
    first, head, weight = graph
    distance, slot_to, changed = labels
    work = 0
    for position in range(len(listed)):
        if position + 24 < len(listed):
            prefetch(first, listed[position + 24])
            prefetch_arcs(graph, listed[position + 16])
            soon = listed[position + 8]
            for slot in range(first[soon], min(first[soon + 1], first[soon] + 8)):
                prefetch(distance, head[slot])
        node = listed[position]
        changed[node], here = False, distance[node]
        if abs(here) > COST_LIMIT:
            return -1
        work += np.int64(first[node + 1]) - np.int64(first[node])
        for slot in range(first[node], first[node + 1]):
            other, offer = head[slot], here + weight[slot]
            if offer < distance[other]:
                distance[other], slot_to[other], changed[other] = offer, slot, True
    return work


@helper
def _next_lowering(graph: Adjacency, distance: I64, node: int, begin: int) -> int:
    """The node's first slot from `begin` on that would lower its head, or NONE."""
    for slot in range(np.uint32(begin), graph.first[np.uint32(node + 1)]):
        if distance[node] + graph.weight[slot] < distance[graph.head[slot]]:
            return np.int64(slot)
    return NONE


@helper
def _prefetch_return(graph: Adjacency, distance: I64, search: Search, depth: int) -> None:
    """A deep search comes back to its nodes long after they have left the cache."""
    if depth > 2 * NODES_AHEAD:
        later, soon = depth - 2 * NODES_AHEAD, depth - NODES_AHEAD
        if search.resume[later] != NONE:
            prefetch(graph.head, search.resume[later])
            prefetch(graph.weight, search.resume[later])
            prefetch(graph.first, search.path[later])
            prefetch(distance, search.path[later])
        if search.resume[soon] != NONE:
            begin, end = search.resume[soon], graph.first[search.path[soon] + 1]
            for slot in range(begin, min(end, begin + 8)):
                prefetch(distance, graph.head[slot])


@helper
def _prefetch_descent(
    graph: Adjacency, labels: Labels, state: U32, node: int, is_in_order: bool
) -> None:
    """Where a path runs along memory, its next nodes are known, and the other heads only tested."""
    first, head, _ = graph
    for slot in range(first[node], min(first[node + 1], first[node] + 8)):
        if is_in_order:
            prefetch_ahead(labels.distance, head, slot)
        else:
            prefetch(first, head[slot])
            prefetch(state, head[slot])
            prefetch(labels.distance, head[slot])


@helper
def _descend(graph: Adjacency, labels: Labels, search: Search, root: int) -> int:
    """The current path is tight, so an arc that lowers a node on it closes a negative cycle."""
    first, head, weight = graph
    distance, slot_to, changed = labels
    state, path, resume, order, counters = search
    node, slot, depth = np.int64(root), np.int64(first[root]), 0
    state[node] = ON_PATH
    if distance[node] < -COST_LIMIT:
        return OVERFLOW
    while True:
        if slot != NONE:
            slot = _next_lowering(graph, distance, node, slot)
        if slot == NONE:
            counters[FRONT] -= 1
            state[node], order[counters[FRONT]] = FINISHED, node
            if depth == 0:
                return DONE
            depth -= 1
            node, slot = np.int64(path[depth]), np.int64(resume[depth])
            _prefetch_return(graph, distance, search, depth)
            continue
        other, offer = np.int64(head[slot]), distance[node] + weight[slot]
        if offer > COST_LIMIT or state[other] == FINISHED:
            slot += 1
        elif state[other] == ON_PATH:
            counters[CLOSING_SLOT] = slot
            return CYCLE
        else:
            distance[other], slot_to[other], changed[other] = offer, slot, True
            if offer < -COST_LIMIT:
                return OVERFLOW
            _prefetch_descent(graph, labels, state, other, other == node + 1)
            state[other], path[depth] = ON_PATH, node
            resume[depth] = _next_lowering(graph, distance, node, slot + 1)  # while in the cache
            node, slot, depth = other, np.int64(first[other]), depth + 1


@kernel
def order_depth_first(graph: Adjacency, labels: Labels, search: Search) -> int:
    """Order the changed nodes, and those that they lower, topologically (Goldberg and Radzik).

    Labels fall as the search descends, so a gain travels down a path of any length at once.
    A node beyond COST_LIMIT is left out, and stays changed.
    """
    distance, changed, state = labels.distance, labels.changed, search.state
    state[:], search.counters[FRONT] = UNSEEN, len(state)
    for root in range(len(state)):
        if changed[root] and state[root] == UNSEEN and distance[root] <= COST_LIMIT:
            status = _descend(graph, labels, search, root)
            if status != DONE:
                return status
    return DONE


@kernel
def relax_in_order(graph: Adjacency, distance: I64, slot_to: U32, waiting: U32, queue: U32) -> int:
    """Scan each node once all its in-arcs are scanned. CYCLE if some never are; `waiting` is 0."""
    first, head, weight = graph
    for other in head:
        waiting[other] += 1
    front = back = 0
    for start in range(len(distance)):
        queue[back] = start
        back += waiting[start] == 0
    while front < back:
        node = queue[front]
        front += 1
        here = distance[node]
        if here != INT_MAX and abs(here) > COST_LIMIT:
            return OVERFLOW
        for slot in range(np.int64(first[node]), np.int64(first[node + 1])):
            other = head[slot]
            if here != INT_MAX and here + weight[slot] < distance[other]:
                distance[other], slot_to[other] = here + weight[slot], slot
            waiting[other] -= 1
            queue[back] = other
            back += waiting[other] == 0
    return DONE if back == len(distance) else CYCLE
