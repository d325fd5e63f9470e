"""A whole small assignment in one call, by shortest augmenting paths over full rows.

It is kept to one plain function, so that a first call compiles quickly.
"""

import numpy as np

from ..compiler.jit import kernel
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


def float_space(rows: int, cols: int) -> int:
    return 2 * rows + 6 * cols + 5 * WIDTH


def integer_space(rows: int, cols: int) -> int:
    return 4 * rows + cols


@kernel
def assign_rows(
    cost: ReadOnlyF64, rows: int, cols: int, by_col: bool, steps: int, floats: F64, whole: I64
) -> bool:
    """Returns False for NaN, -inf, a row that cannot be matched, or too few `steps`.

    `rows` is at most `cols`. `floats` begins with the duals of the rows and then of the columns.
    `whole` begins with the rows of the pairs and then their columns,
    in the order of the rows or else `by_col`.
    """
    size, at = (cols + WIDTH - 1) // WIDTH * WIDTH, 2 * rows + cols
    dual, settled_at, price = floats, floats[rows + cols :], floats[at:]
    open_price, distance = floats[at + size :], floats[at + 2 * size :]
    taken, came_from = floats[at + 3 * size :], floats[at + 4 * size :]
    col_of, settled, row_of = whole[2 * rows :], whole[3 * rows :], whole[4 * rows :]
    never, bottom, lowest = splat(np.inf), splat(-np.inf), splat(0.0)
    for start in range(0, len(cost), WIDTH):
        lowest = if_less(bottom, load_any(cost, start), lowest, bottom)
    if least(lowest) < 0:
        return False
    for col in range(size):
        price[col] = open_price[col] = taken[col] = 0.0
    for col in range(cols):
        row_of[col] = -1
    for first in range(rows):
        row, count, reach, col, end = first, 0, 0.0, 0, np.inf
        dual[first], col_of[first] = 0.0, -1
        for start in range(0, size, WIDTH):
            store(distance, start, never)
        while True:
            costs, offset = cost[row * cols : (row + 1) * cols], splat(reach - dual[row])
            nearest, nearest_free, here = never, never, splat(row)
            for start in range(0, size, WIDTH):
                offer = load_any(costs, start) + load(open_price, start) + offset
                known = load(distance, start)
                store(came_from, start, if_less(offer, known, here, load(came_from, start)))
                known = lesser(offer, known)
                store(distance, start, known)
                nearest = lesser(known, nearest)
                nearest_free = lesser(known + load(taken, start), nearest_free)
            reach, end = least(nearest), least(nearest_free)
            steps -= 1
            if not -np.inf < reach < np.inf or steps < 0:
                return False
            for start in range(0, size, WIDTH):  # among ties, a free column ends the path
                known = load(distance, start)
                col = start + first_at_most(
                    known + load(taken, start) if end == reach else known, reach
                )
                if col < start + WIDTH:
                    break
            if end == reach:
                break
            settled[count], settled_at[count] = col, reach
            open_price[col] = distance[col] = np.inf
            row = row_of[col]
            count += 1
        dual[first], taken[col] = end, np.inf
        for position in range(count):
            other, rise = settled[position], end - settled_at[position]
            price[other] = open_price[other] = price[other] + rise
            dual[row_of[other]] += rise
        while col >= 0:
            row = row_of[col] = np.int64(came_from[col])
            col_of[row], col = col, col_of[row]
    pairs = 0
    for col in range(cols):
        dual[rows + col], row = 0.0 - price[col], row_of[col]
        if row >= 0:
            dual[row] = cost[row * cols + col] + price[col]  # without the search's drift
            place = pairs if by_col else row
            whole[place], whole[rows + place] = row, col
            pairs += 1
    return True
