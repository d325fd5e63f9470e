"""The checker's loops for floats, by the rule of `rule.py`. Amounts are integers or floats."""

import numpy as np

from ..compiler.jit import amounts_kernel, kernel
from ..compiler.types import F64, I64, U32, Amounts, Mask
from .integers import (
    ABOVE_CAPACITY,
    BAD_PARENT,
    BELOW_LOWER,
    LEAVES_REACHED,
    LOW,
    SHORTCUT,
    SOUND,
)
from .rule import RESOLUTION, TINY, rounding_at, two_sum


@amounts_kernel
def add_up_costs(
    flow: Amounts, lower: Amounts, capacity: Amounts, unlimited: Mask, cost: F64
) -> tuple[int, int, float, float, float, float, float]:
    """Test the bounds. `lower` and `unlimited` may be empty. After the fault and its arc come:

    the cost; the sum of its terms' sizes; that of the used and the negative costs; the most
    that negative costs and lower bounds could add to any arc's flow; and the largest flow that
    they do drive.
    """
    total = lost = gross = gains = drawn = driven = 0.0
    for arc in range(len(flow)):
        amount, price, floor = flow[arc], cost[arc], lower[arc] if len(lower) else 0
        if not floor <= amount <= capacity[arc]:
            return BELOW_LOWER if amount < floor else ABOVE_CAPACITY, arc, 0.0, 0.0, 0.0, 0.0, 0.0
        if amount:
            total, error = two_sum(total, price * amount)
            lost, gross = lost + error, gross + abs(price * amount)
            if price * np.sign(amount) < 0 or floor > 0 or capacity[arc] < 0:
                driven = max(driven, abs(np.float64(amount)))
        gains += abs(price) if (amount != 0) | (floor < 0) | (price < 0) else 0.0
        drawn += abs(np.float64(floor))
        if price < 0:
            is_unlimited = len(unlimited) > 0 and unlimited[arc]
            drawn += np.inf if is_unlimited else abs(np.float64(capacity[arc]))
    return SOUND, 0, total + lost, gross, gains, drawn, driven


@amounts_kernel
def weigh_reduced_costs(
    flow: Amounts,
    lower: Amounts,
    capacity: Amounts,
    unlimited: Mask,
    tail: U32,
    head: U32,
    cost: F64,
    potential: F64,
    cost_error: F64,
    dust: float,
    ceiling: float,
    reach: float,
    mass: F64,
) -> tuple[float, float, int, float, int]:
    """Weigh each reduced cost of the wrong sign by the flow that could move, at most `reach`.

    Returns the duality gap within rounding, the gap beyond it and the arc with most of that; then
    the largest error that its arc's own cost does not excuse, and that arc. Where no more than
    `dust` could move, that counts in the gap alone. No arc carries more than the `mass` of either
    end. That and `cost_error` may be empty.
    """
    hidden, gap, heaviest, most, worst_arc, worst = 0.0, 0.0, 0, 0.0, 0, 0.0
    for arc in range(len(flow)):
        start, end = potential[tail[arc]], potential[head[arc]]
        reduced = cost[arc] + (start - end)
        above = np.float64(flow[arc]) - (lower[arc] if len(lower) else 0)
        if not (reduced < 0) | (above > 0):
            continue
        room = (
            np.inf if len(unlimited) and unlimited[arc] else np.float64(capacity[arc] - flow[arc])
        )
        movable = min(room if reduced < 0 else above, reach)
        wrong = abs(reduced) - rounding_at(cost[arc], start, end, ceiling)
        wrong -= cost_error[arc] if len(cost_error) else 0.0
        if not movable or wrong <= 0:
            hidden += abs(reduced) * min(movable, abs(np.float64(flow[arc])))
            continue
        carried = min(movable, mass[tail[arc]], mass[head[arc]]) if len(mass) else movable
        lost = wrong * carried
        gap += lost
        if not lost <= most:
            heaviest, most = arc, lost
        if carried <= dust and abs(reduced) <= rounding_at(cost[arc], start, end, np.inf):
            continue  # nothing ties a speck's potential to the costs in use
        if movable > dust and not wrong <= max(worst, RESOLUTION * abs(cost[arc])):
            worst_arc, worst = arc, wrong
    return hidden, gap, heaviest, worst, worst_arc


