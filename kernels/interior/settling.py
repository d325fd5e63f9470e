"""Sweeps over the arcs that the interior point has dropped, or may drop."""

import numpy as np

from ..compiler.jit import kernel, prefetch_ahead
from ..compiler.types import F64, I8, I64, U32, Mask

AT_CEILING, WORKING, AT_FLOOR = -1, 0, 1  # an arc's state is the sign that its reduced cost needs


@kernel
def mark_unsettled(flow: F64, room: F64, reduced: F64, near: float, marks: Mask) -> None:
    """Add the arcs that are not within a share `near` of the bound that their cost points to."""
    for arc in range(len(marks)):
        away = flow[arc] if reduced[arc] > 0 else room[arc]
        marks[arc] |= away > near * (flow[arc] + room[arc])


@kernel
def settle(is_kept: Mask, flow: F64, room: F64, state: I8) -> None:
    """The first three have an entry for each working arc. Those not kept go to the nearer bound."""
    position = 0
    for arc in range(len(state)):
        at, is_working = np.uint32(min(position, len(flow) - 1)), state[arc] == WORKING
        bound = AT_FLOOR if flow[at] < room[at] else AT_CEILING
        state[arc] += bound * (is_working & (not is_kept[at]))
        position += is_working


@kernel
def mark_violated(tail: U32, head: U32, cost: I64, state: I8, potential: F64, marks: Mask) -> None:
    for arc in range(len(state)):
        prefetch_ahead(potential, head, arc)
        marks[arc] = state[arc] * (cost[arc] + (potential[tail[arc]] - potential[head[arc]])) < 0


@kernel
def expand_flow(state: I8, capacity: I64, working: I64, flow: I64) -> None:
    position, last = 0, len(working) - 1
    for arc in range(len(state)):
        resting = capacity[arc] * (state[arc] == AT_CEILING)
        flow[arc] = resting + working[min(position, last)] * (state[arc] == WORKING)
        position += state[arc] == WORKING
