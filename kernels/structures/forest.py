"""Heaviest spanning forests by Kruskal's method, with weights compared by binary exponent."""

from typing import NamedTuple

import numpy as np

from ..check.rule import EXPONENTS
from ..compiler.jit import helper, kernel, prefetch
from ..compiler.types import COST_LIMIT, F64, I64, NONE, U32, U64, Mask


class Forest(NamedTuple):
    """Children come before their parents in `order`. A root's parent arc is NONE."""

    order: U32
    parent: U32
    parent_arc: U32


@helper
def exponent(bits: int) -> int:
    return np.int64(bits >> np.uint64(52)) & (EXPONENTS - 1)


@kernel
def _sort_by_exponent(bits: U64, start: I64, order: U32) -> int:
    for edge in range(len(bits)):
        start[exponent(bits[edge])] += 1
    total = 0
    for bucket in range(EXPONENTS - 1, -1, -1):
        total, start[bucket] = total + start[bucket], total
    positive = start[0]
    for edge in range(len(bits)):
        bucket = exponent(bits[edge])
        order[start[bucket]] = edge
        start[bucket] += 1
    return positive


def heaviest_first(weight: F64) -> tuple[U32, I64]:
    """The edges of positive weight by falling exponent, and where each exponent ends."""
    order, end = np.empty(len(weight), np.uint32), np.zeros(EXPONENTS, np.int64)
    return order[: _sort_by_exponent(weight.view(np.uint64), end, order)], end


@helper
def find(leader: U32, node: int) -> int:
    """The first hops are taken unasked: that is cheaper than a loop of unpredictable length."""
    root = leader[leader[leader[node]]]
    while leader[root] != root:
        leader[root] = leader[leader[root]]
        root = leader[root]
    leader[node] = root
    return root


@helper
def unite(leader: U32, one: int, other: int) -> bool:
    one, other = find(leader, one), find(leader, other)
    leader[max(one, other)] = min(one, other)
    return one != other


@kernel
def label_components(tail: U32, head: U32, leader: U32) -> None:
    """Give each node the lowest node of its weakly connected component."""
    for node in range(len(leader)):
        leader[node] = node
    for arc in range(len(tail)):
        unite(leader, tail[arc], head[arc])
    for node in range(len(leader)):
        leader[node] = leader[leader[node]]


@kernel
def _choose_arcs(tail: U32, head: U32, arcs: U32, leader: U32, is_chosen: Mask) -> None:
    last = len(arcs) - 1
    for position, arc in enumerate(arcs):
        later, soon = arcs[min(position + 24, last)], arcs[min(position + 12, last)]
        prefetch(tail, later)
        prefetch(head, later)
        prefetch(leader, tail[soon])
        prefetch(leader, head[soon])
        is_chosen[arc] = unite(leader, tail[arc], head[arc])


@kernel
def _root_forest(tail: U32, head: U32, arcs: I64, leader: U32, degree: U32, forest: Forest) -> None:
    """Each node keeps the XOR of its forest arcs, which at a leaf is its one arc."""
    order, parent, parent_arc = forest
    for arc in arcs:
        for node, other in ((tail[arc], head[arc]), (head[arc], tail[arc])):
            degree[node] += 1
            parent_arc[node] ^= arc
            parent[node] ^= other
    peeled = 0
    for start in range(len(leader)):
        node = start
        while degree[node] == 1 and leader[node] != node:
            above = parent[node]
            degree[node], order[peeled] = 0, node
            peeled += 1
            degree[above] -= 1
            parent_arc[above] ^= parent_arc[node]
            parent[above] ^= node
            node = above
    for node in range(len(leader)):
        if leader[node] == node:
            order[peeled], parent[node], parent_arc[node] = node, NONE, NONE
            peeled += 1


def heaviest_forest(nodes: int, tail: U32, head: U32, weight: F64) -> Forest:
    """A spanning forest of the arcs of positive weight, heaviest to within a factor of 2."""
    leader, is_chosen = np.arange(nodes, dtype=np.uint32), np.zeros(len(tail), np.bool_)
    _choose_arcs(tail, head, heaviest_first(weight)[0], leader, is_chosen)
    forest, degree = Forest(*np.zeros((3, nodes), np.uint32)), np.zeros(nodes, np.uint32)
    _root_forest(tail, head, np.flatnonzero(is_chosen), leader, degree, forest)
    return forest


@kernel
def push_to_roots(tail: U32, capacity: I64, forest: Forest, flow: I64, excess: I64) -> None:
    """Pass each imbalance to the parent, as far as the bounds of the arc between them allow."""
    for node in forest.order:
        arc = forest.parent_arc[node]
        if arc != NONE:
            sign = 1 if tail[arc] == node else -1
            change = min(max(sign * excess[node], -flow[arc]), capacity[arc] - flow[arc])
            flow[arc] += change
            excess[node] -= sign * change
            excess[forest.parent[node]] += sign * change


@kernel
def solve_on_forest(tail: U32, capacity: I64, forest: Forest, flow: I64, excess: I64) -> int:
    """Balance every node but the roots, then clip. Returns how many arcs had to be clipped.

    What a clipped arc leaves is an excess and a deficit side by side. `excess` is overwritten.
    """
    clipped = 0
    for node in forest.order:
        arc = forest.parent_arc[node]
        if arc != NONE:
            wanted = flow[arc] + (excess[node] if tail[arc] == node else -excess[node])
            flow[arc] = min(max(wanted, 0), capacity[arc])
            clipped += flow[arc] != wanted
            excess[forest.parent[node]] += excess[node]
    return clipped


@kernel
def potentials_from_roots(tail: U32, cost: I64, forest: Forest, potential: I64) -> bool:
    """Make every forest arc tight, keeping the roots' potentials. False if out of range."""
    for position in range(len(forest.order) - 1, -1, -1):
        node = forest.order[position]
        arc = forest.parent_arc[node]
        if arc != NONE:
            level = potential[forest.parent[node]] + (
                -cost[arc] if tail[arc] == node else cost[arc]
            )
            if abs(level) > COST_LIMIT:
                return False
            potential[node] = level
    return True


@kernel
def mark_needed_edges(
    low: U32, high: U32, order: U32, end: I64, gap: int, leader: U32, needed: Mask
) -> None:
    """Mark each edge unless edges 2^gap times heavier already join its ends.

    Each node must start as its own leader.
    """
    joined, tested = 0, 0
    for bucket in range(EXPONENTS - 1, 0, -1):
        heavier = end[bucket + gap] if bucket + gap < EXPONENTS else 0
        for edge in order[joined:heavier]:
            if needed[edge]:
                unite(leader, low[edge], high[edge])
        for edge in order[tested : end[bucket]]:
            needed[edge] = find(leader, low[edge]) != find(leader, high[edge])
        joined, tested = heavier, end[bucket]
