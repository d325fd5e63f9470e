"""Check an answer on a matrix, without listing the matrix.

One pass finds the few pairs whose reduced cost is in any doubt. Those and the used ones are then
tested as an ordinary list of arcs, by the same rules.
"""

from typing import NamedTuple

import numpy as np

from ..kernels import check_pairs
from ..kernels.check_floats import POTENTIAL_ERROR
from ..kernels.types import F64, I64, Mask
from ..problem.cost_source import CostSource
from ..runtime.run import Run
from .claims import require, require_none

EXACT_IN_FLOATS = 2**51  # sums of two such integers and a cost near them are exact
GAIN_SHARE = 2.0**-20  # of the largest dual: a smaller gain does little to explain it


class Doubts(NamedTuple):
    entries: I64  # in order, with the used ones
    gap: float  # how much each row's one best change could save, in all


def require_allowed(costs: CostSource, used: I64) -> None:
    message = "it is not an allowed edge"
    require_none((used < 0) | (used >= costs.shape[0] * costs.shape[1]), "pair", message)
    require_none(np.isinf(costs.at(used)), "pair", message)


def doubtful_pairs(
    costs: CostSource, used: I64, dual: np.ndarray, gains: float, run: Run
) -> Doubts:
    """`gains` is the size of the penalties paid, which duals may need besides the used costs."""
    is_exact, wide = dual.dtype == np.int64, dual.astype(np.float64)
    require(np.isfinite(wide).all(), "a potential is not finite")
    with np.errstate(over="ignore"):
        ceiling = EXACT_IN_FLOATS if is_exact else 4 * (np.abs(costs.at(used) * 1.0).sum() + gains)
        shares = (0.0, 0.0) if is_exact else (check_pairs.COST_SHARE, POTENTIAL_ERROR / 4)
        if (largest := np.abs(wide).max()) > ceiling:
            # Floats cannot tell. List all that is near, and the gains that need such duals.
            gaining, _ = _scan(costs, np.full(len(wide), -GAIN_SHARE * largest), (0.0, 0.0), run)
            used = _merged(used, gaining)
            wide, shares = wide + 2 * POTENTIAL_ERROR * np.abs(wide), (0.0, 0.0)
    found, gap = _scan(costs, wide, shares, run)
    return Doubts(_merged(used, found), gap)


def with_pairs_between(costs: CostSource, entries: I64, ends: Mask, run: Run) -> I64:
    """`entries`, and every allowed pair whose row and column are both among `ends`."""
    if not (ends[: costs.shape[0]].any() and ends[costs.shape[0] :].any()):
        return entries
    dual = np.where(ends, np.finfo(np.float64).max, -np.inf)
    return _merged(entries, _scan(costs, dual, (0.0, 0.0), run)[0])


def _merged(one: I64, other: I64) -> I64:
    entries = np.sort(np.concatenate((one, other)), kind="stable")
    return entries[np.diff(entries, prepend=-1) > 0]


def _scan(costs: CostSource, dual: F64, shares: tuple[float, float], run: Run) -> tuple[I64, float]:
    rows, cols = costs.shape
    along, sides = costs.along_memory, (dual[:rows].copy(), dual[rows:].copy())
    row_dual, col_dual = sides if along is costs else sides[::-1]

    def scan(begin: int, end: int) -> tuple[I64, float]:
        room = 2 * (rows + cols)
        while True:
            found = np.empty(room, np.int64)
            terms = along.cells(), row_dual, col_dual, *shares
            count, gap = check_pairs.list_doubtful(*terms, found, begin, end)
            if count <= room:
                return found[:count], gap
            room = count

    blocks = run.over_rows(scan, along.shape)
    found = np.concatenate([entries for entries, _ in blocks])
    if along is not costs:
        found = found % rows * cols + found // rows
    return found, sum(gap for _, gap in blocks)
