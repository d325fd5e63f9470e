"""The dual simplex of `flow/dual_simplex.py` on float costs, from arcs to flows in one call.

Potentials start at 0, and move only as far as the costs in use call for. So a wide spread of costs
loses no digits, and integers stay exact.
"""

import numpy as np

from ..compiler.jit import expanded, helper, kernel
from ..compiler.types import (
    COUNTERS,
    DONE,
    F64,
    I64,
    OVERFLOW,
    PAUSED,
    PIVOTS,
    TIGHT_LIMIT,
    U32,
    WORK,
    ReadOnlyF64,
)
from ..flow.dual_simplex import IMBALANCE, Ball, Workspace, pivot_until, plant_trees
from ..matrix.cells import view_at
from ..structures.free_trees import RANKS, Branches, Trees
from ..structures.heap import Heap
from ..structures.log import Log
from ..structures.residual import FloatSlots, Residual, link_arc

# Go on while each allowance of work cuts the imbalance by a third. Where pivots win, it falls
# geometrically; in a deep graph it falls only as 1 / work.
MOST_LEFT = 2 / 3


def scratch_for(nodes: int, arcs: int) -> int:
    return COUNTERS + 3 * nodes + 4 * (arcs + 1) + (6 * nodes + 9 * (arcs + 1)) // 2 + RANKS + 2


@expanded
def _lay_out(
    scratch: I64, slots: FloatSlots, branches: Branches
) -> tuple[Residual, Trees, Workspace]:
    nodes, ends = len(branches), len(slots) + 2
    address, wide = np.int64(scratch.ctypes.data), COUNTERS + 3 * nodes + 2 * ends
    floats = view_at(address, wide, np.float64)[COUNTERS + 2 * nodes :]
    by_end = view_at(address + 8 * wide, 2 * (len(scratch) - wide), np.uint32)
    by_node, ring = by_end[4 * ends + ends // 2 :], nodes + RANKS
    links = by_node[3 * nodes + 1 :]
    stalls = view_at(np.int64(links[2 * ring :].ctypes.data), nodes, np.uint8)
    excess, lowest_rank = scratch[COUNTERS:][:nodes], scratch[IMBALANCE + 1 :]
    ball = Ball(by_node, by_node[nodes:], floats, scratch[COUNTERS + nodes :])
    heap, far = Heap(floats[nodes:], by_end), Heap(floats[nodes + ends :], by_end[ends:])
    no_log = Log(stalls[:0], by_node)
    return (
        Residual(by_node[2 * nodes :][: nodes + 1], slots, by_end[4 * ends :]),
        Trees(branches, excess, links[:ring], links[ring:][:ring], lowest_rank, no_log, no_log),
        Workspace(ball, by_end[2 * ends :], heap, far, by_end[3 * ends :], stalls),
    )


@helper
def _imbalance(excess: I64) -> int:
    total = 0
    for node in range(len(excess)):
        total += max(excess[node], 0)
    return total


@kernel
def pivot_from_cold(
    tail: U32,
    head: U32,
    cost: ReadOnlyF64,
    lower: I64,
    capacity: I64,
    supply: I64,
    allowance: int,
    slots: FloatSlots,
    branches: Branches,
    scratch: I64,
    flow: I64,
    potential: F64,
) -> tuple[int, int]:
    """Returns a status, and the pivots. `lower` may be empty, and costs are far below TIGHT_LIMIT.

    It ends PAUSED once an allowance of work leaves more than MOST_LEFT of the imbalance.
    """
    graph, trees, space = _lay_out(scratch, slots, branches)
    first, free, excess, moved = graph.first, space.ball.node, trees.excess, 0.0
    for counter in range(COUNTERS):
        scratch[counter] = 0
    for node in range(len(supply)):
        free[node], excess[node], potential[node], space.stalls[node] = 0, supply[node], 0.0, 0
        moved += abs(float(supply[node]))
    for arc in range(len(tail)):
        free[tail[arc]] += 1
        free[head[arc]] += 1
    first[0] = 0
    for node in range(len(supply)):
        first[node + 1], free[node] = first[node] + free[node], first[node]
    for arc in range(len(tail)):
        least = lower[arc] if len(lower) else 0
        start = capacity[arc] if cost[arc] < 0 else least
        room = 0 if cost[arc] < 0 else min(capacity[arc], 8 * TIGHT_LIMIT) - least
        link_arc(graph, arc, tail[arc], head[arc], cost[arc], room, start - least, free, 1)
        if start or least:
            moved += abs(float(start)) + abs(float(least))
            if moved > TIGHT_LIMIT:
                break
            excess[tail[arc]] -= start
            excess[head[arc]] += start
    if moved > TIGHT_LIMIT:
        return OVERFLOW, 0
    plant_trees(first, trees)
    status, left, hoped = PAUSED, _imbalance(excess), np.inf
    while status == PAUSED and left <= hoped:
        scratch[IMBALANCE], hoped = left, MOST_LEFT * left
        status = pivot_until(graph, potential, trees, space, scratch, scratch[WORK] + allowance)
        left = _imbalance(excess)
    for arc in range(len(tail) if status == DONE else 0):
        flow[arc] = slots[graph.slot_of[arc]].room + (lower[arc] if len(lower) else 0)
    return status, scratch[PIVOTS]
