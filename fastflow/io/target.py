"""Where output goes: its format by extension, and writing it all or not at all."""

import gzip
import os
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..errors import InputError
from .cells import as_spreadsheet_text
from .table import arrow

TABLES = (".csv", ".tsv", ".parquet")
_CHUNK = 2**16  # rows


def extension_of(path: Any, allowed: Collection[str], what: str) -> str:
    """The extension, in lower case and without a final .gz."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {path!r}; it must be a file name")
    extension = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    if extension not in allowed:
        raise InputError(f"{os.fspath(path)}: {what} must end in one of {', '.join(allowed)}")
    return extension


@contextmanager
def replacing(path: Any) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete. A .gz name compresses it."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with open(draft, "xb") as file:
            if os.fspath(path).lower().endswith(".gz"):
                with gzip.GzipFile("", "wb", 6, file, mtime=0) as compressed:
                    yield compressed  # type: ignore[misc]
            else:
                yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(
            f"{os.fspath(path)} cannot be written: {error.strerror or error}"
        ) from error
    finally:
        if os.path.exists(draft):
            draft.unlink()


def write_lines(file: IO[bytes], letter: str, *columns: np.ndarray) -> None:
    """One line for each row. Floats get the shortest digits that read back the same."""
    for start in range(0, len(columns[0]), _CHUNK):
        parts = [column[start : start + _CHUNK] for column in columns]
        words = [
            part.astype(str).tolist() if part.dtype.kind == "f" else map(str, part.tolist())
            for part in parts
        ]
        file.write(
            "".join(f"{letter} {' '.join(row)}\n" for row in zip(*words, strict=True)).encode()
        )


def write_table(file: IO[bytes], extension: str, columns: dict[str, Any]) -> None:
    """Masked entries become empty cells."""
    pa = arrow()
    table = pa.table({name: pa.array(values) for name, values in columns.items()})
    if extension == ".parquet":
        arrow(".parquet").write_table(table, file)
        return
    writer, delimiter = arrow(".csv"), "\t" if extension == ".tsv" else ","
    file.write(f"{delimiter.join(columns)}\n".encode())
    text = pa.table([as_spreadsheet_text(column) for column in table.columns], names=list(columns))
    writer.write_csv(text, file, writer.WriteOptions(include_header=False, delimiter=delimiter))
