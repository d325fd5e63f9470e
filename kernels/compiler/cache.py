"""A file for each compiled kernel. `jit.py` can do without it.

Unlike Numba's own cache, it notices edits to callees and the bounds-checking switch, reads a folder
that it cannot write, and replaces damaged files.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import uuid
from pathlib import Path

import numba
from numba.misc.appdirs import AppDirs

from .machine_code import MachineCode, toolchain

DIGEST_BYTES = hashlib.sha256().digest_size
SUFFIX = ".nbi"  # as for Numba's own index files, so what clears or keeps those does these too


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()


@functools.cache
def _source_digest(path: Path) -> bytes:
    """Of a kernel file and all that it imports. File times do not survive a container image."""
    source = path.read_bytes()
    return _digest(source + b"".join(map(_source_digest, imported_files(path, source))))


def imported_files(path: Path, source: bytes) -> list[Path]:
    """Kernel files import one another only as in `from ..folder.module import name`."""
    return [
        path.parents[len(dots) - 1].joinpath(*module.split(".")).with_suffix(".py")
        for dots, module in re.findall(r"(?m)^ *from (\.+)(\w[\w.]*) import", source.decode())
    ]


@functools.cache
def _folders(sources: Path) -> list[Path]:
    """Numba's usual ones, in its order. All are read, and the first that allows it is written."""
    own_name = f"fastflow_{_digest(os.fsencode(sources)).hex()[:16]}"
    chosen = [Path(numba.config.CACHE_DIR, own_name)] if numba.config.CACHE_DIR else []
    users = Path(AppDirs(appname="numba", appauthor=False).user_cache_dir, own_name)
    return [*chosen, sources / "__pycache__", users]


class KernelFile:
    """Starts with a checksum over the code and its source, so stale and damaged are alike."""

    def __init__(self, source: Path, kernel: str) -> None:
        self._source_digest, self._folders = _source_digest(source), _folders(source.parent)
        self._name = f"{source.stem}.{kernel}.{_digest(toolchain().encode()).hex()[:16]}{SUFFIX}"

    def load(self) -> MachineCode | None:
        for folder in self._folders:
            with contextlib.suppress(OSError):
                content = (folder / self._name).read_bytes()
                checksum, payload = content[:DIGEST_BYTES], content[DIGEST_BYTES:]
                if checksum == _digest(self._source_digest + payload):
                    return MachineCode(*pickle.loads(payload))
        return None

    def save(self, code: MachineCode) -> None:
        """A failure, such as a full disk, costs only the next start-up."""
        payload = pickle.dumps(tuple(code))
        for folder in self._folders:
            draft = folder / f"{uuid.uuid4().hex}.tmp"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(_digest(self._source_digest + payload) + payload)
                draft.replace(folder / self._name)
                return
            except OSError:
                with contextlib.suppress(OSError):
                    draft.unlink()
