"""The caller's matrix as a source of costs, read where it lies."""

import math
from typing import Any

import numpy as np

from ...kernels.check.rule import NARROW_EPSILON
from ...kernels.compiler.types import I64
from ...kernels.matrix.cells import KINDS, Cells
from ...runtime.run import Run
from ...support.lazy import cached_property
from ..columns.arrays import as_array, as_costs
from ..columns.scale import widened
from .dense import flat_costs
from .source import NO_SWAP, CostSource


class MatrixCosts(CostSource):
    def __init__(self, array: np.ndarray, sign: int, swap: tuple[float, float] = NO_SWAP) -> None:
        super().__init__(array.shape, array.dtype.kind == "f", sign, swap)
        self._array = array
        self._argument: tuple[Any, str] = array, "cost"  # as given, and its name

    @classmethod
    def of(cls, value: Any, name: str, sign: int) -> "MatrixCosts | None":
        """None if `value` is better listed: it is empty, sparse, or holds Python objects."""
        array = value
        if type(value) is not np.ndarray:
            if isinstance(value, tuple) or hasattr(value, "tocoo"):
                return None
            if np.ma.is_masked(value) and value.dtype.kind != "f":
                return None
            array = as_array(value.filled(sign * np.inf) if np.ma.is_masked(value) else value, name)
        if array.ndim != 2 or not array.size or (readable := _readable(array)) is None:
            return None
        source = cls(readable, sign)
        source._argument = value, name
        return source

    def as_matrix(self) -> np.ndarray:
        return self._array

    def checked(self, run: Run) -> "MatrixCosts":
        if self.is_float and self.lowest(run) == -math.inf:
            as_costs(*self._argument, self.sign * math.inf)  # names the entry
        if self._array.dtype == np.float32 and self.places:
            return MatrixCosts(flat_costs(self._array, 1, False).reshape(self.shape), self.sign)
        return self

    @property
    def transposed(self) -> "MatrixCosts":
        return MatrixCosts(self._array.T, self.sign, self._swap)

    @property
    def lies_by_rows(self) -> bool:
        return self.shape[1] > 1 and self._array.strides[1] <= self._array.strides[0]

    def sampled(self, rows: Any, cols: Any) -> "MatrixCosts":
        """Slices give a view, and indices a copy."""
        are_indices = not (isinstance(rows, slice) or isinstance(cols, slice))
        part = self._array[np.ix_(rows, cols) if are_indices else (rows, cols)]
        return MatrixCosts(part, self.sign, self._swap)

    def cells(self) -> Cells:
        array = self._array
        return Cells(
            address=array.__array_interface__["data"][0],
            kind=KINDS.index(array.dtype),
            rows=array.shape[0],
            row_bytes=array.strides[0],
            col_step=array.strides[1] // array.itemsize,
            others=0,
            sign=float(self.sign),
            stand_in=self._swap[0],
            lowered=self._swap[1],
            buffer=np.empty(array.shape[1]),
        )

    def _given(self, row: I64, col: I64) -> np.ndarray:
        return self._array[row, col]

    @property
    def epsilon(self) -> float:
        return NARROW_EPSILON if self._array.dtype == np.float32 else super().epsilon

    @cached_property
    def places(self) -> int | None:
        if not self.is_float:
            return 0
        is_narrow = self._array.dtype == np.float32
        places = self._count_places(is_narrow)
        if not (places and is_narrow):
            return places
        rows = self._array if self.lies_by_rows else self._array.T
        finite = (np.nan_to_num(row, posinf=0, neginf=0) for row in rows)
        has_digits_to_spare = all(widened(row)[1] is not None for row in finite)
        return places if has_digits_to_spare else None


def _readable(array: np.ndarray) -> np.ndarray | None:
    """The array itself, unless its type or layout is unusual. None if no type holds it."""
    if array.dtype not in KINDS:
        holders = [kind for kind in KINDS[::-1] if np.can_cast(array.dtype, kind)]
        is_integer = array.dtype.kind in "biu"
        if array.dtype.itemsize == 2 and not is_integer:  # float16 has rules of its own
            return None
        holders = [kind for kind in holders if (kind.kind == "i") == is_integer]
        return array.astype(holders[0]) if holders else None
    if array.flags.carray:
        return array
    is_regular = all(stride >= 0 and not stride % array.itemsize for stride in array.strides)
    return array if is_regular and array.flags.aligned else np.array(array, order="C")
