"""Save a problem in a standard format, or say what that format cannot hold."""

import os
from typing import IO, Any, NoReturn

import numpy as np

from ..errors import InputError
from ..extras import arrow
from ..kernels import loading
from ..problem.columns.arrays import Numbers
from ..problem.columns.nodes import Nodes
from ..problem.flows import FlowData, flow_data
from ..problem.matchings import MatchingData, matching_data
from ..problem.networks.options import NetworkOptions
from ..problem.paths import PathData, path_data
from ..problem.records import (
    FlowProblem,
    MatchingProblem,
    PathProblem,
    Problem,
    TransportProblem,
    require_problem,
)
from .formats.table_writing import write_table
from .tables.labels import in_first_spelling, integer_labels
from .tables.lines.comments import SHEET_ERROR
from .tables.table import matches
from .target import TABLES, extension_of, replacing, write_lines

_DIMACS = (".min", ".max", ".asn", ".gr", ".sp", ".dimacs")


def write(path: Any, problem: Problem, *, nodes: Any = None) -> None:
    """Save a problem so that `read` gets it back. The file appears whole or not at all.

    Parameters
    ----------
    path : str or path-like
        Its extension chooses the format: DIMACS (.min, .max, .asn, .gr, .sp, .dimacs), Matrix
        Market (.mtx) or an edge table (.csv, .tsv, .parquet). A further .gz compresses it.
    problem : FlowProblem, MaxFlowProblem, MatchingProblem or PathProblem
    nodes : str or path-like, optional
        Where to put the node table, which a flow problem saved as a table needs.

    Raises
    ------
    InputError
        If the format cannot hold some part of the problem. The message says which.
    """
    require_problem(problem)
    extension = extension_of(path, (*_DIMACS, ".mtx", *TABLES), "a problem's file name")
    target = _Target(path, extension)
    if getattr(problem, "partial", False):
        target.cannot_hold("partial=True", "give it to read instead")
    for name in ("surplus", "nearest", "integer"):
        if getattr(problem, name, False):
            target.cannot_hold(f"{name}=True", "save it without, and set that again after reading")
    for name in ("targets", "convex", "gap"):
        if getattr(problem, name, None) is not None:
            target.cannot_hold(name, "save it without, and set that again after reading")
    if isinstance(problem, TransportProblem):
        target.cannot_hold("a transport problem", "no standard format does; pickle the record")
    if nodes is not None and not (isinstance(problem, FlowProblem) and extension in TABLES):
        raise InputError("nodes applies only to a flow problem saved as a table")
    if isinstance(problem, MatchingProblem):
        _write_matching(target, problem, matching_data(problem))
    elif isinstance(problem, PathProblem):
        _write_paths(target, path_data(problem))
    elif extension in TABLES:
        _write_flow_tables(target, nodes, flow_data(problem))
    else:
        _write_flow(target, flow_data(problem))


class _Target:
    def __init__(self, path: Any, extension: str) -> None:
        self.path, self.extension = path, extension

    def cannot_hold(self, what: str, advice: str) -> NoReturn:
        raise InputError(
            f"{os.fspath(self.path)}: a {self.extension} file cannot hold {what}; {advice}"
        )

    def require_dimacs(self, kind: str, *sides: Nodes) -> None:
        own = {"min": ".min", "max": ".max", "asn": ".asn", "sp": ".gr"}[kind]
        if self.extension not in (own, f".{kind}", ".dimacs"):
            self.cannot_hold(
                "this kind of problem" if self.extension not in TABLES else "sources and sinks",
                f"use {own}",
            )
        self.require_indices(*sides)

    def require_indices(self, *sides: Nodes) -> None:
        if any(
            side.labels is not None and side.labels.tolist() != list(range(side.count))
            for side in sides
        ):
            self.cannot_hold(
                "labels", "number the nodes from 0, or save a flow or matching as a table"
            )

    def labels(self, nodes: Nodes) -> np.ndarray:
        names = nodes.names()
        if names.dtype == object and not all(isinstance(name, str) for name in names):
            self.cannot_hold("labels that are not all text or all integers", "convert them")
        if names.dtype == object and self.extension != ".parquet":
            if any(
                not name or name != name.strip() or "\r" in name or "\0" in name for name in names
            ):
                self.cannot_hold(
                    "labels that are empty, padded or hold control characters", "use .parquet"
                )
            text = arrow().array(names, arrow().string())
            if len(names) and integer_labels([text]):
                self.cannot_hold("text labels that would read back as integers", "use .parquet")
            if matches(text, f"^({SHEET_ERROR})$").any():
                self.cannot_hold("labels that read as a spreadsheet's errors", "use .parquet")
            if in_first_spelling([text]) != [text]:
                self.cannot_hold("labels that differ only in their Unicode form", "use .parquet")
        return names


def _with_infinity(numbers: Numbers, infinity: str = "inf") -> np.ndarray:
    """As text if there is an infinity, so that the integers beside it stay integers."""
    if numbers.infinite is None:
        return numbers.values
    return np.where(numbers.infinite, infinity, numbers.values.astype(str))


def _table_column(numbers: Numbers, infinity: float) -> np.ndarray:
    """Numbers if floats hold them all, or else text."""
    if numbers.infinite is None:
        return numbers.values
    if numbers.is_float or not (np.abs(numbers.values) > 2**53).any():
        return np.where(numbers.infinite, infinity, numbers.values)
    return _with_infinity(numbers, str(infinity))


