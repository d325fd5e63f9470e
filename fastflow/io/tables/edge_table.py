"""An edge table, with an optional node table, as a problem."""

import math
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...problem.columns.labels import number_labels
from ...problem.columns.names import normal
from ...problem.records import FlowProblem, MatchingProblem, MaxFlowProblem, PathProblem, Problem
from ..options import ReadOptions, flag
from .directions import (
    BOTH_WAYS,
    Arcs,
    as_arcs,
    direction_column,
    require_listed_once,
    require_two_sides,
    reverse_columns,
    says_undirected,
    ways_of,
)
from .label_warnings import warn_of_near_twins
from .labels import Labels, shared_labels
from .node_table import read_nodes
from .numbers import NumberReader
from .roles import EDGE_ROLES, Columns
from .statements import require_one_group, require_open
from .table import Table
from .totals import without_totals


class ArcTable(NamedTuple):
    """A table whose rows give the arcs."""

    table: Table
    roles: dict[str, int]  # the column of each
    values: dict[str, Any]  # the numbers that were read for each, by row
    arcs: Arcs


def read_edge_table(table: Table, options: ReadOptions) -> Problem:
    table = _named_as_in_konect(table)
    edges = Columns(table, options, (*EDGE_ROLES, "quadratic"))
    ends = [edges.required("tail"), edges.required("head")]
    kind = options.problem or _kind(table, ends[0], options)
    if kind == "transport":
        raise table.source.error(
            f"an edge table is no transport matrix; as a flow, it takes {flag('nodes')}"
        )
    if options.nodes is not None and kind not in ("flow", "max-flow"):
        raise table.source.error(f"a node table belongs to a flow problem, not to {kind}")
    roles, direction, said_in = _way_columns(edges, kind, options)
    if kind == "flow" and (quadratic := edges.optional("quadratic")) is not None:
        roles["quadratic"] = quadratic
    roles = _number_columns(edges, kind, options) | roles
    require_open(edges)
    table = without_totals(table, ends, roles.values(), options.decimal)
    require_one_group(edges, table)

    by_row = _arc_values(table, roles, options)
    ones = {} if kind == "max-flow" else {"cost": np.ones(table.rows, np.int64)}
    ways = ways_of(table, direction) if direction is not None else None
    if ways is None and said_in:
        ways = np.full(table.rows, BOTH_WAYS, np.int8)
    arcs = as_arcs(table, ways, ones | by_row)
    table.notes.arcs = ArcTable(table, edges.used, by_row, arcs)
    if kind == "matching":
        return _matching(table, ends, arcs.values)
    given = _graph(table, ends, arcs, kind, options)
    if said_in and direction is None:
        table.notes.add_fact("undirected", f"as line {said_in} says")
        if "capacity" in given:
            tail, head = number_labels({"tail": given["tail"], "head": given["head"]})[1]
            require_listed_once(table, tail, head, said_in)
    if kind == "paths":
        return PathProblem(weight=given.pop("cost"), **given)
    return FlowProblem(**given) if kind == "flow" else _max_flow(table, given)


def _way_columns(
    edges: Columns, kind: str, options: ReadOptions
) -> tuple[dict[str, int], int | None, int | None]:
    """The columns of reverses, that of directions, and the line that calls all edges undirected."""
    if options.directed:
        return {}, None, None
    require_two_sides(edges.table, kind)
    if kind == "matching":
        return {}, None, None
    reverses = reverse_columns(edges, options)
    if kind == "paths" and "reverse_capacity" in reverses:
        del (
            edges.used["reverse_capacity"],
            edges.table.notes.roles["reverse_capacity"],
            reverses["reverse_capacity"],
        )
    if options.undirected:
        return reverses, None, None
    return reverses, direction_column(edges), None if reverses else says_undirected(edges.table)


