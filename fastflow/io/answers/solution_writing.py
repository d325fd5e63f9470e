"""Save a result as JSON, a table or a DIMACS solution."""

import json
from dataclasses import fields
from typing import Any

import numpy as np

from ...errors import InputError
from ...problem.records import MatchingProblem, PathProblem, Problem, TransportProblem
from ...results import PathResult, Result
from ..formats.table_writing import write_table
from ..target import SHEETS, replacing, require_table_format, write_lines

OPTIONAL_FIELDS = ("shortage", "spare", "through", "exit_potential", "cut_nodes")
FORMATS = (".json", *SHEETS, ".sol", ".dimacs")


def require_format(path: Any, problem: Problem, as_json: bool = False) -> str:
    """The extension, if it can hold this problem's answer. Call it before a long solve."""
    if path == "-" and as_json:
        return ".json"
    extension = require_table_format(path, FORMATS, "a solution's file name")
    if extension not in (".json", *SHEETS):
        sides = (
            (problem.rows, problem.cols)
            if isinstance(problem, MatchingProblem | TransportProblem)
            else (problem.nodes,)
        )
        if isinstance(problem, PathProblem) or any(
            np.asarray(side).dtype == object for side in sides
        ):
            raise InputError(
                f"{path}: a DIMACS solution holds neither distances nor text labels; "
                "use .csv, .parquet or .json"
            )
    return extension


def write_solution(path: Any, problem: Problem, result: Result, as_json: bool = False) -> None:
    """`as_json` applies to standard output, which has no extension."""
    extension = require_format(path, problem, as_json)
    with replacing(path) as file:
        if extension == ".json":
            file.write(json.dumps(_plain(result), allow_nan=False).encode() + b"\n")
        elif extension in SHEETS:
            write_table(file, extension, result._columns())
        else:
            assert not isinstance(result, PathResult)
            file.write(f"s {result.cost}\n".encode())
            write_lines(file, "f", *list(result._columns().values())[:3])


def _plain(result: Result) -> dict[str, Any]:
    """The public fields. JSON has no infinity, so an unreachable node's distance is null."""
    values = {field.name: getattr(result, field.name) for field in fields(result) if field.repr}
    known = {name: getattr(result, name, None) for name in OPTIONAL_FIELDS}
    values |= {name: value for name, value in known.items() if value is not None}
    if isinstance(result, PathResult):
        values["distance"] = np.where(
            result.reachable, result.distance.astype(object), np.array(None)
        )
    return {
        name: value.tolist() if isinstance(value, np.ndarray) else value
        for name, value in values.items()
    }
