"""Approximate Cholesky factorization by sampled elimination (after Gao, Kyng and Spielman).

Eliminating a node joins its neighbours in a clique; a random tree with the same expectation
stands in for it. Nodes of degree 1 and 2 go exactly. Nothing is subtracted, so the pivots are
accurate however far the weights spread.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import helper, kernel
from .types import F64, I64, NONE, U32, Mask

PIVOTS, ENTRIES, LIVE_EDGES, RANDOM = range(4)  # entries of `counters`
MOST_NEIGHBOURS = 64

# Halves 2e and 2e + 1 make edge e. A half of weight 0 is dead but still in its list.
HALF = np.dtype([("weight", "f8"), ("other", "u4"), ("next", "u4")], align=True)
Halves = Annotated[NDArray[np.void], HALF]


class Multigraph(NamedTuple):
    halves: Halves
    first: U32  # each node's first half
    degree: U32  # live halves, parallel ones included; NONE once eliminated
    ground: F64
    stamp: U32  # the last round in which a neighbour was eliminated


class Factor(NamedTuple):
    """Pivot k is node[k]; entries end[k - 1] to end[k] give its neighbours and their shares."""

    node: U32
    end: U32
    inverse: F64
    neighbour: U32
    share: F64


class Star(NamedTuple):
    """The distinct neighbours of the node being eliminated, lightest first."""

    other: U32
    half: U32
    weight: F64
    heavier: F64  # the weight of all that follow


def new_counters() -> I64:
    return np.zeros(RANDOM + 1, np.int64)


@helper
def _link(graph: Multigraph, half: int, node: int, other: int, weight: float) -> None:
    entry = graph.halves[half]
    entry.weight, entry.other, entry.next = weight, other, graph.first[node]
    graph.first[node] = half
    graph.degree[node] += 1


@kernel
def link_edges(low: U32, high: U32, weight: F64, needed: Mask, graph: Multigraph) -> None:
    half = 0
    for edge in range(len(low)):
        if needed[edge]:
            _link(graph, half, low[edge], high[edge], weight[edge])
            _link(graph, half + 1, high[edge], low[edge], weight[edge])
            half += 2


@helper
def _kill(graph: Multigraph, half: int, other: int, counters: I64) -> None:
    graph.halves[half ^ 1].weight = 0.0
    graph.degree[other] -= 1
    counters[LIVE_EDGES] -= 1


@helper
def _gather(graph: Multigraph, node: int, star: Star, counters: I64) -> int:
    """Collect the node's star, merging parallel edges, and return its size."""
    size, half = 0, graph.first[node]
    while half != NONE:
        entry = graph.halves[half]
        if entry.weight > 0.0:
            position = 0
            star.other[size] = entry.other
            while star.other[position] != entry.other:
                position += 1
            if position < size:
                star.weight[position] += entry.weight
                _kill(graph, half, entry.other, counters)
            else:
                star.half[size], star.weight[size] = half, entry.weight
                size += 1
        half = entry.next
    for position in range(1, size):
        other, half, weight = star.other[position], star.half[position], star.weight[position]
        at = position
        while at > 0 and star.weight[at - 1] > weight:
            star.other[at], star.half[at] = star.other[at - 1], star.half[at - 1]
            star.weight[at] = star.weight[at - 1]
            at -= 1
        star.other[at], star.half[at], star.weight[at] = other, half, weight
    return size


@helper
def _eliminate(
    graph: Multigraph, node: int, star: Star, factor: Factor, stamp: int, counters: I64
) -> int:
    """Eliminate one node. Returns its only neighbour if it was a leaf, or else NONE."""
    size, total = _gather(graph, node, star, counters), 0.0
    for position in range(size - 1, -1, -1):
        star.heavier[position] = total
        total += star.weight[position]
    ground = graph.ground[node]
    inverse = 1.0 / (total + ground) if total + ground > 1e-300 else 0.0
    entries, random = counters[ENTRIES], counters[RANDOM]
    for position in range(size):
        other, half = star.other[position], star.half[position]
        share = star.weight[position] * inverse
        factor.neighbour[entries + position], factor.share[entries + position] = other, share
        graph.ground[other] += share * ground
        if size > 2:
            graph.stamp[other] = stamp
        weight = share * star.heavier[position]
        if not weight > 0.0:
            _kill(graph, half, other, counters)
            continue
        random = (random * 1664525 + 1013904223) & 0xFFFFFFFF
        threshold, chosen = star.heavier[position] * (random / 2.0**32), position + 1
        for later in range(position + 1, size - 1):
            chosen += star.heavier[later] > threshold
        twin = graph.halves[half ^ 1]
        twin.other, twin.weight = star.other[chosen], weight
        _link(graph, half, star.other[chosen], other, weight)
    pivot = counters[PIVOTS]
    factor.node[pivot], factor.end[pivot], factor.inverse[pivot] = node, entries + size, inverse
    counters[PIVOTS], counters[ENTRIES], counters[RANDOM] = pivot + 1, entries + size, random
    graph.degree[node] = NONE
    return np.int64(star.other[0]) if size == 1 else NONE


@kernel
def eliminate_round(
    graph: Multigraph, alive: U32, most: int, star: Star, factor: Factor, stamp: int, counters: I64
) -> int:
    """Eliminate an independent set of degree up to `most`, and all chains and trees on the way.

    Moves the survivors to the front of `alive` and returns their number. The factor must have
    room for `most` entries for each node alive.
    """
    for position in range(len(alive)):
        node = np.int64(alive[position])
        limit = most if graph.stamp[node] != stamp else 2
        while node != NONE and graph.degree[node] <= limit:
            node, limit = _eliminate(graph, node, star, factor, stamp, counters), 2
    survivors = 0
    for node in alive:
        alive[survivors] = node
        survivors += graph.degree[node] != NONE
    return survivors


@kernel
def list_live_edges(halves: Halves, index_of: U32, low: U32, high: U32, weight: F64) -> int:
    """List the edges between survivors, renumbered by `index_of` (NONE if eliminated)."""
    count = 0
    for half in range(0, len(halves), 2):
        one, other = halves[half], halves[half + 1]
        if one.weight > 0.0 and other.weight > 0.0:
            low[count], high[count] = index_of[one.other], index_of[other.other]
            weight[count] = one.weight
            count += 1
    return count


@kernel
def substitute_forward(factor: Factor, x: F64) -> None:
    begin = 0
    for pivot in range(len(factor.node)):
        value, end = x[factor.node[pivot]], np.int64(factor.end[pivot])
        for entry in range(begin, end):
            x[factor.neighbour[entry]] += factor.share[entry] * value
        begin = end


@kernel
def substitute_backward(factor: Factor, x: F64) -> None:
    for pivot in range(len(factor.node) - 1, -1, -1):
        node = factor.node[pivot]
        value = x[node] * factor.inverse[pivot]
        begin = np.int64(factor.end[pivot - 1]) if pivot else 0
        for entry in range(begin, np.int64(factor.end[pivot])):
            value += factor.share[entry] * x[factor.neighbour[entry]]
        x[node] = value
