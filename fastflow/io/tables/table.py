"""A table of any format, whose cells can be traced to their line."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, NoReturn

import numpy as np

from ...errors import InputError
from ...extras import arrow
from ..notes import Notes
from ..source import Source
from .lines.rows import SAMPLED_ROWS, is_number


class Mark(NamedTuple):
    """What a workbook knows of a cell, beside its value."""

    formula: str = ""  # if it was never computed
    currency: str = ""
    is_merged: bool = False  # whether it repeats the first cell of a merged range


@dataclass(frozen=True, kw_only=True)
class Table:
    """Columns are Arrow arrays. Those of a text file hold trimmed strings."""

    source: Source
    notes: Notes
    names: list[str]
    columns: list[Any]
    lines: np.ndarray  # of each row, from 1
    origin: Literal["text", "sheet", "parquet"] = "text"
    delimiter: str = ","
    decimal: str | None = None  # the mark, if the format settles it
    has_header: bool = True  # if not, the columns are named "1", "2" and so on
    header_line: int = 0
    preamble: Sequence[tuple[int, str]] = ()  # the titles and comments above, with their lines
    marks: list[dict[int, Mark]] = field(default_factory=list)  # by column, and then by line
    stored_types: dict[str, Any] = field(default_factory=dict)  # Parquet's, by name
    whole: "Table | None" = None  # if it is one group's rows; all share a decimal mark

    @property
    def rows(self) -> int:
        return len(self.lines)

    def warn(self, message: str) -> None:
        self.notes.warn(self.source, message)

    def error(self, message: str) -> InputError:
        """About the table's columns, or the whole of it."""
        return self.source.error(message, self.header_line)

    def fail(self, row: int, column: int, message: str, shown: Any = None) -> NoReturn:
        shown = shown or self.columns[column][row].as_py()
        message = f"column {self.names[column]!r} holds {shown!r}; {message}"
        if self.origin == "parquet":
            raise self.source.error(f"row {self.lines[row]}: {message}")
        raise self.source.error(message, int(self.lines[row]))

    def reject(self, bad: Any, column: int, message: str) -> None:
        bad = np.asarray(bad)
        if bad.any():
            self.fail(int(bad.argmax()), column, message)

    def marks_in(self, column: int) -> dict[int, Mark]:
        """By row."""
        if not (self.marks and (marks := self.marks[column])):
            return {}
        return {row: marks[line] for row, line in enumerate(self.lines.tolist()) if line in marks}

    def require_computed(self, column: int) -> None:
        for row, mark in self.marks_in(column).items():
            if mark.formula:
                advice = "a formula needs its value; open the workbook, recalculate it and save it"
                self.fail(row, column, advice, mark.formula)

    def is_text(self, column: int) -> bool:
        return is_text(self.columns[column])

    def text(self, column: int) -> Any:
        """Its cells as strings, with "" for a blank."""
        pa, cells = arrow(), self.columns[column]
        try:
            return cells.cast(pa.string()).fill_null("")
        except pa.ArrowException:
            raise self.error(
                f"column {self.names[column]!r} has the type {cells.type}, "
                "which is neither numbers nor text"
            ) from None

    def is_blank(self, column: int) -> np.ndarray:
        cells = self.columns[column]
        if self.is_text(column):
            return np.asarray(arrow(".compute").equal(cells.fill_null(""), ""))
        return np.asarray(cells.is_null(nan_is_null=True))

    def is_empty(self, column: int) -> bool:
        return not self.marks_in(column) and bool(self.is_blank(column).all())

    @property
    def filled_columns(self) -> list[int]:
        """Those with a name in the header, or something in them."""
        names = enumerate(self.names)
        return [c for c, name in names if (name and self.has_header) or not self.is_empty(c)]

    def is_numeric(self, column: int) -> bool:
        """Whether at least half of what it holds is numbers."""
        types, cells = arrow().types, self.columns[column]
        if not self.is_text(column):
            kinds = types.is_integer, types.is_floating, types.is_decimal
            return any(is_kind(cells.type) for is_kind in kinds)
        filled = np.flatnonzero(~self.is_blank(column))
        sample = cells.take(filled[:: len(filled) // SAMPLED_ROWS + 1]).to_pylist()
        return 2 * sum(map(is_number, sample)) >= len(sample) > 0

    def has_a_number(self, column: int) -> bool:
        if not self.is_text(column):
            return self.is_numeric(column)
        return any(is_number(cell or "") for cell in self.columns[column].unique().to_pylist())

    def counts_up(self, column: int) -> bool:
        """Whether it starts like row numbers, of which some may have been dropped."""
        cells = [str(cell) for cell in self.columns[column][:SAMPLED_ROWS].to_pylist()]
        numbers = [int(cell) for cell in cells if cell.isdecimal()]
        return len(numbers) == len(cells) and numbers == sorted(set(numbers))

    def has_repeats(self, column: int) -> bool:
        return len(self.columns[column].unique()) < self.rows

    def holds(self, column: int, text: str) -> bool:
        return self.is_text(column) and self.columns[column].index(text).as_py() >= 0

    def with_rows(self, rows: np.ndarray) -> "Table":
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def skipping(self, rows: np.ndarray, reason: str) -> "Table":
        if not len(rows):
            return self
        self.notes.skip(self.source, reason, self.lines[rows].tolist())
        return self.with_rows(np.delete(np.arange(self.rows), rows))

    def with_columns(self, order: list[int]) -> "Table":
        names, columns = ([part[i] for i in order] for part in (self.names, self.columns))
        marks = [self.marks[i] for i in order] if self.marks else []
        return replace(self, names=names, columns=columns, marks=marks)

    def of_names(self, names: list[str]) -> "Table":
        """Some of the header as a column of text."""
        columns, lines = [arrow().chunked_array([names])], np.full(len(names), self.header_line)
        origin = "sheet" if self.origin == "parquet" else self.origin  # whose names are all text
        return replace(
            self, names=["header"], columns=columns, lines=lines, marks=[], origin=origin
        )


def is_text(cells: Any) -> bool:
    return str(cells.type) in ("string", "large_string")


def matches(text: Any, pattern: str) -> np.ndarray:
    return np.asarray(arrow(".compute").match_substring_regex(text, pattern))


def replaced(text: Any, pattern: str, replacement: str) -> Any:
    return arrow(".compute").replace_substring_regex(text, pattern, replacement)
