"""Approximate Cholesky factorization by sampled elimination (after Gao, Kyng and Spielman).

Eliminating a node joins its neighbours in a clique; a random tree with the same expectation
stands in for it. Nodes of degree 1 and 2 go exactly. Nothing is subtracted, so the pivots are
accurate however far the weights spread.

A round eliminates an independent set, one degree after another. So the processor can predict
every loop's length, and no entry of the factor waits for the one before it.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.types import F64, I64, NONE, U32, Mask

ENTRIES, EDGES, RANDOM = range(3)  # entries of `counters`
MOST_NEIGHBOURS = 64
BLOCKED = 2**31  # as a degree: a neighbour went in this round
WINDOW = 8  # slots of `recent` that a node's edges hash to


class Wiring(NamedTuple):
    """Halves 2e and 2e + 1 make edge e. A dead edge is a loop."""

    node: U32  # of each half
    following: U32  # the next half at that node
    weight: F64


class Nodes(NamedTuple):
    first: U32  # half
    degree: U32  # NONE once eliminated
    recent: U32  # two slots a node, and a window more: edges that a later one may be parallel to
    ground: F64
    inverse: F64  # of the pivot


class Factor(NamedTuple):
    """In order of elimination: each `pivot` passes a `share` of what it has to a `neighbour`."""

    pivot: U32
    neighbour: U32
    share: F64


class Star(NamedTuple):
    """The edges of the node being eliminated, lightest first."""

    half: U32
    weight: F64
    heavier: F64  # the weight of all that follow


@kernel
def copy_needed(low: U32, high: U32, weight: F64, needed: Mask, start: int, wiring: Wiring) -> None:
    """Node `start` becomes node 0. `wiring` must have room for one edge more."""
    count = np.uint32(0)
    for edge in range(len(low)):
        wiring.node[np.uint32(2 * count)] = low[edge] - start
        wiring.node[np.uint32(2 * count + 1)] = high[edge] - start
        wiring.weight[count] = weight[edge]
        count = np.uint32(count + needed[edge])


@helper
def _drop_loops(wiring: Wiring, edges: int) -> int:
    count = np.uint32(0)
    for edge in range(edges):
        one, other = wiring.node[2 * edge], wiring.node[2 * edge + 1]
        wiring.node[np.uint32(2 * count)] = min(one, other)
        wiring.node[np.uint32(2 * count + 1)] = max(one, other)
        wiring.weight[count] = wiring.weight[edge]
        count = np.uint32(count + (one != other))
    return np.int64(count)


@kernel
def link_edges(wiring: Wiring, nodes: Nodes, alive: U32, edges: int) -> int:
    """Merge most parallel edges, and list each node's halves. Returns how many edges are left."""
    for node in alive:
        nodes.degree[node] = 0
    half = np.uint32(0)
    for edge in range(edges):
        low, high, weight = wiring.node[2 * edge], wiring.node[2 * edge + 1], wiring.weight[edge]
        slot = np.uint32(2 * low + (np.uint32(high * 2654435761) >> 29))
        twin = min(nodes.recent[slot], half)
        same_ends = (wiring.node[twin] == low) & (wiring.node[twin | 1] == high)
        if same_ends & (twin < half):
            wiring.weight[twin >> 1] += weight
            continue
        wiring.weight[half >> 1], nodes.recent[slot] = weight, half
        for node in (low, high):
            wiring.node[half], wiring.following[half] = node, nodes.first[node]
            nodes.first[node] = half
            nodes.degree[node] += 1
            half = np.uint32(half + 1)
    return np.int64(half) // 2


@helper
def _gather(wiring: Wiring, half: int, size: int, star: Star) -> float:
    """Insert the edges by a sorting network, which has no branches. Returns their weight."""
    for position in range(size):
        held, weight = np.uint32(half), wiring.weight[half >> 1]
        for at in range(position):
            there, its_weight = star.half[at], star.weight[at]
            swap = np.uint32((held ^ there) * (weight < its_weight))
            star.half[at], held = there ^ swap, np.uint32(held ^ swap)
            star.weight[at], weight = min(weight, its_weight), max(weight, its_weight)
        star.half[position], star.weight[position] = held, weight
        half = wiring.following[half]
    total = 0.0
    for position in range(size - 1, -1, -1):
        star.heavier[position] = total
        total += star.weight[position]
    return total


