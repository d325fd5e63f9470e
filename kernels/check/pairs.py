"""The checker's passes over all pairs of a matrix."""

import numpy as np

from ..compiler.jit import kernel
from ..compiler.lanes import WIDTH, first_at_most, load_any, splat
from ..compiler.types import F64, I64, Mask
from ..matrix.cells import Cells, row_of
from .rule import mark_exponents, rounding_at


@kernel
def list_doubtful(
    cells: Cells,
    row_dual: F64,
    col_dual: F64,
    amount: F64,
    ceiling: float,
    small: float,
    found: I64,
    begin: int,
    end: int,
) -> tuple[int, float, float]:
    """List the entries that cost less than their duals, by more than rounding and `small`.

    Returns how many there are, which `found` may be too short for. Then come two sums of each row's
    `amount` times the largest shortfall of its other pairs: as it is, and beyond rounding.
    A negative `small` lists every shortfall.
    """
    count, whole_gap, gap = 0, 0.0, 0.0
    for row in range(begin, end):
        if row_dual[row] == -np.inf:
            continue
        costs, own, largest, worst = row_of(cells, row), row_dual[row], 0.0, 0.0
        for start in range(0, len(costs), WIDTH):
            reduced = load_any(costs, start) - load_any(col_dual, start) - splat(own)
            if first_at_most(reduced, -5e-324) == WIDTH:
                continue
            for col in range(start, min(start + WIDTH, len(costs))):
                short = own - (costs[col] - col_dual[col])
                if not short > 0:
                    continue
                wrong = short - rounding_at(costs[col], own, col_dual[col], ceiling)
                if small < 0 or wrong > small:
                    found[min(count, len(found) - 1)] = row * len(costs) + col
                    count += 1
                else:
                    largest, worst = max(largest, short), max(worst, wrong)
        whole_gap, gap = whole_gap + largest * amount[row], gap + worst * amount[row]
    return count, whole_gap, gap


@kernel
def mark_cost_exponents(cells: Cells, present: Mask, begin: int, end: int) -> None:
    for row in range(begin, end):
        mark_exponents(row_of(cells, row), present)
