"""Text as a table. Every line is data, the header, or skipped for a reason that the notes give."""

import io
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from ....problem.columns.names import USUAL_NAMES, normal
from ...notes import Notes
from ...options import ReadOptions
from ...source import Source
from ..table import Table
from .body import parse_body
from .comments import Marked, begins_labels, marked_lines, without_commented_rows, without_inline
from .footer import without_notes
from .header import Top, find_top
from .rows import (
    SAMPLED_ROWS,
    Row,
    best_delimiter,
    known_names,
    of_usual_width,
    seeks_arcs,
    split_line,
    split_rows,
)
from .sizes import require_no_sizes, require_sizes

SAMPLED_BYTES, FEWEST_LINES = 2**15, 16  # fewer lines are sampled if they are long


def text_table(
    source: Source,
    options: ReadOptions,
    wanted: Collection[str],
    notes: Notes,
    is_sheet: bool = False,
) -> Table:
    """`wanted` holds the normal names that mark a line as the header."""
    source = _without_first_lines(source, options.skip or 0, notes)
    marked = list(marked_lines(source, options.comment))
    delimiter = "," if is_sheet else _delimiter(source, marked, options, wanted)
    comments, doubtful = _comments_among(marked, source, delimiter, options)
    source = _blanked(source, (comment.line for comment in comments))
    if options.comment is None and not is_sheet:
        source = _without_inline_comments(source, delimiter, notes)

    rows = _sampled_rows(source, delimiter, doubtful, wanted)
    could_be_matrix = seeks_arcs(wanted) and not options.speaks_of_arcs
    top = find_top(source, rows, options, wanted, could_be_matrix)
    if top.header is None and options.header is None:
        top = _with_commented_header(top, [*comments, *doubtful], rows, delimiter, wanted)
    header_line = top.header.line if top.header else 0
    above_header = [one for one in doubtful if one.line < header_line]
    comments = sorted(one for one in comments + above_header if one.line != header_line)
    notes.skip(source, "comments", [comment.line for comment in comments])
    notes.skip(source, "above the table", [title.line for title in top.titles])

    taken = _lines_of(top) + [one.line for one in above_header]
    body = parse_body(_blanked(source, taken), delimiter, top.width)
    table = Table(
        source=source,
        notes=notes,
        names=top.header.cells if top.header else [str(place + 1) for place in range(top.width)],
        columns=body.columns,
        lines=body.lines,
        origin="sheet" if is_sheet else "text",
        delimiter=delimiter,
        has_header=top.header is not None,
        header_line=header_line,
    )
    table = without_notes(without_commented_rows(table, doubtful), body.ragged)
    if top.sizes:
        require_sizes(table, top.sizes)
    elif top.header is None and options.header is None and not options.skip:
        require_no_sizes(table)
    return replace(table, preamble=_preamble(table, comments, top.titles))


def _without_first_lines(source: Source, count: int, notes: Notes) -> Source:
    if not count:
        return source
    lines = range(1, min(count, source.content.count(b"\n")) + 1)
    notes.skip(source, "as asked", lines)
    return _blanked(source, lines)


def _lines_of(top: Top) -> list[int]:
    rows = [*top.titles, *top.sizes, *([top.header] if top.header else [])]
    return [line for row in rows for line in range(row.line, row.last_line + 1)]


def _blanked(source: Source, lines: Iterable[int]) -> Source:
    """Other lines keep their numbers."""
    if not (lines := list(lines)):
        return source
    parts = source.content.split(b"\n", max(lines))
    for line in lines:
        parts[line - 1] = b""
    return source._replace(content=b"\n".join(parts))


def _first_lines(content: bytes, without: Collection[int]) -> list[tuple[int, str]]:
    """Numbered, and not blank. Twice the sampled rows leaves room for line breaks in cells."""
    lines: list[tuple[int, str]] = []
    size = 0
    for line, text in enumerate(io.BytesIO(content), 1):
        if line not in without and text.strip(b",; \t\n"):
            lines.append((line, text[:-1].decode()))
            size += len(text)
        if len(lines) >= 2 * SAMPLED_ROWS or (size > SAMPLED_BYTES and len(lines) >= FEWEST_LINES):
            break
    return lines


