"""Trees of arcs that are at neither bound, with their imbalances kept at their roots.

Such arcs have a reduced cost of zero, so flow moves along them for nothing. Unbalanced roots wait
in rings, by how much they have to move for the size of their tree.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.jit import helper, subroutine
from ..compiler.types import I64, NONE, U32
from .log import NO_LOG, Log, note
from .residual import Residual, Slots, is_open, room_along, send, twin_of

# `slot` leads to the parent. `size` counts the subtree's nodes and slots: the work of scanning it.
BRANCH = np.dtype([("size", "i8"), ("parent", "u4"), ("slot", "u4")], align=True)
Branches = Annotated[NDArray[np.void], BRANCH]

URGENCY = 1.5  # the power of the imbalance; 2 would be the steepest edge, which scans more
MIDDLE_RANK, RANKS = 96, 132  # for imbalances below 2^63 and sizes below 2^35


class Trees(NamedTuple):
    """The rings link the nodes, and after them a head for each rank. Others link to themselves."""

    branches: Branches
    excess: I64
    following: U32
    preceding: U32
    lowest_rank: I64  # one entry: all rings before it are empty
    moved: Log  # the slots whose flow has changed, for whoever wants to know
    shifted: Log  # the nodes whose potential has


def empty_trees(excess: I64) -> Trees:
    following, preceding = np.empty((2, len(excess) + RANKS), np.uint32)
    return Trees(
        np.empty(len(excess), BRANCH),
        excess,
        following,
        preceding,
        np.zeros(1, np.int64),
        NO_LOG,
        NO_LOG,
    )


@helper
def _unlink(trees: Trees, node: int) -> None:
    following, preceding = trees.following[node], trees.preceding[node]
    trees.following[preceding], trees.preceding[following] = following, preceding
    trees.following[node] = trees.preceding[node] = node


@helper
def rank_root(trees: Trees, root: int) -> None:
    """Call whenever a root's imbalance or size has changed."""
    if not trees.excess[root]:
        return
    _unlink(trees, root)
    urgency = URGENCY * math.log2(abs(float(trees.excess[root])))
    rank = int(MIDDLE_RANK + math.log2(float(trees.branches[root].size)) - urgency)
    head = len(trees.excess) + rank
    last = trees.preceding[head]
    trees.following[last] = trees.preceding[head] = root
    trees.preceding[root], trees.following[root] = last, head
    trees.lowest_rank[0] = min(trees.lowest_rank[0], rank)


@helper
def take_most_urgent(trees: Trees) -> int:
    """An unbalanced root, or -1."""
    while trees.lowest_rank[0] < RANKS:
        head = len(trees.excess) + trees.lowest_rank[0]
        root = np.int64(trees.following[head])
        if root == head:
            trees.lowest_rank[0] += 1
            continue
        _unlink(trees, root)
        if trees.excess[root]:
            return root
    return -1


@helper
def _is_free(slots: Slots, index: int) -> bool:
    return is_open(slots, index, 1) & is_open(slots, index, -1)


@helper
def _pass_up(slots: Slots, trees: Trees, node: int) -> None:
    """As much of the node's imbalance as the arc to its parent allows."""
    branch, excess = trees.branches[node], trees.excess
    if excess[node]:
        least, most = -room_along(slots, branch.slot, -1), room_along(slots, branch.slot, 1)
        amount = min(max(excess[node], least), most)
        send(slots, branch.slot, amount)
        note(trees.moved, np.int64(branch.slot))
        excess[node] -= amount
        excess[branch.parent] += amount


@helper
def join_parent(slots: Slots, trees: Trees, node: int) -> int:
    """Over a tight arc that is not yet part of a tree. Returns the size that the parent gains."""
    branch = trees.branches[node]
    _pass_up(slots, trees, node)
    if _is_free(slots, branch.slot):
        return branch.size
    branch.parent = NONE
    rank_root(trees, node)
    return 0


@subroutine
def pass_to_root(slots: Slots, trees: Trees, node: int, growth: int) -> int:
    """Add `growth` to the sizes on the way, and cut each arc that is at a bound. Counts steps."""
    steps = 0
    while trees.branches[node].parent != NONE:
        branch = trees.branches[node]
        parent, counted = np.int64(branch.parent), branch.size
        branch.size += growth
        if _is_free(slots, branch.slot):
            _pass_up(slots, trees, node)
        if not _is_free(slots, branch.slot):
            branch.parent, growth = NONE, -counted
            rank_root(trees, node)
        node = parent
        steps += 1
    trees.branches[node].size += growth
    rank_root(trees, node)
    return steps


@helper
def grow_free_trees(graph: Residual, potential: I64, trees: Trees, order: U32, limit: int) -> bool:
    """Span the free arcs breadth first, from the busiest node on, and make the trees' arcs tight.

    There are as many nodes as potentials. False if one would pass `limit`.
    """
    (first, slots, _), branches, busiest, count = graph, trees.branches, 0, 0
    for node in range(len(potential)):
        branches[node].size, branches[node].parent = 0, NONE
        if first[node + 1] - first[node] > first[busiest + 1] - first[busiest]:
            busiest = node
    for turn in range(len(potential) + (len(potential) > 0)):
        root, scanned = turn - 1 if turn else busiest, count
        if not branches[root].size:
            branches[root].size, order[count], count = 1, root, count + 1
        while scanned < count:
            node, scanned = np.int64(order[scanned]), scanned + 1
            branches[node].size += np.int64(first[node + 1]) - np.int64(first[node])
            for index in range(np.int64(first[node]), np.int64(first[node + 1])):
                other = np.int64(slots[index].head)
                if _is_free(slots, index) and not branches[other].size:
                    branch, potential[other] = branches[other], potential[node] + slots[index].cost
                    branch.size, branch.parent, branch.slot = 1, node, twin_of(slots, index)
                    order[count], count = other, count + 1
                    note(trees.shifted, other)
                    if abs(potential[other]) > limit:
                        return False
    for node in order[:count][::-1]:
        parent = branches[node].parent
        if parent == NONE:
            rank_root(trees, np.int64(node))
        else:
            branches[parent].size += join_parent(slots, trees, np.int64(node))
    return True
