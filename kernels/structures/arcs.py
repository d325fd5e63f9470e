"""Single sweeps over integer arc arrays."""

import numpy as np

from ..compiler.jit import helper, kernel, prefetch, prefetch_ahead
from ..compiler.types import I64, INT_MAX, U32, U64, Mask


@helper
def _pinned(reduced: int, flow: int, capacity: int) -> int:
    return (capacity & (reduced >> 63)) | (flow * (reduced == 0))  # masks, since signs are random


@kernel
def pin_by_sign(tail: U32, head: U32, cost: I64, capacity: I64, potential: I64, flow: I64) -> bool:
    """Empty the arcs of positive reduced cost and fill those of negative. Says if any changed."""
    changes = 0
    for arc in range(len(tail)):
        prefetch_ahead(potential, head, arc)
        reduced = cost[arc] + potential[tail[arc]] - potential[head[arc]]
        pinned = _pinned(reduced, flow[arc], capacity[arc])
        changes |= flow[arc] ^ pinned
        flow[arc] = pinned
    return changes != 0


@kernel
def copy_pinned(
    tail: U32, head: U32, cost: I64, capacity: I64, potential: I64, flow: I64, copy: I64
) -> None:
    """Only tight arcs' flows are read: a cold start's zeros take no memory until they are."""
    for arc in range(len(tail)):
        prefetch_ahead(potential, head, arc)
        reduced = cost[arc] + potential[tail[arc]] - potential[head[arc]]
        copy[arc] = _pinned(reduced, flow[np.uint32(arc * (reduced == 0))], capacity[arc])


@kernel
def pin_and_list_near(
    tail: U32, head: U32, cost: I64, capacity: I64, potential: I64, flow: I64, width: int, near: U32
) -> int:
    """Pin by sign, and list the arcs whose reduced cost is within `width` of zero."""
    count = 0
    for arc in range(len(tail)):
        prefetch_ahead(potential, head, arc)
        reduced = cost[arc] + potential[tail[arc]] - potential[head[arc]]
        flow[arc] = _pinned(reduced, flow[arc], capacity[arc])
        near[count] = arc
        count += abs(reduced) <= width
    return count


@kernel
def subtract_outflow(tail: U32, head: U32, flow: U64, used: U32, excess: U64) -> float:
    """Turn supplies into excesses, modulo 2^64. Returns the sum of |flow|, to prove the range.

    Which arcs have flow is random, so each batch of them is first listed in `used`.
    """
    total = 0.0
    for start in range(0, len(tail), len(used)):
        count = np.uint32(0)
        for position in range(max(start, 0), min(start + len(used), len(tail))):
            used[count] = position
            count = np.uint32(count + (flow[np.uint32(position)] != 0))
        for arc in used[:count]:
            prefetch(excess, head[arc])
        for arc in used[:count]:
            excess[tail[arc]] -= flow[arc]
            excess[head[arc]] += flow[arc]
            total += abs(float(np.int64(flow[arc])))
    return total


@kernel
def unmark(nodes: U32, is_marked: Mask) -> None:
    for node in nodes:
        is_marked[node] = False


@kernel
def lift_sources(tail: U32, cost: I64, is_source: Mask, potential: I64) -> None:
    """Give each of them a cheapest out-arc of reduced cost 0. Other potentials become 0."""
    for node in range(len(potential)):
        potential[node] = -INT_MAX
    for arc in range(len(tail)):
        potential[tail[arc]] = max(potential[tail[arc]], -cost[arc])
    for node in range(len(potential)):
        potential[node] *= is_source[node] & (potential[node] != -INT_MAX)


@kernel
def reduce_costs(tail: U32, head: U32, cost: I64, potential: I64, reduced: I64) -> None:
    for arc in range(len(tail)):
        prefetch_ahead(potential, head, arc)
        reduced[arc] = cost[arc] + potential[tail[arc]] - potential[head[arc]]


@kernel
def largest_size(values: I64) -> int:
    """The largest absolute value, or 0. None may be -2^63."""
    largest = 0
    for position in range(len(values)):
        largest = max(largest, abs(values[position]))
    return largest


@kernel
def sum_of_positives(values: I64) -> int:
    """The sum must fit."""
    total = 0
    for position in range(len(values)):
        total += max(values[position], 0)
    return total


@kernel
def count_ends(tail: U32, head: U32, degree: U32) -> None:
    for arc in range(len(tail)):
        prefetch_ahead(degree, head, arc)
        degree[tail[arc]] += 1
        degree[head[arc]] += 1


@kernel
def band_around(tail: U32, head: U32, middle: int, hub: int) -> tuple[int, int]:
    """The range of nodes that holds every arc across `middle`, but for the hub's."""
    begin, end = middle, middle
    for arc in range(len(tail)):
        low, high = np.int64(min(tail[arc], head[arc])), np.int64(max(tail[arc], head[arc]))
        crosses = (low < middle) & (high >= middle) & (low != hub) & (high != hub)
        begin = min(begin, low if crosses else middle)
        end = max(end, high + 1 if crosses else middle)
    return begin, end
