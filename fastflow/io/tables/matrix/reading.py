"""A cost matrix with names along its top and side, as a transport problem or a matching."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....extras import arrow
from ....problem.columns.labels import number_labels
from ....problem.columns.names import INDEX_NAMES, OWN_WORDS, normal, says
from ....problem.records import MatchingProblem, TransportProblem
from ...options import DEGREES, ReadOptions, flag
from ..label_warnings import warn_of_near_twins
from ..labels import label_column
from ..lines.rows import is_number
from ..numbers import NumberReader
from ..roles import chosen
from ..table import Table, matches
from ..totals import TOTAL
from .doubts import require_plain_names, require_plain_numbers
from .shape import names_and_costs

MARGINS = {
    "supply": {"supply", "supplies", "totalsupply", "available", "availability", "stock"},
    "demand": {"demand", "demands", "totaldemand", "required", "requirement", "requirements"},
}
_NO_NUMBER = f"; leave a cell blank to forbid its pair, or a column out with {flag('ignore')}"


@dataclass
class _Side:
    """The rows or the columns. Those that are not `inner` are margins or totals."""

    word: str
    names: list[str]
    inner: np.ndarray
    kept: set[str]  # the names that the caller says hold costs

    @property
    def inner_names(self) -> list[str]:
        return [self.names[index] for index in np.flatnonzero(self.inner)]

    def find(self, keys: set[str]) -> list[int]:
        found = (i for i in np.flatnonzero(self.inner).tolist() if normal(self.names[i]) in keys)
        return [index for index in found if self.names[index] not in self.kept]

    def only_one_saying(self, pattern: str) -> set[str]:
        """Its key, if the first or the last name alone has such a word."""
        names = self.inner_names
        found = [name for name in names if says(name, pattern)]
        return (
            {normal(found[0])} if len(found) == 1 and found[0] in (names[0], names[-1]) else set()
        )


class _Matrix:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        table.require_computed(0)
        self.sides = (
            self._side("row", table.text(0).to_pylist()),
            self._side("column", table.names[1:]),
        )

    def _side(self, word: str, names: list[str]) -> _Side:
        table, options = self.table, self.options
        ignored = sorted(chosen(table, names, options.ignore or ()))
        table.notes.leave_unused(table.source, [names[index] for index in ignored])
        kept = {names[index] for index in chosen(table, names, options.keep or ())}
        return _Side(word, names, np.isin(np.arange(len(names)), ignored, invert=True), kept)

    def margin(self, role: str, axis: int, keys: set[str]) -> int | None:
        """The row (axis 0) or column (1) of that name, which then leaves the matrix."""
        side = self.sides[axis]
        if len(found := side.find(keys)) > 1:
            names = " and ".join(repr(side.names[index]) for index in found)
            raise self.table.source.error(f"{names} could both hold the {role}")
        for index in found:
            side.inner[index] = False
            self.table.notes.roles[role] = side.names[index]
        return found[0] if found else None

    def set_totals_aside(self) -> list[tuple[int, int]]:
        totals = []
        for axis, side in enumerate(self.sides):
            says_so = matches(arrow().array(side.names, arrow().string()), TOTAL) & side.inner
            says_so &= np.isin(side.names, list(side.kept), invert=True)
            totals += [(axis, int(index)) for index in np.flatnonzero(says_so)]
            side.inner &= ~says_so
        return totals

    def cells(
        self, rows: np.ndarray, columns: np.ndarray, are_amounts: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """The numbers in these rows and columns, with 0 for a blank, and where the blanks are."""
        table, places = self.table.with_rows(rows), (columns + 1).tolist()
        read = NumberReader(table, places, self.options.decimal, self.table, _NO_NUMBER)
        infinity = -math.inf if self.options.maximize else math.inf
        values = [
            read.amounts(place) if are_amounts else read(place, 0, infinity) for place in places
        ]
        return np.stack(values, axis=1), np.stack([table.is_blank(c) for c in places], axis=1)

    def line(
        self, axis: int, index: int, are_amounts: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """A margin's `cells` beside the matrix."""
        rows, columns = (np.flatnonzero(side.inner) for side in self.sides)
        one = np.array([index])
        rows, columns = (rows, one) if axis else (one, columns)
        values, blank = self.cells(rows, columns, are_amounts)
        return values.ravel(), blank.ravel()

    def amounts(self, axis: int, index: int) -> np.ndarray:
        (values, blank), across = self.line(axis, index, are_amounts=True), self.sides[1 - axis]
        if blank.any():
            name = across.names[np.flatnonzero(across.inner)[blank.argmax()]]
            margin = self.sides[axis].names[index]
            self.table.warn(f"{margin!r} is blank for {name!r}, which counts as 0")
        return values

    def labels(self, axis: int) -> np.ndarray:
        side, table = self.sides[axis], self.table
        inner = np.flatnonzero(side.inner)
        if axis:
            names = [side.names[index] for index in inner]
            if "" in names:
                raise table.source.error("a column of the matrix has no name", table.header_line)
            labels = label_column(table.of_names(names), 0)
        else:
            labels = label_column(table.with_rows(inner), 0)
        distinct, (numbers,) = number_labels({"nodes": labels})
        if len(distinct) < len(labels):
            twice = labels.tolist()[int((numbers != np.arange(len(labels))).argmax())]
            raise table.source.error(
                f"the matrix has two {side.word}s {twice!r}; if it is a list of arcs, "
                f"name their ends with {flag('tail')} and {flag('head')}"
            )
        warn_of_near_twins(table, labels)
        return labels


