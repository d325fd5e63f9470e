"""Which way each row of a list runs, as its comments and columns say.

A row runs forward, backward or both ways, or has a reverse with numbers of its own. Words that
could mean several of these are refused.
"""

import re
from typing import Any, NamedTuple

import numpy as np

from ...extras import arrow
from ...kernels.compiler.types import I8, I64, Mask
from ...problem.columns.names import normal, says
from ..options import ReadOptions, flag
from .roles import Columns
from .statements import NO, YES
from .table import Table, matches

BACKWARD, BOTH_WAYS, FORWARD = range(-1, 2)
REVERSES = {"reversecost": "reverse_cost", "reversecapacity": "reverse_capacity"}  # pgRouting's
_TWO_WAY = r"un-?directed|two[- _]?way|2[- ]?way|bi-?directional|both[- _](ways|directions)|mutual"
_ONE_WAY = r"directed|one[- _]?way|1[- ]?way"
_MINUS_ONE = "[-\N{MINUS SIGN}]1(\\.0)?"
_NOTHING = r"[^\s\S]"
# By a column's name: its words for backward, both ways and forward, and those of no sure meaning.
_WORDS = {
    r"one ?way|directed": (rf"{_MINUS_ONE}|tf|reversed?", rf"{NO}|b|both", rf"{YES}|ft", "2"),
    r"two ?way|bi ?directional|bidir|undirected|both ways|symmetric": (None, YES, NO, None),
    r"direction|dir": (
        rf"{_MINUS_ONE}|tf|ba|reversed?|backwards?|<-+",
        r"0(\.0)?|b|both|<-+>|↔",
        r"1(\.0)?|ft|ab|forwards?|-+>",
        "2",
    ),
}
_CHOICE = f"give {flag('undirected')} for both ways on every row, or {flag('directed')} for one"


class Arcs(NamedTuple):
    """A table's rows as arcs."""

    row: I64
    is_turned: Mask  # whether the arc runs from its row's head to its tail
    values: dict[str, Any]


def reverse_columns(columns: Columns, options: ReadOptions) -> dict[str, int]:
    names = columns.table.names
    found = {REVERSES[key]: c for c in columns.free if (key := normal(names[c])) in REVERSES}
    if found and options.undirected:
        name = names[next(iter(found.values()))]
        raise columns.table.error(
            f"the column {name!r} gives each way its own numbers; leave out {flag('undirected')}, "
            f"or give {flag('ignore', name)}"
        )
    for column in columns.free:
        is_reverse = says(names[column], r"rev|reverse|backward") and column not in found.values()
        if is_reverse and columns.table.is_numeric(column):
            raise columns.table.error(
                f"the column {names[column]!r} may hold the numbers of the way back; call it "
                f"reverse_cost or reverse_capacity, or give {flag('ignore', names[column])}"
            )
    return {role: columns.take(role, column) for role, column in found.items()}


def require_two_sides(table: Table, kind: str) -> None:
    for line, text in table.preamble:
        if kind == "matching" and re.match(r"\s*%\s*sym\b", text):
            raise table.source.error(
                f"it says that the graph is undirected, with no two sides; give {flag('directed')} "
                "to match the first column with the second",
                line,
            )
        if kind != "matching" and re.match(r"\s*%\s*bip\b", text):
            raise table.source.error(
                "it says that the graph is bipartite, with each side numbered on its own; give "
                f"{flag('problem', 'matching')}, or {flag('directed')} if the ids are shared",
                line,
            )


def says_undirected(table: Table) -> int | None:
    """The line of a title or comment that says so of the whole table."""
    for line, text in table.preamble:
        if re.match(r"\s*%\s*sym\b", text):
            return line
        if re.search(rf"(?i)(?<!not )\b({_TWO_WAY})\b", text):
            is_plain = re.search(r"(?i)\bundirected\b", text)
            if not is_plain or re.search(rf"(?i)\b({_ONE_WAY}|twice|some|except)\b", text):
                raise table.source.error(
                    f"{text.strip()[:60]!r} may say that edges are undirected; {_CHOICE}", line
                )
            return line
    return None


def direction_column(columns: Columns) -> int | None:
    """The one that says of some row that it does not simply run forward."""
    table = columns.table
    found = [column for column in columns.free if _says_a_way(table, column)]
    if len(found) > 1:
        names = " and ".join(repr(table.names[column]) for column in found)
        raise table.error(f"{names} both say which way arcs run; give {flag('ignore')} for one")
    return columns.take("direction", found[0]) if found else None


def _words_of(name: str) -> list[str]:
    own = next((words for pattern, words in _WORDS.items() if says(name, pattern)), (None,) * 4)
    parts = zip(own, (None, _TWO_WAY, _ONE_WAY, None), strict=True)
    return [f"(?i)^({'|'.join(filter(None, words)) or _NOTHING})$" for words in parts]


def _says_a_way(table: Table, column: int) -> bool:
    is_named = any(says(table.names[column], pattern) for pattern in _WORDS)
    if arrow().types.is_nested(table.columns[column].type) or not (
        is_named or table.is_text(column)
    ):
        return False
    table.require_computed(column)
    cells, (backward, both, _, unsure) = table.text(column).unique(), _words_of(table.names[column])
    return any(matches(cells, words).any() for words in (backward, both, unsure))


def ways_of(table: Table, column: int) -> I8:
    cells, name = table.text(column), table.names[column]
    is_way = np.array([matches(cells, words) for words in _words_of(name)[:3]])
    unsure = ~is_way.any(axis=0)
    if matches(cells, "(?i)^(b|ft|tf)$").any():  # road maps' F, T and N are no truth values
        unsure |= matches(cells, "(?i)^[ftn]$")
    advice = "write 0 for both ways, 1 for forward and -1 for backward in a column called direction"
    table.reject(
        unsure, column, f"that does not say which way the arc runs; {advice}; or {_CHOICE}"
    )
    return (is_way.argmax(axis=0) + BACKWARD).astype(np.int8)


def as_arcs(table: Table, ways: I8 | None, values: dict[str, Any]) -> Arcs:
    """With reverse columns, a negative cost or capacity says that there is no such way."""
    rows, values = np.arange(table.rows), dict(values)
    back = {
        role: values.pop(f"reverse_{role}")
        for role in ("cost", "capacity")
        if f"reverse_{role}" in values
    }
    if not back:
        if ways is not None and (is_two_way := ways == BOTH_WAYS).any():
            values["undirected"] = is_two_way
        return Arcs(
            rows, np.zeros(len(rows), np.bool_) if ways is None else ways == BACKWARD, values
        )
    if ways is not None or np.any(values.pop("lower", 0)) or not back.keys() <= values.keys():
        raise table.error(
            "reverse_cost goes with a cost and reverse_capacity with a capacity, and neither with "
            f"a direction or a lower bound; give {flag('ignore')} for what is not meant"
        )
    both = {role: np.append(column, back.get(role, column)) for role, column in values.items()}
    kept = np.flatnonzero(np.all([both[role] >= 0 for role in back], axis=0))
    values = {role: column[kept] for role, column in both.items()}
    return Arcs(kept % max(len(rows), 1), kept >= len(rows), values)


def require_listed_once(table: Table, tail: I64, head: I64, line: int) -> None:
    """Some files call a graph undirected, and list both ways of each edge all the same."""
    count = int(max(tail.max(initial=0), head.max(initial=0))) + 1
    if len(np.intersect1d((tail * count + head)[tail != head], head * count + tail)):
        raise table.source.error(
            "it says that edges are undirected, but lists some both ways, which would double "
            f"their capacities; {_CHOICE}",
            line,
        )
