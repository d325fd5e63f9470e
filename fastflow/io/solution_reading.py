"""Read a saved answer back as a result that `verify` can test.

JSON and path tables carry their own proof. Other files hold only flows or pairs; the potentials
of any optimum prove every optimum, so a fresh solve supplies them.
"""

import json
import math
import re
from collections import defaultdict
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from ..api.solve import solve
from ..errors import InfeasibleError, InputError, NegativeCycleError, VerificationError
from ..kernels.types import INT_MAX, U32
from ..problem.flows import flow_data
from ..problem.labels import label_column
from ..problem.matchings import matching_data
from ..problem.nodes import Nodes
from ..problem.paths import path_data
from ..problem.records import MatchingProblem, PathProblem, Problem
from ..results import FlowResult, MatchingResult, PathResult, Result
from .cells import NumberReader, label_columns
from .dimacs_lines import DimacsLines
from .options import ReadOptions
from .source import Source, load
from .table import is_parquet, normal, read_table


class _Listing(NamedTuple):
    """Amounts between pairs of named nodes, and the cost if the file states one."""

    start: np.ndarray
    end: np.ndarray
    amount: np.ndarray
    cost: Any = None


def read_solution(path: Any, problem: Problem) -> Result:
    source = load(path)
    if not is_parquet(source):
        source = source.as_text()
        if source.content.lstrip().startswith(b"{"):
            return _from_json(source, problem)
    if isinstance(problem, PathProblem):
        return _paths(source, problem)
    is_matching = isinstance(problem, MatchingProblem)
    if source.is_text and re.search(rb"(?m)^[ \t]*s[ \t]+\S+[ \t]*$", source.content):
        listing = _from_dimacs(source)
    else:
        listing = _Listing(
            *_table_columns(
                source, *(("row", "col", "count") if is_matching else ("tail", "head", "flow"))
            )
        )
    try:
        optimum = solve(problem)
    except (InfeasibleError, NegativeCycleError) as error:
        raise VerificationError(f"the problem has no optimum: {error}") from None
    claim = (
        _matching(listing, problem, optimum)
        if isinstance(problem, MatchingProblem)
        else _flow(listing, problem, optimum)
    )
    return claim if listing.cost is None else replace(claim, cost=listing.cost)


def _from_json(source: Source, problem: Problem) -> Result:
    kind: Any = {MatchingProblem: MatchingResult, PathProblem: PathResult}.get(
        type(problem), FlowResult
    )
    try:
        saved = json.loads(source.content)
        values = {field.name: saved[field.name] for field in fields(kind) if field.repr}
        for name, value in values.items():
            if name in ("cost", "value"):
                values[name] = value + 0
            elif name in ("row", "col", "cut") and value is not None:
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


def _from_dimacs(source: Source) -> _Listing:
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
    return _Listing(tail, head, flow, cost)


def _table_columns(source: Source, *names: str) -> list[np.ndarray]:
    """Two columns of labels, then columns of numbers."""
    table = read_table(source, ReadOptions(), [normal(name) for name in names])
    found = [normal(name) for name in table.names]
    if missing := [name for name in names if normal(name) not in found]:
        raise source.error(
            f"there is no column {missing[0]!r}, so it is no answer to this kind of problem"
        )
    columns = [found.index(normal(name)) for name in names]
    read = NumberReader(table, columns[2:], None)
    return [label_columns((table, column))[0] for column in columns[:2]] + [
        read(column) for column in columns[2:]
    ]


def _indices(nodes: Nodes, names: np.ndarray) -> U32:
    if nodes.labels is not None and nodes.labels.dtype == object and names.dtype != object:
        names = names.astype(str)
    try:
        return nodes.find(label_column(names, "node"), "the solution's node")
    except InputError as error:
        raise VerificationError(str(error)) from None


def _by_arc(
    listed: tuple[U32, U32, np.ndarray],
    tail: U32,
    head: U32,
    cost: np.ndarray,
    lower: Any,
    capacity: Any,
) -> np.ndarray:
    """Each arc's amount. Unless all arcs are listed in order, parallel ones fill cheapest first."""
    start, end, amount = listed
    if np.array_equal(start, tail) and np.array_equal(end, head):
        return amount
    left: dict[tuple[int, int], Any] = defaultdict(int)
    for pair, value in zip(
        zip(start.tolist(), end.tolist(), strict=True), amount.tolist(), strict=True
    ):
        left[pair] += value
    pairs, flow = list(zip(tail.tolist(), head.tolist(), strict=True)), lower.tolist()
    if stray := set(left) - set(pairs):
        position = list(zip(start.tolist(), end.tolist(), strict=True)).index(min(stray))
        raise VerificationError(
            f"entry {position + 1} of the solution joins nodes that no arc joins"
        )
    for pair, floor in zip(pairs, flow, strict=True):
        left[pair] -= floor
    order, room = np.argsort(cost, kind="stable").tolist(), capacity.tolist()
    for arc in order:
        taken = max(min(left[pairs[arc]], room[arc] - flow[arc]), 0)
        flow[arc] += taken
        left[pairs[arc]] -= taken
    for arc in order:  # what fits nowhere stays in, for the checker to find
        flow[arc] += left.pop(pairs[arc], 0)
    return np.array(flow)


def _flow(listing: _Listing, problem: Any, optimum: FlowResult) -> FlowResult:
    data = flow_data(problem)
    listed = _indices(data.nodes, listing.start), _indices(data.nodes, listing.end), listing.amount
    arcs = data.in_integers if optimum.flow.dtype == np.int64 else data.in_floats
    # Below the optimum's own flow, a free arc's bound makes no difference.
    lower = np.maximum(arcs.floor, np.minimum(optimum.flow, 0))
    flow = _by_arc(listed, data.tail, data.head, data.cost.values, lower, arcs.capacity)
    return replace(optimum, flow=flow)


def _matching(
    listing: _Listing, problem: MatchingProblem, optimum: MatchingResult
) -> MatchingResult:
    data = matching_data(problem)
    col = data.head - np.uint32(data.rows.count)
    listed = _indices(data.rows, listing.start), _indices(data.cols, listing.end), listing.amount
    count = _by_arc(
        listed, data.tail, col, data.cost.values, np.zeros_like(data.capacity), data.capacity
    )
    used = np.flatnonzero(count)
    return replace(
        optimum,
        row=data.rows.names(data.tail[used]),
        col=data.cols.names(col[used]),
        edge=used if data.entry is None else data.entry[used],
        count=count[used],
        value=count.sum(),
    )


def _paths(source: Source, problem: PathProblem) -> PathResult:
    data = path_data(problem)
    start, end, listed, parents = _table_columns(source, "source", "node", "distance", "parent_arc")
    start = _indices(data.nodes, start)
    end = _indices(data.nodes, end)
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
