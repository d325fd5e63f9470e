"""A dual network simplex whose basis is only the free trees, and whose pivots are searches.

Invariant: every slot with room has a non-negative reduced cost. A pivot grows a ball around an
unbalanced tree by Dijkstra's method, and stops at a larger tree, which takes the imbalance to its
own root. So unlike repair, it does not scan the large trees that most paths run through.

An arc that is narrow beside the imbalance is filled, and the search goes on: the long-step rule.

A positive radius raises the dual objective. A root that keeps stalling at radius 0 ends up filling
nothing and stopping only at an opposite imbalance, which lowers the total. So it cannot cycle.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiler.jit import helper
from ..compiler.types import (
    BEYOND,
    COST_LIMIT,
    DONE,
    I64,
    INT_MAX,
    NONE,
    OVERFLOW,
    OWN,
    PAUSED,
    PIVOTS,
    STUCK,
    TIGHT_LIMIT,
    U8,
    U32,
    WORK,
)
from ..structures.free_trees import (
    Branches,
    Trees,
    grow_free_trees,
    join_parent,
    pass_to_root,
    rank_root,
    take_most_urgent,
)
from ..structures.heap import POP_WORK, Heap, empty_heap, pop, push
from ..structures.log import note
from ..structures.residual import (
    Residual,
    Slots,
    is_open,
    prefetch_slots,
    residual_kernel,
    room_along,
    send,
    tail_of,
    twin_of,
)

IMBALANCE = OWN  # an entry of `counters`: a bound on the total excess, which filling raises
# With costs, potentials and distances within TIGHT_LIMIT, offers are within 4 times that. While a
# node is in the ball, its potential is moved to MARK, so that offers to it are past NO_OFFER.
NO_OFFER, MARK = COST_LIMIT, BEYOND
NARROW_SHARE = 0.15  # of the imbalance left; towards a tree that ends the search, all of it
FILLING_STALLS, MOST_STALLS = 4, 35  # by the second, no tree counts as larger
WIDE_FRONT = 32  # offers; a band that takes just one of so many is too narrow
PIVOT_WORK = 60  # as slots scanned


class Ball(NamedTuple):
    """Its nodes in the order of their distance, with these for each."""

    node: U32
    inward: U32  # the slot that leads back towards the centre
    level: I64  # the potential that it would have at radius 0
    size: I64  # of its subtree, before the search


class Workspace(NamedTuple):
    """A slot that leaves the ball is `ready` at the radius, in the `heap` if near, or `far`."""

    ball: Ball
    ready: U32
    heap: Heap
    far: Heap  # in no order
    flooded: U32  # the heads of the slots that the search filled
    stalls: U8  # a root's searches in a row of radius 0: each halves the other trees' sizes


def empty_workspace(nodes: int, arcs: int) -> Workspace:
    indices = np.empty(nodes, np.uint32), np.empty(nodes, np.uint32)
    ball = Ball(*indices, np.empty(nodes, np.int64), np.empty(nodes, np.int64))
    ready, flooded = np.empty(2 * arcs + 1, np.uint32), np.empty(2 * arcs + 1, np.uint32)
    heaps = empty_heap(2 * arcs), empty_heap(2 * arcs)
    return Workspace(ball, ready, *heaps, flooded, np.zeros(nodes, np.uint8))


@helper
def _is_inside(potential: I64, node: int) -> bool:
    return abs(potential[node]) == MARK


@helper
def _list_offers(
    graph: Residual,
    potential: I64,
    space: Workspace,
    node: int,
    level: int,
    radius: int,
    ready: int,
    far: int,
    direction: int,
) -> tuple[int, int]:
    """It has no branch, since which slots count is random. Returns the lists' new lengths."""
    for index in range(np.uint64(graph.first[node]), np.uint64(graph.first[node + 1])):
        slot = graph.slots[index]
        is_blocked = not is_open(graph.slots, index, direction)
        offer = direction * (slot.cost + level - potential[slot.head]) + is_blocked * NO_OFFER
        space.ready[np.uint64(ready)] = space.far.node[np.uint64(far)] = index
        space.far.key[np.uint64(far)] = offer
        ready += offer <= radius  # less only by the rounding of floats
        far += (offer > radius) & (offer < NO_OFFER // 2)
    return ready, far


@helper
def _admit(
    slots: Slots, potential: I64, space: Workspace, begin: int, end: int, near: int, bound: float
) -> tuple[int, int, int]:
    """Move these far offers to the heap, up to `bound`, and drop the stale.

    Returns the new `end` and `near`, and the least offer that is still far.
    """
    kept, least = np.uint64(begin), INT_MAX
    for position in range(np.uint64(begin), np.uint64(end)):
        offer, index = space.far.key[position], space.far.node[position]
        is_live = not _is_inside(potential, slots[index].head)
        if is_live & (offer <= bound):
            near = push(space.heap, near, offer, index)
        else:
            space.far.key[kept], space.far.node[kept] = offer, index
            kept += np.uint64(is_live)
            least = min(least, offer + (not is_live) * NO_OFFER)
    return np.int64(kept), near, least


@helper
def _top(branches: Branches, potential: I64, node: int) -> tuple[int, int]:
    """The root above a node, or -1 if the way leads into the ball; and the steps taken."""
    steps = 0
    while branches[node].parent != NONE:
        node = np.int64(branches[node].parent)
        steps += 1
        if _is_inside(potential, node):
            return -1, steps
    return node, steps


@helper
def _grow(
    graph: Residual, potential: I64, trees: Trees, space: Workspace, root: int, counters: I64
) -> tuple[int, int, int, int]:
    """Returns the exit slot or else -status, the radius, and how many are inside and flooded."""
    slots, ball, excess = graph.slots, space.ball, trees.excess
    direction, left = (1, excess[root]) if excess[root] > 0 else (-1, -excess[root])
    inside = flooded = taken = ready = admitted = far = near = radius = size = work = 0
    bound, stretch = 0.0, 1.5
    node, least, stalls = root, INT_MAX, np.int64(space.stalls[root])
    while True:
        if node >= 0:
            level = potential[node] + direction * radius
            ball.node[inside], ball.level[inside] = node, level
            ball.size[inside], potential[node] = trees.branches[node].size, -direction * MARK
            lists = node, level, radius, ready, far
            if direction > 0:  # as a constant, it leaves the loop
                ready, far = _list_offers(graph, potential, space, *lists, 1)
            else:
                ready, far = _list_offers(graph, potential, space, *lists, -1)
            size += np.int64(graph.first[node + 1]) - np.int64(graph.first[node]) + 1
            node, inside = -1, inside + 1
        if taken < ready:
            index = np.int64(space.ready[taken])
            taken += 1
            prefetch_slots(graph, slots[space.ready[min(taken + 1, ready - 1)]].head)
        else:
            far, near, fresh = _admit(slots, potential, space, admitted, far, near, bound)
            least = min(least, fresh)
            while not near and least < NO_OFFER:
                bound = min(least * stretch, NO_OFFER)
                far, near, least = _admit(slots, potential, space, 0, far, near, bound)
                stretch *= stretch if near == 1 and far > WIDE_FRONT else 1.0
            if not near or space.heap.key[1] > TIGHT_LIMIT:
                return -OVERFLOW if near else -STUCK, radius, inside, flooded
            radius, index, admitted = space.heap.key[1], np.int64(space.heap.node[1]), far
            near = pop(space.heap, near)
            work += POP_WORK
        other = np.int64(slots[index].head)
        if _is_inside(potential, other):
            continue
        top, steps = _top(trees.branches, potential, other)
        work += steps
        is_exit = top >= 0 and (
            trees.branches[top].size >> stalls > size or direction * excess[top] < 0
        )
        room = room_along(slots, index, direction)
        if is_exit:
            is_filled = room < left and (radius > 0 or stalls < FILLING_STALLS)
        else:
            is_filled = room < NARROW_SHARE * left and radius > 0
        if is_filled:
            send(slots, index, direction * room)
            note(trees.moved, index)
            excess[tail_of(slots, index)] -= direction * room
            excess[other] += direction * room
            space.flooded[flooded] = other
            counters[IMBALANCE] += room
            left, flooded = left - room, flooded + 1
        elif is_exit:
            counters[WORK] += work + size + POP_WORK * (inside + flooded) + PIVOT_WORK
            return index, radius, inside, flooded
        else:
            ball.inward[inside] = twin_of(slots, index)
            node, left = other, left + direction * excess[other]


@helper
def _uproot(branches: Branches, potential: I64, ball: Ball, inside: int) -> None:
    """Take each node of the ball out of the sizes above it. It keeps its children outside."""
    for position in range(1, inside):
        above = branches[ball.node[position]].parent
        while above != NONE:
            branches[above].size -= ball.size[position]
            above = NONE if _is_inside(potential, above) else branches[above].parent


@helper
def _shift_potentials(potential: I64, ball: Ball, inside: int, shift: int) -> bool:
    largest = 0
    for position in range(inside):
        potential[ball.node[position]] = ball.level[position] - shift
        largest = max(largest, abs(ball.level[position] - shift))
    return largest <= TIGHT_LIMIT


@helper
def _rehang(slots: Slots, trees: Trees, ball: Ball, inside: int, exit_slot: int) -> int:
    """Hang the search's tree from its exit, and pass the imbalances on. Counts steps outside."""
    branches, outward = trees.branches, exit_slot
    on_path = tail_of(slots, exit_slot)
    for position in range(inside - 1, -1, -1):
        node, inward = np.int64(ball.node[position]), np.int64(ball.inward[position])
        branch = branches[node]
        if node == on_path:
            branch.slot, branch.parent = outward, slots[outward].head
            if position:
                on_path, outward = np.int64(slots[inward].head), np.int64(twin_of(slots, inward))
        else:
            parent = slots[inward].head
            branch.slot, branch.parent = inward, parent
            branches[parent].size += join_parent(slots, trees, node)
    node = np.int64(ball.node[0])
    while True:
        parent, is_last = np.int64(branches[node].parent), branches[node].slot == exit_slot
        growth = join_parent(slots, trees, node)
        if is_last:
            return pass_to_root(slots, trees, parent, growth)
        branches[parent].size += growth
        node = parent


@helper
def plant_trees(first: U32, trees: Trees) -> None:
    """Each node is a tree of its own."""
    for link in range(len(trees.following)):
        trees.following[link] = trees.preceding[link] = link
    for node in range(len(trees.excess)):
        trees.branches[node].size = np.int64(first[node + 1]) - np.int64(first[node]) + 1
        trees.branches[node].parent = NONE
        rank_root(trees, node)


@residual_kernel
def pivot_to_balance(
    graph: Residual,
    potential: I64,
    trees: Trees,
    space: Workspace,
    is_warm: bool,
    counters: I64,
    until: int,
) -> int:
    """A warm start's free arcs are its first trees.

    After STUCK or OVERFLOW, the potentials are spoiled.
    """
    if not counters[WORK]:
        plant_trees(graph.first, trees)
        if is_warm and not grow_free_trees(graph, potential, trees, space.ball.node, TIGHT_LIMIT):
            return OVERFLOW
        counters[WORK] = 1
    return pivot_until(graph, potential, trees, space, counters, until)


@helper
def pivot_until(
    graph: Residual, potential: Any, trees: Trees, space: Workspace, counters: I64, until: int
) -> int:
    """Costs, potentials and the keys of the heaps are all integers, or all floats."""
    while counters[WORK] < until and counters[IMBALANCE] <= 2 * TIGHT_LIMIT:
        root = take_most_urgent(trees)
        if root < 0:
            return DONE
        direction = 1 if trees.excess[root] > 0 else -1
        exit_slot, radius, inside, flooded = _grow(graph, potential, trees, space, root, counters)
        if exit_slot < 0:
            return -exit_slot
        space.stalls[root] = 0 if radius else min(space.stalls[root] + 1, MOST_STALLS)
        _uproot(trees.branches, potential, space.ball, inside)
        if not _shift_potentials(potential, space.ball, inside, direction * radius):
            return OVERFLOW
        for node in space.ball.node[: inside if radius else 0]:
            note(trees.shifted, np.int64(node))
        counters[WORK] += 2 * _rehang(graph.slots, trees, space.ball, inside, exit_slot)
        for position in range(flooded):
            node = np.int64(space.flooded[position])
            if trees.excess[node]:
                counters[WORK] += 2 * pass_to_root(graph.slots, trees, node, 0)
        counters[PIVOTS] += 1
    return PAUSED
