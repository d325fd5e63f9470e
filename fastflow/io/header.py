"""Find a text table's delimiter and its header, below any titles."""

import csv
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

from .currency import SIGN
from .source import Source

DELIMITERS = ",;\t| "
HEADER_WITHIN = 50  # lines
_DIGITS = r"[.,]?\d[\d.,'\s]*([eE][-+]?\d+)?"
_NUMERIC = re.compile(rf"[-+(\u2212]?({SIGN})?\s*[-+(]?{_DIGITS}\s*({SIGN})?\)?$")


class Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]
    last_line: int  # later than `line` if a cell holds a line break


def normal(name: str) -> str:
    """A column name without its case, separators or unit: "Unit Cost (EUR)" gives "unitcost"."""
    return re.sub(r"[\W_]+", "", re.sub(r"\s*[(\[].*", "", name) or name).casefold()


def is_number(cell: str) -> bool:
    """In any usual spelling, with or without a currency."""
    return bool(_NUMERIC.match(cell))


def known_names(cells: list[str], wanted: Collection[str]) -> int:
    return sum(normal(cell) in wanted for cell in cells if cell)


def find_header(source: Source, delimiter: str | None, wanted: Collection[str]) -> Header:
    """Two `wanted` names mark a header. Failing that, it is the first line of the table's shape."""
    delimiter = {"tab": "\t", "\\t": "\t"}.get(delimiter or "", delimiter)
    if delimiter is not None and not (
        len(delimiter) == 1 and delimiter.isascii() and delimiter not in '"\r\n\0'
    ):
        raise source.error(f"the delimiter is {delimiter!r}; it must be one character")
    lines = source.content[: 2**22].split(b"\n", 2 * HEADER_WITHIN)[:-1]  # the last row may wrap
    texts = [line.decode(errors="ignore") for line in lines]
    readings = [list(_split(texts, mark)) for mark in delimiter or DELIMITERS]

    def by_names(header: Header) -> tuple[int, ...]:
        known = known_names(header.names, wanted)
        width = len(header.names) if known else 0
        return min(known, 2), header.delimiter != " ", width, -header.line

    def by_shape(header: Header) -> tuple[int, ...]:
        known = 0 if any(map(is_number, header.names)) else known_names(header.names, wanted)
        return header.delimiter != " ", known, -header.line, header.delimiter != ","

    wide = [row for rows in readings for row in rows if len(row.names) > 1]
    named = max(wide, key=by_names, default=None)
    if named and known_names(named.names, wanted) >= 2:
        return named
    if shaped := [header for rows in readings for header in _heads_of_blocks(rows)]:
        return max(shaped, key=by_shape)
    if named and (named.delimiter != " " or known_names(named.names, wanted)):
        return named
    raise source.error("it is not a DIMACS, Matrix Market or Parquet file, a workbook or a table")


def _split(lines: list[str], mark: str) -> Iterator[Header]:
    """The rows that start within HEADER_WITHIN lines and are not blank."""
    lines = [text.strip(" ").removeprefix("# " * (mark == " ")) + "\n" for text in lines]
    start = 0
    while start < min(len(lines), HEADER_WITHIN):
        cells, height = _first_row(lines[start:], mark)
        if any(cell.strip() for cell in cells):
            yield Header(start + 1, mark, [cell.strip() for cell in cells], start + height)
        start += height


def _first_row(lines: list[str], mark: str) -> tuple[list[str], int]:
    """Its cells and its number of lines. A quotation mark that is not closed ends with its line."""
    for part, strict in ((lines, True), (lines[:1], False)):
        reader = csv.reader(part, delimiter=mark, skipinitialspace=True, strict=strict)
        with suppress(csv.Error):
            return next(reader, []), reader.line_num
    return [], 1  # one vast cell, so this is not the delimiter


def _heads_of_blocks(rows: list[Header]) -> Iterator[Header]:
    """Lines, at least half full, that begin a table of numbers. A matrix may lack its corner."""
    if not rows or not any(map(is_number, rows[-1].names[1:] + rows[len(rows) // 2].names[1:])):
        return
    width = len(rows[-1].names)
    start = len(rows)
    while start and len(rows[start - 1].names) == width:
        start -= 1
    block = rows[start:]
    if start and _lacks_corner(rows[start - 1], block[0]):
        yield rows[start - 1]._replace(names=["", *rows[start - 1].names])
    fullest = max(sum(map(bool, row.names)) for row in block)
    for row in block:
        is_comment, filled = row.names[0].startswith(("# ", "% ")), sum(map(bool, row.names))
        is_title = filled == 1 and row.names[0]
        if not (is_comment or is_title) and 2 * filled >= fullest:
            yield row


def _lacks_corner(above: Header, first: Header) -> bool:
    is_one_short = len(above.names) == len(first.names) - 1 > 1 and all(above.names)
    has_row_name = not is_number(first.names[0]) and all(map(is_number, first.names[1:]))
    return is_one_short and has_row_name and above.last_line == first.line - 1
