"""A sheet of a workbook as a table: laid out as the same rows in CSV would be, but typed."""

import bisect
import csv
import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Collection
from dataclasses import replace
from itertools import islice
from typing import Any
from xml.etree.ElementTree import ParseError

from ...errors import InputError
from ...extras import arrow
from ..notes import Notes
from ..options import ReadOptions, flag
from ..source import Source, require_unpackable
from ..tables.lines.rows import SAMPLED_ROWS, is_number, known_names
from ..tables.lines.text import text_table
from ..tables.table import Mark, Table
from .xlsx import Cell, Sheet, Workbook

Grid = dict[int, dict[int, Cell]]  # by row and then by column
_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, LookupError, ValueError, TypeError)
_DAMAGE += (StopIteration, EOFError, RuntimeError, OSError, OverflowError)  # type: ignore[assignment]
_BLANK = Cell(None)


def is_workbook(source: Source) -> bool:
    return source.content.startswith(b"PK\x03\x04")


def sheet_table(
    source: Source, options: ReadOptions, option: str, wanted: Collection[str], notes: Notes
) -> Table:
    """The sheet that `option` names, or else the only one that fits."""
    try:
        book, name = Workbook(source), getattr(options, option)
        if name is None:
            shares = option == "sheet" and getattr(options.nodes, "content", None) is source.content
            taken = options.node_sheet if shares else None
            sheet = _only_fitting(source, book, wanted, flag(option), taken)
        else:
            sheet = _named(source, book, str(name))
        grid = dict(book.rows(sheet))
        merged = _fill_merged(source, grid, book.merged)
    except InputError:
        raise
    except _DAMAGE as error:
        raise source.error(f"the workbook is damaged or cut short ({error})") from None
    notes.add_fact("sheet", sheet.name)
    places = sorted(set().union(*grid.values()))
    require_unpackable(source, len(places) * len(grid))
    text = _as_csv(grid, places, options.decimal or ".")
    as_text = Source(f"{source.name}, sheet {sheet.name!r}", text).as_text()
    table = text_table(as_text, options, wanted, notes, is_sheet=True)
    for cell in grid.get(table.header_line, {}).values():
        if cell.formula:
            raise table.error(f"the header holds {cell.formula!r}; a formula needs its value")
    return _typed(table, grid, places, merged, options.decimal or ".")


def _named(source: Source, book: Workbook, name: str) -> Sheet:
    for sheet in book.sheets:
        if sheet.name.strip().casefold() == name.strip().casefold():
            return sheet
    if name.isdecimal() and 1 <= int(name) <= len(book.sheets):
        return book.sheets[int(name) - 1]
    names = ", ".join(repr(sheet.name) for sheet in book.sheets)
    raise source.error(f"there is no sheet {name!r}; it has {names}")


def _only_fitting(
    source: Source, book: Workbook, wanted: Collection[str], flag: str, taken: Any
) -> Sheet:
    """`taken` names a sheet that holds the other table."""
    other, fits = None if taken is None else _named(source, book, str(taken)), {}
    for sheet in book.sheets:
        sample = islice(book.rows(sheet), SAMPLED_ROWS)
        if rows := [[_text(cell, ".") for cell in cells.values()] for _, cells in sample]:
            has_header = any(known_names(row, wanted) >= 2 for row in rows)
            has_table = any(len(row) > 1 and any(map(is_number, row)) for row in rows[1:])
            fits[sheet] = sheet != other, sheet.is_visible, has_header, has_table
    if not fits:
        raise source.error("every sheet is empty")
    best = [sheet for sheet, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1:
        names = ", ".join(repr(sheet.name) for sheet in best)
        raise source.error(f"the sheets {names} could each hold the table; choose with {flag}")
    return best[0]


def _fill_merged(
    source: Source, grid: Grid, ranges: list[tuple[int, int, int, int]]
) -> set[tuple[int, int]]:
    """Repeat each range's value in the rows that it covers, and a number in the columns too.

    Only rows and columns that hold something are filled. Returns the cells that were.
    """
    rows, columns = sorted(grid), sorted(set().union(*grid.values()))
    filled: set[tuple[int, int]] = set()
    for left, top, right, bottom in ranges:
        if (cell := grid.get(top, {}).get(left)) is None:
            continue
        is_wide = not isinstance(cell.value, str) and len(grid[top]) > 1
        across = _within(columns, left, right) if is_wide else [left]
        down = _within(rows, top, bottom)
        require_unpackable(source, 100 * (len(filled) + len(across) * len(down)))
        for row, column in ((row, column) for row in down for column in across):
            if (row, column) != (top, left):
                grid[row][column] = cell
                filled.add((row, column))
    return filled


def _within(numbers: list[int], first: int, last: int) -> list[int]:
    return numbers[bisect.bisect_left(numbers, first) : bisect.bisect_right(numbers, last)]


def _as_csv(grid: Grid, places: list[int], decimal: str) -> bytes:
    """A row's number is its line's."""
    text, line = io.StringIO(), 1
    writer = csv.writer(text, lineterminator="\n")
    for row, cells in sorted(grid.items()):
        text.write("\n" * (row - line))
        writer.writerow([_text(cells.get(place, _BLANK), decimal) for place in places])
        line = row + 1
    return text.getvalue().encode()


def _text(cell: Cell, decimal: str) -> str:
    """A formula with no value stands as 0, so that its row and column keep their shape."""
    value = cell.value
    if isinstance(value, str):
        return value if value.isprintable() else re.sub(r"\s*[\r\n\0]\s*", " ", value)
    if isinstance(value, float):
        return repr(value).replace(".", decimal)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value) if value is not None else "0" if cell.formula else ""


def _typed(
    table: Table, grid: Grid, places: list[int], merged: set[tuple[int, int]], decimal: str
) -> Table:
    """With the type of each column whose cells share one, and with the cells' marks."""
    lines, columns, marks, has_decimals = table.lines.tolist(), [], [], False
    for place, text in zip(places, table.columns, strict=False):
        cells = [grid[line].get(place, _BLANK) for line in lines]
        values = [cell.value for cell in cells]
        if (column := _of_one_type(values, any(cell.formula for cell in cells))) is None:
            has_decimals |= any(isinstance(value, float) for value in values)
            column = arrow(".compute").if_else([value is None for value in values], "", text)
        columns.append(column)
        marks.append(
            {
                line: Mark(cell.formula, cell.currency, (line, place) in merged)
                for line, cell in zip(lines, cells, strict=True)
                if cell.formula or cell.currency or (line, place) in merged
            }
        )
    names = table.names if table.has_header else list(map(str, places))
    return replace(
        table, names=names, columns=columns, marks=marks, decimal=decimal if has_decimals else None
    )


def _of_one_type(values: list[Any], has_formulas: bool) -> Any:
    """An Arrow column, or None if they are text or of several types."""
    pa, present = arrow(), [value for value in values if value is not None]
    kinds = set(map(type, present))
    if str in kinds or not (kinds or has_formulas) or (len(kinds) > 1 and kinds != {int, float}):
        return None
    try:
        column = pa.chunked_array([pa.array(values, None if present else pa.int64())])
    except (pa.ArrowException, OverflowError):  # integers that no one type holds
        return None
    if kinds == {datetime.datetime} and not any(value.microsecond for value in present):
        are_days = all(value.time() == datetime.time() for value in present)
        return column.cast(pa.date32() if are_days else pa.timestamp("s"))
    return column
