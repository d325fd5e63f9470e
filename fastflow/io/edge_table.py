"""An edge table, with an optional node table, as a problem."""

import math
import re
from typing import Any

import numpy as np

from ..problem.columns import as_numbers
from ..problem.labels import number_labels
from ..problem.records import FlowProblem, MatchingProblem, MaxFlowProblem, PathProblem, Problem
from .cells import NumberReader, label_columns
from .options import ReadOptions, flag
from .source import Source, load
from .table import Table, normal, read_table


def _ends(*stems: str) -> set[str]:
    return {stem + suffix for stem in stems for suffix in ("", "node", "id")}


USUAL_NAMES = {
    "tail": _ends("tail", "source", "src", "from", "origin", "start", "row") | {"u"},
    "head": _ends(
        "head", "target", "dst", "to", "destination", "dest", "end", "sink", "col", "column"
    )
    | {"v"},
    "cost": {"cost", "costs", "unitcost", "weight", "length", "distance", "price"},
    "capacity": {"capacity", "capacities", "cap", "upper", "upperbound", "ub", "maxflow"},
    "lower": {"lower", "lowerbound", "lb", "low", "minflow"},
    "node_id": {"node", "nodeid", "id", "name", "label", "vertex"},
    "supply": {"supply", "supplies"},
    "demand": {"demand", "demands"},
}
_EDGE_ROLES = ("tail", "head", "cost", "capacity", "lower")
_NODE_ROLES = ("node_id", "supply", "demand")
_LOOKS_LIKE = {"capacity": "capa|^cap|limit|^max|upper", "lower": "lower|^min(imum)?$"}


class _Columns:
    """Finds the column for each role, and asks where a guess could be wrong."""

    def __init__(self, source: Source, options: ReadOptions, roles: tuple[str, ...]) -> None:
        self._given = {role: getattr(options, role) for role in roles}
        named = {normal(name) for name in self._given.values() if name}
        self.table = read_table(
            source, options, named.union(*(USUAL_NAMES[role] for role in roles))
        )
        self._unclaimed = {
            index: key
            for index, name in enumerate(self.table.names)
            if (key := normal(name)) not in named
        }

    def optional(self, role: str) -> int | None:
        given, names = self._given[role], self.table.names
        if given == "":
            return None
        if given is not None:
            found = [i for i, name in enumerate(names) if name == given] or [
                i for i, name in enumerate(names) if normal(name) == normal(given)
            ]
        else:
            found = [index for index, key in self._unclaimed.items() if key in USUAL_NAMES[role]]
        unsure = role in _LOOKS_LIKE and any(
            re.search(_LOOKS_LIKE[role], key) for key in self._unclaimed.values()
        )
        if len(found) > 1 or (not found and (given or unsure)):
            raise self.question(role)
        return found[0] if found else None

    def required(self, role: str) -> int:
        if (column := self.optional(role)) is None:
            raise self.question(role)
        return column

    def question(self, role: str) -> Exception:
        missing = f"there is no single column {self._given[role]!r}; " if self._given[role] else ""
        names = ", ".join(map(repr, self.table.names[:30]))
        none = ", or '' for none" * (role in _LOOKS_LIKE)
        message = (
            f"{missing}which column holds the {role.replace('_', ' ')}? "
            f"The header has {names}; name one with {flag(role)}{none}"
        )
        return self.table.source.error(message, self.table.header_line)


