"""Costs a row at a time: from a matrix where it lies, in any type and order, or from points."""

import ctypes
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from ..compiler.jit import expanded, helper, kernel, subroutine
from ..compiler.lanes import WIDTH, if_less, least, lesser, load_any, splat, store
from ..compiler.types import F64
from .distances import to_group

KINDS = tuple(map(np.dtype, (np.float64, np.float32, np.int64, np.int32)))
POINTS = len(KINDS)


class Cells(NamedTuple):
    """Whoever holds this must keep the matrix alive. Each thread needs a `buffer` of its own."""

    address: int
    kind: int  # its place in KINDS, or POINTS plus a metric
    rows: int
    row_bytes: int
    col_step: int  # in entries
    others: int  # the address of the columns' points, laid out by `in_lanes`
    sign: float  # -1 if maximizing
    stand_in: float  # a cost that is read as `lowered`; inf for both if there is none
    lowered: float
    buffer: F64  # as long as a row; for points, with room behind it to fill the last lanes


@intrinsic
def _compiled_view(typing_context: Any, address: Any, count: Any, kind: Any) -> Any:
    result = types.Array(kind.instance_type, 1, "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(result)(context, builder)
        size = context.get_constant(types.intp, result.dtype.bitwidth // 8)
        data = builder.inttoptr(arguments[0], array.data.type)
        layout = {"shape": [arguments[1]], "strides": [size], "itemsize": size}
        context.populate_array(array, data=data, meminfo=None, **layout)
        return array._getvalue()

    return result(types.int64, types.int64, kind), generate


def _plain_view(address: int, count: int, kind: Any) -> np.ndarray:
    return numba.carray(ctypes.c_void_p(int(address)), int(count), kind)


# view_at(address, count, kind) is the array of that many entries there.
view_at: Any = _plain_view if numba.config.DISABLE_JIT else _compiled_view


@helper
def _convert(entries: Any, step: int, sign: float, buffer: F64) -> None:
    if step == 1:
        for col in range(len(buffer)):
            buffer[col] = sign * np.float64(entries[col])
    else:
        for col in range(len(buffer)):
            buffer[col] = sign * np.float64(entries[np.uint64(col * step)])


@subroutine
def _as_floats(cells: Cells, row: int) -> int:
    """The address of the row's costs: in the matrix if they can be used as they are."""
    step, sign, buffer = cells.col_step, cells.sign, cells.buffer
    start, span = cells.address + row * cells.row_bytes, (len(buffer) - 1) * step + 1
    if row >= cells.rows:
        for col in range(len(buffer)):
            buffer[col] = 0.0
    elif cells.kind == 0 and step == 1 and sign > 0 and cells.stand_in == np.inf:
        return start
    elif cells.kind == 0:
        _convert(view_at(start, span, np.float64), step, sign, buffer)
    elif cells.kind == 1:
        _convert(view_at(start, span, np.float32), step, sign, buffer)
    elif cells.kind == 2:
        _convert(view_at(start, span, np.int64), step, sign, buffer)
    elif cells.kind == 3:
        _convert(view_at(start, span, np.int32), step, sign, buffer)
    else:
        point, groups = view_at(start, cells.row_bytes // 8, np.float64), -(-len(buffer) // WIDTH)
        others = view_at(cells.others, len(point) * groups * WIDTH, np.float64)
        whole = view_at(np.int64(buffer.ctypes.data), groups * WIDTH, np.float64)
        for group in range(groups):
            distance = to_group(point, others, group, cells.kind - POINTS)
            store(whole, group * WIDTH, splat(sign) * distance)
    if cells.stand_in < np.inf:
        for col in range(len(buffer)):
            buffer[col] = cells.lowered if buffer[col] == cells.stand_in else buffer[col]
    return np.int64(buffer.ctypes.data)


@expanded
def row_of(cells: Cells, row: int) -> F64:
    """Its costs, valid until the next call. Rows past the last are zero, to make a square."""
    return view_at(_as_floats(cells, row), len(cells.buffer), np.float64)


@kernel
def lowest_cost(cells: Cells, begin: int, end: int) -> float:
    """In these rows. NaN counts as -inf."""
    bottom, lowest = splat(-np.inf), splat(np.inf)
    for row in range(begin, end):
        costs = row_of(cells, row)
        for start in range(0, len(costs), WIDTH):
            cost = load_any(costs, start)
            lowest = lesser(if_less(bottom, cost, cost, bottom), lowest)
    return least(lowest)


@kernel
def are_rounded_to(cells: Cells, power: float, is_narrow: bool, begin: int, end: int) -> bool:
    """Whether each cost in these rows is the float nearest to a multiple of 1 / `power`."""
    for row in range(begin, end):
        costs, misses = row_of(cells, row), 0
        for col in range(len(costs)):
            decimal = np.rint(costs[col] * power) / power
            decimal = np.float64(np.float32(decimal)) if is_narrow else decimal
            misses += (decimal != costs[col]) & (np.rint(costs[col]) != costs[col])
        if misses:
            return False
    return True
