"""An assignment by shortest augmenting paths over whole rows (Jonker and Volgenant, 1987).

A row may stay out at its penalty, which ends a path as a free column does. A column's penalty is
minus its first price, so nothing is padded. Columns must all be optional, or as many as the rows.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import expanded, helper, kernel
from ..compiler.lanes import (
    WIDTH,
    first_at_most,
    if_less,
    least,
    lesser,
    load,
    load_any,
    splat,
    store,
)
from ..compiler.types import F64, I64, ReadOnlyF64
from ..matrix.cells import view_at
from ..structures.plans import HEADER, PAIRS, PIVOTS, Plan, plan_of

# Costs are a plateau if the columns' means differ by under this share of how their least ones do.
PLATEAU_SHARE = 0.1


def scratch_for(rows: int, cols: int) -> int:
    return 3 * rows + 6 * (cols + WIDTH)


class _Columns(NamedTuple):
    """Each is padded to whole lanes."""

    price: F64
    open_price: F64  # inf once the search has settled the column
    distance: F64
    taken: F64  # inf if the column has a row, or else 0
    came_from: F64


@helper
def _reduce_columns(cost: ReadOnlyF64, cols: int, columns: _Columns) -> None:
    """Price each column at minus its least cost, so that none is every row's favourite.

    Among similarities or overlaps, a few cheap pairs stand out of a plateau. Those prices would
    then only drive the free columns far from all rows, so they stay at 0.
    """
    lowest, total = columns.distance, columns.came_from
    for start in range(0, cols, WIDTH):
        best, whole = splat(np.inf), splat(0.0)
        for row in range(cols):
            costs = load_any(cost[row * cols : (row + 1) * cols], start)
            best, whole = lesser(costs, best), whole + costs
        store(lowest, start, if_less(best, splat(np.inf), best, splat(0.0)))
        store(total, start, whole)
    if _range_of(total[:cols]) < PLATEAU_SHARE * cols * _range_of(lowest[:cols]):
        return
    for col in range(cols):
        columns.price[col] = columns.open_price[col] = 0.0 - lowest[col]


@helper
def _range_of(values: F64) -> float:
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    return high - low


@helper
def _cheapest_free(costs: ReadOnlyF64, columns: _Columns) -> tuple[int, float]:
    """A free column that is the row's best, or -1; and what the best costs at its price."""
    best = best_free = splat(np.inf)
    for start in range(0, len(costs), WIDTH):
        offer = load_any(costs, start) + load(columns.price, start)
        best, best_free = lesser(offer, best), lesser(offer + load(columns.taken, start), best_free)
    lowest = least(best)
    if least(best_free) != lowest:
        return -1, lowest
    col = 0
    for start in range(0, len(costs), WIDTH):
        free = load_any(costs, start) + load(columns.price, start) + load(columns.taken, start)
        col = start + first_at_most(free, lowest)
        if col < start + WIDTH:
            break
    return col, lowest


@helper
def _scan(
    costs: ReadOnlyF64, row: int, offset: float, columns: _Columns
) -> tuple[int, float, bool]:
    """Relax the row's pairs. Gives the nearest column, its distance, and whether it is free."""
    _, open_price, distance, taken, came_from = columns
    nearest = nearest_free = splat(np.inf)
    for start in range(0, len(costs), WIDTH):
        offer = load_any(costs, start) + load(open_price, start) + splat(offset)
        known = load(distance, start)
        store(came_from, start, if_less(offer, known, splat(row), load(came_from, start)))
        known = lesser(offer, known)
        store(distance, start, known)
        nearest = lesser(known, nearest)
        nearest_free = lesser(known + load(taken, start), nearest_free)
    reach = least(nearest)
    is_free = least(nearest_free) == reach  # among ties, a free column ends the path
    for start in range(0, len(costs), WIDTH):
        known = load(distance, start)
        lane = first_at_most(known + load(taken, start) if is_free else known, reach)
        if lane < WIDTH:
            return start + lane, reach, is_free
    return 0, np.inf, False