def read_matrix(whole: Table, options: ReadOptions) -> MatchingProblem | TransportProblem:
    table = names_and_costs(whole, options)
    matrix = _Matrix(table, options)
    degrees = _degree_margins(matrix, options)
    masses = _mass_margins(matrix, options)
    totals = matrix.set_totals_aside()
    inner = [np.flatnonzero(side.inner) for side in matrix.sides]
    if not all(map(len, inner)):
        raise table.source.error("the matrix has no costs beside its margins")
    names = [side.inner_names for side in matrix.sides]
    kept = matrix.sides[0].kept | matrix.sides[1].kept
    for axis in (0, 1):
        require_plain_names(table, axis, names[axis], kept)
    values, blank = matrix.cells(inner[0], inner[1])
    if table.has_header:
        require_plain_numbers(table, names, values, blank, kept, seeks_margins=not masses)
    for axis, index in totals:
        _require_sums(matrix, axis, index, values)
    rows, cols = matrix.labels(0), matrix.labels(1)
    _describe(matrix, blank)
    if not masses and options.problem != "transport":
        given: dict[str, Any] = {name: matrix.amounts(*place) for name, place in degrees.items()}
        weights = _allowed(values, blank, rows, cols)
        return MatchingProblem(weights=weights, rows=rows, cols=cols, **given)
    if masses and masses["supply"][0] == 0:  # the suppliers stand along the top
        values, blank, rows, cols = values.T, blank.T, cols, rows
        table.notes.side_names = ("row", "col")
    given = {role: matrix.amounts(*place) for role, place in masses.items()}
    return TransportProblem(cost=_allowed(values, blank, rows, cols), rows=rows, cols=cols, **given)


def _degree_margins(matrix: _Matrix, options: ReadOptions) -> dict[str, tuple[int, int]]:
    """A degree may be the name of a column, for the rows, or of a row, for the columns."""
    places = {}
    for name in DEGREES:
        given, axis = getattr(options, name), int(name.startswith("row"))
        if isinstance(given, str) and not is_number(given) and given != "inf":
            if (index := matrix.margin(name, axis, {normal(given)})) is None:
                word = matrix.sides[axis].word
                raise matrix.table.source.error(f"{flag(name)}: there is no {word} {given!r}")
            places[name] = axis, index
    return places


def _mass_margins(matrix: _Matrix, options: ReadOptions) -> dict[str, tuple[int, int]]:
    """A supply column and a demand row, or the other way round; or neither."""
    places: dict[str, tuple[int, int]] = {}
    for role, axes in (("demand", (0, 1)), ("supply", (1, 0))):
        given = getattr(options, role)
        keys = MARGINS[role] if given is None else {normal(given)} - {""}
        if given is None and not any(side.find(keys) for side in matrix.sides):
            words = OWN_WORDS[role] + "|capacity" * (role == "supply" and bool(places))
            keys = set().union(*(side.only_one_saying(words) for side in matrix.sides))
        for axis in axes:
            if role not in places and (index := matrix.margin(role, axis, keys)) is not None:
                places[role] = axis, index
        if given and role not in places:
            raise matrix.table.source.error(f"{flag(role)}: there is no row or column {given!r}")
    if places and len({axis for axis, _ in places.values()}) < 2:
        found = " and ".join(repr(matrix.sides[axis].names[at]) for axis, at in places.values())
        raise matrix.table.source.error(
            f"a transport matrix needs a supply column and a demand row, but this has only "
            f"{found}; name them with {flag('supply')} and {flag('demand')}. "
            f"A table of nodes goes with {flag('nodes')}"
        )
    return places


def _require_sums(matrix: _Matrix, axis: int, index: int, values: np.ndarray) -> None:
    side, source = matrix.sides[axis], matrix.table.source
    what = f"the {side.word} {side.names[index]!r}"
    cells = (
        matrix.table.with_columns([index + 1])
        if axis
        else matrix.table.with_rows(np.array([index]))
    )
    marks = (mark for column in range(len(cells.names)) for mark in cells.marks_in(column).values())
    if not any(mark.formula for mark in marks):  # which, never computed, shows no sum
        stated, blank = matrix.line(axis, index)
        sums = values.astype(float).sum(axis=axis)
        margins = [i for i in np.flatnonzero(~side.inner).tolist() if i != index]
        with_margins = sum((matrix.line(axis, i)[0].astype(float) for i in margins), sums)
        fits = (
            np.isclose(stated.astype(float), s, rtol=1e-3) | blank for s in (sums, with_margins)
        )
        if not any(fit.all() for fit in fits):
            role = "supply" if axis else "demand"
            raise source.error(
                f"{what} does not hold the sums of the costs; if it holds each {role}, "
                f"say so with {flag(role, side.names[index])}, or else remove it"
            )
    matrix.table.notes.add_fact("skipped", f"{what} of totals")


def _describe(matrix: _Matrix, blank: np.ndarray) -> None:
    table, (rows, cols) = matrix.table, blank.shape
    forbidden = f", with {blank.sum():,} blank and so forbidden" * bool(blank.any())
    table.notes.add_fact("layout", f"a matrix of {rows:,} x {cols:,} costs{forbidden}")
    if normal(table.names[0]) not in INDEX_NAMES:
        table.notes.roles["rows"] = table.names[0]
        table.notes.side_names = (table.names[0], "col")


def _allowed(values: np.ndarray, blank: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> Any:
    """The matrix or, so that integers stay integers, a list of the cells that are not blank."""
    if not blank.any():
        return np.ascontiguousarray(values)
    row, col = np.nonzero(~blank)
    return rows[row], cols[col], values[row, col]
