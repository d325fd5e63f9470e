"""The first rows of a text table, split into cells, and the delimiter that splits them best."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ....problem.columns.names import USUAL_NAMES, normal
from ..currency import SIGN

DELIMITERS = "\t;|, "  # among equals, the first wins: commas and spaces also stand inside cells
SAMPLED_ROWS = 100  # tell how a table is written, and whether a column holds numbers
_DIGITS = r"[.,]?\d([\d.,'\s]*[\d.])?([eE][-+]?\d+)?"
_NUMBER = re.compile(
    rf"[-+(\u2212]?({SIGN})?\s*[-+(]?{_DIGITS}\s*({SIGN})?\)?$|[-+]?(?i:inf|infinity|∞|unlimited)$"
)
MISSING = "(?i)^(#?n/?a|nan|null|none)$"
NO_VALUE = f"{MISSING}|^[-\u2013\u2014]+$"


class Row(NamedTuple):
    line: int
    last_line: int  # later than `line` if a cell holds a line break
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def numbers(self) -> int:
        """How many cells after the first hold one."""
        return sum(map(is_number, self.cells[1:]))


@lru_cache(2**14)
def is_number(cell: str) -> bool:
    """In any usual spelling, with or without a currency."""
    return bool(_NUMBER.match(cell))


def known_names(cells: list[str], wanted: Collection[str]) -> int:
    return sum(normal(cell) in wanted for cell in cells if cell and not is_number(cell))


def seeks_arcs(wanted: Collection[str]) -> bool:
    """As opposed to nodes or points."""
    return all(name in wanted for name in USUAL_NAMES["tail"])


def split_line(text: str, delimiter: str) -> list[str]:
    return _first_row([_prepared(text, delimiter)], delimiter)[0]


def split_rows(lines: list[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    """Those that are not blank. `lines` are numbered, and the last row may be cut short."""
    texts, start = [_prepared(text, delimiter) for _, text in lines], 0
    while start < min(len(texts), SAMPLED_ROWS):
        cells, height = _first_row(texts[start:], delimiter)
        if any(cells):
            yield Row(lines[start][0], lines[start + height - 1][0], cells)
        start += height


def _prepared(text: str, delimiter: str) -> str:
    return (text.replace("\t", " ") if delimiter == " " else text).strip(" ") + "\n"


def _first_row(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """Its cells and its number of lines. A quotation mark that is not closed ends with its line."""
    for part, strict in ((lines, True), (lines[:1], False)):
        reader = csv.reader(part, delimiter=delimiter, skipinitialspace=True, strict=strict)
        with suppress(csv.Error):
            return [cell.strip() for cell in next(reader, [])], reader.line_num
    return [], 1  # one vast cell, so this is not the delimiter


def of_usual_width(rows: list[Row]) -> list[Row]:
    """Those of the commonest width above 1. Rows with numbers decide, and later ones break ties."""
    wide = [row for row in rows if len(row.cells) > 1]
    voters = [row for row in wide if row.numbers] or wide
    widths = Counter(len(row.cells) for row in reversed(voters))
    return [row for row in wide if len(row.cells) == widths.most_common(1)[0][0]]


def best_delimiter(lines: list[tuple[int, str]], wanted: Collection[str]) -> str | None:
    """The one that gives a header of `wanted` names, or else a table of numbers.

    Where several do, the one that is least likely to stand inside cells wins.
    """
    readings = {mark: list(split_rows(lines, mark)) for mark in DELIMITERS}
    regular = {mark: of_usual_width(rows) for mark, rows in readings.items()}
    if _cuts_across_cells(regular):
        regular[" "] = []
    sizes = {mark: _with_numbers(rows) for mark, rows in regular.items()}
    if 2 * max(sizes.values()) < max(map(len, regular.values())) - 2:  # the cells are all names
        sizes = {mark: len(rows) for mark, rows in regular.items()}

    def merit(mark: str) -> tuple[int, ...]:
        rows = regular[mark]
        is_table = bool(rows) and 2 * sizes[mark] >= max(sizes.values())
        is_named = any(known_names(row.cells, wanted) >= 2 for row in readings[mark])
        yields = seeks_arcs(wanted) and _yields(mark, rows, regular[" "])
        is_sure = mark != " " and not yields
        is_rare = is_sure and mark != "," and bool(rows) and len(rows[0].cells) > 2
        numbers = sum(row.numbers for row in rows)
        return is_named and mark != " ", is_table, not yields, is_sure, is_rare, numbers, len(rows)

    best = max(DELIMITERS, key=merit)
    return best if regular[best] else None


def _with_numbers(rows: list[Row]) -> int:
    return sum(row.numbers > 0 for row in rows)


def _cuts_across_cells(regular: dict[str, list[Row]]) -> bool:
    """Whether spaces leave another delimiter inside a word of each row, as in "Bay 1,Bay 2"."""
    rows = regular[" "]
    return any(
        len(regular[mark]) >= len(rows)
        and all(any(mark in cell and not is_number(cell) for cell in row.cells) for row in rows)
        for mark in ",;|"
    )


def _yields(mark: str, rows: list[Row], spaced: list[Row]) -> bool:
    """To spaces, which separate "1 2 2,5" although it has a comma, and may stand among tabs."""
    spaced = [row for row in spaced if len(row.cells) > 2 and any(map(is_number, row.cells))]
    if not spaced or not rows:
        return False
    if mark == "\t":
        cells = (cell for row in rows for cell in row.cells)
        joins_numbers = len(rows[0].cells) == 2 and any(re.match(r"\d+ +[-\d]", c) for c in cells)
        return joins_numbers or _with_numbers(rows) < _with_numbers(spaced)
    with_commas = [cell for row in spaced for cell in row.cells if "," in cell]
    decimals = sum(is_number(cell) and cell.count(",") == 1 for cell in with_commas)
    return mark == "," and (
        2 * decimals > len(with_commas) or (decimals > 0 and len(rows[0].cells) == 2)
    )
