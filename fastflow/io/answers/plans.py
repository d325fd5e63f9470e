"""A plan for a person to read: the input's own columns, and the flow and cost of each used arc."""

import sys
from contextlib import suppress
from typing import Any

import numpy as np

from ...extras import arrow
from ...problem.columns.names import normal
from ...problem.records import PathProblem, Problem
from ...results import PathResult, Result
from ..notes import Notes
from ..tables.edge_table import ArcTable
from ..tables.labels import without_apostrophes
from ..tables.numbers import numbers_if_plain
from ..tables.table import is_text
from ..target import SHEETS, require_table_format
from .listed_arcs import ListedArcs, flow_of, listed_arcs, listing_of
from .routes import require_one_route, routes


def require_plan_format(path: Any, problem: Problem, notes: Notes) -> str:
    if isinstance(problem, PathProblem):
        require_one_route(problem, notes.sinks)
    return require_table_format(path, SHEETS, "a plan's file name")


def added_name(name: str, notes: Notes) -> str:
    """What a plan calls a column of its own, beside those of the input."""
    own = _own_names(notes.arcs).values() if notes.arcs else ()
    taken = set(map(normal, (*own, *notes.side_names)))
    while normal(name) in taken:
        name = f"plan {name}"
    return name


def plan_columns(problem: Problem, result: Result, notes: Notes, extension: str) -> dict[str, Any]:
    """A flow is negative if it runs from its row's head to its tail."""
    arcs = listed_arcs(problem, listing_of(result), *notes.sinks)
    if isinstance(result, PathResult):
        route = next(routes(result, notes.sinks))
        used = route.arcs
        amount = np.where(arcs.ends(used)[0] == np.array(route.nodes[:-1], object), 1, -1)
    else:
        flow = flow_of(arcs, result)
        used = np.flatnonzero(flow)
        amount = flow[used]
    products = _products(arcs.unit_costs(used, amount), amount)
    if notes.arcs:
        row, is_turned = (part[arcs.entry[used]] for part in notes.arcs.arcs[:2])
        columns = _own_columns(notes.arcs, row, extension)
        amount = np.where(is_turned, -amount, amount)
    else:
        columns = _plain_columns(notes, arcs, used, arcs.sign * arcs.cost[used])
    return columns | {added_name("flow", notes): amount, added_name("flow cost", notes): products}


def _own_names(arcs: ArcTable) -> dict[int, str]:
    """By column. With no header, a column is called after its role."""
    table, names = arcs.table, dict[int, str]()
    role_of = {column: role for role, column in arcs.roles.items()}
    for column in sorted({*role_of, *table.filled_columns}):
        name = table.names[column] if table.has_header else role_of.get(column, table.names[column])
        while name in names.values():
            name += " (again)"
        names[column] = name
    return names


def _own_columns(arcs: ArcTable, rows: np.ndarray, extension: str) -> dict[str, Any]:
    """A column's type follows from all of its cells, not only from these rows."""
    columns = {}
    for column, name in _own_names(arcs).items():
        cells = _typed(arcs, column).take(rows)
        if extension == ".parquet" and not isinstance(cells, np.ndarray):
            with suppress(KeyError, NotImplementedError):  # older Arrow casts to no string view
                cells = cells.cast(arcs.table.stored_types[name])
        columns[name] = _storable(cells)
    return columns


def _typed(arcs: ArcTable, column: int) -> Any:
    """As it was stored. Text becomes numbers if it was read as such, or would be written alike."""
    table, cells = arcs.table, arcs.table.columns[column]
    if table.origin == "text":
        cells = numbers_if_plain(cells)
    if not is_text(cells):
        return cells
    for role, values in arcs.values.items():
        if arcs.roles[role] == column:
            return np.ma.masked_array(values, table.is_blank(column))
    return without_apostrophes(cells) if table.origin == "text" else cells


def _storable(cells: Any) -> Any:
    """Arrow has no type for long integers beside inf."""
    if isinstance(cells, np.ndarray) and cells.dtype == object:
        return [None if cell is None else str(cell) for cell in cells.tolist()]
    return cells


def _plain_columns(
    notes: Notes, arcs: ListedArcs, used: np.ndarray, unit_cost: np.ndarray
) -> dict[str, Any]:
    start, end = notes.side_names if len(arcs.sides) > 1 else ("tail", "head")
    return dict(zip((start, end, "cost"), (*arcs.ends(used), unit_cost), strict=True))


def _products(unit_cost: np.ndarray, amount: np.ndarray) -> Any:
    """Integers past 64 bits are text."""
    if "f" in (unit_cost.dtype.kind, amount.dtype.kind):
        digits = sys.float_info.dig  # so that 3 x 0.1 reads 0.3
        return np.array([float(f"{cost:.{digits}g}") for cost in (unit_cost * amount).tolist()])
    exact = unit_cost.astype(object) * amount.astype(object)
    if all(abs(cost) < 2**63 for cost in exact):
        return exact.astype(np.int64)
    return arrow().array(map(str, exact))