@kernel
def reduce_exactly(tail: U32, head: U32, cost: I64, potential: I64, reduced: F64) -> None:
    """Each reduced cost as a float, whose sign is right for any integers."""
    for arc in range(len(tail)):
        start, end = potential[tail[arc]], potential[head[arc]]
        low = (cost[arc] & LOW) + (start & LOW) - (end & LOW)
        high = (cost[arc] >> 32) + (start >> 32) - (end >> 32)
        reduced[arc] = np.float64(high) * 2.0**32 + np.float64(low)


@kernel
def add_up_flows(tail: U32, head: U32, flow: F64, outflow: F64, lost: F64, through: F64) -> None:
    """Each node's net out-flow, to its own rounding, and the sum of the sizes of its flows.

    All three start at zero. Loops count for nothing.
    """
    for arc in range(len(tail)):
        start, end, amount = tail[arc], head[arc], flow[arc]
        if amount and start != end:
            outflow[start], error = two_sum(outflow[start], amount)
            lost[start] += error
            outflow[end], error = two_sum(outflow[end], -amount)
            lost[end] += error
            through[start] += abs(amount)
            through[end] += abs(amount)
    for node in range(len(outflow)):
        outflow[node] += lost[node]


@kernel
def find_imbalances(
    outflow: F64, low: F64, high: F64, share: F64, drift: float, beyond: F64
) -> tuple[float, float]:
    """How far each out-flow lies outside its range, beyond `drift` times its `share` of the range.

    Returns the sum of that, and of the positive out-flows.
    """
    total = sent = 0.0
    for node in range(len(outflow)):
        nearest = min(max(outflow[node], low[node]), high[node])
        allowed = drift * share[node] * abs(nearest) + TINY
        beyond[node] = max(abs(outflow[node] - nearest) - allowed, 0.0)
        total, sent = total + beyond[node], sent + max(outflow[node], 0.0)
    return total, sent


@kernel
def measure_tree(
    parent: U32, step: F64, tolerance: float, length: F64, lost: F64, slack: F64, stack: U32
) -> None:
    """Each node's length along the tree, and `tolerance` of the sizes of the weights on the way.

    `length` is NaN except at nodes with no parent, and the parents form no cycle. `step` is the
    weight of each node's parent arc, and `lost` carries what the sums rounded away.
    """
    for start in range(len(length)):
        node, depth = np.uint32(start), 0
        while np.isnan(length[node]):
            stack[depth] = node
            depth += 1
            node = parent[node]
        total, carried, allowed = length[node], lost[node], slack[node]
        for position in range(depth - 1, -1, -1):
            node = stack[position]
            rounded, error = two_sum(total, step[node])
            total, carried = two_sum(rounded, error + carried)
            if not np.isfinite(rounded):
                total, carried = rounded, 0.0
            allowed += tolerance * abs(step[node])
            length[node], lost[node], slack[node] = total, carried, allowed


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
            allowed = (slack[tail[arc]] + slack[head[arc]] + tolerance * abs(weight[arc])) / 2
            if start + weight[arc] < end - allowed - TINY:
                return SHORTCUT, arc
    return SOUND, 0


@kernel
def first_wrong_distance(distance: F64, length: F64, slack: F64) -> tuple[int, int]:
    for node in range(len(distance)):
        if distance[node] != length[node] and not abs(distance[node] - length[node]) <= slack[node]:
            return BAD_PARENT, node
    return SOUND, 0


@kernel
def find_float_parents(
    tail: U32, head: U32, weight: F64, parent_arc: I64, parent: U32, step: F64
) -> tuple[int, int]:
    """Each node with a parent arc gets that arc's tail as its `parent`, and its weight."""
    for node in range(len(parent)):
        arc = parent_arc[node]
        if arc != -1:
            if not 0 <= arc < len(tail) or head[arc] != node:
                return BAD_PARENT, node
            parent[node], step[node] = tail[arc], weight[arc]
    return SOUND, 0