def _graph(
    table: Table, ends: list[int], arcs: Arcs, kind: str, options: ReadOptions
) -> dict[str, Any]:
    """The fields of the problem."""
    if options.nodes is not None:
        given = read_nodes(table, ends, options, has_supplies=kind == "flow")
    else:
        labels = shared_labels((table, ends[0]), (table, ends[1]))
        tail, head = map(labels.of, labels.keys)
        given = {"tail": tail, "head": head, "nodes": _distinct(table, labels)}
    if len(arcs.row) != table.rows or arcs.is_turned.any():
        tail, head, is_turned = given["tail"][arcs.row], given["head"][arcs.row], arcs.is_turned
        given |= {"tail": np.where(is_turned, head, tail), "head": np.where(is_turned, tail, head)}
    return given | arcs.values


def _named_as_in_konect(table: Table) -> Table:
    """Its first comment gives the kind of graph, and a fourth column holds times."""
    is_konect = table.preamble and re.match(r"%\s*(a?sym|bip)\b", table.preamble[0][1])
    if is_konect and not table.has_header and len(table.names) == 4:
        return replace(table, names=["from", "to", "weight", "timestamp"], has_header=True)
    return table


def _kind(table: Table, tail: int, options: ReadOptions) -> str:
    if options.nodes is not None and options.sink is None:
        return "flow"
    if options.kind_by_terminals:
        return options.kind_by_terminals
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
    elif (
        not options.cost
        and not edges.ignored
        and table.filled_columns == sorted(edges.used.values())
    ):
        table.warn("it has no column of costs, so every arc costs 1")
        found = {}
    else:
        cost = edges.optional("cost") if kind == "max-flow" else edges.required("cost")
        columns = {"cost": cost, **{role: edges.optional(role) for role in bounds}}
        found = {role: column for role, column in columns.items() if column is not None}
        edges.require_no_other(*bounds)
    edges.name_the_unused(["cost", *bounds])
    return found


def _arc_values(table: Table, columns: dict[str, int], options: ReadOptions) -> dict[str, Any]:
    read = NumberReader(table, list(columns.values()), options.decimal)
    rules: dict[str, dict[str, Any]] = {
        "cost": {"infinity": -math.inf if options.maximize else math.inf},
        "capacity": {"empty": math.inf, "infinity": math.inf},
        "lower": {"empty": 0, "infinity": -math.inf},
        "quadratic": {"empty": 0},
        "reverse_cost": {"empty": -1, "infinity": math.inf},
        "reverse_capacity": {"empty": math.inf, "infinity": math.inf},
    }
    values = {role: read(column, **rules[role]) for role, column in columns.items()}
    if "quadratic" in values:
        table.reject(values["quadratic"] < 0, columns["quadratic"], "it must not be negative")
    if "capacity" in values and "reverse_capacity" not in values:
        below = values["capacity"] < values.get("lower", 0)
        table.reject(
            below, columns["capacity"], "it is below the lower bound (leave it empty for no limit)"
        )
    return values


def _matching(table: Table, ends: list[int], values: dict[str, Any]) -> MatchingProblem:
    if not table.has_header:
        table.warn("it has no header, so each line is read as a row, a column and a weight")
    rows, cols = (shared_labels((table, end)) for end in ends)
    return MatchingProblem(
        weights=(rows.of(*rows.keys), cols.of(*cols.keys), values["cost"]),
        capacity=values.get("capacity", 1),
        rows=_distinct(table, rows),
        cols=_distinct(table, cols),
    )


def _max_flow(table: Table, values: dict[str, Any]) -> MaxFlowProblem:
    if np.any(values.pop("lower", 0)):
        raise table.source.error(
            f"a maximum flow takes no lower bounds; ignore them by giving '' to {flag('lower')}"
        )
    if "capacity" not in values:
        table.warn("this is a maximum flow with no capacities; for a route, add --problem paths")
    return MaxFlowProblem(**{"cost": 0, **values})


def _distinct(table: Table, labels: Labels) -> np.ndarray:
    """Numbers in a table are labels too. They are sorted, so that 0 to n - 1 keep their order."""
    distinct = labels.of(number_labels({"nodes": np.stack(labels.keys, axis=1).ravel()})[0])
    if labels.texts is None:
        return np.sort(distinct)
    warn_of_near_twins(table, distinct)
    return distinct
