"""Comments in a text table. A label may begin with the same sign, so its table has a say."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...options import flag
from ...source import Source
from ..table import Table
from .rows import is_number

_ERRORS = r"N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!"
SHEET_ERROR = rf"#({_ERRORS})|Err:\d{{3}}"
_SIGNS = rf"#+(?!{_ERRORS})|%+|//+|/\*|-- |! |;(?=[^;\n]*\n)"
_INLINE = r'(?:#|//|% +[A-Za-z])[^\n"]*$'


class Marked(NamedTuple):
    """A line that begins with a comment's sign."""

    line: int
    sign: str
    text: str  # the whole line

    @property
    def rest(self) -> str:
        return self.text.strip().removeprefix(self.sign).strip()


def marked_lines(source: Source, given: str | None) -> Iterator[Marked]:
    """With the `given` sign, or any usual one. Lines inside a quoted cell are none."""
    content = source.content
    signs = [b"#", b"%", b"//", b"/*", b"-- ", b"! ", b"\n;"] if given is None else [given.encode()]
    if given == "" or not (content[:1] == b";" or _holds_any(content, signs)):
        return
    pattern = _SIGNS if given is None else re.escape(given)
    content, position, line, quotes = b"\n" + content, 0, 0, 0
    for found in re.finditer(rf"\n[ \t]*({pattern})[^\n]*".encode(), content):
        line += content.count(b"\n", position, found.start() + 1)
        quotes += content.count(b'"', position, found.start())
        position = found.start() + 1
        if not quotes % 2:
            position = found.end()
            yield Marked(line, found[1].decode().strip(), found[0][1:].decode())


def _holds_any(content: bytes, signs: list[bytes]) -> bool:
    """A single byte is found, or not, many times faster than two."""
    return any(all(byte in content for byte in sign) and sign in content for sign in signs)


def begins_labels(source: Source, sign: str, delimiter: str) -> bool:
    """Whether some second cell begins with the sign, as in a graph of hashtags."""
    gap = r" \t" if delimiter == " " else re.escape(delimiter)
    start = re.escape(sign)
    pattern = rf'(?m)^(?![ \t]*{start}\s)[^{gap}\n]+[{gap}] *"?{start}(?!{_ERRORS})[^\s{gap}]'
    return bool(re.search(pattern.encode(), source.content))


def without_inline(content: bytes, delimiter: str | None) -> tuple[bytes, int]:
    """Without comments that follow a line's last number, and their count.

    With no `delimiter` this is only good enough to find one.
    """
    if not _holds_any(content, [b"#", b"//", b"% "]):
        return content, 0
    gap = r",;|\t " if delimiter is None else r"\t " if delimiter == " " else re.escape(delimiter)
    pattern = rf"(?m)([{gap}] *[-+]?[\d.]+(?:[eE][-+]?\d+)?)[ \t]*{_INLINE}"
    if delimiter == " ":  # there, a sign between spaces is no label either
        pattern += rf"|(?<=\S)[ \t]+(?=(?:#|//)[ \t]){_INLINE}"
    return re.subn(pattern.encode(), rb"\1", content)


def without_commented_rows(table: Table, doubtful: list[Marked]) -> Table:
    """These lines have the shape of rows. The other rows show whether they were commented out."""
    signs = {one.line: one.sign for one in doubtful}
    is_marked = np.isin(table.lines, list(signs))
    if not is_marked.any() or (is_marked.all() and table.rows > 1):
        return table
    others, marked = (table.with_rows(np.flatnonzero(rows)) for rows in (~is_marked, is_marked))
    labels = {cell for column in others.columns[:2] for cell in column.unique().to_pylist()}
    are_numbers = others.rows and others.is_numeric(0)
    rows = zip(*(column.to_pylist() for column in marked.columns), strict=True)
    for line, (first, *rest) in zip(marked.lines.tolist(), rows, strict=True):
        bare = first.removeprefix(signs[line]).strip()
        is_prose = not any(map(is_number, rest)) and rest[0] not in labels
        if not (is_prose or are_numbers or bare in labels):
            raise table.source.error(
                f"{first!r} could begin a comment or be a name; give "
                f"{flag('comment', signs[line])} for the one, or '' for the other",
                line,
            )
    return table.skipping(np.flatnonzero(is_marked), "commented out")
