"""Whole flows and shortest paths of a few dozen arcs in one call, by Bellman-Ford.

Each returns False for anything unusual: bad input, no answer, or a cost past `most` in size.
"""

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.types import F64, I64, INT_MAX, ReadOnlyF64, ReadOnlyI64

WIDEST = 2**30
MOST_SWEEPS = 3000  # paths can be exponentially many, and float noise can make a cycle negative


@helper
def _are_in_range(
    tail: ReadOnlyI64, head: ReadOnlyI64, cost: ReadOnlyF64, nodes: int, most: float
) -> bool:
    are_fine = True
    for arc in range(len(tail)):
        are_fine &= (tail[arc] >= 0) & (tail[arc] < nodes) & (head[arc] >= 0) & (head[arc] < nodes)
        are_fine &= abs(cost[arc]) <= most
    return are_fine


@helper
def _relax(start: int, end: int, cost: float, arc: int, distance: F64, entering: I64) -> bool:
    """A gain within rounding is none, or an arc and its reverse would make a cycle."""
    offer = distance[start] + cost
    if not offer + 2.0**-50 * (abs(offer) + abs(cost)) < distance[end]:
        return False
    distance[end], entering[end] = offer, arc
    return True


@kernel
def find_small_tree(
    tail: ReadOnlyI64,
    head: ReadOnlyI64,
    weight: ReadOnlyF64,
    source: int,
    most: float,
    distance: F64,
    entering: I64,
) -> bool:
    nodes = len(distance)
    if not _are_in_range(tail, head, weight, nodes, most):
        return False
    for node in range(nodes):
        distance[node], entering[node] = np.inf, -1
    distance[source] = 0
    for _ in range(nodes):
        has_changed = False
        for arc in range(len(tail)):
            has_changed |= _relax(tail[arc], head[arc], weight[arc], arc, distance, entering)
        if not has_changed:
            return True
    return False


@helper
def _augment(
    tail: ReadOnlyI64,
    head: ReadOnlyI64,
    capacity: ReadOnlyI64,
    flow: I64,
    excess: I64,
    entering: I64,
    end: int,
) -> bool:
    """Send all that the path to `end` takes. Returns False if its arcs form a cycle."""
    amount, node, steps = -excess[end], end, 0
    while entering[node] != INT_MAX:
        arc, steps = entering[node], steps + 1
        if steps > len(excess):
            return False
        amount = min(amount, capacity[arc] - flow[arc] if arc >= 0 else flow[~arc])
        node = tail[arc] if arc >= 0 else head[~arc]
    amount = min(amount, excess[node])
    excess[node] -= amount
    excess[end] += amount
    while entering[end] != INT_MAX:
        arc = entering[end]
        flow[max(arc, ~arc)] += amount if arc >= 0 else -amount
        end = tail[arc] if arc >= 0 else head[~arc]
    return True


@kernel
def find_small_flow(
    tail: ReadOnlyI64,
    head: ReadOnlyI64,
    cost: ReadOnlyF64,
    capacity: ReadOnlyI64,
    supply: ReadOnlyI64,
    most: float,
    flow: I64,
    distance: F64,
    scratch: I64,
) -> bool:
    """Negative arcs start full, so no residual cycle is negative. `distance` ends as potentials."""
    nodes = len(supply)
    excess, entering = scratch[:nodes], scratch[nodes:]  # an arc, or its complement if backward
    if not _are_in_range(tail, head, cost, nodes, most):
        return False
    for node in range(nodes):
        if not -WIDEST <= supply[node] <= WIDEST:
            return False
        excess[node] = supply[node]
    for arc in range(len(tail)):
        flow[arc] = capacity[arc] if cost[arc] < 0 else 0
        if capacity[arc] < 0 or flow[arc] > WIDEST:
            return False
        excess[tail[arc]] -= flow[arc]
        excess[head[arc]] += flow[arc]
    sweeps = 0
    while True:
        is_balanced, has_changed, end = True, True, -1
        for node in range(nodes):
            is_balanced &= excess[node] == 0
        for node in range(nodes):
            distance[node] = 0.0 if is_balanced or excess[node] > 0 else np.inf
            entering[node] = INT_MAX
        while has_changed:
            has_changed, sweeps = False, sweeps + 1
            if sweeps > MOST_SWEEPS:
                return False
            for arc in range(len(tail)):
                if flow[arc] < capacity[arc]:
                    has_changed |= _relax(tail[arc], head[arc], cost[arc], arc, distance, entering)
                if flow[arc] > 0:
                    has_changed |= _relax(
                        head[arc], tail[arc], -cost[arc], ~arc, distance, entering
                    )
        if is_balanced:
            return True
        for node in range(nodes):
            if excess[node] < 0 and distance[node] < (np.inf if end < 0 else distance[end]):
                end = node
        if end < 0 or not _augment(tail, head, capacity, flow, excess, entering, end):
            return False
