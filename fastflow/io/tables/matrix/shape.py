"""Whether a table is a matrix or a list, and which of a matrix's columns names its rows."""

import re
from dataclasses import replace

import numpy as np

from ....errors import InputError
from ....extras import arrow
from ....problem.columns.names import (
    INDEX_NAMES,
    USUAL_NAMES,
    any_word,
    is_identifier,
    normal,
    says,
)
from ...options import ReadOptions, flag
from ..lines.rows import NO_VALUE
from ..roles import EDGE_ROLES, Columns, called, chosen
from ..table import Table, matches

NARROW = 5  # columns: with so few, it could be a list of arcs as well
_CHOICES = (
    r"(choice|pref|preference|pick|option|wish|priority|rank) \d+$"
    r"|^\d+ (st|nd|rd|th)|^(first|second|third)( choice)?$"
)
_AS_LIST = f"if it lists arcs, name their ends with {flag('tail')} and {flag('head')}"


def is_matrix(table: Table, options: ReadOptions) -> bool:
    """Names down one column and numbers beside them, and nothing that speaks of arcs."""
    if options.layout == "matrix" and options.speaks_of_arcs:
        raise table.error(f"{flag('layout', 'matrix')} takes no options that speak of arcs")
    if options.speaks_of_arcs or not table.rows or options.layout == "matrix":
        return options.layout == "matrix"
    if not table.has_header:
        _require_no_bare_matrix(table)
        return False
    edges = Columns(table, options, EDGE_ROLES)
    if edges.candidates("tail") and edges.candidates("head"):
        return False
    order = _filled_columns(table, options)
    worded = _worded(table, order)
    numeric = [column for column in order if column not in worded]
    if not numeric or len(order) < 2:
        return False
    if len(order) > NARROW or not table.names[order[0]]:
        return 2 * len(numeric) > len(order) - 1
    if _names_a_cost(table, order, numeric):
        return False
    remarks = _remarks(table, order, worded)
    return len(worded) - len(remarks) <= 1 and (bool(worded) or not table.has_repeats(order[0]))


def _names_a_cost(table: Table, order: list[int], numeric: list[int]) -> bool:
    """A list has a column such as "Price". In a matrix, none or all of several are so named."""
    if any(normal(table.names[column]) in USUAL_NAMES["cost"] for column in order[1:]):
        return True
    measured = sum(says(table.names[column], any_word("cost")) for column in numeric)
    return measured > 0 and (measured < len(numeric) or len(numeric) == 1)


def _require_no_bare_matrix(table: Table) -> None:
    """Numbers alone are read as a list only if the first two columns look like ids."""
    columns = table.filled_columns
    if len(columns) < 2 or not all(map(table.is_numeric, columns[1:])):
        return
    ends = [table.text(column) for column in columns[:2]]
    has_fractions = any(matches(end, r"^-?\d*[.,]\d*[1-9]\d*$").any() for end in ends)
    are_small = all(matches(end, r"^[0-3]$").all() for end in ends)
    is_list = are_small and any(map(table.has_repeats, columns[:2]))
    is_square = table.rows == len(columns) > 2 and table.is_numeric(columns[0]) and not is_list
    if has_fractions or is_square or len(columns) > 3:
        raise table.error(
            f"with no header, its {table.rows:,} rows of {len(columns)} cells could be a matrix or "
            f"a list of arcs; give {flag('layout', 'matrix')} or 'list'"
        )


def _filled_columns(table: Table, options: ReadOptions) -> list[int]:
    ignored = chosen(table, table.names, options.ignore or ())
    return [column for column in table.filled_columns if column not in ignored]


def _worded(table: Table, columns: list[int]) -> list[int]:
    """Those of text. A column of costs may have more dashes than numbers."""
    others = (c for c in columns if not (table.is_numeric(c) or table.is_empty(c)))
    return [c for c in others if not (table.is_text(c) and matches(table.text(c), NO_VALUE).any())]


def _remarks(table: Table, order: list[int], worded: list[int]) -> list[int]:
    """Columns of text after the costs, when another before those holds the names."""
    numeric = [column for column in order if column not in worded]
    if len(numeric) < 2 or not worded or worded[0] > numeric[-1]:
        return []
    return [c for c in worded if c > numeric[-1] and not table.has_a_number(c)]


