"""An edge table, with an optional node table, as a problem."""

import math
from typing import Any

import numpy as np

from ..problem.labels import number_labels
from ..problem.records import FlowProblem, MatchingProblem, MaxFlowProblem, PathProblem, Problem
from .cells import NumberReader, label_columns, numbers_if_plain
from .header import normal
from .label_warnings import warn_of_near_twins
from .node_table import read_nodes
from .options import ReadOptions, flag
from .roles import EDGE_ROLES, Columns
from .table import Table
from .totals import without_totals


def read_edge_table(table: Table, options: ReadOptions) -> Problem:
    edges = Columns(table, options, EDGE_ROLES)
    ends = [edges.required("tail"), edges.required("head")]
    kind = options.problem or _kind(table, ends[0], options)
    if kind == "transport":
        raise table.source.error(
            f"an edge table is no transport matrix; as a flow, it takes {flag('nodes')}"
        )
    if options.nodes is not None and kind != "flow":
        raise table.source.error(f"a node table belongs to a flow problem, not to {kind}")
    roles = _number_columns(edges, kind, options)
    table = without_totals(table, ends, roles.values(), options.decimal)
    values = _arc_values(table, roles, options)
    _keep_for_a_plan(table, ends, roles, values)
    if "cost" not in values and kind != "max-flow":
        values["cost"] = np.ones(table.rows, np.int64)
    if kind == "matching":
        return _matching(table, ends, values)
    if kind == "flow" and options.nodes is not None:
        return FlowProblem(**read_nodes(table, ends, options), **values)
    tail, head = label_columns((table, ends[0]), (table, ends[1]))
    nodes = _distinct(table, np.stack((tail, head), axis=1).ravel())
    arcs: dict[str, Any] = {"tail": tail, "head": head, "nodes": nodes}
    if kind == "paths":
        return PathProblem(weight=values["cost"], **arcs)
    if kind == "flow":
        return FlowProblem(**arcs, **values)
    return _max_flow(table, arcs, values)


def _kind(table: Table, tail: int, options: ReadOptions) -> str:
    if options.nodes is not None:
        return "flow"
    if options.source is not None or options.sink is not None:
        return "paths" if options.sink is None else "max-flow"
    has_rows = normal(table.names[tail]).startswith("row")
    if options.maximize or options.unmatched_cost is not None or options.has_degrees or has_rows:
        return "matching"
    raise table.source.error(
        f"which problem is this? Give a node table with {flag('nodes')} for a flow, "
        "--source for shortest paths, --source and --sink for a maximum flow, "
        "or --problem matching; --problem flow alone is a circulation"
    )


def _number_columns(edges: Columns, kind: str, options: ReadOptions) -> dict[str, int]:
    table, bounds = edges.table, ["capacity", "lower"] if kind in ("flow", "max-flow") else []
    if kind == "matching" and options.has_degrees:
        bounds = ["capacity"]
    for role in {"capacity", "lower"}.difference(bounds):
        if getattr(options, role):
            table.warn(f"{flag(role)} has no effect on this {kind} problem")
    if kind == "max-flow" and not table.has_header and len(table.names) == 3:
        found = {"cost": edges.required("cost")} if options.cost else {}
        found = found or {"capacity": edges.take("capacity", 2)}
    elif not table.has_header and len(table.names) == 2:
        table.warn("it has no column of costs, so every arc costs 1")
        found = {}
    else:
        cost = edges.optional("cost") if kind == "max-flow" else edges.required("cost")
        columns = {"cost": cost, **{role: edges.optional(role) for role in bounds}}
        found = {role: column for role, column in columns.items() if column is not None}
    edges.warn_of_unused(["cost", *bounds])
    return found


def _arc_values(table: Table, columns: dict[str, int], options: ReadOptions) -> dict[str, Any]:
    read = NumberReader(table, list(columns.values()), options.decimal)
    rules: dict[str, dict[str, Any]] = {
        "cost": {"infinity": -math.inf if options.maximize else math.inf},
        "capacity": {"empty": math.inf, "infinity": math.inf},
        "lower": {"empty": 0, "infinity": -math.inf},
    }
    values = {role: read(column, **rules[role]) for role, column in columns.items()}
    if "capacity" in values:
        below = values["capacity"] < values.get("lower", 0)
        table.reject(
            below, columns["capacity"], "it is below the lower bound (leave it empty for no limit)"
        )
    return values


def _keep_for_a_plan(table: Table, ends: list[int], columns: dict[str, int], values: Any) -> None:
    """Numbers as numbers, and labels and other text as they stand."""
    parts = {"tail": ends[0], "head": ends[1], **columns}
    role_of = {column: role for role, column in parts.items()}
    for column, name in enumerate(table.names):
        role, cells = role_of.get(column), table.columns[column]
        if role in values:
            cells = np.ma.masked_array(values[role], table.is_blank(column))
        elif role is None and table.delimiter:
            cells = numbers_if_plain(cells)
        if role or name or not table.is_blank(column).all():
            table.notes.arc_columns.append((name if table.has_header else role or name, cells))


def _matching(table: Table, ends: list[int], values: dict[str, Any]) -> MatchingProblem:
    if not table.has_header:
        table.warn("it has no header, so each line is read as a row, a column and a weight")
    (row,), (col,) = (label_columns((table, end)) for end in ends)
    return MatchingProblem(
        weights=(row, col, values["cost"]),
        capacity=values.get("capacity", 1),
        rows=_distinct(table, row),
        cols=_distinct(table, col),
    )


def _max_flow(table: Table, arcs: dict[str, Any], values: dict[str, Any]) -> MaxFlowProblem:
    if np.any(values.pop("lower", 0)):
        raise table.source.error(
            f"a maximum flow takes no lower bounds; ignore them by giving '' to {flag('lower')}"
        )
    if "capacity" not in values:
        table.warn("this is a maximum flow with no capacities; for a route, add --problem paths")
    return MaxFlowProblem(**arcs, **{"cost": 0, **values})


def _distinct(table: Table, labels: np.ndarray) -> np.ndarray:
    """Numbers in a table are labels too. They are sorted, so that 0 to n - 1 keep their order."""
    if labels.dtype == np.int64:
        return np.unique(labels)
    distinct = number_labels({"nodes": labels})[0]
    warn_of_near_twins(table, distinct)
    return distinct
