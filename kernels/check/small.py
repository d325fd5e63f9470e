"""The whole proof of a small answer, in one call each. They share nothing with the solvers.

They are at least as strict as `verify`. An answer that fails one is solved again the long way.
"""

import numpy as np

from ..compiler.jit import kernel
from ..compiler.lanes import WIDTH, least, lesser, load_any, splat
from ..compiler.types import F64, I64, ReadOnlyF64, ReadOnlyI64

EPSILON = 2.0**-52
ACCURACY = 1e-12  # of the sum of |cost| times amount
BLUR = 2.0**32  # duals this far above a cost in use could not tell it from its rivals
COST_SHARE, DUAL_SHARE = 2.0**-32, 2.0**-49  # by which a reduced cost may have the wrong sign
MASS_SHARE = 1e-11  # by which a mass may be missed
MOST = 2**31  # for an integer flow, so that sums fit


@kernel
def assignment_error(cost: ReadOnlyF64, rows: int, cols: int, floats: F64, whole: I64) -> float:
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
    cost: ReadOnlyF64, mass: F64, rows: int, row: I64, col: I64, amount: F64, dual: F64, moved: F64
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
        if not abs(moved[node] - mass[node]) <= MASS_SHARE * mass[node]:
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
def flow_error(
    tail: ReadOnlyI64,
    head: ReadOnlyI64,
    cost: ReadOnlyF64,
    capacity: ReadOnlyI64,
    supply: ReadOnlyI64,
    is_exact: bool,
    flow: I64,
    potential: F64,
    sent: I64,
) -> tuple[float, int]:
    """Likewise for a flow, with its value. Exact costs are whole, and get no allowance."""
    nodes, value, movable, gross, worst = len(supply), 0, 0.0, 0.0, 0.0
    smallest, largest = np.inf, 0.0
    for node in range(nodes):
        sent[node], value = 0, value + max(supply[node], 0)
        largest = max(largest, abs(potential[node]))
        if is_exact and not (abs(potential[node]) < 2.0**50 and potential[node] % 1 == 0):
            return np.inf, 0
    for arc in range(len(tail)):
        if not (0 <= tail[arc] < nodes and 0 <= head[arc] < nodes):
            return np.inf, 0
        if not 0 <= flow[arc] <= min(capacity[arc], MOST):
            return np.inf, 0
        reduced = cost[arc] + (potential[tail[arc]] - potential[head[arc]])
        wrong = reduced if flow[arc] > 0 else 0.0
        wrong = max(wrong, -reduced) if flow[arc] < capacity[arc] else wrong
        if not wrong <= (0.0 if is_exact else COST_SHARE * abs(cost[arc])):
            return np.inf, 0
        sent[tail[arc]] += flow[arc]
        sent[head[arc]] -= flow[arc]
        gross, worst = gross + abs(cost[arc]) * flow[arc], worst + max(wrong, 0.0)
        movable += capacity[arc] if cost[arc] < 0 else 0
        smallest = abs(cost[arc]) if flow[arc] and 0 < abs(cost[arc]) < smallest else smallest
    for node in range(nodes):
        if sent[node] != supply[node]:
            return np.inf, 0
    error = 0.0 if is_exact else (worst + 4 * EPSILON * largest) * (value + movable)
    is_proved = is_exact or (error <= ACCURACY * gross and largest <= BLUR * smallest)
    return error if is_proved else np.inf, value


@kernel
def tree_error(
    tail: ReadOnlyI64,
    head: ReadOnlyI64,
    weight: ReadOnlyF64,
    source: int,
    is_exact: bool,
    distance: F64,
    parent_arc: I64,
) -> float:
    """Likewise for shortest paths. Weights that cancel on a path are left to the long way.

    So are near ties beside a negative weight, where rounding could hide a negative cycle.
    """
    nodes, error, share = len(distance), 0.0, 0.0 if is_exact else 2.0**-48
    may_hide_cycle = False
    for arc in range(len(tail)):
        if not (0 <= tail[arc] < nodes and 0 <= head[arc] < nodes):
            return np.inf
        may_hide_cycle |= weight[arc] < 0 and not is_exact
    for arc in range(len(tail)):
        offer, known = distance[tail[arc]] + weight[arc], distance[head[arc]]
        is_rival = offer < np.inf and parent_arc[head[arc]] != arc
        size = abs(offer) + abs(weight[arc]) + abs(known)
        if may_hide_cycle and is_rival and not offer - known > COST_SHARE * size:
            return np.inf
        if offer < known:
            if not known - offer <= share * (abs(offer) + abs(weight[arc])):
                return np.inf
            error += known - offer
    for end in range(nodes):
        node, length, gross, steps = end, 0.0, 0.0, 0
        while (
            0 <= parent_arc[node] < len(tail) and head[parent_arc[node]] == node and steps < nodes
        ):
            length, gross = length + weight[parent_arc[node]], gross + abs(weight[parent_arc[node]])
            node, steps = tail[parent_arc[node]], steps + 1
        if distance[end] == np.inf and parent_arc[end] == -1 and end != source:
            continue
        rounding = 0.0 if is_exact else 8 * steps * EPSILON * gross
        if node != source or parent_arc[node] != -1 or not abs(length - distance[end]) <= rounding:
            return np.inf
        if gross >= (2.0**52 if is_exact else 2.0**10 * abs(length)) and gross:
            return np.inf
        error = max(error, 2 * rounding)
    return error
