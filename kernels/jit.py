"""The project's decorators: `kernel` for entry points and `helper` for what they inline."""

import functools
import hashlib
import re
import threading
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import caching, cgutils, types
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they run without Numba's reference counting.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_VECTOR_MATH = {"reassoc", "contract", "arcp", "nsz"}

loaders: list[Callable[[], Any]] = []  # one for each kernel defined so far
compile_listeners: list[Callable[[str], None]] = []  # told the name of a kernel not in the cache


@functools.cache
def source_digest(path: Path) -> str:
    """Hash a kernel file together with every kernel file that it imports, at any depth."""
    source = path.read_bytes()
    imported = re.findall(rb"^from \.(\w+) import", source, re.MULTILINE)
    digests = [source_digest(path.with_name(f"{name.decode()}.py")) for name in imported]
    return hashlib.sha256(source + "".join(digests).encode()).hexdigest()


class _SourceKeyedCache(caching.FunctionCache):
    """Numba's own key ignores the files of callees, and bounds checking."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        digest = source_digest(Path(self._py_func.__code__.co_filename))
        return super()._index_key(sig, codegen), digest, bool(numba.config.BOUNDSCHECK)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            compiled = super().load_overload(sig, target_context)
        except Exception:  # a damaged cache file can fail in any way; compiling replaces it
            compiled = None
        if compiled is None:
            for listener in compile_listeners:
                listener(self._py_func.__name__)
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:  # a full disk or a damaged index costs only the next start-up
            return


def _numba_type(annotation: Any) -> Any:
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if typing.get_origin(annotation) is typing.Annotated:
        return types.Array(numba.from_dtype(annotation.__metadata__[0]), 1, "C")
    fields = typing.get_type_hints(annotation, include_extras=True).values()
    return types.containers.BaseTuple.from_types(
        [_numba_type(field) for field in fields], annotation
    )


def _compile(function: Callable[..., Any], fastmath: set[str] | bool) -> Any:
    dispatcher = numba.njit(fastmath=fastmath, **_OPTIONS)(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT
        return function
    try:
        dispatcher._cache = _SourceKeyedCache(function)
    except (RuntimeError, OSError):  # no writable cache folder
        for listener in compile_listeners:
            listener(function.__name__)
    hints = typing.get_type_hints(function, include_extras=True)
    dispatcher.compile(tuple(_numba_type(hint) for name, hint in hints.items() if name != "return"))
    dispatcher.disable_compile()
    return dispatcher


def _lazy(function: Function, fastmath: set[str] | bool) -> Function:
    compiled: list[Any] = []
    lock = threading.Lock()

    def load() -> Any:
        with lock:
            if not compiled:
                compiled.append(_compile(function, fastmath))
        return compiled[0]

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return (compiled[0] if compiled else load())(*arguments)

    loaders.append(load)
    return cast(Function, call)


def kernel(function: Function) -> Function:
    """Compile with `numba.njit` on first use, for the one signature that the annotations give."""
    return _lazy(function, False)


def vector_kernel(function: Function) -> Function:
    """A `kernel` whose floating-point sums may be reordered, so that its loops vectorize."""
    return _lazy(function, _VECTOR_MATH)


def helper(function: Function) -> Function:
    """A function that only kernels call, inlined into them."""
    jit = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(Function, jit(function))


@intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start loading array[index] into the cache. An index out of range is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] + [cgutils.int32_t] * 3)
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, *(cgutils.int32_t(flag) for flag in (0, 3, 1))])

    return types.void(array, types.int64), generate


def subroutine(function: Function) -> Function:
    """A `helper` too large to inline at every use."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))
