"""A CSV, TSV, Parquet or Excel table, whose cells can be traced to their line."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NoReturn

import numpy as np

from ..errors import InputError
from ..extras import arrow
from ..problem.limits import require_memory
from .header import Header, find_header, is_number, known_names
from .notes import Notes
from .options import ReadOptions, flag
from .source import Source
from .workbook import is_workbook, sheet_as_text

SAMPLES = 40  # cells that tell whether a column holds numbers


@dataclass(frozen=True)
class Table:
    """Cells of a text file are trimmed strings, and its blank rows are gone."""

    source: Source
    names: list[str]
    columns: list[Any]
    notes: Notes
    delimiter: str | None = None  # None for Parquet
    header_line: int = 0  # the last line above the cells
    has_header: bool = True  # if not, the columns are named "1", "2" and so on
    origin: np.ndarray | None = None  # each row's place in the file, if some are left out

    @property
    def rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def warn(self, message: str) -> None:
        self.notes.warn(self.source, message)

    def fail(self, row: int, column: int, message: str) -> NoReturn:
        cell = f"column {self.names[column]!r} holds {self.columns[column][row].as_py()!r}"
        row = row if self.origin is None else int(self.origin[row])
        if self.delimiter is None:
            raise self.source.error(f"row {row + 1}: {cell}; {message}")
        line, _ = next(
            islice(_records(self.source, self.delimiter, self.header_line), row, None), (None, None)
        )
        raise self.source.error(f"{cell}; {message}", line)

    def reject(self, bad: Any, column: int, message: str) -> None:
        bad = np.asarray(bad)
        if bad.any():
            self.fail(int(bad.argmax()), column, message)

    def is_text(self, column: int) -> bool:
        return str(self.columns[column].type) in ("string", "large_string")

    def is_blank(self, column: int) -> np.ndarray:
        cells = self.columns[column]
        if self.is_text(column):
            return np.asarray(arrow(".compute").equal(cells.fill_null(""), ""))
        return np.asarray(cells.is_null(nan_is_null=True))

    def is_numeric(self, column: int) -> bool:
        """Whether at least half of what it holds is numbers."""
        types, cells = arrow().types, self.columns[column]
        if not self.is_text(column):
            kinds = types.is_integer, types.is_floating, types.is_decimal
            return any(is_kind(cells.type) for is_kind in kinds)
        filled = np.flatnonzero(~self.is_blank(column))
        sample = cells.take(filled[:: len(filled) // SAMPLES + 1]).to_pylist()
        numbers = sum(is_number(cell) or cell.lower().lstrip("-") == "inf" for cell in sample)
        return 2 * numbers >= len(sample) > 0

    def has_a_number(self, column: int) -> bool:
        return any(is_number(str(cell)) for cell in self.columns[column].unique().to_pylist())

    def counts_up(self, column: int) -> bool:
        """Whether it starts like row numbers."""
        cells = [str(cell) for cell in self.columns[column][:SAMPLES].to_pylist()]
        numbers = [int(cell) for cell in cells if cell.isdecimal()]
        return len(numbers) == len(cells) and numbers == sorted(set(numbers))

    def has_repeats(self, column: int) -> bool:
        return len(self.columns[column].unique()) < self.rows

    def holds(self, column: int, text: str) -> bool:
        return self.is_text(column) and self.columns[column].index(text).as_py() >= 0

    def cells_in(self, axis: int, index: int) -> list[Any]:
        """Those of a row (axis 0) or a column (1)."""
        if axis:
            return self.columns[index].to_pylist()
        return [column[index].as_py() for column in self.columns]

    def with_rows(self, rows: np.ndarray) -> "Table":
        columns = [column.take(rows) for column in self.columns]
        origin = rows if self.origin is None else self.origin[rows]
        return replace(self, columns=columns, origin=origin)

    def without_rows(self, rows: np.ndarray) -> "Table":
        return self.with_rows(np.delete(np.arange(self.rows), rows)) if len(rows) else self

    def with_columns(self, order: list[int]) -> "Table":
        names, columns = ([part[i] for i in order] for part in (self.names, self.columns))
        return replace(self, names=names, columns=columns)

    def of_names(self, names: list[str]) -> "Table":
        """Some of the header as a column of text."""
        cells = arrow().chunked_array([names])
        return replace(self, names=["header"], columns=[cells], delimiter=",")


def is_parquet(source: Source) -> bool:
    return source.content.startswith(b"PAR1")


def read_table(
    source: Source,
    options: ReadOptions,
    wanted: Collection[str],
    notes: Notes,
    sheet_option: str = "sheet",
) -> Table:
    """`wanted` holds the normal names that mark a line as the header."""
    sheet = getattr(options, sheet_option)
    if is_workbook(source):
        text = sheet_as_text(source, sheet, flag(sheet_option), wanted, options.decimal, notes)
        return _text(text, ",", wanted, notes)
    if sheet is not None:
        raise source.error(f"it is no workbook, so {flag(sheet_option)} does not apply")
    if is_parquet(source):
        return _parquet(source, notes)
    return _text(source.as_text(options.encoding), options.delimiter, wanted, notes)


def _parquet(source: Source, notes: Notes) -> Table:
    pa = arrow()
    try:
        file = arrow(".parquet").ParquetFile(pa.BufferReader(source.content))
        require_memory(
            8 * file.metadata.num_rows * file.metadata.num_columns, f"reading {source.name}"
        )
        table = file.read(use_threads=False)
        table.validate(full=True)
        names = table.column_names
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise source.error(f"the Parquet file is damaged or cut short ({error})") from None
    columns = [_plainly_typed(column) for column in table.columns]
    for name, values in _range_indexes(table):
        names, columns = [*names, name], [*columns, pa.chunked_array([values])]
    return Table(source, names, columns, notes)


def _plainly_typed(column: Any) -> Any:
    """Without dictionaries and views, which few of Arrow's functions take."""
    pa = arrow()
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    kind = pa.large_string() if str(kind) == "string_view" else kind
    try:
        return column.cast(kind)
    except pa.ArrowNotImplementedError:
        return pa.chunked_array([column.to_pylist()], kind)


