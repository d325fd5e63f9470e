"""The checker's pass over all pairs of a matrix."""

import numpy as np

from ..compiler.jit import kernel
from ..compiler.lanes import WIDTH, first_at_most, load_any, splat
from ..compiler.types import F64, I64
from ..matrix.cells import Cells, row_of

COST_SHARE = 2.0**-32  # well within the checker's tolerance


@kernel
def list_doubtful(
    cells: Cells,
    row_dual: F64,
    col_dual: F64,
    cost_share: float,
    dual_share: float,
    found: I64,
    begin: int,
    end: int,
) -> tuple[int, float]:
    """List the entries that cost less than their duals, by more than these shares of them.

    Returns how many there are, which `found` may be too short for, and the sum of each row's
    largest shortfall of any size.
    """
    count, gap = 0, 0.0
    for row in range(begin, end):
        if row_dual[row] == -np.inf:
            continue
        costs, own, worst = row_of(cells, row), row_dual[row], 0.0
        for start in range(0, len(costs), WIDTH):
            reduced = load_any(costs, start) - load_any(col_dual, start) - splat(own)
            if first_at_most(reduced, -5e-324) == WIDTH:
                continue
            for col in range(start, min(start + WIDTH, len(costs))):
                short = own - (costs[col] - col_dual[col])
                if short > 0:
                    worst = max(worst, short)
                    if short > cost_share * abs(costs[col]) + dual_share * max(
                        abs(own), abs(col_dual[col])
                    ):
                        found[min(count, len(found) - 1)] = row * len(costs) + col
                        count += 1
        gap += worst
    return count, gap
