"""Distances between many pairs of nodes, each up to a limit, by searches from both ends.

Pairs come in order of their start, and those with the same start share its search, which stays
where it has got to. Lengths are floats, and none is negative; heaps and arcs hold their bits.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.types import CURSOR, DONE, F64, I64, PAUSED, U32, WORK
from ..structures.adjacency import Adjacency
from ..structures.heap import Heap, empty_heap, pop, push

SIZE, TOUCHED, SPENT = range(3)  # entries of a search's `counts`


class Search(NamedTuple):
    graph: Adjacency
    distance: F64
    touched: U32
    heap: Heap
    counts: I64


def new_search(graph: Adjacency) -> Search:
    nodes, heap = len(graph.first) - 1, empty_heap(len(graph.head) + 1)
    return Search(
        graph,
        np.full(nodes, np.inf),
        np.empty(nodes, np.uint32),
        heap,
        np.zeros(SPENT + 1, np.int64),
    )


@helper
def _label(search: Search, node: int, distance: float) -> None:
    counts = search.counts
    if search.distance[node] == np.inf:
        search.touched[counts[TOUCHED]] = node
        counts[TOUCHED] += 1
    search.distance[node] = distance
    counts[SIZE] = push(search.heap, counts[SIZE], np.float64(distance).view(np.int64), node)


@helper
def _restart(search: Search, root: int) -> None:
    for node in search.touched[: search.counts[TOUCHED]]:
        search.distance[node] = np.inf
    search.counts[SIZE] = search.counts[TOUCHED] = 0
    _label(search, root, 0.0)


@helper
def _radius(search: Search) -> float:
    return np.int64(search.heap.key[1]).view(np.float64) if search.counts[SIZE] else np.inf


@helper
def _next_work(search: Search) -> int:
    """What it will have spent after its next scan, so that a hub waits for the other side."""
    node, first = search.heap.node[1], search.graph.first
    return search.counts[SPENT] + np.int64(first[node + 1]) - np.int64(first[node]) + 1


@helper
def _scan_next(search: Search, other: F64, best: float) -> float:
    """Returns the shortest length that is then known."""
    node, radius, graph = search.heap.node[1], _radius(search), search.graph
    is_stale = radius > search.distance[node]
    search.counts[SPENT] = search.counts[SPENT] + 1 if is_stale else _next_work(search)
    search.counts[SIZE] = pop(search.heap, search.counts[SIZE])
    for slot in range(graph.first[node], graph.first[node if is_stale else node + 1]):
        end, length = graph.head[slot], radius + np.int64(graph.weight[slot]).view(np.float64)
        if length < search.distance[end]:
            _label(search, np.int64(end), length)
            best = min(best, length + other[end])
    return best


@kernel
def measure_pairs(
    ahead: Search, back: Search, start: U32, end: U32, limit: F64, counters: I64, until: int
) -> int:
    """Lower each pair's `limit` to its distance, if that is less."""
    while counters[CURSOR] < len(start):
        if counters[WORK] >= until:
            return PAUSED
        pair = counters[CURSOR]
        if not pair or start[pair] != start[pair - 1]:
            _restart(ahead, np.int64(start[pair]))
            ahead.counts[SPENT] = back.counts[SPENT] = 0
        _restart(back, np.int64(end[pair]))
        best = min(limit[pair], ahead.distance[end[pair]])
        before = ahead.counts[SPENT] + back.counts[SPENT]
        while _radius(ahead) + _radius(back) < best:
            if _next_work(ahead) <= _next_work(back):
                best = _scan_next(ahead, back.distance, best)
            else:
                best = _scan_next(back, ahead.distance, best)
        limit[pair] = best
        counters[WORK] += ahead.counts[SPENT] + back.counts[SPENT] - before + 1
        counters[CURSOR] += 1
    return DONE
