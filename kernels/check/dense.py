"""The whole proof of plans on small matrices, by the rule of `rule.py`.

It shares nothing with the solvers. It accepts no plan that `verify` would reject, and one that it
does not accept is solved again by a general engine.
"""

import numpy as np

from ..compiler.jit import expanded, helper, kernel
from ..compiler.lanes import WIDTH, if_less, least, lesser, load, load_any, splat
from ..compiler.types import F64, I64, ReadOnlyF64
from ..input.decimals import places_of
from ..matrix.distances import along_line
from ..structures.plans import (
    BULK,
    COL_ERROR,
    COST,
    ERROR,
    HEADER,
    PAIRS,
    POWER,
    READING,
    ROW_ERROR,
    Plan,
    plan_of,
)
from .rule import DRIFT, EPSILON, EXACT_IN_FLOATS, GAP, RESIDUE, RESOLUTION, TINY, two_sum


def scratch_for(rows: int, cols: int) -> int:
    return rows + 2 * cols + WIDTH


@expanded
def _is_balanced(
    plan: Plan, rows: int, mass: ReadOnlyF64, reading: ReadOnlyF64, penalty: ReadOnlyF64, left: F64
) -> bool:
    """Leaves in `left` what each node has not moved, beyond its error if it need not move all."""
    moved = beyond = 0.0
    for node in range(len(mass)):
        left[node] = 0
    for pair in range(plan.whole[PAIRS]):
        row, col, amount = plan.row[pair], plan.col[pair], plan.amount[pair]
        if not (0 <= row < rows and 0 <= col < len(mass) - rows and amount >= 0):
            return False
        left[row] += amount
        left[rows + col] += amount
        moved += amount
    for node in range(len(mass)):
        rest = mass[node] - left[node]
        error = (DRIFT - 1) * reading[ROW_ERROR if node < rows else COL_ERROR] * mass[node]
        is_optional = penalty[node] < np.inf
        beyond += max((-rest if is_optional else abs(rest)) - error, 0.0)
        left[node] = 0.0 if is_optional and rest <= error else rest
    return beyond <= RESIDUE * min(moved, reading[BULK]) / 2


@helper
def _least_reduced(costs: ReadOnlyF64, col_dual: F64) -> float:
    """NaN counts as -inf."""
    bottom, lowest = splat(-np.inf), splat(np.inf)
    for start in range(0, len(costs), WIDTH):
        reduced = load_any(costs, start) - load(col_dual, start)
        lowest = lesser(if_less(bottom, reduced, reduced, bottom), lowest)
    return least(lowest)


@expanded
def _weigh(
    plan: Plan,
    cost: ReadOnlyF64,
    rows: int,
    mass: ReadOnlyF64,
    penalty: ReadOnlyF64,
    left: F64,
    col_dual: F64,
) -> tuple[float, float, float, float, float, float]:
    """Returns the cost and the sum of its terms' sizes, and then:

    the duality gap and the largest error of a reduced cost, both with the duals' rounding; the
    least cost in use; and what the imbalances are worth.
    """
    dual, cols, cheapest = plan.dual, len(mass) - rows, np.inf
    total = lost = gross = gap = worst = moved = missed = 0.0
    for pair in range(plan.whole[PAIRS]):
        row, col, amount = plan.row[pair], plan.col[pair], plan.amount[pair]
        own, one, other = cost[row * cols + col], dual[row], dual[rows + col]
        slack = abs(own - other - one) + EPSILON * (abs(one) + abs(other))
        total, error = two_sum(total, own * amount)
        lost, gross, moved = lost + error, gross + abs(own) * amount, moved + amount
        gap, worst = gap + slack * amount, slack if slack > worst else worst
        cheapest = abs(own) if 0 < abs(own) < cheapest else cheapest
    for col in range(cols + WIDTH):
        col_dual[col] = dual[rows + col] if col < cols else 0.0
    for node in range(len(mass)):
        own, price, short = dual[node], penalty[node], 0.0
        if node < rows:
            short = own - _least_reduced(cost[node * cols : (node + 1) * cols], col_dual)
        slack = short if short > own - price else own - price
        if price == np.inf:
            missed += abs(left[node] * own)
        elif left[node]:
            slack = np.inf if own < price else slack
            total, error = two_sum(total, price * left[node])
            lost, gross = lost + error, gross + abs(price) * left[node]
            cheapest = abs(price) if 0 < abs(price) < cheapest else cheapest
        if not slack + 0 * own <= 0:  # NaN too
            gap += slack * (mass[node] if mass[node] < moved or not moved else moved) + 0 * own
            worst = slack if slack > worst else worst
    return total + lost, gross, gap, worst, cheapest if cheapest < np.inf else 0.0, missed


