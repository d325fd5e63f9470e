"""A source of pair costs that are never listed. It gives whole rows, or the costs of chosen pairs.

A pair is known by its entry, row * cols + col. Costs are negated if maximizing, so inf forbids.
"""

import math
from typing import Any

import numpy as np

from ..kernels import cells
from ..kernels.cells import KINDS, Cells
from ..kernels.floats import MOST_PLACES
from ..kernels.types import I64, INT_MAX
from ..runtime.run import Run
from ..support.lazy import cached_property
from .columns import as_array, as_costs
from .reading import EPSILON, NARROW_EPSILON, Reading
from .scale import widened

FEWEST_ENTRIES = 2_500  # a smaller matrix costs less to list than to search
NO_SWAP = (math.inf, math.inf)


class MatrixCosts:
    """The caller's matrix, read where it lies."""

    def __init__(self, array: np.ndarray, sign: int, swap: tuple[float, float] = NO_SWAP) -> None:
        self._array, self.sign, self._swap = array, sign, swap
        self.shape: tuple[int, int] = array.shape
        self.is_float = array.dtype.kind == "f"

    @classmethod
    def of(cls, value: Any, name: str, sign: int, run: Run) -> "MatrixCosts | None":
        """None if `value` is better listed: it is small, sparse, or holds Python objects."""
        if isinstance(value, tuple) or hasattr(value, "tocoo"):
            return None
        if np.ma.is_masked(value):
            if value.dtype.kind != "f":
                return None
            value = value.filled(sign * np.inf)
        array = as_array(value, name)
        if array.ndim != 2 or array.size < FEWEST_ENTRIES:
            return None
        if (readable := _readable(array)) is None:
            return None
        source = cls(readable, sign)
        if source.is_float:
            source._require_numbers(name, run)
        if readable.dtype == np.float32 and source.places:
            return cls(_as_written(readable), sign)
        return source

    def _require_numbers(self, name: str, run: Run) -> None:
        along = self.along_memory
        lowest = run.over_rows(
            lambda *rows: cells.lowest_cost(along.cells(), *rows), along.shape, may_stop=False
        )
        if min(lowest) == -math.inf:
            as_costs(self._array, name, self.sign * math.inf)  # names the entry

    @property
    def transposed(self) -> "MatrixCosts":
        return MatrixCosts(self._array.T, self.sign, self._swap)

    @property
    def lies_by_rows(self) -> bool:
        """Whether scanning its rows is faster than scanning its columns."""
        return self.shape[1] > 1 and self._array.strides[1] <= self._array.strides[0]

    @property
    def along_memory(self) -> "MatrixCosts":
        return self if self.lies_by_rows else self.transposed

    def sampled(self, rows: slice, cols: slice) -> "MatrixCosts":
        return MatrixCosts(self._array[rows, cols], self.sign, self._swap)

    def lowering(self, stand_in: float, lowered: float) -> "MatrixCosts":
        """Float costs, with each that equals `stand_in` read as `lowered`."""
        return MatrixCosts(self._array, self.sign, (stand_in, lowered))

    def cells(self) -> Cells:
        array = self._array
        return Cells(
            address=array.__array_interface__["data"][0],
            kind=KINDS.index(array.dtype),
            rows=array.shape[0],
            row_bytes=array.strides[0],
            col_step=array.strides[1] // array.itemsize,
            sign=float(self.sign),
            stand_in=self._swap[0],
            lowered=self._swap[1],
            buffer=np.empty(array.shape[1]),
        )

    def at(self, entries: I64) -> np.ndarray:
        """As int64 or float64."""
        costs = self._array[np.divmod(entries, self.shape[1])]
        costs = costs.astype(np.float64 if self.is_float else np.int64, copy=False)
        if self.sign < 0:
            costs = -costs if self.is_float else -np.maximum(costs, -INT_MAX)
        if self._swap != NO_SWAP:
            costs[costs == self._swap[0]] = self._swap[1]
        return costs

    def reading(self, entries: I64) -> Reading:
        """These pairs must be allowed."""
        costs = self.at(entries)
        if not self.is_float:
            return Reading(costs)
        if self._array.dtype == np.float32:
            return Reading(costs, self.places, NARROW_EPSILON)
        return Reading(costs, widened(costs)[1], EPSILON)

    @cached_property
    def places(self) -> int | None:
        """The fewest decimal places that hold all costs, or None if one is no short decimal."""
        if not self.is_float:
            return 0
        along, is_narrow = self.along_memory, self._array.dtype == np.float32
        for places in range(MOST_PLACES + 1):
            if cells.are_rounded_to(along.cells(), 10.0**places, is_narrow, 0, along.shape[0]):
                has_digits_to_spare = not (places and is_narrow) or all(
                    widened(np.nan_to_num(row, posinf=0, neginf=0))[1] is not None
                    for row in along._array
                )
                return places if has_digits_to_spare else None
        return None


def _readable(array: np.ndarray) -> np.ndarray | None:
    """The array itself, unless its type or layout is unusual. None if no type holds it."""
    if array.dtype not in KINDS:
        holders = [kind for kind in KINDS[::-1] if np.can_cast(array.dtype, kind)]
        is_integer = array.dtype.kind in "biu"
        if array.dtype.itemsize == 2 and not is_integer:  # float16 has rules of its own
            return None
        holders = [kind for kind in holders if (kind.kind == "i") == is_integer]
        return array.astype(holders[0]) if holders else None
    is_regular = all(stride >= 0 and not stride % array.itemsize for stride in array.strides)
    return array if is_regular and array.flags.aligned else np.array(array, order="C")


def _as_written(decimals: np.ndarray) -> np.ndarray:
    """float32 short decimals as float64 ones, which no scan could afford to work out."""
    wide = decimals.astype(np.float64)
    for narrow_row, row in zip(decimals, wide, strict=True):
        finite = np.isfinite(narrow_row)
        row[finite] = widened(narrow_row[finite])[0]
    return wide
