"""Check an answer on a matrix, without listing the matrix.

One pass finds the few pairs whose reduced cost is in any doubt. Those and the used ones are then
tested as an ordinary list of arcs, by the same rules.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..graph.pairs import transposed_entries, union
from ..kernels.check import pairs as check_pairs
from ..kernels.check.rule import (
    EPSILON,
    EXACT_IN_FLOATS,
    POTENTIAL_ERROR,
    RESOLUTION,
    TINY,
    ceiling_for,
    measure_below,
)
from ..kernels.compiler.types import F64, I64, Mask
from ..problem.columns.amounts import LARGEST_AMOUNT
from ..problem.columns.reading import NumericColumn
from ..problem.costs.source import CostSource
from ..runtime.run import Run
from .arcs import Unlisted, on_grid
from .boxes import open_blocks
from .claims import require, require_none

_Found = tuple[I64, float, float]  # entries, and the two gaps of `list_doubtful`


class _Limits(NamedTuple):
    """For `list_doubtful`. By default it lists every pair that costs less than its duals."""

    ceiling: float = 0.0
    small: float = -1.0


def require_allowed(costs: CostSource, used: I64) -> None:
    message = "it is not an allowed edge"
    require_none((used < 0) | (used >= costs.shape[0] * costs.shape[1]), "pair", message)
    require_none(np.isinf(costs.at(used)), "pair", message)


def doubtful_pairs(
    costs: CostSource,
    used: I64,
    paid: NumericColumn,
    dual: np.ndarray,
    amount: np.ndarray,
    run: Run,
) -> tuple[I64, Unlisted]:
    """The entries to test, in order and with the used ones, and what the others could save.

    `paid` holds the used costs and any penalties, and `amount` the most that each node may move.
    """
    wide, limits, gains = dual.astype(np.float64), _Limits(), 0.0
    require(np.isfinite(wide).all(), "a potential is not finite")
    side, largest = np.repeat([-1, 1], costs.shape), np.abs(wide).max()
    if dual.dtype == np.int64:
        if largest > EXACT_IN_FLOATS:  # floats cannot tell, so list all that is near
            wide += 2 * POTENTIAL_ERROR * np.abs(wide)
    elif (whole := on_grid(paid, side * wide)) is not None:
        unit = 10.0 ** -(paid.places or 0)
        wide, limits = side * whole * unit, _Limits(small=unit / 4)
    else:
        sizes = paid.as_floats
        gains = measure_below(sizes.values, np.inf)[0]
        if largest > ceiling_for(gains):
            gains += len(dual) * max(-costs.lowest(run), 0.0)
        small = RESOLUTION * sizes.finest(sizes.values != 0)
        limits = _Limits(ceiling_for(gains), min(small, _least_gain(costs, used, wide) / 2))
    found, whole_gap, gap = _scan(costs, wide, amount.astype(np.float64), limits, run)
    return union(used, found), Unlisted(gap, whole_gap, gains) if gains else Unlisted()


def pairs_below(costs: CostSource, dual: F64, run: Run) -> I64:
    """The entries that cost less than their duals, in order."""
    require(np.isfinite(dual).all(), "a potential is not finite")
    found = _scan(costs, dual, np.zeros(len(dual)), _Limits(), run)[0]
    return union(found)


def _least_gain(costs: CostSource, used: I64, dual: F64) -> float:
    """A full pair may cost less than its duals. The scan must list it, as it is no gap."""
    row, col = np.divmod(used, costs.shape[1])
    one, other, cost = dual[row], dual[costs.shape[0] + col], costs.at(used)
    with np.errstate(over="ignore", invalid="ignore"):
        gain = one - (cost - other) - 2 * EPSILON * np.abs(cost)
        gain -= POTENTIAL_ERROR * np.maximum(np.abs(one), np.abs(other)) + TINY
    return float(gain[gain > 0].min(initial=np.inf))


def with_pairs_between(costs: CostSource, entries: I64, ends: Mask, run: Run) -> I64:
    """`entries`, and every allowed pair whose row and column are both among `ends`."""
    if not (ends[: costs.shape[0]].any() and ends[costs.shape[0] :].any()):
        return entries
    dual = np.where(ends, np.finfo(np.float64).max, -np.inf)
    return union(entries, _scan(costs, dual, np.zeros(len(dual)), _Limits(), run)[0])


def _scan(costs: CostSource, dual: F64, amount: F64, limits: _Limits, run: Run) -> _Found:
    (rows, cols), along = costs.shape, costs.along_memory
    if costs.few_dimensional and np.abs(dual).max() < LARGEST_AMOUNT:
        return _together(_scan_open_blocks(costs, dual, amount, limits, run))
    own, other = slice(rows), slice(rows, None)
    own, other = (own, other) if along is costs else (other, own)
    scan = partial(_scan_rows, (dual[own].copy(), dual[other].copy(), amount[own].copy()), limits)
    found, whole_gap, gap = _together(run.over_pairs(scan, along))
    return found if along is costs else transposed_entries(found, (cols, rows)), whole_gap, gap


def _together(parts: Iterable[_Found]) -> _Found:
    found, whole_gaps, gaps = zip((np.zeros(0, np.int64), 0.0, 0.0), *parts, strict=True)
    return np.concatenate(found), sum(whole_gaps), sum(gaps)


def _scan_open_blocks(
    costs: CostSource, dual: F64, amount: F64, limits: _Limits, run: Run
) -> Iterator[_Found]:
    assert costs.few_dimensional is not None
    rows, cols = costs.shape
    for row, col in open_blocks(*costs.few_dimensional, dual):
        run.pause()
        sides = dual[row], dual[rows + col], amount[row]
        found, whole_gap, gap = _scan_rows(sides, limits, costs.sampled(row, col), 0, len(row))
        yield row[found // len(col)] * cols + col[found % len(col)], whole_gap, gap


def _scan_rows(
    sides: tuple[F64, F64, F64], limits: _Limits, costs: CostSource, begin: int, end: int
) -> _Found:
    room, parts = np.empty(2 * sum(costs.shape), np.int64), []
    for cells, *block in costs.blocks(begin, end):
        count, whole_gap, gap = check_pairs.list_doubtful(cells, *sides, *limits, room, *block)
        if count > len(room):
            room = np.empty(count, np.int64)
            check_pairs.list_doubtful(cells, *sides, *limits, room, *block)
        parts.append((room[:count].copy(), whole_gap, gap))
    return _together(parts)
