"""Scan a matrix for the pairs that a shortlist lacks most: those of least reduced cost."""

from typing import NamedTuple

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
from ..compiler.types import F64, I64
from .cells import Cells, row_of


class Terms(NamedTuple):
    """A pair's score is cost + share * |cost| + price - dual. Those in `listed` have none."""

    dual: F64  # for each row; -inf skips it
    price: F64  # for each column, padded with inf; a copy of the caller's own
    share: float
    below: float  # only lower scores count
    first_listed: I64  # for each row, where its columns start in `listed`
    listed: I64


class Nominees(NamedTuple):
    cols: I64  # equally many for each row; -1 where there are too few
    score: F64  # the least for each column
    row: F64  # and the row that has it
    scratch: F64  # for 2 * WIDTH values, and then for a row's listed columns
    turns: F64  # how often each column may yet be named; once below 0, its price becomes inf


@kernel
def nominate_pairs(cells: Cells, terms: Terms, best: Nominees, begin: int, end: int) -> None:
    """Each row names its best columns, from different lanes, and each column its best row."""
    price, scratch, wanted = terms.price, best.scratch, len(best.cols) // len(terms.dual)
    share, zero = splat(terms.share), splat(0)
    for row in range(begin, end):
        if terms.dual[row] == -np.inf:
            continue
        listed = terms.listed[terms.first_listed[row] : terms.first_listed[row + 1]]
        for position in range(len(listed)):
            scratch[2 * WIDTH + position], price[listed[position]] = price[listed[position]], np.inf
        costs, dual, here = row_of(cells, row), splat(terms.dual[row]), splat(row)
        lowest, place = splat(np.inf), zero
        for start in range(0, len(costs), WIDTH):
            cost = load_any(costs, start)
            size = if_less(cost, zero, zero - cost, cost)
            score = cost + load(price, start) - dual + share * size
            place, lowest = if_less(score, lowest, splat(start), place), lesser(score, lowest)
            known = load(best.score, start)
            store(best.row, start, if_less(score, known, here, load(best.row, start)))
            store(best.score, start, lesser(score, known))
        for position in range(len(listed)):
            price[listed[position]] = scratch[2 * WIDTH + position]
        store(scratch, 0, lowest)
        store(scratch, WIDTH, place)
        for position in range(row * wanted, (row + 1) * wanted):
            next_best = least(load(scratch, 0))
            if not next_best < terms.below:
                break
            lane = first_at_most(load(scratch, 0), next_best)
            col, scratch[lane] = np.int64(scratch[WIDTH + lane]) + lane, np.inf
            best.cols[position] = col
            best.turns[col] -= 1
            if best.turns[col] < 0:
                price[col] = np.inf
