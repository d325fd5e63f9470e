"""The rows of a text table as columns of trimmed strings, parsed by Arrow."""

import csv
import io
import re
from typing import Any, NamedTuple

import numpy as np

from ....extras import arrow
from ...source import Source
from .rows import Row, split_line


class Body(NamedTuple):
    columns: list[Any]
    lines: np.ndarray
    ragged: list[Row]  # the rows of another width


def parse_body(source: Source, delimiter: str, width: int) -> Body:
    """Lines that are no part of it must be blank. Blank rows are left out."""
    pa, compute = arrow(), arrow(".compute")
    content, ragged = _tidied(source.content, delimiter), dict[int, str]()
    if b'"' in content and content.count(b'"') % 2:  # Arrow would take the rest for one cell
        _require_closed_quotes(source, content, delimiter)

    def set_aside(row: Any) -> str:
        ragged[row.number - 1] = row.text
        return "skip"

    names, reader = [str(place) for place in range(width)], arrow(".csv")
    try:
        columns = reader.read_csv(
            pa.BufferReader(content),
            reader.ReadOptions(column_names=names, use_threads=False, block_size=2**24),
            reader.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=b'"' in content,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            reader.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        ).columns
    except pa.ArrowException as error:
        _require_closed_quotes(source, content, delimiter)
        raise source.error(f"the table cannot be read: {error}") from None
    starts, is_regular = _first_lines(content, columns, ragged)
    rows = (
        Row(int(starts[r]), int(starts[r]), split_line(text, delimiter))
        for r, text in ragged.items()
    )
    columns = [compute.utf8_trim_whitespace(column) for column in columns]
    filled = np.logical_or.reduce([np.asarray(compute.binary_length(c)) > 0 for c in columns])
    first = int(filled.argmax()) if filled.any() else len(filled)
    if filled[first:].all():
        columns = [column[first:] for column in columns]
    else:
        columns = [column.filter(filled) for column in columns]
    return Body(columns, starts[is_regular][filled], [row for row in rows if row.filled])


def _tidied(content: bytes, delimiter: str) -> bytes:
    """Arrow takes each space for a delimiter, and a quotation mark after one for part of a cell."""
    if delimiter == " ":
        content = content.replace(b"\t", b" ")
        if content[:1] == b" " or any(gap in content for gap in (b"  ", b"\n ", b" \n")):
            return re.sub(rb'(?m)("[^"\n]*")|^ +| +$| +(?= )', rb"\1", content)
    elif b'"' in content and (f'{delimiter} "'.encode() in content or b'\n "' in content):
        start = rb"(?<=[\n" + re.escape(delimiter.encode()) + rb"])"
        return re.sub(start + rb' *("(?:[^"]|"")*+")', rb"\1", content)
    return content


def _first_lines(
    content: bytes, columns: list[Any], ragged: dict[int, str]
) -> tuple[np.ndarray, np.ndarray]:
    """The line on which each record starts, and whether it is among the `columns`."""
    is_regular = np.ones(len(columns[0]) + len(ragged), np.bool_)
    is_regular[list(ragged)] = False
    starts = np.arange(1, len(is_regular) + 1)
    if b'"' in content and content.count(b"\n") != len(starts):  # some cells hold line breaks
        breaks = np.zeros(len(starts), np.int64)
        for column in columns:
            breaks[is_regular] += np.asarray(arrow(".compute").count_substring(column, "\n"))
        breaks[list(ragged)] = [text.count("\n") for text in ragged.values()]
        starts += np.cumsum(breaks) - breaks
    return starts, is_regular


def _require_closed_quotes(source: Source, content: bytes, delimiter: str) -> None:
    reader, line = csv.reader(io.StringIO(content.decode()), delimiter=delimiter, strict=True), 1
    try:
        for _ in reader:
            line = reader.line_num + 1
    except csv.Error:
        raise source.error(
            "a quotation mark here is never closed, or stands inside a cell", line
        ) from None
