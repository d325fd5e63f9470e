"""The one place where input is opened, decompressed and decoded."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable
from functools import partial
from typing import IO, Any, NamedTuple

from ..errors import InputError
from ..problem.limits import require_memory
from .formats.frames import as_parquet, is_frame
from .options import flag

_COMPRESSIONS = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY&SY": bz2.open, rb"\xfd7zXZ": lzma.open}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NAME_IT = f"name the encoding, such as cp1252 or utf-16-le, with {flag('encoding')}"
PARSING_FACTOR = 4  # memory needed for each byte of text
# Past FREE_EXPANSION bytes, a file may expand only to MOST_EXPANSION times its packed size.
FREE_EXPANSION, MOST_EXPANSION = 2**28, 200


class Source(NamedTuple):
    name: str
    content: bytes
    is_text: bool = False
    parsed: Any = None  # the `Table` that it stands for, if that is made already

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    def as_text(self, encoding: str | None = None) -> "Source":
        """In UTF-8, from the encoding that is given or marked, with a line feed after each line."""
        if self.is_text:
            return self
        content = self.content
        marked = (name for mark, name in _MARKS if content.startswith(mark))
        if encoding := encoding or next(marked, None):
            content = self.decoded(encoding).encode()
        content = content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
        if b"\r" in content:
            content = (
                re.sub(rb"\r+\n", b"\n", content)
                if b"\r\r\n" in content
                else content.replace(b"\r\n", b"\n")
            )
            content = content.replace(b"\r", b"\n")
        if not content or content.isspace():
            raise self.error("the file is empty")
        if b"\0" in content:
            raise self.error(
                f"it holds NUL bytes, so it is not text in UTF-8; {_NAME_IT}",
                content.count(b"\n", 0, content.index(b"\0")) + 1,
            )
        return Source(self.name, content if content.endswith(b"\n") else content + b"\n", True)

    def decoded(self, encoding: str = "UTF-8") -> str:
        try:
            return self.content.decode(encoding)
        except LookupError:
            raise self.error(f"there is no encoding {encoding!r}; {_NAME_IT}") from None
        except UnicodeError as error:
            line = self.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise self.error(f"this is not {encoding}; {_NAME_IT}", line) from None


def load(path: Any, frame_name: str = "the frame") -> Source:
    """Read a path, "-" for standard input, an open file, or a data frame."""
    if isinstance(path, Source):
        return path
    if is_frame(path):
        return Source(frame_name, as_parquet(path, frame_name))
    if hasattr(path, "read"):
        name, content = str(getattr(path, "name", "the input")), path.read()
    elif not isinstance(path, str | os.PathLike):
        raise InputError(
            f"path is {path!r:.80}; it must be a file name, an open file or a data frame"
        )
    elif path == "-":
        name = "standard input"
        content = _read_all(sys.stdin.buffer, partial(_require_parsable, name))
    else:
        name = os.fspath(path)
        try:
            _require_parsable(name, size := os.path.getsize(path))
            with open(path, "rb") as file:  # a pipe or a device has no size
                content = file.read() if size else _read_all(file, partial(_require_parsable, name))
        except OSError as error:
            raise InputError(f"{name}: {error.strerror}") from error
    return _decompressed(Source(name, content.encode() if isinstance(content, str) else content))


def _require_parsable(name: str, size: int) -> None:
    require_memory(PARSING_FACTOR * size, f"reading {name}")


def require_unpackable(packed: Source, size: int) -> None:
    if size > max(FREE_EXPANSION, MOST_EXPANSION * len(packed.content)):
        raise packed.error(
            f"it expands past the limit of {FREE_EXPANSION >> 20} MiB and {MOST_EXPANSION} times "
            "its size; if it is meant to, unpack it first"
        )
    require_memory(PARSING_FACTOR * size, f"unpacking {packed.name}")


def _read_all(file: IO[bytes], require_size: Callable[[int], None]) -> bytes:
    pieces, size = [], 0
    while piece := file.read(2**24):
        pieces.append(piece)
        size += len(piece)
        require_size(size)
    return b"".join(pieces)


def _decompressed(source: Source) -> Source:
    is_archive = source.content.startswith(b"PK\x03\x04") and b"xl/" not in source.content
    if is_archive or source.content.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error(
            "it is a ZIP archive or a spreadsheet other than .xlsx; "
            "unpack it, or save the sheet as .xlsx or CSV"
        )
    for magic, opener in _COMPRESSIONS.items():
        if re.match(magic, source.content):
            try:
                with opener(io.BytesIO(source.content)) as file:  # type: ignore[operator]
                    return Source(source.name, _read_all(file, partial(require_unpackable, source)))
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise source.error(
                    f"the compressed data is damaged or cut short ({error})"
                ) from None
    return source
