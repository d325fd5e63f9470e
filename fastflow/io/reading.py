"""Recognise a file by its content, read it, and apply the caller's options."""

import re
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..problem.records import FlowProblem, MatchingProblem, MaxFlowProblem, PathProblem, Problem
from .cells import PLAIN_TIME
from .dimacs import is_dimacs, read_dimacs
from .edge_table import read_edge_table
from .matrix_market import is_matrix_market, read_matrix_market
from .options import TABLE_ONLY, ReadOptions, flag
from .source import Source, load
from .table import is_parquet

KINDS = {
    FlowProblem: "flow",
    MaxFlowProblem: "max-flow",
    MatchingProblem: "matching",
    PathProblem: "paths",
}


def read(path: Any, **options: Any) -> Problem:
    """Read a problem from a DIMACS, Matrix Market, CSV, TSV or Parquet file.

    The format is known by its content, also under gzip, bzip2 or xz.

    Parameters
    ----------
    path : str, path-like or open file
        "-" is standard input.
    **options
        The options of ``fastflow solve`` as keywords: ``problem``, ``source``, ``sink``,
        ``partial``, ``maximize``, ``unmatched_cost`` and ``encoding``; for tables also ``nodes``,
        ``tail``, ``head``, ``cost``, ``capacity``, ``lower``, ``node_id``, ``supply``,
        ``demand``, ``delimiter`` and ``decimal``.

    Returns
    -------
    FlowProblem, MaxFlowProblem, MatchingProblem or PathProblem
        Node 1 of a DIMACS or Matrix Market file is index 0. A table's nodes are labels.

    Raises
    ------
    InputError
        If the file is missing, malformed or ambiguous. The message names the line.
    """
    return read_problem(path, ReadOptions.of(options), as_numbered=False)


def read_problem(path: Any, options: ReadOptions, as_numbered: bool) -> Problem:
    """With `as_numbered`, nodes that the file numbers from 1 keep those numbers as labels."""
    source = load(path)
    if is_parquet(source):
        return _with_options(read_edge_table(source, options), options, source)
    source = source.as_text(options.encoding)
    if is_matrix_market(source) or is_dimacs(source):
        if given := [name for name in TABLE_ONLY if getattr(options, name) is not None]:
            raise source.error(f"{flag(given[0])} applies only to edge tables")
        reader = read_matrix_market if is_matrix_market(source) else read_dimacs
        return _with_options(reader(source, as_numbered), options, source)
    return _with_options(read_edge_table(source, options), options, source)


def _with_options(problem: Any, options: ReadOptions, source: Source) -> Problem:
    kind, names = KINDS[type(problem)], {field.name for field in fields(problem)}
    if options.problem not in (None, kind):
        raise source.error(f"it holds a {kind} problem, not {options.problem}")
    changes: dict[str, Any] = {}
    for name in ("partial", "maximize", "unmatched_cost", "source", "sink"):
        value = getattr(options, name)
        is_terminal = name in ("source", "sink")
        if value is None or value is False:
            if is_terminal and name in names and _lacks(problem, name):
                raise source.error(f"a {kind} problem needs {flag(name)}")
        elif name not in names:
            raise source.error(f"{flag(name)} does not apply to a {kind} problem")
        elif is_terminal:
            changes |= _terminals(name, value, problem.nodes)
        else:
            changes[name] = _number(value) if isinstance(value, str) else value
    return replace(problem, **changes)


def _lacks(problem: Any, name: str) -> bool:
    return getattr(problem, name) is None and getattr(problem, f"{name}s") is None


def _terminals(name: str, value: Any, nodes: Any) -> dict[str, Any]:
    """Text from the command line names an integer node if the nodes are integers."""
    is_text = getattr(nodes, "dtype", None) == np.dtype(object)
    given = list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
    if is_text:
        given = [_as_spelt(str(node), nodes) for node in given]
    else:
        given = [_number(node) if isinstance(node, str) else node for node in given]
    return (
        {name: given[0], f"{name}s": None} if len(given) == 1 else {name: None, f"{name}s": given}
    )


def _as_spelt(name: str, nodes: np.ndarray) -> str:
    """A date or time names the node that writes it with more or fewer zeros."""
    if not re.match(r"\d+[-:]\d\d[-:]\d\d", name) or name in nodes:
        return name
    wanted = _plain_time(name)
    return next((node for node in nodes if _plain_time(node) == wanted), name)


def _plain_time(text: str) -> str:
    for pattern, replacement in PLAIN_TIME:
        text = re.sub(pattern, replacement, text)
    return text


def _number(text: str) -> Any:
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            continue
    return text
