"""Rows that do not fit their table: notes below it, a row of units, or else a fault."""

import re

import numpy as np

from ....errors import InputError
from ...options import flag
from ..table import Table
from .rows import MISSING, Row, is_number

MOST_NOTES = 20  # lines


def without_notes(table: Table, ragged: list[Row]) -> Table:
    """`ragged` are the rows of another width. Any that could be data is an error."""
    table = _without_units(table)
    padded = _rows_set_apart(table)
    notes = [row for row in padded if _is_note(row, table)]
    if notes == padded:
        table = table.skipping(np.arange(table.rows - len(notes), table.rows), "below the table")
    for row in ragged:
        is_below = table.rows and row.line > table.lines[-1] and len(ragged) <= MOST_NOTES
        if not (is_below and _is_note(row, table)):
            raise _ragged(row, table)
    table.notes.skip(table.source, "below the table", [row.line for row in ragged])
    return table


def _cells_of(table: Table, row: int) -> Row:
    line = int(table.lines[row])
    return Row(line, line, [column[row].as_py() for column in table.columns])


def _without_units(table: Table) -> Table:
    """Just below the header, a row with no name, and only units or dashes above the numbers."""
    if not (table.has_header and table.rows > 1):
        return table
    cells = _cells_of(table, 0).cells
    are_units = not cells[0] and not any(is_number(c) or re.match(MISSING, c) for c in cells)
    if are_units and all(table.is_numeric(place) for place, cell in enumerate(cells) if cell):
        return table.skipping(np.array([0]), "units")
    return table


def _rows_set_apart(table: Table) -> list[Row]:
    """The last rows, if each has only its first cell and a blank line stands above them."""
    rows: list[Row] = []
    for row in range(table.rows - 1, max(table.rows - 1 - MOST_NOTES, 0), -1):
        if any((found := _cells_of(table, row)).cells[1:]):
            break
        rows.insert(0, found)
    is_apart = rows and rows[0].line > table.lines[-len(rows) - 1] + 1
    return rows if is_apart else []


def _is_note(row: Row, table: Table) -> bool:
    """Whether it reads as prose, however it is split. A row that was cut short does not."""
    if len(row.filled) > 1 and table.delimiter != " ":
        return False
    text = " ".join(row.filled)
    words = re.split(r"[\s,;|]+", text)
    if not re.search(r"\w", text):
        return True
    is_one_short = len(row.filled) == len(table.columns) - 1 > 1
    is_sentence = text.count(" ") >= 2 and not (is_one_short or any(map(is_number, words)))
    if not (is_sentence or ": " in text or text.startswith("(")):
        return False
    data = table.with_rows(np.flatnonzero(table.lines < row.line))
    names = {words[0], *(cell for cell in row.filled[:2] if not is_number(cell))}
    return not any(
        data.holds(column, name) for column in range(len(data.columns)) for name in names
    )


def _ragged(row: Row, table: Table) -> InputError:
    width, hint = len(table.columns), ""
    if table.delimiter == "," and len(row.cells) > width:
        hint = "; quote cells that hold a comma, decimal commas too"
    elif not table.rows or row.line < table.lines[0]:
        hint = f"; if it is a title, leave it out with {flag('skip', row.line)}"
    count = f"{len(row.cells)} cell{'s' * (len(row.cells) > 1)}"
    usual = f"the header on line {table.header_line} has" if table.has_header else "the others have"
    return table.source.error(f"the row has {count}, but {usual} {width}{hint}", row.line)
