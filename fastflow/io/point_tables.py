"""Two tables of coordinates, as a transport problem or a matching between their points."""

from typing import NamedTuple

import numpy as np

from ..problem.labels import number_labels
from ..problem.records import Distances, MatchingProblem, TransportProblem
from .cells import NumberReader, label_columns
from .header import normal
from .label_warnings import warn_of_near_twins
from .node_table import without_total
from .notes import Notes
from .options import ReadOptions, flag
from .roles import INDEX_NAMES, NODE_ROLES, Columns, wanted_names
from .source import Source, load
from .table import Table, read_table

_DEGREES = {"lat", "latitude", "lon", "lng", "long", "longitude"}
_AXES = {"x", "y", "z", "easting", "northing"} | _DEGREES


class _Points(NamedTuple):
    names: np.ndarray
    coordinates: np.ndarray
    mass: np.ndarray | None


def read_points(
    source: Source, options: ReadOptions, notes: Notes
) -> MatchingProblem | TransportProblem:
    given = options.coordinates
    chosen = given.split(",") if isinstance(given, str) else list(given or ())
    wanted = wanted_names(options, NODE_ROLES) | _AXES | set(map(normal, chosen))
    tables = (
        read_table(source, options, wanted, notes),
        read_table(load(options.points), options, wanted, notes, "node_sheet"),
    )
    sides = [Columns(table, options, NODE_ROLES) for table in tables]
    for columns, role in zip(sides, ("supply", "demand"), strict=True):
        if columns.table.has_header or getattr(options, role):
            columns.optional(role)
        _take_names(columns, chosen)
    axes = _shared_axes(sides, chosen)
    rows, cols = (_points(columns, axes, options) for columns in sides)
    metric = options.metric or "euclidean"
    notes.roles["coordinates"] = ", ".join(tables[0].names[sides[0].used[axis]] for axis in axes)
    notes.add_fact("metric", metric)
    if _DEGREES.intersection(axes):
        tables[0].warn("latitude and longitude are taken as flat x and y; project them first")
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
    for column, name in enumerate(table.names):
        is_axis = normal(name) in _AXES or name in chosen
        if not (is_axis or table.is_numeric(column) or table.is_blank(column).all()):
            columns.take("node_id", column)
            return


def _free_numbers(columns: Columns) -> dict[str, int]:
    table = columns.table
    return {
        normal(name): column
        for column, name in enumerate(table.names)
        if column not in columns.used.values()
        and normal(name) not in INDEX_NAMES
        and (table.is_numeric(column) or normal(name) in _AXES)
    }


def _shared_axes(sides: list[Columns], chosen: list[str]) -> list[str]:
    """Those chosen, or those with usual names, or else all the numeric columns."""
    free = [_free_numbers(columns) for columns in sides]
    everything = list(free[0] | free[1])
    axes = list(map(normal, chosen)) or [key for key in everything if key in _AXES] or everything
    for columns, found in zip(sides, free, strict=True):
        if missing := [axis for axis in axes or ["x"] if axis not in found]:
            raise columns.table.source.error(
                f"it has no numeric column {missing[0]!r}; name the columns that both tables "
                f"share with {flag('coordinates')}"
            )
        columns.used |= {axis: found[axis] for axis in axes}
    return axes


def _points(columns: Columns, axes: list[str], options: ReadOptions) -> _Points:
    table, used = columns.table, columns.used
    masses = [used[role] for role in ("supply", "demand") if role in used]
    columns.warn_of_unused(("coordinates", "supply", "demand"))
    if "node_id" in used:
        table = without_total(table, used["node_id"], masses, options.decimal)
    read = NumberReader(table, [*(used[axis] for axis in axes), *masses], options.decimal)
    coordinates = np.stack([read(used[axis]) for axis in axes], axis=1)
    mass = read(masses[0], empty=0) if masses else None
    return _Points(_names(table, used.get("node_id")), coordinates, mass)


def _names(table: Table, column: int | None) -> np.ndarray:
    if column is None:
        return np.arange(1, table.rows + 1)
    (names,) = label_columns((table, column))
    numbers = number_labels({"nodes": names})[1][0]
    table.reject(numbers != np.arange(len(names)), column, "this point is listed twice")
    warn_of_near_twins(table, names)
    return names
