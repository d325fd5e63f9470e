"""A cost matrix with names along its top and side, as a transport problem or a matching."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..extras import arrow
from ..problem.labels import number_labels
from ..problem.records import MatchingProblem, TransportProblem
from .cells import NumberReader, label_columns, matches
from .header import is_number, normal
from .label_warnings import warn_of_near_twins
from .options import DEGREES, ReadOptions, flag
from .roles import EDGE_ROLES, INDEX_NAMES, USUAL_NAMES, Columns
from .table import Table
from .totals import TOTAL

MARGINS = {
    "supply": {"supply", "supplies", "totalsupply", "available", "availability", "stock"},
    "demand": {"demand", "demands", "totaldemand", "required", "requirement", "requirements"},
}
_LIMITS = {"capacity", "places", "seats", "slots", "quota", "max", "min", "need", "needed"}
NARROW = 4  # columns: with so few, and numbered rows, it could be an edge table as well


def is_matrix(table: Table, options: ReadOptions) -> bool:
    """Names down the first column and numbers beside them, and nothing that speaks of arcs."""
    of_arcs = options.nodes, options.source, options.sink, options.tail, options.head, options.cost
    if any(of_arcs) or options.problem not in (None, "matching", "transport") or not table.rows:
        return False
    edges, table = Columns(table, options, EDGE_ROLES), _from_its_corner(table)
    keys = set(map(normal, table.names[1:]))
    if not table.has_header or (edges.candidates("tail") and edges.candidates("head")):
        return False
    if len(table.names) < 2 or (len(table.names) <= NARROW + 1 and keys & USUAL_NAMES["cost"]):
        return False
    others = range(1, len(table.names))
    numeric = sum(table.is_numeric(column) or table.is_blank(column).all() for column in others)
    if len(table.names) > NARROW + 1 or not table.names[0]:
        return bool(2 * numeric > len(others))
    return numeric == len(others) and not (table.is_numeric(0) and table.has_repeats(0))


def _from_its_corner(table: Table) -> Table:
    """The names, and then the columns of the matrix: without an index, remarks or empty ones."""
    order = [c for c, name in enumerate(table.names) if name or not table.is_blank(c).all()]
    worded = [c for c in order if not (table.is_numeric(c) or table.is_blank(c).all())]
    is_indexed = len(order) > 1 and normal(table.names[order[0]]) in INDEX_NAMES
    if is_indexed and table.counts_up(order[0]) and order[1] in worded:
        order = order[1:]
    index = [column for column in order if normal(table.names[column]) == "indexlevel0"]
    if index or (len(worded) == 1 and _holds_names(table, worded[0])):
        order.sort(key=lambda column: column != (index or worded)[0])
    elif len(order) - len(worded) >= 2 and worded[:1] == order[:1]:
        while order[-1] in worded and not table.has_a_number(order[-1]):
            order.pop()
    return table.with_columns(order)


def _holds_names(table: Table, column: int) -> bool:
    return not (table.has_repeats(column) or table.is_blank(column).any())


def _warn_of_guesses(whole: Table, table: Table) -> None:
    of_arcs = f"if it lists arcs, name their ends with {flag('tail')} and {flag('head')}"
    for column, name in enumerate(whole.names):
        if name not in table.names and not (
            whole.is_numeric(column) or whole.is_blank(column).all()
        ):
            table.warn(f"it is read as a matrix, without the text column {name!r}; {of_arcs}")
    is_index = normal(table.names[0]) in INDEX_NAMES
    are_numbers = len(table.names) <= NARROW and table.is_numeric(0)
    is_late = table.delimiter and table.names[0] not in whole.names[:2]
    if not is_index and (are_numbers or is_late):
        table.warn(f"it is read as a matrix with rows named by {table.names[0]!r}; {of_arcs}")


@dataclass
class _Side:
    """The rows or the columns. Those that are not `inner` are margins or totals."""

    word: str
    names: list[str]
    inner: np.ndarray

    def find(self, keys: set[str]) -> list[int]:
        return [i for i in np.flatnonzero(self.inner).tolist() if normal(self.names[i]) in keys]


class _Matrix:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        names = [str(name or "") for name in table.columns[0].to_pylist()]
        self.sides = (
            _Side("row", names, np.ones(table.rows, np.bool_)),
            _Side("column", table.names[1:], np.ones(len(table.names) - 1, np.bool_)),
        )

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
            says_so = matches(arrow().array(side.names), TOTAL) & side.inner
            totals += [(axis, int(index)) for index in np.flatnonzero(says_so)]
            side.inner &= ~says_so
        return totals

    def cells(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The numbers in these rows and columns, with 0 for a blank, and where the blanks are."""
        table, places = self.table.with_rows(rows), (columns + 1).tolist()
        read = NumberReader(table, places, self.options.decimal, mark_from=self.table)
        infinity = -math.inf if self.options.maximize else math.inf
        values = [read(place, empty=0, infinity=infinity) for place in places]
        return np.stack(values, axis=1), np.stack([table.is_blank(c) for c in places], axis=1)

    def line(self, axis: int, index: int) -> tuple[np.ndarray, np.ndarray]:
        """A margin's `cells` beside the matrix."""
        rows, columns = (np.flatnonzero(side.inner) for side in self.sides)
        one = np.array([index])
        values, blank = self.cells(rows, one) if axis else self.cells(one, columns)
        return values.ravel(), blank.ravel()

    def amounts(self, axis: int, index: int) -> np.ndarray:
        (values, blank), across = self.line(axis, index), self.sides[1 - axis]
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
            (labels,) = label_columns((table.of_names(names), 0))
        else:
            (labels,) = label_columns((table.with_rows(inner), 0))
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
    table = _from_its_corner(whole)
    _warn_of_guesses(whole, table)
    matrix = _Matrix(table, options)
    degrees = _degree_margins(matrix, options)
    masses = _mass_margins(matrix, options)
    totals = matrix.set_totals_aside()
    inner = [np.flatnonzero(side.inner) for side in matrix.sides]
    if not all(map(len, inner)):
        raise table.source.error("the matrix has no costs beside its margins")
    values, blank = matrix.cells(*inner)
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
        if role == "supply" and places and given is None:
            keys = keys if any(side.find(keys) for side in matrix.sides) else {"capacity"}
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
    cells = matrix.table.cells_in(axis, index + axis)
    if not any(str(cell).startswith("=") for cell in cells):  # or it is a formula, uncomputed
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
    for side, other in zip(matrix.sides, ("col", "row"), strict=True):
        for index in side.find(_LIMITS):
            name = side.names[index]
            table.warn(
                f"the {side.word} {name!r} is read as costs; if it limits the matching, "
                f"give {flag(f'{other}_degree', name)}"
            )


def _allowed(values: np.ndarray, blank: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> Any:
    """The matrix or, so that integers stay integers, a list of the cells that are not blank."""
    if not blank.any():
        return np.ascontiguousarray(values)
    row, col = np.nonzero(~blank)
    return rows[row], cols[col], values[row, col]
