"""Read DIMACS min-cost flow, maximum flow, assignment and shortest-path files."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...kernels.compiler.types import I64
from ...problem.limits import require_room
from ...problem.records import FlowProblem, MatchingProblem, MaxFlowProblem, PathProblem, Problem
from ..source import Source
from .dimacs_lines import DimacsLines

_PROBLEM_LINE = re.compile(rb"^[ \t]*p[ \t]+[a-z]+[ \t]+[-+]?\d", re.MULTILINE | re.IGNORECASE)
_BODY_LINE = re.compile(rb"^[ \t]*a([ \t]+-?\d+){3}", re.MULTILINE)
_ARC_LAYOUTS = {
    b"min": "TAIL HEAD LOWER CAPACITY COST",
    b"max": "TAIL HEAD CAPACITY",
    b"asn": "ROW COLUMN WEIGHT",
    b"sp": "TAIL HEAD WEIGHT",
}


def is_dimacs(source: Source) -> bool:
    """A problem line decides, unless a table's header comes first."""
    first = re.search(
        rb"^[ \t]*[^\s#%c]|^[ \t]*c[a-z]*[,;|]",
        source.content[: 2**22],
        re.MULTILINE | re.IGNORECASE,
    )
    if first and not re.match(
        rb"\s*[pna][ \t]", source.content[first.start() : first.start() + 80], re.IGNORECASE
    ):
        return bool(_PROBLEM_LINE.search(source.content, 0, first.start() + 4096))
    return bool(_PROBLEM_LINE.search(source.content) or _BODY_LINE.search(source.content))


def read_dimacs(source: Source, as_numbered: bool) -> Problem:
    """Node 1 of the file is index 0 or, if `as_numbered`, the label 1."""
    lines = DimacsLines(source)
    kind, nodes, declared = _header(lines)
    lines.allow_only("pna")
    arcs = lines.rows("a", _ARC_LAYOUTS[kind])
    if len(arcs) != declared:
        reason = "the file was cut short" if len(arcs) < declared else "correct the count"
        raise source.error(
            f"the problem line declares {declared} arcs, but there are {len(arcs)}: {reason}"
        )
    ends = {
        "tail": lines.nodes(arcs, 0, nodes),
        "head": lines.nodes(arcs, 1, nodes),
        "nodes": nodes,
    }
    if kind == b"asn":
        return _assignment(lines, arcs, ends, as_numbered)
    problem: Any = {b"min": _min_cost, b"max": _max_flow, b"sp": _paths}[kind](lines, arcs, ends)
    return _numbered_from_one(problem) if as_numbered else problem


def _numbered_from_one(problem: Any) -> Any:
    named = ("tail", "head", "source", "sources", "sink", "sinks")
    shifted = {
        name: value + 1 for name in named if (value := getattr(problem, name, None)) is not None
    }
    return replace(problem, nodes=np.arange(1, problem.nodes + 1), **shifted)


def _header(lines: DimacsLines) -> tuple[bytes, int, int]:
    rows = lines.rows("p", "KIND NODES ARCS")
    if not len(rows):
        raise lines.source.error("there is no problem line, such as 'p min NODES ARCS'")
    if len(rows) > 1:
        lines.fail(int(rows[1]), "this is a second problem line")
    kind, nodes, arcs = (bytes(lines.words(rows, field)[0]) for field in range(3))
    if kind not in _ARC_LAYOUTS:
        lines.fail(int(rows[0]), "the kind of problem must be min, max, asn or sp")
    if not (nodes.isdigit() and arcs.isdigit() and len(nodes + arcs) < 60):
        lines.fail(int(rows[0]), "the counts must be whole numbers")
    try:
        require_room(int(nodes), int(arcs))
    except InputError as error:
        lines.fail(int(rows[0]), str(error))
    return kind, int(nodes), int(arcs)


def _listed_nodes(lines: DimacsLines, layout: str, count: int) -> tuple[I64, I64]:
    rows = lines.rows("n", layout)
    nodes = lines.nodes(rows, 0, count)
    repeated = np.ones(len(nodes), np.bool_)
    repeated[np.unique(nodes, return_index=True)[1]] = False
    lines.reject(rows, repeated, "this node already has a line")
    return rows, nodes


