"""Where output goes: its format by extension, and writing it all or not at all."""

import gzip
import os
import shutil
import sys
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..errors import InputError
from ..extras import arrow
from ..kernels.compiler.types import CACHED_ITEMS
from .formats.xlsx import openpyxl

TABLES = (".csv", ".tsv", ".parquet")
SHEETS = (*TABLES, ".xlsx")
_DESCRIPTORS = "/proc/self/fd"


def extension_of(path: Any, allowed: Collection[str], what: str) -> str:
    """The extension, in lower case and without a final .gz."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {path!r}; it must be a file name")
    extension = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    if extension not in allowed:
        raise InputError(f"{os.fspath(path)}: {what} must end in one of {', '.join(allowed)}")
    return extension


def require_table_format(path: Any, allowed: Collection[str], what: str) -> str:
    """Like `extension_of`, if the library for it is installed. Standard output takes CSV."""
    extension = ".csv" if path == "-" else extension_of(path, allowed, what)
    if extension in SHEETS:
        arrow()
    if extension == ".xlsx":
        openpyxl()
    return extension


@contextmanager
def replacing(path: Any) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete. A .gz name compresses it.

    A pipe or a device is written to, and stays what it is.
    """
    if path == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        return
    is_stream = os.path.exists(path) and not os.path.isfile(path)
    try:
        with open(path, "wb") if is_stream else _draft_for(Path(os.path.realpath(path))) as file:
            if os.fspath(path).lower().endswith(".gz"):
                with gzip.GzipFile("", "wb", 6, file, mtime=0) as compressed:
                    yield compressed  # type: ignore[misc]
            else:
                yield file
    except OSError as error:
        raise InputError(
            f"{os.fspath(path)} cannot be written: {error.strerror or error}"
        ) from error


@contextmanager
def _draft_for(target: Path) -> Iterator[IO[bytes]]:
    """Where the system allows, it has no name until it is complete, so a kill leaves nothing."""
    draft, unnamed = target.with_name(f".{uuid.uuid4().hex}.part"), _unnamed_file(target.parent)
    try:
        with open(draft, "xb") if unnamed is None else open(unnamed, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            if unnamed is not None:  # with a descriptor, Python calls linkat, which follows links
                os.link(f"{_DESCRIPTORS}/{unnamed}", draft, src_dir_fd=unnamed)
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        if os.path.exists(draft):
            draft.unlink()


def _unnamed_file(folder: Path) -> int | None:
    if hasattr(os, "O_TMPFILE") and os.path.isdir(_DESCRIPTORS):
        with suppress(OSError):  # not every file system has them
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return None


def write_lines(file: IO[bytes], letter: str, *columns: np.ndarray) -> None:
    """One line for each row. Floats get the shortest digits that read back the same."""
    for start in range(0, len(columns[0]), CACHED_ITEMS):
        parts = [column[start : start + CACHED_ITEMS] for column in columns]
        words = [
            part.astype(str).tolist() if part.dtype.kind == "f" else map(str, part.tolist())
            for part in parts
        ]
        file.write(
            "".join(f"{letter} {' '.join(row)}\n" for row in zip(*words, strict=True)).encode()
        )
