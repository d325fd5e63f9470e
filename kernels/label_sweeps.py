"""Shortest paths with negative weights by whole sweeps, each with its own order of the nodes."""

from typing import NamedTuple

import numpy as np

from .adjacency import Adjacency, prefetch_arcs
from .jit import helper, kernel, prefetch
from .types import COST_LIMIT, CYCLE, DONE, I64, INT_MAX, OVERFLOW, U32, Mask

FRONT, CLOSING_SLOT = 0, 1  # entries of `Search.counters`
AHEAD = 32  # slots: where nodes are numbered along the paths, the search is about to get there
UNSEEN, ON_PATH, FINISHED = 0, 1, 2


class Labels(NamedTuple):
    distance: I64
    slot_to: U32  # the position of each parent arc in the adjacency
    changed: Mask  # since the node's last scan


class Search(NamedTuple):
    state: U32
    path: U32  # the ancestors of the current node
    order: U32  # filled from the back to counters[FRONT], as nodes finish
    counters: I64


def new_search(nodes: int) -> Search:
    state, path, order = np.empty((3, nodes), np.uint32)
    return Search(state, path, order, np.zeros(CLOSING_SLOT + 1, np.int64))


@kernel
def scan_listed(graph: Adjacency, labels: Labels, listed: U32) -> int:
    """Relax the nodes' arcs in turn. Returns their number, or -1 if a distance leaves the range."""
    first, head, weight = graph
    distance, slot_to, changed = labels
    work = 0
    for position in range(len(listed)):
        if position + 8 < len(listed):
            prefetch_arcs(graph, listed[position + 8])
            soon = listed[position + 3]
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
def _prefetch_return(graph: Adjacency, labels: Labels, path: U32, depth: int) -> None:
    """A deep search comes back to its nodes long after they have left the cache."""
    if depth > AHEAD:
        first, later, soon = graph.first, path[depth - 12], path[depth - 6]
        prefetch(first, path[depth - 18])
        prefetch(labels.slot_to, later)
        prefetch(labels.distance, later)
        prefetch_arcs(graph, later)
        for slot in range(first[soon], min(first[soon + 1], first[soon] + 8)):
            prefetch(labels.distance, graph.head[slot])


@helper
def _descend(graph: Adjacency, labels: Labels, search: Search, root: int) -> int:
    """The current path is tight, so an arc that lowers a node on it closes a negative cycle."""
    first, head, weight = graph
    distance, slot_to, changed = labels
    state, path, order, counters = search
    node, slot, depth = np.int64(root), np.int64(first[root]), 0
    state[node] = ON_PATH
    while distance[node] >= -COST_LIMIT:
        if slot == first[node + 1]:
            counters[FRONT] -= 1
            state[node], order[counters[FRONT]] = FINISHED, node
            if depth == 0:
                return DONE
            depth -= 1
            node, slot = np.int64(path[depth]), np.int64(slot_to[node]) + 1
            _prefetch_return(graph, labels, path, depth)
            continue
        other, offer = np.int64(head[slot]), distance[node] + weight[slot]
        if offer >= distance[other] or offer > COST_LIMIT or state[other] == FINISHED:
            slot += 1
        elif state[other] == ON_PATH:
            counters[CLOSING_SLOT] = slot
            return CYCLE
        else:
            distance[other], slot_to[other], changed[other] = offer, slot, True
            state[other], path[depth] = ON_PATH, node
            node, slot, depth = other, np.int64(first[other]), depth + 1
            for soon in range(first[node], min(first[node + 1], first[node] + 8)):
                prefetch(first, head[soon])
                prefetch(state, head[soon])
                prefetch(distance, head[soon])
                prefetch(distance, head[min(soon + AHEAD, len(head) - 1)])
    return OVERFLOW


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
