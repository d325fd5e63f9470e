"""Columns as CSV, TSV, Parquet or a sheet. Text stays text, and is never run as a formula."""

import csv
import datetime
import io
import math
import re
import sys
from decimal import Decimal
from typing import IO, Any

from ...errors import InputError
from ...extras import arrow
from ..tables.labels import with_apostrophes
from .xlsx import MOST_ROWS, openpyxl

LONGEST_TEXT = 32_767  # characters in a sheet's cell
_NEEDS_ESCAPE = re.compile(r"[\0-\x08\x0b-\x1f]|_(?=x[0-9A-Fa-f]{4}_)")


def write_table(file: IO[bytes], extension: str, columns: dict[str, Any]) -> None:
    """Masked entries become empty cells."""
    pa = arrow()
    table = pa.table(columns)
    if extension == ".parquet":
        arrow(".parquet").write_table(table, file)
        return
    table = pa.table(list(map(_as_cells, table.columns)), names=list(columns))
    if extension == ".xlsx":
        _write_sheet(file, table)
    else:
        _write_text(file, table, "\t" if extension == ".tsv" else ",")


def _as_cells(column: Any) -> Any:
    """Bytes, lists and the like as text: bytes as UTF-8 if they are that, and otherwise in hex."""
    pa, types = arrow(), arrow().types
    plain = types.is_primitive, types.is_decimal, types.is_string, types.is_large_string
    if any(is_kind(column.type) for is_kind in plain):
        return column
    try:
        return column.cast(pa.string())
    except pa.ArrowException:
        cells = (cell.hex() if isinstance(cell, bytes) else cell for cell in column.to_pylist())
        return pa.array([None if cell is None else str(cell) for cell in cells], pa.string())


def _write_text(file: IO[bytes], table: Any, delimiter: str) -> None:
    pa, writer, header = arrow(), arrow(".csv"), io.StringIO()
    names = with_apostrophes(pa.array(table.column_names)).to_pylist()
    csv.writer(header, delimiter=delimiter, lineterminator="\n").writerow(names)
    file.write(header.getvalue().encode())
    text = pa.table(list(map(with_apostrophes, table.columns)), names=table.column_names)
    writer.write_csv(text, file, writer.WriteOptions(include_header=False, delimiter=delimiter))


def _write_sheet(file: IO[bytes], table: Any) -> None:
    if table.num_rows >= MOST_ROWS:
        raise InputError(f"a sheet holds {MOST_ROWS:,} rows; use .csv or .parquet")
    rows = [table.column_names, *zip(*(part.to_pylist() for part in table.columns), strict=True)]
    values = [list(map(_storable, row)) for row in rows]
    book, new_cell = openpyxl().Workbook(write_only=True), openpyxl(".cell.cell").WriteOnlyCell
    sheet = book.create_sheet("answer")

    def as_cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        cell = new_cell(sheet, value)
        cell.data_type = "s"
        return cell

    for row in values:
        sheet.append([as_cell(value) for value in row])
    book.save(file)


def _storable(value: Any) -> Any:
    """The value itself if a cell holds it exactly, and otherwise its text."""
    if isinstance(value, Decimal) and Decimal(f"{value:.15g}") == value:
        return float(value)
    if value is None or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, int) and abs(value) < 10**sys.float_info.dig:  # as a spreadsheet keeps
        return value
    is_time = isinstance(value, datetime.date | datetime.time | datetime.timedelta)
    is_fine = getattr(value, "microsecond", 0) % 1000 or getattr(value, "nanosecond", 0)
    if is_time and not (
        is_fine or getattr(value, "tzinfo", None) or getattr(value, "year", 1901) <= 1900
    ):
        return value
    text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value))
    if len(text) > LONGEST_TEXT:
        raise InputError(f"a sheet cannot hold the text {text[:20]!r}...; use .csv or .parquet")
    return text
