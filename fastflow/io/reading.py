"""Recognise a file by its content, read it, and apply the caller's options."""

import math
from dataclasses import fields, replace
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError
from ..problem.columns.spelling import nearest_spelling
from ..problem.records import (
    FlowProblem,
    MatchingProblem,
    MaxFlowProblem,
    PathProblem,
    Problem,
    TransportProblem,
)
from ..support.input_warnings import warn
from .formats.dimacs import is_dimacs, read_dimacs
from .formats.matrix_market import is_matrix_market, read_matrix_market
from .notes import Notes
from .options import DEGREES, TABLE_ONLY, ReadOptions, flag
from .source import Source, load
from .tables.edge_table import read_edge_table
from .tables.groups import split_tables
from .tables.labels import is_time, plain_spelling
from .tables.loading import is_binary, read_table
from .tables.matrix.reading import read_matrix
from .tables.matrix.shape import is_matrix
from .tables.point_tables import read_points
from .tables.roles import EDGE_ROLES, wanted_names

KINDS = {
    FlowProblem: "flow",
    MaxFlowProblem: "max-flow",
    MatchingProblem: "matching",
    TransportProblem: "transport",
    PathProblem: "paths",
}
_OF_POINTS = ("coordinates", "metric")
_OF_NODES = ("node_id", "supply", "demand", "throughput", "node_cost")
_NUMBERS_OR_COLUMNS = ("shortage_cost", "quadratic")
_SWITCHES = ("partial", "surplus", "maximize", "undirected", "integer", "gap", "unmatched_cost")


def read(path: Any, **options: Any) -> Any:
    """Read a problem from a DIMACS or Matrix Market file, an edge list, a table or a frame.

    The format is known by its content, also under gzip, bzip2 or xz.

    Parameters
    ----------
    path : str, path-like, open file or data frame
        "-" is standard input. A pandas, Polars or Arrow frame is read as a table is.
    **options
        The options of ``fastflow solve`` as keywords: ``problem``, ``source``, ``sink``,
        ``partial``, ``surplus``, ``undirected``, ``shortage_cost``, ``quadratic``, ``integer``,
        ``gap``, ``maximize``, ``unmatched_cost``, ``row_degree``, ``col_degree``, ``row_min``,
        ``col_min`` and ``encoding``; for tables also ``nodes``, ``points``, ``coordinates``,
        ``metric``, ``sheet``, ``node_sheet``, ``tail``, ``head``, ``cost``, ``capacity``,
        ``lower``, ``node_id``, ``supply``, ``demand``, ``throughput``, ``node_cost``, ``by``,
        ``ignore``, ``keep``, ``layout``, ``directed``, ``header``, ``skip``, ``comment``,
        ``delimiter`` and ``decimal``.

    Returns
    -------
    FlowProblem, MaxFlowProblem, MatchingProblem, TransportProblem or PathProblem
        Node 1 of a DIMACS or Matrix Market file is index 0. A table's nodes are labels.
        With ``by``, a dictionary holds one for each value of that column.

    Raises
    ------
    InputError
        If the file is missing, malformed or ambiguous. The message names the line.

    Warns
    -----
    InputWarning
        For a numeric column that goes unused, names that are nearly the same, and the like.
    """
    notes, given = Notes(), ReadOptions.of(options)
    parts = read_parts(path, given, notes, as_numbered=False)
    if any(own.sinks for _, own in parts.values()):
        raise InputError("sink does not apply to a paths problem; call path_to on its result")
    for message in notes.warnings:
        warn(message)
    problems = {name: problem for name, (problem, _) in parts.items()}
    return problems[None] if given.by is None else problems


def read_parts(
    path: Any, options: ReadOptions, notes: Notes, as_numbered: bool
) -> dict[Any, tuple[Problem, Notes]]:
    """Each group's problem and notes, which share their warnings. With no `by`, its name is None.

    With `as_numbered`, nodes that the file numbers from 1 keep those numbers as labels.
    """
    source = load(path)
    if options.nodes is None and options.points is None and options.node_sheet is not None:
        options = replace(options, nodes=source)
    if options.by is None:
        return {None: (_read_problem(source, options, notes, as_numbered), notes)}
    if not is_binary(source):
        source = source.as_text(options.encoding)
        if is_matrix_market(source) or is_dimacs(source):
            raise source.error(f"{flag('by')} applies only to a list of arcs and its node table")
    parts = {}
    for name, (rows, own_options) in split_tables(source, options, notes).items():
        own = Notes(facts=dict(notes.facts), warnings=notes.warnings, by=str(options.by))
        parts[name] = _read_problem(rows, own_options, own, as_numbered), own
    return parts


