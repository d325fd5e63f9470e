"""A CSV, TSV or Parquet table, read by pyarrow, whose cells can be traced to their line."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NoReturn

import numpy as np

from ..errors import InputError
from ..extras import require
from ..problem.limits import require_memory
from .options import ReadOptions, flag
from .source import Source

DELIMITERS = ",;\t| "
HEADER_WITHIN = 50  # lines


def arrow(module: str = "") -> Any:
    return require(f"pyarrow{module}", "tables", "reading or writing a table")


def normal(name: str) -> str:
    """A column name without its case, separators or unit: "Unit Cost (EUR)" gives "unitcost"."""
    return re.sub(r"[\W_]+", "", re.sub(r"\s*[(\[].*", "", name) or name).casefold()


@dataclass(frozen=True)
class Table:
    """Cells of a text file are trimmed strings, and its blank rows are gone."""

    source: Source
    names: list[str]
    columns: list[Any]
    delimiter: str | None = None  # None for Parquet
    header_line: int = 0

    def fail(self, row: int, column: int, message: str) -> NoReturn:
        cell = f"column {self.names[column]!r} holds {self.columns[column][row].as_py()!r}"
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


def is_parquet(source: Source) -> bool:
    return source.content.startswith(b"PAR1")


def read_table(source: Source, options: ReadOptions, wanted: Collection[str]) -> Table:
    """`wanted` holds the normal names that mark a line as the header."""
    return (
        _parquet(source)
        if is_parquet(source)
        else _text(source.as_text(options.encoding), options, wanted)
    )


def _parquet(source: Source) -> Table:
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
    return Table(source, names, columns)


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


def _text(source: Source, options: ReadOptions, wanted: Collection[str]) -> Table:
    try:
        source.content.decode()
    except UnicodeDecodeError as error:
        line = source.content.count(b"\n", 0, error.start) + 1
        raise source.error(
            f"this is not UTF-8; name the encoding, such as cp1252, with {flag('encoding')}", line
        ) from None
    line, delimiter, names = _find_header(source, options.delimiter, wanted)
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
    return Table(
        source,
        names,
        columns if filled.all() else [column.filter(filled) for column in columns],
        delimiter,
        line,
    )


def _without_space_before_quotes(content: bytes, delimiter: str) -> bytes:
    """pyarrow would take a quotation mark after a space for part of the cell."""
    start = rb"(?<=[\n" + re.escape(delimiter.encode()) + rb"])"
    return re.sub(start + rb' *("(?:[^"]|"")*+")', rb"\1", content)


def _find_header(
    source: Source, delimiter: str | None, wanted: Collection[str]
) -> tuple[int, str, list[str]]:
    """The line and delimiter that give the most known names. Titles above it are skipped."""
    delimiter = {"tab": "\t", "\\t": "\t"}.get(delimiter or "", delimiter)
    if delimiter is not None and not (
        len(delimiter) == 1 and delimiter.isascii() and delimiter not in '"\r\n\0'
    ):
        raise source.error(f"the delimiter is {delimiter!r}; it must be one character")
    lines = source.content[: 2**17].decode(errors="ignore").split("\n")[:-1][:HEADER_WITHIN]
    best: tuple[Any, ...] = ()
    for number, text in enumerate(lines, 1):
        for mark in delimiter or DELIMITERS:
            names = [
                name.strip()
                for name in next(
                    csv.reader([text.strip(" ")], delimiter=mark, skipinitialspace=True), []
                )
            ]
            known = sum(normal(name) in wanted for name in names if name)
            if len(names) > 1 and (known or mark != " "):
                rank = (min(known, 2), mark != " ", len(names) if known else 0, -number)
                best = max(best, (rank, number, mark, names))
    if not best:
        raise source.error(
            "it is not a DIMACS, Matrix Market or Parquet file, nor a table with a header"
        )
    return best[1:]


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
