"""Excel workbooks, through openpyxl. A sheet is read as the CSV file with the same rows."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import IO, Any

from ..errors import InputError
from ..extras import require
from .header import HEADER_WITHIN, known_names
from .notes import Notes
from .source import Source, require_unpackable

MOST_ROWS = 2**20  # of a sheet
EXACT_INTEGERS = 10**15  # a spreadsheet keeps 15 digits


def openpyxl(module: str = "") -> Any:
    return require(f"openpyxl{module}", "excel", "reading or writing a workbook")


def is_workbook(source: Source) -> bool:
    return source.content.startswith(b"PK\x03\x04")


def sheet_as_text(
    source: Source,
    name: str | None,
    flag: str,
    wanted: Collection[str],
    decimal: str | None,
    notes: Notes,
) -> Source:
    """The sheet of that `name`, or else the one whose header fits best. `flag` would name it."""
    load = openpyxl().load_workbook
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            require_unpackable(source, sum(part.file_size for part in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # of styles that it does not know
            values, formulas = (
                load(io.BytesIO(source.content), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            if name is None:
                name = _best_sheet(source, values, flag, wanted, notes)
            name = _spelt_as_in(source, values, str(name))
            rows = _trimmed(source, _rows(values[name], formulas[name], decimal or "."))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise source.error(f"the workbook is damaged or cut short ({error})") from None
    notes.add_fact("sheet", name)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return Source(f"{source.name}, sheet {name!r}", text.getvalue().encode()).as_text()


def _spelt_as_in(source: Source, book: Any, name: str) -> str:
    names = [sheet.title for sheet in book.worksheets]
    for title in names:
        if title.strip().casefold() == name.strip().casefold():
            return title
    if name.isdigit() and 1 <= int(name) <= len(names):
        return names[int(name) - 1]
    raise source.error(f"there is no sheet {name!r}; it has {', '.join(map(repr, names))}")


def _best_sheet(source: Source, book: Any, flag: str, wanted: Collection[str], notes: Notes) -> str:
    fits = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
        rows = list(islice(sheet.iter_rows(values_only=True), HEADER_WITHIN))
        cells = [[str(cell) for cell in row if cell is not None] for row in rows]
        if any(cells):
            has_header = any(known_names(row, wanted) >= 2 for row in cells)
            has_table = sum(len(row) > 1 for row in cells) > 1
            fits[sheet.title] = sheet.sheet_state == "visible", has_header, has_table
    if not fits:
        raise source.error("every sheet is empty")
    best, *others = (title for title, fit in fits.items() if fit == max(fits.values()))
    if others:
        unread = ", ".join(map(repr, others))
        notes.warn(source, f"sheet {best!r} was read, and not {unread}; choose with {flag}")
    return best


def _rows(values: Any, formulas: Any, decimal: str) -> Iterator[list[str]]:
    """A formula that was never computed stays as it is written, so that it is not a blank."""
    values.reset_dimensions()
    formulas.reset_dimensions()
    for computed, written in zip(values.rows, formulas.rows, strict=True):
        yield [
            _text(
                other.value if cell.value is None and cell.data_type == "n" else cell.value, decimal
            )
            for cell, other in zip(computed, written, strict=True)
        ]


def _text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 2**63:
            return str(int(value))
        # A fourth place shows that the mark does not group thousands.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value)).replace(".", decimal)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else re.sub(r"\s*[\r\n]\s*", " ", str(value))


def _trimmed(source: Source, rows: Iterable[list[str]]) -> list[list[str]]:
    """All of one width, without the columns that are empty."""
    filled = [{place: cell for place, cell in enumerate(row) if cell} for row in rows]
    places = sorted(set().union(*filled))
    require_unpackable(source, len(places) * len(filled))
    return [[row.get(place, "") for place in places] if row else [] for row in filled]


def write_sheet(file: IO[bytes], table: Any) -> None:
    """Text is stored as text, so it is never run as a formula."""
    if table.num_rows >= MOST_ROWS:
        raise InputError(f"a sheet holds {MOST_ROWS:,} rows; use .csv or .parquet")
    book, cells = openpyxl().Workbook(write_only=True), openpyxl(".cell.cell")
    rows = [table.column_names, *zip(*(part.to_pylist() for part in table.columns), strict=True)]
    for value in (value for row in rows for value in row if isinstance(value, str)):
        if cells.ILLEGAL_CHARACTERS_RE.search(value):
            raise InputError(f"a sheet cannot hold the text {value!r}; use .csv or .parquet")
    sheet = book.create_sheet("answer")

    def as_cell(value: Any) -> Any:
        is_long = isinstance(value, int) and abs(value) >= EXACT_INTEGERS
        if value is None or (isinstance(value, int | float) and not is_long):
            return value
        cell = cells.WriteOnlyCell(sheet, str(value))
        cell.data_type = "s"
        return cell

    for row in rows:
        sheet.append([as_cell(value) for value in row])
    book.save(file)
