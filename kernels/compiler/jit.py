"""The project's decorators: `kernel` for entry points and `helper` for what they inline."""

import contextlib
import functools
import logging
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .. import loading
from .interpreted import interpreted

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILES = not numba.config.DISABLE_JIT  # if not, narrow numbers would not widen by themselves
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
# How far ahead to prefetch, so that the steps between outlast one cache miss: in a sweep over arcs,
# and in a loop whose steps each visit a node.
SWEEP_AHEAD, NODES_AHEAD = 48, 8
BATCH = 256  # A sweep that first lists the arcs of interest takes so many at a time.
_VECTOR_MATH = {"reassoc", "contract", "arcp", "nsz"}

loaders: list[Callable[[], Any]] = []  # one for each kernel defined so far
compile_listeners: list[Callable[[str], None]] = []  # told the name of a kernel not in the cache


def _known(**options: Any) -> dict[str, Any]:
    """Those of these undocumented options that this Numba has. They only save time."""
    with contextlib.suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
    return {}


# Kernels never allocate, so they run without Numba's reference counting.
_OPTIONS = {"nogil": True, "error_model": "numpy", **_known(_nrt=False, no_cfunc_wrapper=True)}
_INNER_OPTIONS = {**_OPTIONS, **_known(no_cpython_wrapper=True)}


@functools.cache
def _numba_type(annotation: Any, second: bool) -> Any:
    """An array's annotation gives its type, and may give a second one after that."""
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if typing.get_origin(annotation) is typing.Annotated:
        dtype, *marks = annotation.__metadata__
        if second and marks and isinstance(marks[0], np.dtype):
            dtype = marks[0]
        return types.Array(numba.from_dtype(dtype), 1, "C", readonly="read-only" in marks)
    fields = annotation.__annotations__.values()
    return types.BaseTuple.from_types([_numba_type(field, second) for field in fields], annotation)


def _compile(function: Callable[..., Any], fastmath: set[str] | bool, second: bool) -> Any:
    if not COMPILES:
        return interpreted(function)
    hints = function.__annotations__
    signature = tuple(_numba_type(hint, second) for name, hint in hints.items() if name != "return")
    options = {"fastmath": fastmath, **_OPTIONS}
    try:
        return _with_our_cache(function, signature, options, second)
    except numba.TypingError:
        raise
    except Exception as error:  # this Numba's private parts are not as we knew them
        logging.getLogger("fastflow").info("using Numba's own cache: %r", error)
    try:
        return numba.njit([signature], cache=True, **options)(function)
    except RuntimeError:  # no folder can be written
        return numba.njit([signature], **options)(function)


def _with_our_cache(
    function: Callable[..., Any], signature: Any, options: dict[str, Any], second: bool
) -> Any:
    from .cache import KernelFile
    from .machine_code import extract, install

    file = KernelFile(Path(function.__code__.co_filename), function.__name__ + ".second" * second)
    dispatcher = numba.njit(**options)(function)
    if code := file.load():
        install(code, dispatcher, signature)
    else:
        for listener in compile_listeners:
            listener(function.__name__)
        dispatcher.compile(signature)
        file.save(extract(dispatcher))
    dispatcher.disable_compile()
    return dispatcher


def _lazy(function: Function, fastmath: set[str] | bool, second: bool = False) -> Function:
    compiled: list[Any] = []

    def load() -> Any:
        with loading:
            if not compiled:
                compiled.append(_compile(function, fastmath, second))
        return compiled[0]

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return (compiled[0] if compiled else load())(*arguments)

    loaders.append(load)
    vars(call)["load"] = load
    return cast(Function, call)


class Bound:
    """A `kernel` with its first arguments, for many short calls.

    To find the types of nested tuples takes longer than such a call, so only the first call's are
    checked. Later arguments must be of the same types.
    """

    def __init__(self, function: Any, *first: Any) -> None:
        self._function, self._first, self._entry = function, first, None

    def __call__(self, *rest: Any) -> Any:
        if self._entry:
            return self._entry(*self._first, *rest)
        result = self._function(*self._first, *rest)
        if COMPILES:
            self._entry = next(iter(self._function.load().overloads.values())).entry_point
        return result


def kernel(function: Function) -> Function:
    """Compile with `numba.njit` on first use, for the one signature that the annotations give."""
    return _lazy(function, False)


def vector_kernel(function: Function) -> Function:
    """A `kernel` whose floating-point sums may be reordered, so that its loops vectorize."""
    return _lazy(function, _VECTOR_MATH)


def kernel_in_two_types(is_second: Callable[[Any], bool]) -> Callable[[Function], Function]:
    """A `kernel` with a second signature, in the second types. Its first argument tells which."""

    def decorate(function: Function) -> Function:
        variants = _lazy(function, False), _lazy(function, False, second=True)

        @functools.wraps(function)
        def call(*arguments: Any) -> Any:
            return variants[is_second(arguments[0])](*arguments)

        return cast(Function, call)

    return decorate


amounts_kernel = kernel_in_two_types(lambda amounts: amounts.dtype.kind == "f")


def helper(function: Function) -> Function:
    """A function that only kernels call, inlined into them."""
    jit = numba.njit(forceinline=True, **_INNER_OPTIONS)
    return cast(Function, jit(function))


@intrinsic
def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
        shape = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=shape)
        builder.call(function, [address, flag(0), flag(3), flag(1)])

    return types.void(array, types.int64), generate


# prefetch(array, index) starts loading that entry into the cache. Out of range, it is harmless.
prefetch: Callable[[Any, Any], None] = _prefetch if COMPILES else lambda *_: None


@helper
def prefetch_ahead(values: Any, indices: Any, position: int) -> None:
    """For a sweep that reads `values[indices[position]]`, which may miss the cache every time."""
    prefetch(values, indices[np.uint32(min(position + SWEEP_AHEAD, len(indices) - 1))])


def subroutine(function: Function) -> Function:
    """A `helper` too large to inline at every use."""
    return cast(Function, numba.njit(**_INNER_OPTIONS)(function))


def expanded(function: Function) -> Function:
    """A `helper` that is pasted into its callers, and so may return an array."""
    return cast(Function, numba.njit(inline="always", **_INNER_OPTIONS)(function))
