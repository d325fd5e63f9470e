"""What the interior point needs beside `long_step.py` if its flows are to stay real."""

import numpy as np

from ..compiler.jit import kernel, prefetch_ahead, vector_kernel
from ..compiler.types import F64, NONE, U32
from ..structures.forest import Forest
from .long_step import Point


@kernel
def advance(
    tail: U32,
    head: U32,
    cost: F64,
    quadratic: F64,
    lower: F64,
    capacity: F64,
    potential: F64,
    change: F64,
    flow: F64,
    reduced: F64,
) -> tuple[float, float]:
    """Add `change` to the flows, and work out their reduced costs anew.

    Returns the cost, and the sum of the sizes of its terms.
    """
    total = gross = 0.0
    for arc in range(len(flow)):
        prefetch_ahead(potential, head, arc)
        flow[arc] = own = min(max(flow[arc] + change[arc], lower[arc]), capacity[arc])
        rise = quadratic[arc] * own
        reduced[arc] = cost[arc] + 2 * rise + (potential[tail[arc]] - potential[head[arc]])
        total, gross = total + (cost[arc] + rise) * own, gross + abs(cost[arc] * own) + rise * own
    return total, gross


@vector_kernel
def centre_duals(point: Point, mu: float) -> None:
    """Multipliers that are roughly centred, and explain some of each reduced cost."""
    for arc in range(len(point.flow)):
        floor, ceiling, reduced = mu / point.flow[arc], mu / point.room[arc], point.reduced[arc]
        point.floor_dual[arc] = floor + min(max(reduced, 0.0), 3 * floor)
        point.ceiling_dual[arc] = ceiling + min(max(-reduced, 0.0), 3 * ceiling)


@kernel
def snap_to_bounds(point: Point, near: float, lower: F64, capacity: F64, flow: F64) -> None:
    """Those that are `near` a bound whose barrier, rather than their cost, holds them there."""
    for arc in range(len(flow)):
        height, room, bend = point.flow[arc], point.room[arc], point.curvature[arc]
        if height < min(near, room) and point.floor_dual[arc] > bend * height:
            flow[arc] = lower[arc] if lower[arc] > -np.inf else flow[arc]
        elif room < near and point.ceiling_dual[arc] > bend * room:
            flow[arc] = capacity[arc] if capacity[arc] < np.inf else flow[arc]


@kernel
def balance_on_forest(
    tail: U32, lower: F64, capacity: F64, forest: Forest, flow: F64, excess: F64
) -> float:
    """Pass each imbalance to the parent. Returns how much the bounds of the arcs held back."""
    held_back = 0.0
    for node in forest.order:
        arc = forest.parent_arc[node]
        if arc != NONE:
            sign = 1.0 if tail[arc] == node else -1.0
            wanted = flow[arc] + sign * excess[node]
            allowed = min(max(wanted, lower[arc]), capacity[arc])
            sent = excess[node] if allowed == wanted else sign * (allowed - flow[arc])
            flow[arc] = allowed
            excess[node] -= sent
            excess[forest.parent[node]] += sent
            held_back += abs(wanted - allowed)
    return held_back