def _min_cost(lines: DimacsLines, arcs: I64, ends: dict[str, Any]) -> FlowProblem:
    rows, nodes = _listed_nodes(lines, "NODE SUPPLY", ends["nodes"])
    given = lines.numbers(rows, 1, "supply")
    supply = np.zeros(ends["nodes"], given.dtype)
    supply[nodes] = given
    lower = lines.numbers(arcs, 2, "lower bound", infinity=-np.inf)
    capacity = lines.numbers(arcs, 3, "capacity", infinity=np.inf)
    capacity = _unlimited_as_in_lemon(capacity, lower)
    lines.reject(
        arcs, lower > capacity, "the lower bound is above the capacity (write inf for no limit)"
    )
    cost = lines.numbers(arcs, 4, "cost", infinity=np.inf)
    return FlowProblem(
        cost=cost, supply=supply, capacity=capacity, lower=lower if lower.any() else None, **ends
    )


def _unlimited_as_in_lemon(capacity: np.ndarray, lower: Any) -> np.ndarray:
    """LEMON writes -1. Above a lower bound, that is a capacity like any other."""
    if not (is_unlimited := (capacity == -1) & (capacity < lower)).any():
        return capacity
    is_long = capacity.dtype.kind == "i" and np.abs(capacity).max() > 2**53
    return np.where(is_unlimited, np.inf, capacity.astype(object) if is_long else capacity)


def _max_flow(lines: DimacsLines, arcs: I64, ends: dict[str, Any]) -> MaxFlowProblem:
    rows, nodes = _listed_nodes(lines, "NODE s|t", ends["nodes"])
    role = lines.words(rows, 1).astype(bytes)
    terminals: dict[str, Any] = {}
    lines.reject(rows, ~np.isin(role, [b"s", b"t"]), "a node must be marked s or t")
    for name, letter in (("source", "s"), ("sink", "t")):
        chosen = nodes[role == letter.encode()]
        if not len(chosen):
            raise lines.source.error(f"there is no {name}: add a line 'n NODE {letter}'")
        terminals.update({name: int(chosen[0])} if len(chosen) == 1 else {f"{name}s": chosen})
    capacity = lines.numbers(arcs, 2, "capacity", infinity=np.inf)
    capacity = _unlimited_as_in_lemon(capacity, 0)
    lines.reject(arcs, capacity < 0, "the capacity is negative")
    return MaxFlowProblem(
        cost=np.zeros(len(arcs), np.int64), capacity=capacity, **ends, **terminals
    )


def _assignment(
    lines: DimacsLines, arcs: I64, ends: dict[str, Any], as_numbered: bool
) -> MatchingProblem:
    """Rows and columns are each numbered from 0, in the order of their node numbers."""
    is_row = np.zeros(ends["nodes"], np.bool_)
    listed = _listed_nodes(lines, "NODE", ends["nodes"])[1]
    is_row[listed if len(listed) else ends["tail"]] = True
    lines.reject(
        arcs,
        ~is_row[ends["tail"]] | is_row[ends["head"]],
        "an arc must lead from a node with an n line to one without",
    )
    weight = lines.numbers(arcs, 2, "weight", infinity=np.inf)
    rows = np.flatnonzero(is_row)
    cols = np.flatnonzero(~is_row)
    if as_numbered:
        return MatchingProblem(
            weights=(ends["tail"] + 1, ends["head"] + 1, weight), rows=rows + 1, cols=cols + 1
        )
    index = np.where(is_row, np.cumsum(is_row), np.cumsum(~is_row)) - 1
    return MatchingProblem(
        weights=(index[ends["tail"]], index[ends["head"]], weight), rows=len(rows), cols=len(cols)
    )


def _paths(lines: DimacsLines, arcs: I64, ends: dict[str, Any]) -> PathProblem:
    """Some generators name the source on an n line; otherwise it is the first node."""
    sources = _listed_nodes(lines, "SOURCE", ends["nodes"])[1]
    start = {"sources": sources} if len(sources) > 1 else {"source": int(sources.sum())}
    return PathProblem(weight=lines.numbers(arcs, 2, "weight", infinity=np.inf), **ends, **start)
