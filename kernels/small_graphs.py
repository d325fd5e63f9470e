"""Whole flows and shortest paths of a few dozen integer arcs in one call, by Bellman-Ford.

Each returns False for anything unusual: bad input, no answer, or numbers past these limits.
"""

from .jit import helper, kernel
from .types import I64, INT_MAX, GivenWhole

# With at most 2^7 arcs, every total stays below 2^62.
DEAREST, WIDEST = 2**24, 2**30
MOST_PATHS = 500  # Bellman-Ford's paths can be exponentially many


@helper
def _are_in_range(
    tail: GivenWhole, head: GivenWhole, cost: GivenWhole, nodes: int, most: int
) -> bool:
    are_fine = True
    for arc in range(len(tail)):
        are_fine &= (tail[arc] >= 0) & (tail[arc] < nodes) & (head[arc] >= 0) & (head[arc] < nodes)
        are_fine &= (cost[arc] >= -most) & (cost[arc] <= most)
    return are_fine


@helper
def _relax(start: int, end: int, cost: int, arc: int, distance: I64, entering: I64) -> bool:
    if distance[start] == INT_MAX or distance[start] + cost >= distance[end]:
        return False
    distance[end], entering[end] = distance[start] + cost, arc
    return True


@kernel
def find_small_tree(
    tail: GivenWhole,
    head: GivenWhole,
    weight: GivenWhole,
    source: int,
    distance: I64,
    entering: I64,
) -> bool:
    nodes = len(distance)
    if not (0 <= source < nodes and _are_in_range(tail, head, weight, nodes, DEAREST * 2**20)):
        return False
    for node in range(nodes):
        distance[node], entering[node] = INT_MAX, -1
    distance[source] = 0
    for _ in range(nodes):
        has_changed = False
        for arc in range(len(tail)):
            has_changed |= _relax(tail[arc], head[arc], weight[arc], arc, distance, entering)
        if not has_changed:
            return True
    return False


@kernel
def find_small_flow(
    tail: GivenWhole,
    head: GivenWhole,
    cost: GivenWhole,
    capacity: GivenWhole,
    supply: GivenWhole,
    flow: I64,
    distance: I64,
    scratch: I64,
) -> bool:
    """Negative arcs start full, so no residual cycle is negative. `distance` ends as potentials."""
    nodes = len(supply)
    excess, entering = scratch[:nodes], scratch[nodes:]  # an arc, or its complement if backward
    if not _are_in_range(tail, head, cost, nodes, DEAREST):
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
    for _ in range(MOST_PATHS):
        is_balanced, has_changed, end = True, True, -1
        for node in range(nodes):
            is_balanced &= excess[node] == 0
        for node in range(nodes):
            distance[node] = 0 if is_balanced or excess[node] > 0 else INT_MAX
            entering[node] = INT_MAX
        while has_changed:
            has_changed = False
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
            if excess[node] < 0 and distance[node] < (INT_MAX if end < 0 else distance[end]):
                end = node
        if end < 0:
            return False
        amount, node = -excess[end], end
        while entering[node] != INT_MAX:
            arc = entering[node]
            amount = min(amount, capacity[arc] - flow[arc] if arc >= 0 else flow[~arc])
            node = tail[arc] if arc >= 0 else head[~arc]
        amount = min(amount, excess[node])
        excess[node] -= amount
        excess[end] += amount
        while entering[end] != INT_MAX:
            arc = entering[end]
            flow[max(arc, ~arc)] += amount if arc >= 0 else -amount
            end = tail[arc] if arc >= 0 else head[~arc]
    return False