@expanded
def _assign(
    cost: ReadOnlyF64,
    rows: int,
    penalty: ReadOnlyF64,
    steps: int,
    floats: F64,
    whole: I64,
    dual: F64,
) -> bool:
    """Leaves the prices first in `floats`, and each row's column and each column's row in `whole`.

    Returns False for a cost of -inf, a row that cannot be placed, or too few `steps` of searching.
    """
    cols = len(dual) - rows
    size = (cols + WIDTH - 1) // WIDTH * WIDTH
    columns = _Columns(
        floats, floats[size:], floats[2 * size :], floats[3 * size :], floats[4 * size :]
    )
    price, open_price, distance, taken, came_from = columns
    settled_at = floats[5 * size :]
    col_of = whole
    settled = whole[rows + cols :]
    row_of = whole[rows:]
    for col in range(size):
        is_optional = col < cols and penalty[rows + col] < np.inf
        price[col] = open_price[col] = 0.0 - penalty[rows + col] if is_optional else 0.0
        taken[col] = 0.0
    for col in range(cols):
        row_of[col] = -1
    if penalty[rows] == np.inf:  # a column that must be taken may have any price
        _reduce_columns(cost, cols, columns)
    for first in range(rows):
        col, end = _cheapest_free(cost[first * cols :][:cols], columns)
        dual[first], col_of[first] = min(end, penalty[first]), -1
        if not abs(dual[first]) < np.inf:
            return False
        if penalty[first] < end:
            continue
        if col >= 0:
            col_of[first], row_of[col], taken[col] = col, first, np.inf
            continue
        for start in range(0, size, WIDTH):
            store(distance, start, splat(np.inf))
        row, count, reach, leaving, leaving_at = first, 0, 0.0, -1, np.inf
        while True:
            if reach + (penalty[row] - dual[row]) < leaving_at:
                leaving, leaving_at = row, reach + (penalty[row] - dual[row])
            col, reach, is_free = _scan(cost[row * cols :][:cols], row, reach - dual[row], columns)
            steps -= 1
            if not abs(min(reach, leaving_at)) < np.inf or steps < 0:
                return False
            if leaving_at < reach or (leaving_at == reach and not is_free):
                reach, col, col_of[leaving] = leaving_at, col_of[leaving], -1
                break
            if is_free:
                taken[col] = np.inf
                break
            settled[count], settled_at[count], count = col, reach, count + 1
            open_price[col] = distance[col] = np.inf
            row = row_of[col]
        dual[first] += reach
        for position in range(count):
            other, rise = settled[position], max(reach - settled_at[position], 0.0)
            price[other] = open_price[other] = price[other] + rise
            dual[row_of[other]] += rise
        while col >= 0:
            row = row_of[col] = np.int64(came_from[col])
            col_of[row], col = col, col_of[row]
    return True


@expanded
def _list_pairs(
    cost: ReadOnlyF64,
    rows: int,
    penalty: ReadOnlyF64,
    by_col: bool,
    price: F64,
    partner: I64,
    plan: Plan,
) -> None:
    """Each row's dual is worked out anew, without the searches' drift."""
    cols, count = len(penalty) - rows, 0
    for col in range(cols):
        plan.dual[rows + col] = 0.0 - price[col]
    for row in range(rows):
        col = partner[row]
        plan.dual[row] = penalty[row] if col < 0 else cost[row * cols + col] + price[col]
    for node in range(cols if by_col else rows):
        row, col = (partner[rows + node], node) if by_col else (node, partner[node])
        if row >= 0 and col >= 0:
            plan.row[count], plan.col[count], plan.amount[count], count = row, col, 1.0, count + 1
    plan.whole[PAIRS] = count


@kernel
def assign_members(
    costs: ReadOnlyF64,
    rows: int,
    penalty: ReadOnlyF64,
    steps: int,
    by_col: bool,
    scratch: F64,
    wholes: I64,
    numbers: F64,
) -> None:
    """The pairs of each are listed in order of row, or else `by_col`."""
    nodes = len(penalty)
    entries, floats = rows * (nodes - rows), scratch[nodes + rows :]
    whole = view_at(np.int64(scratch.ctypes.data), nodes + rows, np.int64)
    for member in range(len(wholes) // (HEADER + 2 * nodes)):
        plan, cost = plan_of(wholes, numbers, member, nodes), costs[member * entries :][:entries]
        plan.whole[PAIRS], plan.whole[PIVOTS] = -1, 0
        if _assign(cost, rows, penalty, steps, floats, whole, plan.dual):
            _list_pairs(cost, rows, penalty, by_col, floats, whole, plan)
