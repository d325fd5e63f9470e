"""Shortest augmenting paths for an assignment on a matrix, in float64.

Invariant: no column is worth less to a row than that row's `dual`, its own column is worth just
that, and a free column keeps the price that it started with. A search relaxes only a row's
candidates, and reads the whole row only if it gets as far as the bound on the others.

Entries wait in one array, `distance`: the columns, then each row's turn to be read in full. The
least of each block of WIDTH entries is kept beside it, so no heap is needed.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.lanes import (
    ENTRIES_A_STEP,
    WIDTH,
    first_at_most,
    if_less,
    least,
    lesser,
    load,
    load_any,
    padded,
    splat,
    store,
)
from ..compiler.types import CURSOR, DONE, F64, I64, PATHS, PAUSED, SCANS, STUCK, WORK
from .candidates import Candidates, choose_candidates
from .cells import Cells, row_of

LEFT_OUT, FREE = range(-2, 0)  # in place of a partner


class Pairing(NamedTuple):
    col_of: I64
    row_of: I64
    dual: F64  # for each row
    price: F64  # for each column, padded with inf
    penalty: F64  # for each row that stays out; inf if it must be matched


class Search(NamedTuple):
    """Between searches, distances are inf and `open_price` is the prices."""

    distance: F64
    nearest: F64  # for each block of `distance`
    open_price: F64  # inf once the column is settled
    taken: F64  # 0 for a free column, and otherwise inf
    came_from: F64  # the row, as a float so that it shares the lanes
    offset: F64  # for each row reached: its distance less its dual
    settled: I64
    settled_at: F64
    scratch: F64


def new_search(pairing: Pairing) -> Search:
    rows, cols = len(pairing.col_of), len(pairing.price)
    entries, taken = cols + padded(rows), np.full(cols, np.inf)
    taken[: len(pairing.row_of)][pairing.row_of == FREE] = 0
    return Search(
        distance=np.full(entries, np.inf),
        nearest=np.full(padded(entries // WIDTH), np.inf),
        open_price=pairing.price.copy(),
        taken=taken,
        came_from=np.zeros(cols),
        offset=np.empty(rows),
        settled=np.empty(rows, np.int64),
        settled_at=np.empty(rows),
        scratch=np.empty(2 * WIDTH),
    )


@helper
def _offer(search: Search, entry: int, distance: float) -> None:
    block = np.uint64(entry) // np.uint64(WIDTH)
    search.distance[np.uint64(entry)] = distance
    search.nearest[block] = min(search.nearest[block], distance)


@helper
def _relax_candidates(
    kept: Candidates, search: Search, row: int, end: float, last: int
) -> tuple[float, int]:
    """`end` is the distance of the best way to end the path, and `last` its column."""
    offset = search.offset[row]
    for position in range(row * WIDTH, row * WIDTH + np.int64(kept.count[row])):
        col = kept.col[np.uint64(position)]
        distance = kept.cost[np.uint64(position)] + search.open_price[col] + offset
        if distance < search.distance[col]:
            _offer(search, col, distance)
            search.came_from[col] = row
            if distance + search.taken[col] < end:
                end, last = distance, np.int64(col)
    return end, last


@helper
def _relax_row(costs: F64, search: Search, row: int, end: float, last: int) -> tuple[float, int]:
    offset, here, nearest_free = splat(search.offset[row]), splat(row), splat(np.inf)
    for start in range(0, len(costs), WIDTH):
        offer = load_any(costs, start) + load(search.open_price, start) + offset
        known = load(search.distance, start)
        store(search.came_from, start, if_less(offer, known, here, load(search.came_from, start)))
        known = lesser(offer, known)
        store(search.distance, start, known)
        search.nearest[np.uint64(start) // np.uint64(WIDTH)] = least(known)
        nearest_free = lesser(known + load(search.taken, start), nearest_free)
    if least(nearest_free) < end:
        end, start, lane = least(nearest_free), -WIDTH, WIDTH
        while lane == WIDTH:
            start += WIDTH
            lane = first_at_most(load(search.distance, start) + load(search.taken, start), end)
        last = start + lane
    return end, last


@helper
def _least_distance(search: Search) -> float:
    lowest = splat(np.inf)
    for start in range(0, len(search.nearest), WIDTH):
        lowest = lesser(load(search.nearest, start), lowest)
    return least(lowest)


@helper
def _take(search: Search, distance: float) -> int:
    """Remove an entry at this least distance, and return it."""
    start, lane = -WIDTH, WIDTH
    while lane == WIDTH:
        start += WIDTH
        lane = first_at_most(load(search.nearest, start), distance)
    block = start + lane
    entry = block * WIDTH + first_at_most(load(search.distance, block * WIDTH), distance)
    search.distance[entry] = np.inf
    search.nearest[block] = least(load(search.distance, block * WIDTH))
    return entry


@helper
def _finish(pairing: Pairing, search: Search, first: int, settled: int, end: float) -> None:
    """Move the duals so that the path is tight, and clear the search."""
    pairing.dual[first] = end
    for position in range(settled):
        col, rise = search.settled[position], end - search.settled_at[position]
        pairing.price[col] += rise
        pairing.dual[pairing.row_of[col]] += rise
        search.open_price[col] = pairing.price[col]
    for block in range(len(search.distance) // WIDTH):
        if search.nearest[block] < np.inf:
            search.nearest[block] = np.inf
            store(search.distance, block * WIDTH, splat(np.inf))


@helper
def _flip_path(pairing: Pairing, search: Search, last: int) -> None:
    """`last` is a free column or, if negative, the complement of the row that is left out."""
    col = last
    if last < 0:
        col, pairing.col_of[~last] = pairing.col_of[~last], LEFT_OUT
    else:
        search.taken[col] = np.inf
    while col != FREE:
        row = np.int64(search.came_from[col])
        pairing.row_of[col] = row
        pairing.col_of[row], col = col, pairing.col_of[row]


@helper
def _augment(
    cells: Cells, kept: Candidates, pairing: Pairing, search: Search, first: int, counters: I64
) -> bool:
    """Match the row `first`. Returns False if no path leads to a free column."""
    cols, row, distance, settled = len(pairing.price), first, 0.0, 0
    end, last, is_in_full = np.inf, 0, False
    pairing.dual[first] = 0.0
    while True:
        if is_in_full:
            costs = row_of(cells, row)
            end, last = _relax_row(costs, search, row, end, last)
            choose_candidates(costs, pairing.price, row, kept, search.scratch)
            counters[SCANS] += 1
            counters[WORK] += len(costs)
        else:
            offset = search.offset[row] = distance - pairing.dual[row]
            end, last = _relax_candidates(kept, search, row, end, last)
            if pairing.penalty[row] + offset < end:
                end, last = pairing.penalty[row] + offset, ~row
            rest = kept.bound[row] + offset
            is_in_full = rest < end and rest <= (distance if settled else _least_distance(search))
            if is_in_full:  # among ties, a free column is likelier here than past taken ones
                continue
            _offer(search, cols + row, rest)
        distance = _least_distance(search)
        counters[WORK] += 2 * ENTRIES_A_STEP
        if end <= distance:
            break
        entry = _take(search, distance)
        is_in_full = entry >= cols
        if is_in_full:
            row = entry - cols
        else:
            search.settled[settled], search.settled_at[settled] = entry, distance
            search.open_price[entry], row = np.inf, pairing.row_of[entry]
            settled += 1
    if not end < np.inf:
        return False
    _finish(pairing, search, first, settled, end)
    _flip_path(pairing, search, last)
    return True


@kernel
def match_rows(
    cells: Cells, kept: Candidates, pairing: Pairing, search: Search, counters: I64, until: int
) -> int:
    """Give each free row in turn a column."""
    for row in range(counters[CURSOR], len(pairing.col_of)):
        counters[CURSOR] = row
        if counters[WORK] >= until:
            return PAUSED
        if pairing.col_of[row] == FREE:
            if not _augment(cells, kept, pairing, search, row, counters):
                return STUCK
            counters[PATHS] += 1
    return DONE
