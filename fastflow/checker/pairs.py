"""Check an answer on a matrix, without listing the matrix.

One pass finds the few pairs whose reduced cost is in any doubt. Those and the used ones are then
tested as an ordinary list of arcs, by the same rules.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..kernels.check import pairs as check_pairs
from ..kernels.check.floats import POTENTIAL_ERROR
from ..kernels.compiler.types import F64, I64, Mask
from ..problem.costs.source import CostSource
from ..runtime.run import Run
from .boxes import open_blocks
from .claims import require, require_none

EXACT_IN_FLOATS = 2**51  # sums of two such integers and a cost near them are exact
GAIN_SHARE = 2.0**-20  # of the largest dual: a smaller gain does little to explain it
LARGEST_BOXED = 1e250  # a dual: sums of many more stay finite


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
    if costs.few_dimensional and np.abs(dual).max() < LARGEST_BOXED:
        return _scan_open_blocks(costs, dual, shares, run)
    rows, cols = costs.shape
    along, sides = costs.along_memory, (dual[:rows].copy(), dual[rows:].copy())
    scan = partial(_scan_rows, sides if along is costs else sides[::-1], shares)
    blocks = run.over_pairs(scan, along)
    found = np.concatenate([entries for entries, _ in blocks])
    if along is not costs:
        found = found % rows * cols + found // rows
    return found, sum(gap for _, gap in blocks)


def _scan_open_blocks(
    costs: CostSource, dual: F64, shares: tuple[float, float], run: Run
) -> tuple[I64, float]:
    assert costs.few_dimensional is not None
    (rows, cols), found, gap = costs.shape, [np.zeros(0, np.int64)], 0.0
    for row, col in open_blocks(*costs.few_dimensional, dual):
        run.pause()
        sides = dual[row], dual[rows + col]
        entries, block_gap = _scan_rows(sides, shares, costs.sampled(row, col), 0, len(row))
        found.append(row[entries // len(col)] * cols + col[entries % len(col)])
        gap += block_gap
    return np.concatenate(found), gap


def _scan_rows(
    sides: tuple[F64, F64], shares: tuple[float, float], costs: CostSource, begin: int, end: int
) -> tuple[I64, float]:
    room, found, gap = np.empty(2 * sum(costs.shape), np.int64), [], 0.0
    for cells, *block in costs.blocks(begin, end):
        count, block_gap = check_pairs.list_doubtful(cells, *sides, *shares, room, *block)
        if count > len(room):
            room = np.empty(count, np.int64)
            check_pairs.list_doubtful(cells, *sides, *shares, room, *block)
        found.append(room[:count].copy())
        gap += block_gap
    return np.concatenate(found), gap