def _header(file: IO[bytes], kind: str, nodes: int, arcs: int) -> None:
    file.write(f"p {kind} {nodes} {arcs}\n".encode())


def _write_flow(target: _Target, data: FlowData) -> None:
    kind, ends = "max" if data.terminals else "min", (data.tail + 1, data.head + 1)
    target.require_dimacs(kind, data.nodes)
    if data.options or data.terms:
        what = "undirected arcs, limits or costs at nodes, or quadratic costs"
        target.cannot_hold(what, "pickle the record" if data.terminals else "save it as two tables")
    if data.terminals and (data.cost.values.any() or data.given_cost.infinite is not None):
        target.cannot_hold("costs", "DIMACS maximum flows have none")
    with replacing(target.path) as file:
        _header(file, kind, data.nodes.count, len(data.tail))
        if data.terminals:
            for nodes, role in zip(data.terminals, "st", strict=True):
                write_lines(file, "n", nodes + 1, np.full(len(nodes), role))
            write_lines(file, "a", *ends, _with_infinity(data.capacity))
            return
        listed = np.flatnonzero(data.supply.values)
        write_lines(file, "n", listed + 1, data.supply.values[listed])
        lower = (
            np.zeros(len(data.tail), np.int8)
            if data.lower is None
            else _with_infinity(data.lower, "-inf")
        )
        cost = _with_infinity(data.given_cost)
        write_lines(file, "a", *ends, lower, _with_infinity(data.capacity), cost)


def _write_flow_tables(target: _Target, nodes: Any, data: FlowData) -> None:
    if data.terminals:
        target.require_dimacs("max")
    if nodes is None or os.path.realpath(nodes) == os.path.realpath(target.path):
        target.cannot_hold(
            "the nodes and their supplies", "name a second file for them with nodes="
        )
    node_target = _Target(nodes, extension_of(nodes, TABLES, "a node table's file name"))
    names, unlimited = target.labels(data.nodes), data.capacity.infinite
    edges = {
        "tail": names[data.tail],
        "head": names[data.head],
        "cost": _table_column(data.given_cost, np.inf),
    }
    edges["capacity"] = np.ma.masked_array(
        data.capacity.values, False if unlimited is None else unlimited
    )
    if data.lower is not None:
        edges["lower"] = _table_column(data.lower, -np.inf)
    if data.terms:
        edges["quadratic"] = data.terms.quadratic.values
    undirected, *of_nodes = data.options or NetworkOptions()
    if undirected is not None:
        edges["direction"] = np.where(undirected, 0, 1)
    places = {"node": node_target.labels(data.nodes), "supply": data.supply.values}
    for name, numbers in zip(NetworkOptions._fields[1:], of_nodes, strict=True):
        if isinstance(numbers, Numbers):
            places[name] = _table_column(numbers, np.inf)
    with replacing(target.path) as edge_file, replacing(nodes) as node_file:
        write_table(edge_file, target.extension, edges)
        write_table(node_file, node_target.extension, places)


def _write_paths(target: _Target, data: PathData) -> None:
    target.require_dimacs("sp", data.nodes)
    if data.turned is not None:
        target.cannot_hold("undirected arcs", "save it without, and give undirected to read")
    if data.many:
        target.cannot_hold(
            "a list of sources", "save it with one source, and give the list to read"
        )
    with replacing(target.path) as file:
        _header(file, "sp", data.nodes.count, len(data.tail))
        write_lines(file, "n", data.sources[data.sources > 0] + 1)
        write_lines(
            file, "a", data.tail + 1, data.given_head + 1, _with_infinity(data.given_weight)
        )


def _write_matching(target: _Target, problem: MatchingProblem, data: MatchingData) -> None:
    if data.has_degrees or (data.capacity == 0).any():
        target.cannot_hold("degrees, degree ranges or edge capacities", "no standard format does")
    if problem.maximize or problem.unmatched_cost is not None:
        target.cannot_hold("maximize=True or unmatched_cost", "give them to read instead")
    rows, col = data.rows.count, data.head - np.uint32(data.rows.count)
    if target.extension in TABLES:
        if len(np.union1d(data.tail, data.head)) < len(data.high):
            target.cannot_hold("rows or columns that have no edge", "use .mtx or .asn")
        columns = {
            "row": target.labels(data.rows)[data.tail],
            "col": target.labels(data.cols)[col],
            "weight": data.cost.values,
        }
        with replacing(target.path) as file:
            write_table(file, target.extension, columns)
    elif target.extension == ".mtx":
        with loading:
            from scipy import io, sparse

        target.require_indices(data.rows, data.cols)
        with replacing(target.path) as file:
            io.mmwrite(
                file,
                sparse.coo_array((data.cost.values, (data.tail, col)), (rows, data.cols.count)),
                symmetry="general",
            )
    else:
        target.require_dimacs("asn", data.rows, data.cols)
        with replacing(target.path) as file:
            _header(file, "asn", len(data.high), len(data.tail))
            write_lines(file, "n", np.arange(1, rows + 1))
            write_lines(file, "a", data.tail + 1, data.head + 1, data.cost.values)
