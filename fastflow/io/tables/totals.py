"""Rows that only add up the others."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ...errors import InputError
from .numbers import NumberReader
from .table import Table, matches

_WORDS = "totals?|totale|totaal|sum|summe|suma|somme|gesamt|gesamtsumme|gesamtergebnis|all"
TOTAL = rf"(?i)^((grand|sub|overall)[ -]?)?({_WORDS})\s*:?$"
_OF_A_GROUP = r"(?i)\b(sub-?)?totals?\b"  # such as "Leeds Total"


def without_totals(
    table: Table, labels: list[int], numbers: Collection[int], decimal: str | None
) -> Table:
    """A row of an edge table is one of totals if it says so and lacks an end, or holds the sums."""
    if not table.rows:
        return table
    texts = [column for column in range(len(table.names)) if table.is_text(column)]
    blank = np.array([table.is_blank(column) for column in labels])
    suspects = np.union1d(np.flatnonzero(blank.any(axis=0)), [table.rows - 1])
    says_so = np.zeros((len(table.names), len(suspects)), np.bool_)
    for column in texts:
        cells = table.columns[column].take(suspects).fill_null("")
        says_so[column] = matches(cells, TOTAL) | matches(cells, _OF_A_GROUP)
    is_total: Any = says_so.any(axis=0) & blank[:, suspects].any(axis=0)
    if not is_total.any() and (blank[:, -1].all() or _is_named_total_once(table, labels)):
        is_total[-1] = holds_sums(table, table.rows - 1, numbers, decimal)
    return table.skipping(suspects[is_total], "totals")


def _is_named_total_once(table: Table, labels: list[int]) -> bool:
    """Only the last row has such a name, so that is not a node on other arcs."""
    texts = [table.columns[column].fill_null("") for column in labels if table.is_text(column)]
    if not any(matches(text[-1:], TOTAL)[0] for text in texts):
        return False
    return not any(matches(text[:-1], TOTAL).any() for text in texts) and table.rows > 2


def holds_sums(table: Table, row: int, numbers: Collection[int], decimal: str | None) -> bool:
    """Whether each number in `row` is the sum of the others in its column, or a formula for it."""
    marks = (table.marks_in(column).get(row) for column in numbers)
    if any(mark and mark.formula.startswith(("=SUM(", "=SUBTOTAL(")) for mark in marks):
        return True
    stated = [column for column in numbers if not table.is_blank(column)[row]]
    read = NumberReader(table, list(numbers), decimal)
    try:
        columns = [read(column, empty=0, infinity=np.inf).astype(float) for column in stated]
    except InputError:
        return False
    return bool(columns) and all(
        np.isclose(values[row], np.delete(values, row).sum(), rtol=1e-3) for values in columns
    )
