"""From an interior iterate to integers."""

import numpy as np

from ..compiler.jit import kernel, vector_kernel
from ..compiler.types import F32, F64, I64, U32

THRESHOLDS = 64


@kernel
def weigh_thresholds(
    tail: U32, head: U32, reduced: F64, flow: F64, room: F64, potential: F64, harm: F64
) -> None:
    """The differences of how much fractional flow flooring at each threshold would split."""
    for arc in range(len(tail)):
        if abs(reduced[arc]) < 0.5:
            one, other = potential[tail[arc]], potential[head[arc]]
            if reduced[arc] < 0:
                one, other = other, one
            begin = np.int64((other - np.floor(other)) * THRESHOLDS) % THRESHOLDS
            end = np.int64((one - np.floor(one)) * THRESHOLDS) % THRESHOLDS
            width = min(flow[arc], room[arc])
            harm[begin] += width
            harm[end] -= width
            if end < begin:
                harm[0] += width


@vector_kernel
def snap_flows(
    flow: F64,
    room: F64,
    floor_dual: F32,
    ceiling_dual: F32,
    capacity: I64,
    settled: float,
    whole: I64,
    freedom: F64,
) -> None:
    """An arc's freedom is its distance from the nearer bound over that bound's dual.

    Arcs with less than `settled` go to that bound, and the others to the nearest integer.
    """
    for arc in range(len(whole)):
        is_low = flow[arc] < room[arc]
        near = flow[arc] if is_low else room[arc]
        freedom[arc] = near / (floor_dual[arc] if is_low else ceiling_dual[arc])
        amount = min(np.int64(near + 0.5), capacity[arc]) if freedom[arc] > settled else 0
        whole[arc] = amount if is_low else capacity[arc] - amount