def names_and_costs(whole: Table, options: ReadOptions) -> Table:
    """The column of names, and then the others that are no ids, remarks or ignored."""
    order = _filled_columns(whole, options)
    worded, kept = _worded(whole, order), chosen(whole, whole.names, options.keep or ())
    names = _name_column(whole, options, order, worded, kept)
    remarks = [column for column in _remarks(whole, order, worded) if column != names]
    ids = [] if names is None else _ids_before(whole, order, names, kept)
    costs = [column for column in order if column not in (names, *remarks, *ids)]
    unused = [
        c for c in range(len(whole.names)) if c not in (names, *costs) and not whole.is_empty(c)
    ]
    whole.notes.leave_unused(whole.source, [whole.names[column] for column in unused])
    for column in remarks:
        whole.warn(
            f"it is read as a matrix, without the text column {whole.names[column]!r}; {_AS_LIST}"
        )
    if options.layout is None:
        _require_no_choices(whole, costs)
    if names is not None:
        return whole.with_columns([names, *costs])
    numbered, pa = whole.with_columns([costs[0], *costs]), arrow()
    numbers = pa.chunked_array([np.arange(1, whole.rows + 1)])
    marks = [{}, *numbered.marks[1:]] if numbered.marks else []
    return replace(
        numbered,
        names=["", *numbered.names[1:]],
        columns=[numbers, *numbered.columns[1:]],
        marks=marks,
    )


def _name_column(
    table: Table, options: ReadOptions, order: list[int], worded: list[int], kept: set[int]
) -> int | None:
    """None if the rows have no names."""
    if options.node_id:
        if len(found := called(table.names, str(options.node_id))) != 1:
            raise table.error(f"{flag('node_id')}: there is no single column {options.node_id!r}")
        return found[0]
    if not order:
        raise table.error("the matrix has no columns")
    if index := [column for column in order if normal(table.names[column]) == "indexlevel0"]:
        return index[0]
    first, name = order[0], table.names[order[0]]
    if worded and (worded[0] == first or not table.has_repeats(worded[0])):
        return worded[0]
    if first in kept or not table.has_header:
        return None
    labels = table.text(first).to_pylist()
    has_margin = any(label and not re.fullmatch(r"[\d.]+", label) for label in labels)
    is_numbered = labels[0].isdecimal() and _count_from(int(labels[0]), labels)
    if is_identifier(name) or has_margin or is_numbered or set(labels) <= set(table.names):
        return first
    raise table.error(
        f"the first column, {name!r}, could name the rows of a matrix or hold costs; give "
        f"{flag('node_id', name)} for the one, or {flag('keep', name)} for the other; {_AS_LIST}"
    )


def _ids_before(table: Table, order: list[int], names: int, kept: set[int]) -> list[int]:
    """Columns between the edge and the names. With the names last, costs stand there."""
    before = [column for column in order if column < names and column not in kept]
    if names == order[-1]:
        return [
            c for c in before[:1] if normal(table.names[c]) in INDEX_NAMES and table.counts_up(c)
        ]
    for column in before:
        if not (is_identifier(table.names[column]) or _numbers_the_rows(table, column)):
            raise doubt(table, "column", table.names[column], "stands before the names")
    return before


def _numbers_the_rows(table: Table, column: int) -> bool:
    filled = [cell for cell in table.text(column).to_pylist() if cell]
    return len(filled) > 2 and _count_from(1, filled)


def _count_from(start: int, labels: list[str]) -> bool:
    return labels == [str(start + row) for row in range(len(labels))]


def doubt(table: Table, word: str, name: str, reason: str, other_reading: str = "") -> InputError:
    return table.error(
        f"the {word} {name!r} {reason}, so it may hold no costs; give {other_reading}"
        f"{flag('ignore', name)} to leave it out, or {flag('keep', name)} to read it as costs"
    )


def _require_no_choices(table: Table, costs: list[int]) -> None:
    if len([column for column in costs if says(table.names[column], _CHOICES)]) > 1:
        raise table.error(
            "its columns are numbered choices, so the cells may name what is chosen; list one row "
            f"for each choice with its rank as the cost, or give {flag('layout', 'matrix')} if the "
            "cells are costs"
        )
