"""The checker's loops for floats. Every allowance comes from the numbers that are compared."""

import numpy as np

from ..compiler.jit import kernel
from ..compiler.types import F64, I64, U32, Mask
from .integers import BAD_PARENT, LEAVES_REACHED, SHORTCUT, SOUND

POTENTIAL_ERROR = 2.0**-48  # of a potential: a few roundings of float64


@kernel
def reduced_signs(
    tail: U32, head: U32, cost: F64, potential: F64, tolerance: float, ceiling: float, sign: I64
) -> None:
    """The sign of each reduced cost, or 0 if it is within rounding of 0.

    Potentials earn an allowance only up to `ceiling` in size, or huge ones would prove anything.
    """
    for arc in range(len(tail)):
        start, end = potential[tail[arc]], potential[head[arc]]
        reduced = cost[arc] / 4 + (start / 4 - end / 4)  # quarters cannot overflow
        size = min(max(abs(start), abs(end)), ceiling)
        allowed = (tolerance * abs(cost[arc]) + POTENTIAL_ERROR * size) / 4
        sign[arc] = np.int64(reduced > allowed) - np.int64(reduced < -allowed)


@kernel
def sum_of_gains(cost: F64, can_rise: Mask, can_fall: Mask) -> float:
    """The negative costs of the residual graph, added up. No potential needs to be larger."""
    total = 0.0
    for arc in range(len(cost)):
        total += max(cost[arc], 0.0) * can_fall[arc] + max(-cost[arc], 0.0) * can_rise[arc]
    return total


@kernel
def measure_tree(
    parent: U32, weight: F64, parent_arc: I64, tolerance: float, length: F64, slack: F64, stack: U32
) -> None:
    """Each node's length along the tree, and `tolerance` of the sizes of the weights on the way.

    `length` is NaN except at nodes with no parent, and the parents form no cycle.
    """
    for start in range(len(length)):
        node, depth = np.uint32(start), 0
        while np.isnan(length[node]):
            stack[depth] = node
            depth += 1
            node = parent[node]
        for position in range(depth - 1, -1, -1):
            node = stack[position]
            step = weight[parent_arc[node]]
            length[node] = length[parent[node]] + step
            slack[node] = slack[parent[node]] + tolerance * abs(step)


@kernel
def first_float_shortcut(
    tail: U32, head: U32, weight: F64, tolerance: float, length: F64, slack: F64
) -> tuple[int, int]:
    """Find an arc that would shorten a length by more than the slack at its ends."""
    for arc in range(len(tail)):
        start, end = length[tail[arc]], length[head[arc]]
        if start + weight[arc] < end:
            if end == np.inf:
                return LEAVES_REACHED, arc
            allowed = slack[tail[arc]] + slack[head[arc]] + tolerance * abs(weight[arc])
            if start + weight[arc] < end - allowed:
                return SHORTCUT, arc
    return SOUND, 0


@kernel
def find_float_parents(tail: U32, head: U32, parent_arc: I64, parent: U32) -> tuple[int, int]:
    """Each node with a parent arc gets that arc's tail as its `parent`."""
    for node in range(len(parent)):
        arc = parent_arc[node]
        if arc != -1:
            if not 0 <= arc < len(tail) or head[arc] != node:
                return BAD_PARENT, node
            parent[node] = tail[arc]
    return SOUND, 0
