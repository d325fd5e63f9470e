"""Read a saved answer: as a result if it carries its own proof, and otherwise as a listing."""

import json
import math
import re
from dataclasses import fields
from typing import Any

import numpy as np

from ...kernels.compiler.types import INT_MAX
from ...problem.columns.labels import label_column
from ...problem.columns.names import USUAL_NAMES, normal
from ...problem.paths import path_data
from ...problem.records import MatchingProblem, PathProblem, Problem, TransportProblem
from ...results import FlowResult, MatchingResult, PathResult, Result, TransportResult
from ..formats.dimacs_lines import DimacsLines
from ..notes import Notes
from ..options import ReadOptions
from ..source import Source, load
from ..tables import labels
from ..tables.loading import is_binary, read_table
from ..tables.numbers import NumberReader
from ..tables.table import Table
from ..tables.totals import without_totals
from .listed_arcs import Listing, indices_of
from .plans import added_name
from .solution_writing import OPTIONAL_FIELDS

_RESULTS = {
    MatchingProblem: MatchingResult,
    PathProblem: PathResult,
    TransportProblem: TransportResult,
}
_OF_DISTANCES = ("source", "node", "distance", "parent_arc")


def read_solution(path: Any, problem: Problem, notes: Notes) -> Result | Listing:
    """`notes` are the problem's: a plan has its names for the columns."""
    source = load(path)
    if not is_binary(source):
        source = source.as_text()
        if source.content.lstrip().startswith(b"{"):
            return _from_json(source, problem)
        if re.search(rb"(?m)^[ \t]*s[ \t]+\S+[ \t]*$", source.content):
            return _from_dimacs(source)
    names = _column_names(problem, notes)
    wanted = {normal(name) for choices in (*names, _OF_DISTANCES) for name in choices}
    table = read_table(source, ReadOptions(comment=""), wanted, Notes(warnings=notes.warnings))
    is_route = notes.sinks and "parentarc" not in map(normal, table.names)
    if isinstance(problem, PathProblem) and not is_route:
        return _paths(table, problem)
    return _from_table(table, names, notes.roles.get("cost", "cost"), _have_text_labels(problem))


def _have_text_labels(problem: Problem) -> list[bool]:
    """For each end. Text such as 1.0 must then stay as it is written."""
    sides = [getattr(problem, name, getattr(problem, "nodes", None)) for name in ("rows", "cols")]
    return [getattr(side, "dtype", None) == np.dtype(object) for side in sides]


def _from_json(source: Source, problem: Problem) -> Result:
    kind: Any = _RESULTS.get(type(problem), FlowResult)
    try:
        saved = json.loads(source.content)
        values = {field.name: saved[field.name] for field in fields(kind) if field.repr}
        values |= {
            name: saved[name] for name in OPTIONAL_FIELDS if name in saved and hasattr(kind, name)
        }
        for name, value in values.items():
            if name in ("cost", "value"):
                values[name] = value + 0
            elif name in ("row", "col", "cut", "cut_nodes") and value is not None:
                values[name] = label_column(value, name)
            elif name == "distance":
                distance = np.array(value, dtype=object)
                whole = not path_data(problem).weight.is_float  # type: ignore[arg-type]
                values[name] = np.array(
                    np.where(
                        np.equal(distance, np.array(None)), INT_MAX if whole else math.inf, distance
                    ).tolist()
                )
            elif value is not None:
                values[name] = np.asarray(value)
    except KeyError as error:
        raise source.error(
            f"it has no {error}, so it is not a saved answer to this kind of problem"
        ) from None
    except (ValueError, TypeError, RecursionError) as error:
        raise source.error(f"it is not a saved answer: {error}") from None
    return kind(**values, **({"_tail": None} if kind is PathResult else {}))


def _from_dimacs(source: Source) -> Listing:
    lines = DimacsLines(source)
    lines.allow_only("sf")
    total, rows = lines.rows("s", "COST")[:1], lines.rows("f", "TAIL HEAD FLOW")
    word = bytes(lines.words(total, 0)[0])  # a total may pass 64 bits
    cost = (
        int(word)
        if re.fullmatch(rb"[-+]?\d{1,99}", word)
        else lines.numbers(total, 0, "cost").tolist()[0]
    )
    tail, head, flow = (
        lines.numbers(rows, *field) for field in enumerate(("tail", "head", "flow"))
    )
    return Listing(tail, head, flow, cost=cost)


def _column_names(problem: Problem, notes: Notes) -> list[list[str]]:
    """For the start, the end and the amount: the usual name, then all to try, in order."""
    of_pairs = isinstance(problem, MatchingProblem | TransportProblem)
    amount = {MatchingProblem: "count", TransportProblem: "amount"}.get(type(problem), "flow")
    usual, ends = ("row", "col") if of_pairs else ("tail", "head"), []
    for name, role, side in zip(usual, ("tail", "head"), notes.side_names, strict=True):
        ends.append([name, notes.roles.get(role, side), role, name, *sorted(USUAL_NAMES[role])])
    return [*ends, [amount, added_name("flow", notes), amount, "flow", "amount", "quantity", "qty"]]


def _find(table: Table, name: str, *choices: str) -> int:
    found = [normal(own) for own in table.names]
    for choice in choices or [name]:
        if choice in table.names:
            return table.names.index(choice)
        if normal(choice) in found:
            return found.index(normal(choice))
    raise table.source.error(
        f"there is no column {name!r}, so it is no answer to this kind of problem"
    )


def _from_table(
    table: Table, names: list[list[str]], cost_name: str, are_text: list[bool]
) -> Listing:
    *ends, amount = (_find(table, *choices) for choices in names)
    numbers = [amount]
    if added := [name for name in table.names if name.endswith("flow cost")]:  # so it is a plan
        numbers += [table.names.index(name) for name in (cost_name, "cost") if name in table.names]
    table = without_totals(table, ends, [amount, *map(table.names.index, added)], None)
    read = NumberReader(table, numbers, "." if added and table.delimiter != ";" else None)
    start, end = (
        labels.label_column(table, end, is_text)
        for end, is_text in zip(ends, are_text, strict=True)
    )
    return Listing(start, end, *map(read, numbers[:2]))


def _paths(table: Table, problem: PathProblem) -> PathResult:
    data, columns = path_data(problem), [_find(table, name) for name in _OF_DISTANCES]
    start, end = (
        indices_of(data.nodes, labels.label_column(table, c, _have_text_labels(problem)[0]))
        for c in columns[:2]
    )
    listed, parents = map(NumberReader(table, columns[2:], None), columns[2:])
    shape = (len(data.sources), data.nodes.count)
    whole = not data.weight.is_float and listed.dtype == np.int64
    distance = np.full(shape, INT_MAX if whole else math.inf)
    parent_arc = np.full(shape, -1, parents.dtype)
    reachable = np.zeros(shape, np.bool_)
    for row, origin in enumerate(data.sources):
        mine = start == origin
        distance[row, end[mine]] = listed[mine]
        parent_arc[row, end[mine]] = parents[mine]
        reachable[row, end[mine]] = True
    rows = slice(None) if data.many else 0
    return PathResult(
        distance=distance[rows],
        reachable=reachable[rows],
        parent_arc=parent_arc[rows],
        nodes=data.nodes.names(),
        sources=data.nodes.names(data.sources),
        _tail=data.tail,
    )
