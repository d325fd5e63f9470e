"""Transport along a line. The costs are convex in the gap, so masses are paired in sorted order.

The plan is a staircase through the sorted pairs, each step to the next row or the next column.
"""

import numpy as np

from ..check.rule import two_sum
from ..compiler.jit import kernel
from ..compiler.types import F64, I64, ReadOnlyF64
from ..matrix.distances import along_line
from ..structures.plans import BULK, COL_ERROR, PAIRS, PIVOTS, POWER, ROW_ERROR, plan_of
from .masses import Terms, count_units


@kernel
def climb_staircase(
    x: ReadOnlyF64,
    y: ReadOnlyF64,
    metric: int,
    row_order: I64,
    col_order: I64,
    mass: ReadOnlyF64,
    reading: ReadOnlyF64,
    penalty: ReadOnlyF64,
    units: I64,
    wholes: I64,
    numbers: F64,
) -> None:
    """It lists every step, also those that carry nothing. Every `penalty` is inf."""
    rows, cols, plan = len(x), len(y), plan_of(wholes, numbers, np.int64(0), len(mass))
    plan.whole[PAIRS], plan.whole[PIVOTS], unit = -1, 0, 0.0
    if reading[POWER]:
        terms = Terms(x, rows, penalty, mass, reading[ROW_ERROR], reading[COL_ERROR], reading[BULK])
        unit = count_units(terms, units)[0]
    if not unit:
        return
    next_row = next_col = 1
    row, col, is_new_row = row_order[0], col_order[0], True
    row_dual = row_lost = col_dual = col_lost = 0.0  # each in two parts, so that no sum drifts
    plan.dual[rows + col] = 0.0
    for step in range(rows + cols - 1):
        cost = along_line(x[row] - y[col], metric)
        if is_new_row:
            row_dual, error = two_sum(cost, -col_dual)
            row_dual, row_lost = two_sum(row_dual, error - col_lost)
            plan.dual[row] = row_dual
        else:
            col_dual, error = two_sum(cost, -row_dual)
            col_dual, col_lost = two_sum(col_dual, error - row_lost)
            plan.dual[rows + col] = col_dual
        amount = min(units[row], units[rows + col])
        units[row] -= amount
        units[rows + col] -= amount
        plan.row[step], plan.col[step], plan.amount[step] = row, col, amount * unit
        is_new_row = next_col == cols or (next_row < rows and not units[row])
        if is_new_row and next_row < rows:
            row, next_row = row_order[next_row], next_row + 1
        elif not is_new_row:
            col, next_col = col_order[next_col], next_col + 1
    plan.whole[PAIRS] = rows + cols - 1
