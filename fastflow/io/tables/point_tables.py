"""Two tables of coordinates, as a transport problem or a matching between their points."""

from typing import NamedTuple

import numpy as np

from ...problem.columns.labels import number_labels
from ...problem.columns.names import (
    AXES,
    DEGREE_AXES,
    INDEX_NAMES,
    axis_of,
    is_identifier,
    normal,
    says,
)
from ...problem.records import Distances, MatchingProblem, TransportProblem
from ..notes import Notes
from ..options import ReadOptions, flag
from ..source import Source, load
from .label_warnings import warn_of_near_twins
from .labels import label_column
from .loading import read_table
from .node_table import without_total
from .numbers import NumberReader
from .roles import NODE_ROLES, Columns, called, wanted_names
from .table import Table

_HEADER_NAMES = {*AXES, "lat", "lon", "lng", "long"}
_NO_COORDINATE = (
    r"capacity|population|quantity|qty|amount|mass|weight|count|cost|price|year|priority"
)


class _Points(NamedTuple):
    names: np.ndarray
    coordinates: np.ndarray
    mass: np.ndarray | None


def read_points(
    source: Source, options: ReadOptions, notes: Notes
) -> MatchingProblem | TransportProblem:
    given = options.coordinates
    chosen = given.split(",") if isinstance(given, str) else list(given or ())
    wanted = wanted_names(options, NODE_ROLES) | _HEADER_NAMES | set(map(normal, chosen))
    tables = (
        read_table(source, options, wanted, notes),
        read_table(
            load(options.points, "the second frame"), options, wanted, notes, is_second=True
        ),
    )
    sides = [Columns(table, options, NODE_ROLES) for table in tables]
    for columns, role in zip(sides, ("supply", "demand"), strict=True):
        if columns.table.has_header or getattr(options, role):
            columns.optional(role)
        _take_names(columns, chosen)
    axes = _shared_axes(sides, chosen)
    metric = options.metric or ("haversine" if set(axes) == set(DEGREE_AXES) else "euclidean")
    axes = _in_order_for(metric, axes, tables[0], options)
    for columns, role, other in zip(sides, ("supply", "demand"), ("demand", "supply"), strict=True):
        columns.require_no_other(role)
        if role not in columns.used and columns.table.has_header and columns.candidates(other):
            raise columns.table.error(
                f"it has a column for the {other}, but the table of supplies comes first, and "
                f"{flag('points')} names that of demands"
            )
    rows, cols = (_points(columns, axes, options) for columns in sides)
    notes.roles["coordinates"] = ", ".join(tables[0].names[sides[0].used[axis]] for axis in axes)
    notes.add_fact("metric", metric)
    cost = Distances(rows.coordinates, cols.coordinates, metric)
    if (rows.mass is None) != (cols.mass is None):
        raise (sides[0].question("supply") if rows.mass is None else sides[1].question("demand"))
    if rows.mass is None and options.problem != "transport":
        return MatchingProblem(weights=cost, rows=rows.names, cols=cols.names)
    return TransportProblem(
        cost=cost, supply=rows.mass, demand=cols.mass, rows=rows.names, cols=cols.names
    )


def _take_names(columns: Columns, chosen: list[str]) -> None:
    """By its usual name, or else the first column of words. With none, points count from 1."""
    table = columns.table
    if table.has_header and columns.candidates("node_id"):
        columns.optional("node_id")
        return
    for column in columns.free:
        is_axis = axis_of(table.names[column]) or table.names[column] in chosen
        if not (is_axis or table.is_numeric(column) or table.is_empty(column)):
            columns.take("node_id", column)
            return


def _shared_axes(sides: list[Columns], chosen: list[str]) -> list[str]:
    """Those chosen, or those with usual names, or else all the numeric columns."""
    found = [_chosen_axes(c, chosen) if chosen else _usual_axes(c) for c in sides]
    if not any(found):
        found = [_all_numeric(columns) for columns in sides]
    axes = list(found[0] | found[1])
    for columns, own in zip(sides, found, strict=True):
        if missing := [axis for axis in axes or ["x"] if axis not in own]:
            raise _question(columns.table, f"it has no numeric column {missing[0]!r}")
        columns.used |= own
    return axes


def _chosen_axes(columns: Columns, chosen: list[str]) -> dict[str, int]:
    axes = {}
    for name in map(str.strip, chosen):
        if len(found := called(columns.table.names, name)) != 1:
            raise _question(columns.table, f"it has no single column {name!r}")
        is_in_degrees = (axis := axis_of(name)) in DEGREE_AXES and axis not in axes
        axes[str(axis) if is_in_degrees else normal(name)] = found[0]
    return axes


def _usual_axes(columns: Columns) -> dict[str, int]:
    table = columns.table
    named = [(axis, c) for c in columns.free if (axis := axis_of(table.names[c]))]
    named = [(axis, c) for axis, c in named if table.is_numeric(c) or not table.rows]
    axes = dict(named)
    systems = [{"x", "y", "z"}, {"easting", "northing", "z"}]
    is_one_system = set(axes) == set(DEGREE_AXES) or any(set(axes) <= one for one in systems)
    if len(axes) < len(named) or not is_one_system:
        names = ", ".join(repr(table.names[column]) for _, column in named)
        raise _question(table, f"{names} are not one set of coordinates")
    return axes


def _all_numeric(columns: Columns) -> dict[str, int]:
    table, axes = columns.table, {}
    for column in filter(table.is_numeric, columns.free):
        name = table.names[column]
        if normal(name) in INDEX_NAMES:
            continue
        is_numbering = not table.has_header and not column and table.rows > 2 and table.counts_up(0)
        if is_identifier(name) or says(name, _NO_COORDINATE) or is_numbering:
            raise _question(table, f"the numeric column {name!r} may be no coordinate")
        axes[normal(name)] = column
    return axes


def _in_order_for(metric: str, axes: list[str], table: Table, options: ReadOptions) -> list[str]:
    if metric != "haversine" or (options.coordinates and set(axes) != set(DEGREE_AXES)):
        return axes
    if set(axes) != set(DEGREE_AXES):
        raise _question(table, "haversine needs the latitude and then the longitude")
    return DEGREE_AXES


def _question(table: Table, reason: str) -> Exception:
    return table.error(
        f"{reason}; name the columns that both tables share with {flag('coordinates')}"
    )


def _points(columns: Columns, axes: list[str], options: ReadOptions) -> _Points:
    table, used = columns.table, columns.used
    masses = [used[role] for role in ("supply", "demand") if role in used]
    columns.name_the_unused(("coordinates", "supply", "demand"))
    if "node_id" in used:
        table = without_total(table, used["node_id"], masses, options.decimal)
    read = NumberReader(table, [*(used[axis] for axis in axes), *masses], options.decimal)
    coordinates = np.stack([read(used[axis]) for axis in axes], axis=1)
    mass = read.amounts(masses[0]) if masses else None
    return _Points(_names(table, used.get("node_id")), coordinates, mass)


def _names(table: Table, column: int | None) -> np.ndarray:
    if column is None:
        return np.arange(1, table.rows + 1)
    names = label_column(table, column)
    numbers = number_labels({"nodes": names})[1][0]
    table.reject(numbers != np.arange(len(names)), column, "this point is listed twice")
    warn_of_near_twins(table, names)
    return names