def _read_problem(source: Source, options: ReadOptions, notes: Notes, as_numbered: bool) -> Problem:
    """An option that is a number stands for all edges, and names no column."""
    given = {name: _number(getattr(options, name)) for name in ("capacity", *_NUMBERS_OR_COLUMNS)}
    numbers = {name: value for name, value in given.items() if isinstance(value, Real)}
    if not options.has_degrees:
        numbers.pop("capacity", None)
    blanks: dict[str, Any] = {name: None if name == "capacity" else "" for name in numbers}
    options = replace(options, **blanks)
    problem = _with_options(_as_stated(source, options, notes, as_numbered), options, source, notes)
    for option in ("ignore", "keep"):
        for name in set(getattr(options, option) or ()) - notes.heeded:
            raise source.error(f"{flag(option)}: there is no column or matrix row {name!r} for it")
    for name in _NUMBERS_OR_COLUMNS:
        if name in numbers and not hasattr(problem, name):
            raise source.error(f"{flag(name)} does not apply to a {KINDS[type(problem)]} problem")
        if getattr(options, name) and name not in notes.roles:
            raise source.error(
                f"{flag(name)} is {getattr(options, name)!r}; here it must be a number"
            )
    return replace(problem, **numbers)


def _as_stated(source: Source, options: ReadOptions, notes: Notes, as_numbered: bool) -> Problem:
    if not is_binary(source):
        source = source.as_text(options.encoding)
        if is_matrix_market(source) or is_dimacs(source):
            if given := [name for name in TABLE_ONLY if getattr(options, name) is not None]:
                raise source.error(f"{flag(given[0])} applies only to edge tables and matrices")
            if is_matrix_market(source):
                return read_matrix_market(source, options, as_numbered)
            return read_dimacs(source, as_numbered)
    if options.points is not None:
        _warn_of_idle(source, options, notes, ("nodes", *EDGE_ROLES))
        return read_points(source, options, notes)
    table = read_table(source, options, wanted_names(options, EDGE_ROLES), notes)
    if is_matrix(table, options):
        _warn_of_idle(source, options, notes, (*_OF_POINTS, "capacity", "lower"))
        return read_matrix(table, options)
    _warn_of_idle(source, options, notes, _OF_POINTS + _OF_NODES * (options.nodes is None))
    return read_edge_table(table, options)


def _warn_of_idle(
    source: Source, options: ReadOptions, notes: Notes, names: tuple[str, ...]
) -> None:
    for name in names:
        if getattr(options, name):
            notes.warn(source, f"{flag(name)} has no effect on this kind of table")


def _with_options(problem: Any, options: ReadOptions, source: Source, notes: Notes) -> Any:
    kind, names = KINDS[type(problem)], {field.name for field in fields(problem)}
    if options.problem not in (None, kind):
        raise source.error(f"it holds a {kind} problem, not {options.problem}")
    changes: dict[str, Any] = {}
    for name in (*_SWITCHES, *DEGREES, "source", "sink"):
        value = getattr(options, name)
        is_terminal = name in ("source", "sink")
        if value is None or value is False:
            if is_terminal and name in names and _lacks(problem, name):
                raise source.error(f"a {kind} problem needs {flag(name)}")
        elif name == "sink" and kind == "paths":
            notes.sinks = find_terminals(name, value, problem.nodes)
        elif name not in names:
            raise source.error(f"{flag(name)} does not apply to a {kind} problem")
        elif is_terminal:
            found = find_terminals(name, value, problem.nodes)
            one, many = (found[0], None) if len(found) == 1 else (None, found)
            changes |= {name: one, f"{name}s": many}
        elif name not in DEGREES or getattr(problem, name) is None:  # a matrix may hold degrees
            changes[name] = _number(value)
    problem = replace(problem, **changes)
    return _with_all_degrees(problem) if options.has_degrees else problem


def _with_all_degrees(problem: MatchingProblem) -> MatchingProblem:
    """A degree that is not given is 1 or, above a minimum that is more than 0, unlimited."""
    changes: dict[str, Any] = {}
    for side in ("row", "col"):
        if getattr(problem, f"{side}_degree") is None:
            least = getattr(problem, f"{side}_min")
            changes[f"{side}_degree"] = math.inf if np.any(least) else 1
    return replace(problem, **changes)


def _lacks(problem: Any, name: str) -> bool:
    return getattr(problem, name) is None and getattr(problem, f"{name}s") is None


def find_terminals(name: str, value: Any, nodes: Any) -> list[Any]:
    """Text from the command line names an integer node if the nodes are integers."""
    given = list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
    if getattr(nodes, "dtype", None) != np.dtype(object):
        return [_number(node) for node in given]
    spelt = [_as_spelt(str(node), nodes) for node in given]
    for node in set(spelt).difference(nodes):
        if near := nearest_spelling(node, nodes):
            raise InputError(
                f"{name} is {node!r}; it is not among the nodes, and the nearest is {near!r}"
            )
    return spelt


def _as_spelt(name: str, nodes: np.ndarray) -> str:
    """A date or time names the node that writes it with more or fewer zeros."""
    if not is_time(name) or name in nodes:
        return name
    wanted = plain_spelling(name)
    return next((node for node in nodes if plain_spelling(node) == wanted), name)


def _number(text: Any) -> Any:
    for convert in (int, float) if isinstance(text, str) else ():
        try:
            return convert(text)
        except ValueError:
            continue
    return text
