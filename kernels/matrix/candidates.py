"""Each row's few best columns, and a bound on all its others.

A column is worth its cost plus its price. Prices only rise, so a bound holds until the row's next
scan. A scan keeps the best of each lane; the least runner-up bounds the rest. That takes no branch,
and so runs at the speed of memory on sorted rows too.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import SWEEP_AHEAD, kernel, prefetch, subroutine
from ..compiler.lanes import WIDTH, if_less, least, lesser, load, load_any, splat, store
from ..compiler.types import F64, U32
from .cells import Cells, row_of


class Candidates(NamedTuple):
    """Row r has `count[r]` of them, from position r * WIDTH."""

    col: U32
    cost: F64
    count: U32
    bound: F64


def no_candidates(rows: int) -> Candidates:
    col, cost = np.empty(rows * WIDTH, np.uint32), np.empty(rows * WIDTH)
    return Candidates(col, cost, np.zeros(rows, np.uint32), np.full(rows, -np.inf))


def new_scratch() -> F64:
    return np.empty(2 * WIDTH)


@subroutine
def choose_candidates(costs: F64, price: F64, row: int, kept: Candidates, scratch: F64) -> None:
    best, second, place = splat(np.inf), splat(np.inf), splat(0)
    for start in range(0, len(costs), WIDTH):
        for line in range(0, WIDTH, 8):
            prefetch(costs, start + line + 8 * SWEEP_AHEAD)  # the processor stops at each page
        worth = load_any(costs, start) + load(price, start)
        second = lesser(if_less(worth, best, best, worth), second)
        place = if_less(worth, best, splat(start), place)
        best = lesser(worth, best)
    store(scratch, 0, best)
    store(scratch, WIDTH, place)
    bound, position = least(second), np.uint64(row * WIDTH)
    for lane in range(min(WIDTH, len(costs))):
        col = np.uint64(np.int64(scratch[WIDTH + lane]) + lane)
        kept.col[position], kept.cost[position] = col, costs[col]
        position += np.uint64((scratch[lane] <= bound) & (scratch[lane] < np.inf))
    kept.count[row], kept.bound[row] = np.int64(position) - row * WIDTH, bound


@kernel
def survey_rows(
    cells: Cells, price: F64, kept: Candidates, scratch: F64, begin: int, end: int
) -> None:
    for row in range(begin, end):
        choose_candidates(row_of(cells, row), price, row, kept, scratch)