def read_edge_table(source: Source, options: ReadOptions) -> Problem:
    edges = _Columns(source, options, _EDGE_ROLES)
    table, ends = edges.table, (edges.required("tail"), edges.required("head"))
    kind = options.problem or _kind(table, ends[0], options)
    if options.nodes is not None and kind != "flow":
        raise source.error(f"a node table belongs to a flow problem, not to {kind}")
    roles = {"cost": edges.optional("cost") if kind == "max-flow" else edges.required("cost")}
    if kind in ("flow", "max-flow"):
        roles |= {"capacity": edges.optional("capacity"), "lower": edges.optional("lower")}
    values = _arc_values(
        table, {role: column for role, column in roles.items() if column is not None}, options
    )
    if kind == "matching":
        (row,), (col,) = (label_columns((table, end)) for end in ends)
        return MatchingProblem(
            weights=(row, col, values["cost"]), rows=_distinct(row), cols=_distinct(col)
        )
    if kind == "flow" and options.nodes is not None:
        return _with_node_table(table, ends, values, options)
    tail, head = label_columns((table, ends[0]), (table, ends[1]))
    arcs: dict[str, Any] = {
        "tail": tail,
        "head": head,
        "nodes": _distinct(np.stack((tail, head), axis=1).ravel()),
    }
    if kind == "paths":
        return PathProblem(weight=values["cost"], **arcs)
    if kind == "flow":
        return FlowProblem(**arcs, **values)
    if np.any(values.pop("lower", 0)):
        raise source.error(
            f"a maximum flow takes no lower bounds; ignore them by giving '' to {flag('lower')}"
        )
    return MaxFlowProblem(**arcs, **{"cost": 0, **values})


def _kind(table: Table, tail: int, options: ReadOptions) -> str:
    if options.nodes is not None:
        return "flow"
    if options.source is not None or options.sink is not None:
        return "paths" if options.sink is None else "max-flow"
    if (
        options.maximize
        or options.unmatched_cost is not None
        or normal(table.names[tail]).startswith("row")
    ):
        return "matching"
    raise table.source.error(
        f"which problem is this? Give a node table with {flag('nodes')} for a flow, "
        "--source for shortest paths, --source and --sink for a maximum flow, "
        "or --problem matching; --problem flow alone is a circulation"
    )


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


def _with_node_table(
    table: Table, ends: tuple[int, int], values: dict[str, Any], options: ReadOptions
) -> FlowProblem:
    nodes = _Columns(load(options.nodes), options, _NODE_ROLES)
    name = nodes.optional("node_id")
    if name is None:  # pandas leaves its index column unnamed
        unnamed = [
            i
            for i, text in enumerate(nodes.table.names)
            if normal(text) in ("", "unnamed0", "index", "indexlevel0")
        ]
        name = unnamed[0] if unnamed else nodes.required("node_id")
    tail, head, listed = label_columns((table, ends[0]), (table, ends[1]), (nodes.table, name))
    labels, (numbers,) = number_labels(
        {"nodes": np.concatenate((listed, np.stack((tail, head), axis=1).ravel()))}
    )
    nodes.table.reject(
        numbers[: len(listed)] != np.arange(len(listed)), name, "this node is listed twice"
    )
    given = _supplies(nodes, options)
    supply = np.concatenate((given, np.zeros(len(labels) - len(listed), given.dtype)))
    return FlowProblem(tail=tail, head=head, supply=supply, nodes=labels, **values)


def _supplies(nodes: _Columns, options: ReadOptions) -> np.ndarray:
    roles = [role for role in ("supply", "demand") if getattr(options, role)] or [
        "supply",
        "demand",
    ]
    columns = {role: column for role in roles if (column := nodes.optional(role)) is not None}
    if not columns:
        raise nodes.question("supply")
    if len(columns) > 1 and not options.supply:
        raise nodes.table.source.error(
            f"it has both supplies and demands; name one column with {flag('supply')} "
            f"or {flag('demand')}, or both for their difference"
        )
    read = NumberReader(nodes.table, list(columns.values()), options.decimal)
    amounts = {
        role: as_numbers(read(column, empty=0), role).values for role, column in columns.items()
    }
    return amounts.get("supply", 0) - amounts.get("demand", 0)  # type: ignore[return-value]


def _distinct(labels: np.ndarray) -> np.ndarray:
    """Numbers in a table are labels too. They are sorted, so that 0 to n - 1 keep their order."""
    return np.unique(labels) if labels.dtype == np.int64 else number_labels({"nodes": labels})[0]