def _delimiter(
    source: Source, marked: list[Marked], options: ReadOptions, wanted: Collection[str]
) -> str:
    if (given := "\t" if options.delimiter in ("tab", "\\t") else options.delimiter) is not None:
        if not (len(given) == 1 and given.isascii() and given not in '"\r\n\0'):
            raise source.error(f"the delimiter is {given!r}; it must be one character")
        return given
    for left_out in ({one.line for one in marked}, set()):
        lines = [
            (line, without_inline(text.encode(), None)[0].decode())
            for line, text in _first_lines(source.content, left_out)
        ]
        if delimiter := best_delimiter(lines, wanted):
            return delimiter
    raise source.error("it is not a DIMACS, Matrix Market or Parquet file, a workbook or a table")


def _comments_among(
    marked: list[Marked], source: Source, delimiter: str, options: ReadOptions
) -> tuple[list[Marked], list[Marked]]:
    """Those that are surely comments, and those that have the shape of a row."""
    if options.comment is not None or not marked:
        return marked, []
    is_in_labels = {s: begins_labels(source, s, delimiter) for s in {one.sign for one in marked}}
    sample = _first_lines(source.content, {one.line for one in marked})
    rows = of_usual_width(list(split_rows(sample, delimiter)))
    rows = rows or of_usual_width(list(split_rows(_first_lines(source.content, ()), delimiter)))
    comments, doubtful = list[Marked](), list[Marked]()
    for one in marked:
        is_joined = not one.text.lstrip()[len(one.sign) :][:1].isspace()
        if (is_in_labels[one.sign] and is_joined) or one.sign == delimiter:
            continue
        row = Row(one.line, one.line, split_line(one.text, delimiter))
        has_shape = bool(rows) and len(row.cells) == len(rows[0].cells) and len(row.filled) > 1
        is_apart = delimiter in " \t" and row.cells[:1] == [one.sign]
        if has_shape and row.cells[0] == one.sign and delimiter != " " and not row.numbers:
            continue  # a header, whose first column is called "#"
        (doubtful if has_shape and not is_apart else comments).append(one)
    return comments, doubtful


def _without_inline_comments(source: Source, delimiter: str, notes: Notes) -> Source:
    content, count = without_inline(source.content, delimiter)
    if count:
        notes.add_fact("skipped", f"comments at the end of {count:,} of the lines of {source.name}")
    return source._replace(content=content)


def _sampled_rows(
    source: Source, delimiter: str, doubtful: list[Marked], wanted: Collection[str]
) -> list[Row]:
    """Without the doubtful lines, unless the table has no other rows of data."""
    sure = list(split_rows(_first_lines(source.content, {one.line for one in doubtful}), delimiter))
    if not doubtful or any(row.numbers or known_names(row.cells, wanted) >= 2 for row in sure):
        return sure
    return list(split_rows(_first_lines(source.content, ()), delimiter))


def _with_commented_header(
    top: Top, marked: list[Marked], rows: list[Row], delimiter: str, wanted: Collection[str]
) -> Top:
    """As NumPy and SNAP write it: a comment above the data, with a known name for most columns."""
    for one in sorted((one for one in marked if one.line < rows[0].line), reverse=True):
        for cells in (split_line(one.rest, mark) for mark in (delimiter, ",", " ")):
            known = known_names(cells, wanted)
            roles = [
                r for cell in cells for r in ("tail", "head") if normal(cell) in USUAL_NAMES[r]
            ]
            is_sentence = len(set(roles)) < len(roles) or len(roles) == 1  # "from mill to sink"
            if len(cells) == top.width and known >= 2 and not is_sentence:
                return top._replace(header=Row(one.line, one.line, cells))
    return top


def _preamble(table: Table, comments: list[Marked], titles: list[Row]) -> list[tuple[int, str]]:
    start = table.lines[0] if table.rows else np.inf
    texts = [(one.line, one.text) for one in comments if one.line < start]
    return sorted(texts + [(title.line, " ".join(title.filled)) for title in titles])
