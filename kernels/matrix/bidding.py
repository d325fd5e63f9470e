"""One phase of the auction on a square matrix. A row is scanned only when its candidates run out.

Invariant: a row's column is worth within epsilon of its best one, and prices only rise.
"""

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.lanes import ENTRIES_A_STEP, WIDTH
from ..compiler.types import CURSOR, DONE, F64, I64, PAUSED, SCANS, STUCK, WORK
from .augmenting import FREE, Pairing
from .candidates import Candidates, choose_candidates
from .cells import Cells, row_of


@helper
def _best_two(kept: Candidates, price: F64, row: int) -> tuple[int, float, float]:
    """The best candidate, its worth, and the least that any other column can be worth."""
    chosen, best, second = 0, np.inf, np.inf
    for position in range(row * WIDTH, row * WIDTH + np.int64(kept.count[row])):
        col = kept.col[np.uint64(position)]
        worth = kept.cost[np.uint64(position)] + price[col]
        second = min(second, max(best, worth))
        chosen = np.int64(col) if worth < best else chosen
        best = min(best, worth)
    return chosen, best, min(second, kept.bound[row])


@kernel
def bid_for_columns(
    cells: Cells,
    kept: Candidates,
    pairing: Pairing,
    scratch: F64,
    epsilon: float,
    most: float,
    counters: I64,
    until: int,
) -> int:
    """Let each free row bid, and then whichever row it displaces. A bid adds at most `most`."""
    price, col_of, owner = pairing.price, pairing.col_of, pairing.row_of
    while counters[CURSOR] < len(col_of):
        row = counters[CURSOR]
        while row != FREE and col_of[row] == FREE:
            if counters[WORK] >= until:
                counters[CURSOR] = min(row, counters[CURSOR])
                return PAUSED
            col, best, second = _best_two(kept, price, row)
            if best > second:
                choose_candidates(row_of(cells, row), price, row, kept, scratch)
                col, best, second = _best_two(kept, price, row)
                counters[SCANS] += 1
                counters[WORK] += len(owner)
            if not best < np.inf:
                return STUCK
            price[col] += min(second - best, most) + epsilon
            counters[WORK] += ENTRIES_A_STEP
            loser = owner[col]
            owner[col], col_of[row] = row, col
            if loser != FREE:
                col_of[loser] = FREE
            row = loser
        counters[CURSOR] += 1
    return DONE
