"""A plan for a person to read: the input's own columns, and the flow and cost of each used arc."""

from typing import Any

import numpy as np

from ..extras import arrow
from ..problem.records import PathProblem, Problem
from ..results import PathResult, Result
from .header import normal
from .listed_arcs import ListedArcs, flow_of, listed_arcs, listing_of
from .notes import Notes
from .routes import require_one_route, routes
from .target import SHEETS, replacing, require_table_format, write_table

DIGITS = 15  # of a product: 3 x 0.1 reads 0.3


def require_plan_format(path: Any, problem: Problem, notes: Notes) -> str:
    if isinstance(problem, PathProblem):
        require_one_route(problem, notes.sinks)
    return require_table_format(path, SHEETS, "a plan's file name")


def added_name(name: str, notes: Notes) -> str:
    """What a plan calls a column of its own, beside those of the input."""
    taken = {normal(own) for own, _ in notes.arc_columns} | set(map(normal, notes.side_names))
    while normal(name) in taken:
        name = f"plan {name}"
    return name


def write_plan(path: Any, problem: Problem, result: Result, notes: Notes) -> None:
    extension = require_plan_format(path, problem, notes)
    arcs = listed_arcs(problem, listing_of(result), *notes.sinks)
    if isinstance(result, PathResult):
        used = next(routes(result, notes.sinks)).arcs
        amount = np.ones(len(used), np.int64)
    else:
        flow = flow_of(arcs, result)
        used = np.flatnonzero(flow)
        amount = flow[used]
    unit_cost = arcs.sign * arcs.cost[used]
    columns = _own_columns(notes, arcs.entry[used]) or _plain_columns(notes, arcs, used, unit_cost)
    columns[added_name("flow", notes)] = amount
    columns[added_name("flow cost", notes)] = _products(unit_cost, amount)
    with replacing(path) as file:
        write_table(file, extension, columns)


def _own_columns(notes: Notes, rows: np.ndarray) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for name, cells in notes.arc_columns:
        while name in columns:
            name += " (again)"
        columns[name] = _storable(cells.take(rows))
    return columns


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
        return np.array([float(f"{cost:.{DIGITS}g}") for cost in (unit_cost * amount).tolist()])
    exact = unit_cost.astype(object) * amount.astype(object)
    if all(abs(cost) < 2**63 for cost in exact):
        return exact.astype(np.int64)
    return arrow().array(map(str, exact))