def _range_indexes(table: Any) -> list[tuple[str, np.ndarray]]:
    """pandas stores an evenly spaced index as three numbers in the metadata, not as a column."""
    try:
        indexes = (table.schema.pandas_metadata or {}).get("index_columns", [])
        ranges = [
            (index["name"], range(index["start"], index["stop"], index["step"]))
            for index in indexes
            if isinstance(index, dict)
        ]
        return [
            (str(name or "__index_level_0__"), np.arange(steps.start, steps.stop, steps.step))
            for name, steps in ranges
            if len(steps) == table.num_rows and (name or steps != range(len(steps)))
        ]
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError):  # it is not pandas'
        return []


def _text(source: Source, delimiter: str | None, wanted: Collection[str], notes: Notes) -> Table:
    try:
        source.content.decode()
    except UnicodeDecodeError as error:
        line = source.content.count(b"\n", 0, error.start) + 1
        raise source.error(
            f"this is not UTF-8; name the encoding, such as cp1252, with {flag('encoding')}", line
        ) from None
    first_line, delimiter, names, line = header = find_header(source, delimiter, wanted)
    if not (has_header := known_names(names, wanted) >= 2 or not _is_data(header)):
        line, names = first_line - 1, [str(place + 1) for place in range(len(names))]
    if delimiter == " ":
        source = source._replace(content=re.sub(rb"(?m)^ +| +$| +(?= )", b"", source.content))
    elif f'{delimiter} "'.encode() in source.content or b'\n "' in source.content:
        source = source._replace(content=_without_space_before_quotes(source.content, delimiter))
    body = source.content.split(b"\n", line)[line]
    columns = _cells(
        body,
        delimiter,
        len(names),
        lambda: _raise_for_ragged_row(source, delimiter, line, len(names)),
    )
    compute = arrow(".compute")
    columns = [compute.utf8_trim_whitespace(column) for column in columns]
    filled = np.logical_or.reduce([np.asarray(compute.not_equal(column, "")) for column in columns])
    columns = columns if filled.all() else [column.filter(filled) for column in columns]
    return Table(source, names, columns, notes, delimiter, line, has_header)


def _is_data(header: Header) -> bool:
    """Whether the first line is already an arc or a node: it ends in numbers.

    A matrix whose columns are numbered has a blank corner, or a word in it and integers after that.
    """
    first, *others = header.names
    others = list(filter(None, others))
    if not first or not any(map(is_number, others[1:] or others)):
        return False
    if len(others) < 2 or is_number(first):
        return True
    return not (all(map(str.isdecimal, others)) or len(others) > 4)


def _without_space_before_quotes(content: bytes, delimiter: str) -> bytes:
    """pyarrow would take a quotation mark after a space for part of the cell."""
    start = rb"(?<=[\n" + re.escape(delimiter.encode()) + rb"])"
    return re.sub(start + rb' *("(?:[^"]|"")*+")', rb"\1", content)


def _cells(body: bytes, delimiter: str, width: int, explain: Callable[[], None]) -> list[Any]:
    pa, reader = arrow(), arrow(".csv")
    names = [str(position) for position in range(width)]
    if not body.strip():
        return [pa.chunked_array([], pa.string()) for _ in names]
    if body.count(b'"') % 2:  # pyarrow would take the rest of the file for one cell
        explain()
    try:
        return reader.read_csv(
            pa.BufferReader(body),
            reader.ReadOptions(column_names=names, use_threads=False, block_size=2**24),
            reader.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=True,
                invalid_row_handler=lambda row: (
                    "error" if row.text.strip(delimiter + " \t") else "skip"
                ),
            ),
            reader.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        ).columns
    except pa.ArrowException as error:
        explain()
        raise InputError(f"the table cannot be read: {error}") from None


def _records(
    source: Source, delimiter: str, header_line: int, strict: bool = False
) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, each with its first line. Slow, and used only for errors."""
    text = io.StringIO(source.content.decode())
    reader = csv.reader(islice(text, header_line, None), delimiter=delimiter, strict=strict)
    line = header_line + 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield line, cells
            line = header_line + reader.line_num + 1
    except csv.Error:
        raise source.error(
            "a quotation mark here is never closed, or stands inside a cell", line
        ) from None


def _raise_for_ragged_row(source: Source, delimiter: str, header_line: int, width: int) -> None:
    for line, cells in _records(source, delimiter, header_line, strict=True):
        if len(cells) != width:
            hint = (
                "; quote cells that hold a comma, decimal commas too"
                if delimiter == "," and len(cells) > width
                else ""
            )
            raise source.error(
                f"the row has {len(cells)} cells, "
                f"but the header on line {header_line} has {width}{hint}",
                line,
            )
