"""The whole proof of a small answer, in one call each. They share nothing with the solvers.

They are at least as strict as `verify`. An answer that fails one is solved again the long way.
"""

import numpy as np

from .jit import kernel
from .lanes import WIDTH, least, lesser, load_any, splat
from .types import F64, I64, INT_MAX, Given, GivenWhole

EPSILON = 2.0**-52
ACCURACY = 1e-12  # of the sum of |cost| times amount
BLUR = 2.0**32  # duals this far above a cost in use could not tell it from its rivals
COST_SHARE, DUAL_SHARE = 2.0**-32, 2.0**-49  # by which a reduced cost may have the wrong sign
MOST = 2**31  # for integer costs and flows, so that products fit


@kernel
def assignment_error(cost: Given, rows: int, cols: int, floats: F64, whole: I64) -> float:
    """How far the pairs can be from the optimum, or inf if they are not proved to ACCURACY.

    `floats` and `whole` are laid out as `assign_rows` leaves them; the rest of both is overwritten.
    """
    row_dual, col_dual, is_used = floats, floats[rows : rows + cols], whole[2 * rows :]
    gross, gains, smallest, largest, sizes, gap = 0.0, 0.0, np.inf, 0.0, 0.0, 0.0
    for node in range(rows + cols):
        is_used[node], sizes = 0, sizes + abs(floats[node])
        largest = abs(floats[node]) if abs(floats[node]) > largest else largest
    for pair in range(rows):
        row, col = whole[pair], whole[rows + pair]
        if not (0 <= row < rows and 0 <= col < cols) or is_used[row] or is_used[rows + col]:
            return np.inf
        is_used[row] = is_used[rows + col] = 1
        own = cost[row * cols + col]
        if own - col_dual[col] != row_dual[row]:
            return np.inf
        gross, gains = gross + abs(own), gains + (own if own > 0 else 0.0)
        smallest = abs(own) if 0 < abs(own) < smallest else smallest
    for col in range(cols):
        if col_dual[col] > 0 or not (is_used[rows + col] or col_dual[col] == 0):
            return np.inf
    for row in range(rows):
        costs, lowest = cost[row * cols : (row + 1) * cols], splat(np.inf)
        for start in range(0, cols, WIDTH):  # past the end, inf - inf is NaN, which is passed over
            lowest = lesser(load_any(costs, start) - load_any(col_dual, start), lowest)
        if least(lowest) < row_dual[row]:
            gap += row_dual[row] - least(lowest)
            for col in range(cols):
                size = -col_dual[col] if -col_dual[col] < 4 * gains else 4 * gains
                allowed = COST_SHARE * abs(costs[col]) + DUAL_SHARE * size
                if costs[col] - col_dual[col] < row_dual[row] - allowed:
                    return np.inf
    error = gap + 2 * EPSILON * sizes
    return error if error <= ACCURACY * gross < np.inf and largest <= BLUR * smallest else np.inf


@kernel
def transport_error(
    cost: Given, mass: F64, rows: int, row: I64, col: I64, amount: F64, dual: F64, moved: F64
) -> float:
    """Likewise for a plan. `moved` starts at zero for each row and column."""
    cols, gross, gains, gap, smallest, largest = len(mass) - rows, 0.0, 0.0, 0.0, np.inf, 0.0
    for pair in range(len(row)):
        if not (0 <= row[pair] < rows and 0 <= col[pair] < cols and amount[pair] > 0):
            return np.inf
        own = cost[row[pair] * cols + col[pair]]
        moved[row[pair]] += amount[pair]
        moved[rows + col[pair]] += amount[pair]
        gross, gains = gross + abs(own) * amount[pair], gains + max(own, 0.0)
        smallest = abs(own) if 0 < abs(own) < smallest else smallest
    for pair in range(len(row)):
        own, one, other = (
            cost[row[pair] * cols + col[pair]],
            dual[row[pair]],
            dual[rows + col[pair]],
        )
        size, slack = min(max(abs(one), abs(other)), 4 * gains), own - other - one
        if not slack <= COST_SHARE * abs(own) + DUAL_SHARE * size:
            return np.inf
        gap += max(slack, 0.0) * amount[pair]
    for node in range(len(mass)):
        if not abs(moved[node] - mass[node]) <= 1e-13 * mass[node]:
            return np.inf
        gap += (abs(moved[node] - mass[node]) + 2 * EPSILON * mass[node]) * abs(dual[node])
        largest = max(largest, abs(dual[node]))
    for one_row in range(rows):
        costs, col_dual, worst = cost[one_row * cols : (one_row + 1) * cols], dual[rows:], 0.0
        for one_col in range(cols):
            short = dual[one_row] - (costs[one_col] - col_dual[one_col])
            if short > 0:
                size = min(max(abs(dual[one_row]), abs(col_dual[one_col])), 4 * gains)
                if short > COST_SHARE * abs(costs[one_col]) + DUAL_SHARE * size:
                    return np.inf
                worst = max(worst, short)
        gap += worst * mass[one_row]
    return gap if gap <= ACCURACY * gross < np.inf and largest <= BLUR * smallest else np.inf


@kernel
def flow_totals(
    tail: GivenWhole,
    head: GivenWhole,
    cost: GivenWhole,
    capacity: GivenWhole,
    supply: GivenWhole,
    flow: I64,
    potential: I64,
    sent: I64,
) -> tuple[bool, int, int]:
    """Whether a flow on at most 2^7 arcs is optimal, with its cost and value. `sent` is scratch."""
    total, value, nodes = 0, 0, len(supply)
    for node in range(nodes):
        sent[node] = 0
        if not -MOST * 2**20 < potential[node] < MOST * 2**20:
            return False, 0, 0
    for arc in range(len(tail)):
        if not (0 <= tail[arc] < nodes and 0 <= head[arc] < nodes and abs(cost[arc]) <= MOST >> 7):
            return False, 0, 0
        reduced = cost[arc] + potential[tail[arc]] - potential[head[arc]]
        if not 0 <= flow[arc] <= min(capacity[arc], MOST):
            return False, 0, 0
        if (reduced > 0 and flow[arc] > 0) or (reduced < 0 and flow[arc] < capacity[arc]):
            return False, 0, 0
        sent[tail[arc]] += flow[arc]
        sent[head[arc]] -= flow[arc]
        total += cost[arc] * flow[arc]
    for node in range(nodes):
        if sent[node] != supply[node]:
            return False, 0, 0
        value += max(supply[node], 0)
    return True, total, value


@kernel
def is_shortest_tree(
    tail: GivenWhole,
    head: GivenWhole,
    weight: GivenWhole,
    source: int,
    distance: I64,
    parent_arc: I64,
) -> bool:
    nodes = len(distance)
    for arc in range(len(tail)):
        if not (0 <= tail[arc] < nodes and 0 <= head[arc] < nodes and abs(weight[arc]) < 2**52):
            return False
        start = distance[tail[arc]]
        if start != INT_MAX and (abs(start) > 2**61 or start + weight[arc] < distance[head[arc]]):
            return False
    for end in range(nodes):
        node, length, steps = end, 0, 0
        while (
            0 <= parent_arc[node] < len(tail) and head[parent_arc[node]] == node and steps < nodes
        ):
            length += weight[parent_arc[node]]
            node, steps = tail[parent_arc[node]], steps + 1
        is_unreached = distance[end] == INT_MAX and parent_arc[end] == -1
        is_on_tree = node == source and parent_arc[node] == -1 and length == distance[end]
        if not (is_on_tree or (is_unreached and end != source)):
            return False
    return True
