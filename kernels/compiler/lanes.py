"""Vectors of WIDTH float64 values that stay in registers.

LLVM will not vectorize a scan that also tracks where its minima lie, so scans use these. It splits
a vector into as many registers as the processor needs. Without the compiler, they are arrays.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 32
ENTRIES_A_STEP = 64  # Scanning so many entries in lanes takes as long as one step of a search.
Lanes = Any

_DOUBLE, _FLAG = ir.DoubleType(), ir.IntType(32)
_VECTOR = ir.VectorType(_DOUBLE, WIDTH)
_NUMBERS = ir.Constant(ir.VectorType(_FLAG, WIDTH), list(range(WIDTH)))


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()


def _operation(result: Any, plain: Callable[..., Any], *arguments: Any) -> Any:
    """Decorates the function that emits an operation's code. `plain` does the same in NumPy."""

    def register(emit: Callable[..., Any]) -> Any:
        if numba.config.DISABLE_JIT:
            return plain

        def typing(_: Any, *given: Any) -> Any:
            def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
                values = []
                for index, (kind, wanted) in enumerate(zip(given, arguments, strict=True)):
                    value = builder.extract_value(packed[0], index)
                    if wanted is types.Array:
                        values.append(context.make_array(kind)(context, builder, value))
                    else:
                        values.append(context.cast(builder, value, kind, wanted))
                emitted = emit(builder, *values)
                return context.get_dummy_value() if result is types.void else emitted

            return result(types.StarArgTuple.from_types(given)), generate

        return intrinsic(typing)

    return register


def _spread(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, WIDTH), None)
    first = builder.insert_element(empty, value, _FLAG(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_FLAG, WIDTH), None))


def _call(builder: Any, name: str, result: Any, *arguments: Any, **options: Any) -> Any:
    shape = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(builder.module.declare_intrinsic(name, fnty=shape), arguments, **options)


def _address(builder: Any, array: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(array.data, [start]), _VECTOR.as_pointer())


def _plain_load(array: np.ndarray, start: int) -> np.ndarray:
    lanes = np.full(WIDTH, np.inf)
    lanes[: len(array) - start] = array[start : start + WIDTH]
    return lanes


def _plain_store(array: np.ndarray, start: int, lanes: np.ndarray) -> None:
    array[start : start + WIDTH] = lanes


@_operation(_LANES, lambda value: np.full(WIDTH, float(value)), types.float64)
def splat(builder: Any, value: Any) -> Any:
    """The value in every lane."""
    return _spread(builder, value)


@_operation(_LANES, _plain_load, types.Array, types.int64)
def load(builder: Any, array: Any, start: Any) -> Any:
    """From an array whose length is a multiple of WIDTH."""
    return builder.load(_address(builder, array, start), align=8)


@_operation(_LANES, _plain_load, types.Array, types.int64)
def load_any(builder: Any, array: Any, start: Any) -> Any:
    """From an array of any length, with inf in the lanes past its end."""
    left, address = builder.sub(array.nitems, start), _address(builder, array, start)
    with builder.if_else(builder.icmp_signed(">=", left, left.type(WIDTH)), True) as (whole, part):
        with whole:
            all_lanes, whole_block = builder.load(address, align=8), builder.block
        with part:
            mask = builder.icmp_signed("<", _NUMBERS, _spread(builder, builder.trunc(left, _FLAG)))
            filler = _spread(builder, _DOUBLE(np.inf))
            name = f"llvm.masked.load.v{WIDTH}f64.p0"
            some_lanes = _call(builder, name, _VECTOR, address, _FLAG(8), mask, filler)
            part_block = builder.block
    lanes = builder.phi(_VECTOR)
    lanes.add_incoming(all_lanes, whole_block)
    lanes.add_incoming(some_lanes, part_block)
    return lanes


@_operation(types.void, _plain_store, types.Array, types.int64, _LANES)
def store(builder: Any, array: Any, start: Any, lanes: Any) -> None:
    """To an array whose length is a multiple of WIDTH."""
    builder.store(lanes, _address(builder, array, start), align=8)


@_operation(_LANES, lambda a, b, c, d: np.where(a < b, c, d), _LANES, _LANES, _LANES, _LANES)
def if_less(builder: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), then, otherwise)


@_operation(_LANES, lambda one, other: np.where(one < other, one, other), _LANES, _LANES)
def lesser(builder: Any, one: Any, other: Any) -> Any:
    """`other` where either is NaN."""
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


@_operation(_LANES, np.abs, _LANES)
def size_of(builder: Any, lanes: Any) -> Any:
    return _call(builder, f"llvm.fabs.v{WIDTH}f64", _VECTOR, lanes)


@_operation(_LANES, np.sqrt, _LANES)
def square_root(builder: Any, lanes: Any) -> Any:
    return _call(builder, f"llvm.sqrt.v{WIDTH}f64", _VECTOR, lanes)


@_operation(_LANES, lambda a, b: np.where(np.arange(WIDTH) == b, np.inf, a), _LANES, types.int64)
def without(builder: Any, lanes: Any, lane: Any) -> Any:
    """With inf in that lane."""
    is_lane = builder.icmp_signed("==", _NUMBERS, _spread(builder, builder.trunc(lane, _FLAG)))
    return builder.select(is_lane, _spread(builder, _DOUBLE(np.inf)), lanes)


@_operation(types.float64, np.min, _LANES)
def least(builder: Any, lanes: Any) -> Any:
    """No lane may be NaN."""
    name = f"llvm.vector.reduce.fmin.v{WIDTH}f64"
    return _call(builder, name, _DOUBLE, lanes, fastmath=("nnan", "nsz"))


@_operation(types.int64, lambda a, b: int(np.append(a <= b, True).argmax()), _LANES, types.float64)
def first_at_most(builder: Any, lanes: Any, value: Any) -> Any:
    """The first lane that is at most `value`, or WIDTH."""
    mask = builder.fcmp_ordered("<=", lanes, _spread(builder, value))
    word = ir.IntType(WIDTH)
    zeros = _call(
        builder, f"llvm.cttz.i{WIDTH}", word, builder.bitcast(mask, word), ir.IntType(1)(0)
    )
    return builder.zext(zeros, ir.IntType(64)) if WIDTH < 64 else zeros


def _define(operation: Any, instruction: str) -> None:
    @type_callable(operation)
    def typing(_: Any) -> Any:
        return lambda one, other: _LANES if one == other == _LANES else None

    @lower_builtin(operation, _LanesType, _LanesType)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def padded(size: int) -> int:
    """The next multiple of WIDTH."""
    return -(-size // WIDTH) * WIDTH


def in_lanes(by_axis: np.ndarray, filler: float = 0.0) -> np.ndarray:
    """The columns in groups of WIDTH, by group, then axis, then lane."""
    axes, count = by_axis.shape
    lanes = np.full((axes, padded(count)), filler)
    lanes[:, :count] = by_axis
    return lanes.reshape(axes, -1, WIDTH).swapaxes(0, 1).ravel()