@helper
def _are_narrow(values: ReadOnlyF64) -> bool:
    misses = 0
    for index in range(len(values)):
        misses += np.float32(values[index]) != values[index]
    return not misses


@kernel
def prove_plans(
    costs: ReadOnlyF64,
    size: int,
    rows: int,
    masses: ReadOnlyF64,
    readings: ReadOnlyF64,
    penalty: ReadOnlyF64,
    finest: float,
    scratch: F64,
    wholes: I64,
    numbers: F64,
) -> int:
    """Write each member's cost and error bound, which is inf unless it is proved; count those not.

    The costs came as numbers of this `size`. All members may share their masses. A node pays its
    `penalty` for each unit that it leaves, or else that is inf. `finest` is the cost that
    RESOLUTION is a share of, or 0 if it is not known.
    """
    nodes, failures = len(penalty), 0
    entries, left, col_dual = rows * (nodes - rows), scratch[:nodes], scratch[nodes:]
    for member in range(len(wholes) // (HEADER + 2 * nodes)):
        plan, cost = plan_of(wholes, numbers, member, nodes), costs[member * entries :][:entries]
        own = member if len(masses) > nodes else 0
        mass, reading = masses[own * nodes :][:nodes], readings[own * READING :]
        plan.numbers[ERROR], failures = np.inf, failures + 1
        if plan.whole[PAIRS] < 0 or not _is_balanced(plan, rows, mass, reading, penalty, left):
            continue
        wide = np.int64(costs.itemsize)
        places = places_of(cost, wide)
        if places > 0 and size < wide and _are_narrow(cost):  # so none was rewritten as a decimal
            places = places_of(cost, size)
        if places >= 0:
            others = places_of(penalty, wide)
            places = max(places, others) if others >= 0 else -1
        power = 10.0**places
        for node in range(nodes if places >= 0 else 0):
            plan.dual[node] = np.rint(plan.dual[node] * power) / power + 0.0
        total, gross, gap, worst, cheapest, missed = _weigh(
            plan, cost, rows, mass, penalty, left, col_dual
        )
        error, mass_power = gap + missed + EPSILON * gross, reading[POWER]
        if not gap < np.inf:
            continue
        if places < 0:
            if gap > GAP * gross + TINY or worst > RESOLUTION * max(finest, cheapest) + TINY:
                continue
        elif worst * power > 1 / 8:  # every reduced cost is a whole number of units
            continue
        elif not reading[BULK]:
            if gross * power >= EXACT_IN_FLOATS:
                continue
            total, mass_power, error = np.rint(total * power), mass_power * power, 0.0
        plan.numbers[COST], plan.numbers[ERROR] = total / mass_power, error / mass_power
        failures -= 1
    return failures


@kernel
def prove_staircase(
    x: ReadOnlyF64,
    y: ReadOnlyF64,
    metric: int,
    mass: ReadOnlyF64,
    reading: ReadOnlyF64,
    penalty: ReadOnlyF64,
    scratch: F64,
    wholes: I64,
    numbers: F64,
) -> bool:
    """Like `prove_plans`, for points on a line, without a look at the other pairs.

    Their costs form a Monge matrix. In one, duals that are tight on a staircase through all of the
    sorted rows and columns are feasible (Hoffman, 1963).
    """
    rows, nodes = len(x), len(mass)
    plan, left, is_seen = plan_of(wholes, numbers, np.int64(0), nodes), scratch, scratch[nodes:]
    if plan.whole[PAIRS] != nodes - 1 or not _is_balanced(plan, rows, mass, reading, penalty, left):
        return False
    for node in range(nodes):
        is_seen[node] = 0
    total = lost = missed = 0.0
    for step in range(nodes - 1):
        row, col, before = plan.row[step], plan.col[step], max(step - 1, 0)
        moves = (row != plan.row[before]) + (col != plan.col[before])
        if moves != (step > 0) or x[row] < x[plan.row[before]] or y[col] < y[plan.col[before]]:
            return False
        is_seen[row] = is_seen[rows + col] = 1
        cost = along_line(x[row] - y[col], metric)
        one = plan.dual[row]
        other = plan.dual[rows + col]
        if not abs(cost - other - one) <= 2 * EPSILON * (abs(one) + abs(other)) + TINY:
            return False
        total, error = two_sum(total, cost * plan.amount[step])
        lost += error
    for node in range(nodes):
        if not is_seen[node]:
            return False
        missed += abs(left[node] * plan.dual[node])
    plan.numbers[COST] = (total + lost) / reading[POWER]
    plan.numbers[ERROR] = (missed + 4 * EPSILON * total) / reading[POWER]
    return True
