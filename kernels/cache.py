"""A sturdier cache for kernels, built on Numba's private classes. `jit.py` can do without it.

Unlike Numba's own, it notices edits to callees and the bounds-checking switch, reads a folder that
it cannot write, and replaces damaged files.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import caching, serialize

_LOCATORS = [
    locator
    for locator in caching.CacheImpl._locator_classes
    if re.search("UserProvided|InTree|UserWide", locator.__name__)
]


@functools.cache
def source_digest(path: Path) -> str:
    """Hash a kernel file together with every kernel file that it imports, at any depth."""
    source = path.read_bytes()
    imported = re.findall(rb"^from \.(\w+) import", source, re.MULTILINE)
    digests = [source_digest(path.with_name(f"{name.decode()}.py")) for name in imported]
    return hashlib.sha256(source + "".join(digests).encode()).hexdigest()


class _BySource:
    """Contents tell whether a cache is fresh. File times do not survive a container image."""

    _py_file: str

    def get_source_stamp(self) -> str:
        return source_digest(Path(self._py_file))


class _EvenIfReadOnly(_BySource):
    def ensure_cache_path(self) -> None:
        with contextlib.suppress(OSError):
            super().ensure_cache_path()  # type: ignore[misc]


def _without_bitcode(reduced: tuple[Any, ...], description: Any) -> tuple[Any, ...]:
    """Parsing it is half of loading, and serves only to link a kernel into another, as none is.

    Numba also reads from it which functions exist, so a stub names the two that it looks up.
    """
    (library, kind, (machine_code, _)), *rest = reduced
    names = description.llvm_func_name, description.llvm_cpython_wrapper_name
    stub = "".join(f'define void @"{name}"() {{ ret void }}\n' for name in names)
    return (library, kind, (machine_code, binding.parse_assembly(stub).as_bitcode())), *rest


class _Checksummed(caching.CompileResultCacheImpl):
    """Damaged machine code would load well enough, and then crash."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        payload = serialize.dumps(_without_bitcode(super().reduce(compiled), compiled.fndesc))
        return hashlib.sha256(payload).digest(), payload

    def rebuild(self, target_context: Any, stored: tuple[bytes, bytes]) -> Any:
        if hashlib.sha256(stored[1]).digest() != stored[0]:
            return None
        return super().rebuild(target_context, pickle.loads(stored[1]))


def _folder_cache(mixin: type) -> Any:
    """A cache class for the first of Numba's usual folders that `mixin` finds usable."""
    locators = [type(locator.__name__, (mixin, locator), {}) for locator in _LOCATORS]

    class Cache(caching.FunctionCache):
        _impl_class = type("Impl", (_Checksummed,), {"_locator_classes": locators})

        def _index_key(self, *arguments: Any) -> Any:
            digest = source_digest(Path(self._py_func.__code__.co_filename))
            return super()._index_key(*arguments), digest, bool(numba.config.BOUNDSCHECK)

    return Cache


_Preferred, _Writable = _folder_cache(_EvenIfReadOnly), _folder_cache(_BySource)


class KernelCache(caching.NullCache):
    """Reads the preferred folder and, if that is read-only, also the first writable one."""

    def __init__(self, function: Callable[..., Any], on_miss: Callable[[], None]) -> None:
        self._folders, self._on_miss = [_Preferred(function)], on_miss
        if not os.access(self._folders[0].cache_path, os.W_OK | os.X_OK):
            with contextlib.suppress(RuntimeError, OSError):  # there is none
                self._folders.append(_Writable(function))

    def load_overload(self, *arguments: Any) -> Any:
        for folder in self._folders:
            with contextlib.suppress(Exception):  # a damaged file can fail in any way
                if (compiled := folder.load_overload(*arguments)) is not None:
                    return compiled
        self._on_miss()
        return None

    def save_overload(self, *arguments: Any) -> None:
        folder = self._folders[-1]
        try:
            folder.save_overload(*arguments)
        except Exception:
            with contextlib.suppress(Exception):  # a full disk costs only the next start-up
                folder.flush()  # replaces a damaged index
                folder.save_overload(*arguments)