@helper
def _eliminate(
    wiring: Wiring, nodes: Nodes, node: int, size: int, star: Star, factor: Factor, counters: I64
) -> None:
    ground = nodes.ground[node]
    total = _gather(wiring, nodes.first[node], size, star) + ground
    inverse = nodes.inverse[node] = 1.0 / total if total > 1e-300 else 0.0
    entries, random = counters[ENTRIES], counters[RANDOM]
    for position in range(size):
        half, entry = star.half[position], np.uint32(entries + position)
        other, share = wiring.node[half ^ 1], star.weight[position] * inverse
        factor.pivot[entry], factor.neighbour[entry], factor.share[entry] = node, other, share
        nodes.ground[other] += share * ground
        nodes.degree[other] = BLOCKED
        chosen = min(position + 1, size - 1)  # the heaviest edge becomes a loop
        if position + 2 < size:
            random = (random * 1664525 + 1013904223) & 0xFFFFFFFF
            threshold = star.heavier[position] * (random / 2.0**32)
            for later in range(position + 1, size - 1):
                chosen += star.heavier[later] > threshold
        wiring.node[half] = wiring.node[star.half[np.uint32(chosen)] ^ 1]
        wiring.weight[half >> 1] = share * star.heavier[position]
    counters[ENTRIES], counters[RANDOM] = entries + size, random
    nodes.degree[node] = NONE


@kernel
def sort_by_degree(degree: U32, alive: U32, end: I64, order: U32) -> None:
    """`end` starts at zero, and then tells where each degree ends. Its last takes all higher."""
    last = np.uint32(len(end) - 1)
    for node in alive:
        end[min(degree[node], last)] += 1
    total = 0
    for size in range(len(end)):
        total, end[size] = total + end[size], total
    for node in alive:
        size = min(degree[node], last)
        order[np.uint32(end[size])] = node
        end[size] += 1


@kernel
def eliminate_round(
    wiring: Wiring, nodes: Nodes, order: U32, star: Star, factor: Factor, counters: I64
) -> None:
    """Eliminate those of `order` that no earlier one blocks. Each edge may add one entry."""
    for node in order:
        size = np.int64(nodes.degree[node])
        if size == BLOCKED:
            continue
        # With a constant size, the loops unroll.
        if size == 2:
            _eliminate(wiring, nodes, node, 2, star, factor, counters)
        elif size == 3:
            _eliminate(wiring, nodes, node, 3, star, factor, counters)
        else:
            _eliminate(wiring, nodes, node, size, star, factor, counters)
    counters[EDGES] = _drop_loops(wiring, counters[EDGES])


@kernel
def keep_survivors(degree: U32, alive: U32) -> int:
    survivors = np.uint32(0)
    for node in alive:
        alive[survivors] = node
        survivors = np.uint32(survivors + (degree[node] != NONE))
    return np.int64(survivors)


@kernel
def substitute_forward(factor: Factor, rest: U32, rhs: F64, x: F64, rest_rhs: F64) -> None:
    """Also gives the right side for the nodes `rest`, which were not eliminated."""
    for node in range(len(x)):
        x[node] = rhs[node]
    for entry in range(len(factor.share)):
        x[factor.neighbour[entry]] += factor.share[entry] * x[factor.pivot[entry]]
    for position, node in enumerate(rest):
        rest_rhs[position] = x[node]


@kernel
def substitute_backward(factor: Factor, rest: U32, inverse: F64, rest_x: F64, x: F64) -> None:
    for node in range(len(x)):
        x[node] *= inverse[node]
    for position, node in enumerate(rest):
        x[node] = rest_x[position]
    for entry in range(len(factor.share) - 1, -1, -1):
        at = np.uint32(entry)
        x[factor.pivot[at]] += factor.share[at] * x[factor.neighbour[at]]
