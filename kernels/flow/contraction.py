"""Shrink a simplex basis to the part that some candidate arcs can change, and expand it again.

Pivots on the candidates move flow only on the tree paths between their ends. Each stretch of those
paths without a fork acts as one arc, a chain. The small network has a node for each end, fork and
root; its arc number i is the chain above its node i, and the candidates follow. Its costs are
reduced costs. Expanding keeps the basis strongly feasible, so these are ordinary pivots.
"""

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.types import COST_LIMIT, I64, INT_MAX, NONE, U8, U32
from ..structures.forest import Forest
from .simplex import CAN_FALL, CAN_RISE, Arcs, Links, freedom_at, rooms

KEPT = 2  # a node's mark from here on: it is an end, or two marked subtrees meet at it


@kernel
def choose_candidates(arcs: Arcs, potential: I64, freedom: U8, chosen: U32) -> tuple[int, int]:
    """The most violated arc of each block, or the nearest to it. Basic arcs have no freedom.

    Returns how many were chosen, and how many of those are violated.
    """
    count, violated, blocks = 0, 0, len(chosen)
    for block in range(blocks):
        best, most = -1, -COST_LIMIT
        for arc in range(
            max(block * len(freedom) // blocks, 0), (block + 1) * len(freedom) // blocks
        ):
            reduced = arcs.cost[arc] + potential[arcs.tail[arc]] - potential[arcs.head[arc]]
            rising = -reduced if freedom[arc] & CAN_RISE else -INT_MAX
            falling = reduced if freedom[arc] & CAN_FALL else -INT_MAX
            if max(rising, falling) > most:
                best, most = arc, max(rising, falling)
        if best >= 0:
            chosen[count] = best
            count += 1
            violated += most > 0
    return count, violated


@kernel
def keep_nodes(arcs: Arcs, tree: Forest, chosen: U32, number: U32, kept: U32) -> int:
    """List the small network's nodes, children first. `number` is the inverse, or NONE."""
    mark, count = number, 0
    for node in range(len(mark)):
        mark[node] = 0
    for arc in chosen:
        mark[arcs.tail[arc]] = mark[arcs.head[arc]] = KEPT
    for node in tree.order:
        marks, is_root = mark[node], tree.parent_arc[node] == NONE
        if not is_root:
            mark[tree.parent[node]] += marks > 0
        is_kept = marks + is_root >= KEPT
        kept[count], number[node] = node, count if is_kept else NONE
        count += is_kept
    return count


@kernel
def contract(
    arcs: Arcs,
    potential: I64,
    tree: Forest,
    chosen: U32,
    number: U32,
    kept: U32,
    small: Arcs,
    small_tree: Forest,
) -> None:
    for chain in range(len(kept)):
        node, up, down = np.int64(kept[chain]), 0, 0
        small_tree.order[chain], small_tree.parent_arc[chain] = chain, NONE
        if tree.parent_arc[node] != NONE:
            up, down, small_tree.parent_arc[chain] = INT_MAX, INT_MAX, chain
            while node == kept[chain] or number[node] == NONE:
                away, towards = rooms(arcs, tree.parent_arc[node], node)
                up, down, node = min(up, away), min(down, towards), np.int64(tree.parent[node])
        small.tail[chain], small.head[chain] = chain, number[node]
        small.cost[chain], small.capacity[chain], small.flow[chain] = 0, up + down, down
        small_tree.parent[chain] = number[node]
    for position in range(len(chosen)):
        arc, copy = chosen[position], len(kept) + position
        tail, head = arcs.tail[arc], arcs.head[arc]
        small.tail[copy], small.head[copy] = number[tail], number[head]
        small.cost[copy] = arcs.cost[arc] + potential[tail] - potential[head]
        small.capacity[copy], small.flow[copy] = arcs.capacity[arc], arcs.flow[arc]


@helper
def _send_up(arcs: Arcs, tree: Forest, node: int, top: int, amount: int) -> tuple[int, int]:
    """Returns the highest node that now has no room up, and the lowest with none down, or -1."""
    full, empty = -1, -1
    while node != top:
        arc = tree.parent_arc[node]
        arcs.flow[arc] += amount if arcs.tail[arc] == node else -amount
        up, down = rooms(arcs, arc, node)
        full = node if up == 0 else full
        empty = node if down == 0 and empty < 0 else empty
        node = np.int64(tree.parent[node])
    return full, empty


@helper
def _reverse(tree: Forest, grown: Forest, node: int, last: int) -> None:
    while node != last:
        above = np.int64(tree.parent[node])
        grown.parent[above], grown.parent_arc[above] = node, tree.parent_arc[node]
        node = above


@kernel
def expand(
    arcs: Arcs,
    freedom: U8,
    tree: Forest,
    chosen: U32,
    kept: U32,
    small: Arcs,
    flow_before: I64,
    links: Links,
    grown: Forest,
) -> None:
    """Carry the small network's pivots over. `grown` starts as a copy of `tree`."""
    for position in range(len(chosen)):
        arc = chosen[position]
        arcs.flow[arc] = small.flow[len(kept) + position]
        freedom[arc] = freedom_at(arcs, arc)
    for chain in range(len(kept)):
        upper = small.head[chain]
        bottom, top = np.int64(kept[chain]), np.int64(kept[upper])
        amount, is_unturned = small.flow[chain] - flow_before[chain], links[chain].arc == chain
        if bottom == top or (is_unturned and not amount):
            continue
        full, empty = _send_up(arcs, tree, bottom, top, amount)
        if links[upper].arc == chain:
            _reverse(tree, grown, bottom, top)
        elif not is_unturned:
            cut = full if small.flow[chain] else empty
            freedom[tree.parent_arc[cut]] = freedom_at(arcs, tree.parent_arc[cut])
            _reverse(tree, grown, bottom, cut)
    for node in range(len(kept)):
        link = links[node]
        if len(kept) <= link.arc != NONE:
            arc = chosen[link.arc - len(kept)]
            grown.parent[kept[node]], grown.parent_arc[kept[node]] = kept[link.parent], arc
            freedom[arc] = 0


@kernel
def order_children_first(tree: Forest, waiting: U32) -> None:
    """Fill `tree.order`, which has a spare entry. `waiting` starts as zeros."""
    nodes, count = len(waiting), 0
    for node in range(nodes):
        if tree.parent_arc[node] != NONE:
            waiting[tree.parent[node]] += 1
    for node in range(nodes):
        tree.order[count] = node
        count += waiting[node] == 0
    for position in range(nodes):
        node = tree.order[position]
        if tree.parent_arc[node] != NONE:
            above = tree.parent[node]
            waiting[above] -= 1
            tree.order[count] = above
            count += waiting[above] == 0
