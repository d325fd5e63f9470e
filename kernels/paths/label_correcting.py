"""Shortest paths with negative weights: a FIFO queue with Tarjan's subtree disassembly.

When a distance falls, the node's descendants leave
the tree and are not scanned until they improve too; meeting the scanned node among them closes a
negative cycle. Node number `nodes` is the root above all sources.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.jit import helper, kernel, prefetch
from ..compiler.types import (
    BACK,
    COST_LIMIT,
    CYCLE,
    DONE,
    FRONT,
    I64,
    INT_MAX,
    NONE,
    OVERFLOW,
    OWN,
    PAUSED,
    U32,
    WORK,
    Mask,
)
from ..structures.adjacency import Adjacency, prefetch_arcs

CLOSING_SLOT, TOO_FAR = range(OWN, OWN + 2)  # entries of `counters`

# `back` is the sibling before, or else the parent, or NONE out of the tree. `slot` is the position
# of the parent arc in the adjacency.
PLACE = np.dtype([("back", "u4"), ("child", "u4"), ("sibling", "u4"), ("slot", "u4")], align=True)
Places = Annotated[NDArray[np.void], PLACE]


class Tree(NamedTuple):
    distance: I64
    places: Places
    queue: U32  # a ring, one longer than the number of nodes
    queued: Mask
    descendants: U32  # scratch


def empty_tree(nodes: int) -> Tree:
    places = np.full(4 * (nodes + 1), NONE, np.uint32).view(PLACE)
    distance, queued = np.full(nodes, INT_MAX, np.int64), np.zeros(nodes, np.bool_)
    return Tree(
        distance, places, np.zeros(nodes + 1, np.uint32), queued, np.empty(nodes + 2, np.uint32)
    )


@helper
def _insert_below(places: Places, node: int, parent: int, slot: int) -> None:
    place, above = places[node], places[parent]
    place.back, place.child, place.sibling, place.slot = parent, NONE, above.child, slot
    if above.child != NONE:
        places[above.child].back = node
    above.child = node


@helper
def _disassemble(tree: Tree, top: int, scanned: int) -> bool:
    """Take the subtree of `top` out of the tree. True if it held `scanned`."""
    places, waiting, place = tree.places, tree.descendants, tree.places[top]
    if place.back == NONE:
        return False
    before = places[place.back]
    is_first = before.child == top
    before.child = place.sibling if is_first else before.child
    before.sibling = before.sibling if is_first else place.sibling
    if place.sibling != NONE:
        places[place.sibling].back = place.back
    place.back, waiting[0] = NONE, place.child
    front, back = np.uint32(0), np.uint32(place.child != NONE)
    while front < back:  # breadth first, so that cache misses overlap
        below = places[waiting[front]]
        front, below.back = np.uint32(front + 1), NONE
        for linked in (below.child, below.sibling):
            prefetch(places, linked if linked != NONE else top)
            waiting[back] = linked
            back = np.uint32(back + (linked != NONE))
    return places[scanned].back == NONE


@kernel
def plant_sources(sources: U32, tree: Tree, counters: I64) -> None:
    """Queue distinct sources, whose distances the caller has set."""
    root = len(tree.distance)
    for position in range(len(sources)):
        _insert_below(tree.places, sources[position], root, NONE)
        tree.queue[position], tree.queued[sources[position]] = sources[position], True
    counters[BACK] = len(sources)


@helper
def _prefetch_scans(graph: Adjacency, tree: Tree, front: int) -> None:
    """In stages, each of which reads what the one before has fetched."""
    (first, head, _), (distance, places, queue, _, _) = graph, tree
    last, later, soon = queue[front + 16], queue[front + 10], queue[front + 4]
    prefetch(places, last)
    prefetch(first, last)
    later = later if places[later].back != NONE else soon  # out of the tree, it is not scanned
    prefetch_arcs(graph, later)
    prefetch(distance, later)
    if places[soon].back != NONE:
        for slot in range(first[soon], min(first[soon + 1], first[soon] + 8)):
            prefetch(distance, head[slot])
            prefetch(places, head[slot])


@kernel
def correct_labels(graph: Adjacency, tree: Tree, counters: I64, until: int) -> int:
    """Scan until no distance can fall, a cycle closes or the counted work reaches `until`."""
    first, head, weight = graph
    distance, places, queue, queued, _ = tree
    ring, front, back, work = len(queue), counters[FRONT], counters[BACK], counters[WORK]
    while front != back and work < until:
        node = queue[front]
        front = front + 1 if front + 1 < ring else 0
        if front + 16 < ring:
            _prefetch_scans(graph, tree, front)
        queued[node] = False
        if places[node].back == NONE:
            continue
        here = distance[node]
        for slot in range(np.int64(first[node]), np.int64(first[node + 1])):
            other, offer = head[slot], here + weight[slot]
            work += 1
            if offer >= distance[other]:
                continue
            if offer > COST_LIMIT:
                counters[TOO_FAR] = 1
                continue
            if _disassemble(tree, other, node):
                counters[CLOSING_SLOT] = slot
                return CYCLE
            if offer < -COST_LIMIT:
                return OVERFLOW
            distance[other] = offer
            _insert_below(places, other, node, slot)
            work += 2
            queue[back] = other
            back += not queued[other]
            back = back if back < ring else 0
            queued[other] = True
    counters[FRONT], counters[BACK], counters[WORK] = front, back, work
    return DONE if front == back else PAUSED
