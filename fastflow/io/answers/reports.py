"""Tables of an answer for a person to read, and one table from those of several problems."""

from typing import Any

import numpy as np

from ...api.sensitivity import sensitivity
from ...errors import InputError
from ...extras import arrow
from ...problem.columns.names import normal
from ...problem.records import FlowProblem, MaxFlowProblem, Problem, TransportProblem
from ..formats.table_writing import write_table
from ..target import SHEETS, replacing, require_table_format

Columns = dict[str, Any]


def require_report(path: Any, name: str, problem: Problem) -> None:
    """Call it before a long solve."""
    kinds = (FlowProblem, MaxFlowProblem) + (TransportProblem,) * (name == "sensitivity")
    if not isinstance(problem, kinds):
        raise InputError(f"--{name} does not apply to a {type(problem).__name__}; --plan does")
    require_table_format(path, SHEETS, f"the file name for --{name}")


def route_columns(result: Any) -> Columns:
    routes = result.routes()
    ways = (" -> ".join(map(str, routes.nodes(route).tolist())) for route in range(len(routes)))
    return routes._columns() | {"path": np.array(list(ways), object)}


def rate_columns(problem: Problem, result: Any) -> Columns:
    columns = sensitivity(problem, result)._columns()
    if columns["node"].dtype == object:  # rows may be numbers, and columns text
        columns["node"] = list(map(str, columns["node"]))
    return columns


def write_parts(path: Any, extension: str, by: str | None, parts: dict[Any, Columns]) -> None:
    """One under another. A part's name goes into the column `by`, unless there is one already."""
    pa, tables = arrow(), []
    for name, columns in parts.items():
        table = pa.table(columns)
        if by is not None and normal(by) not in map(normal, columns):
            table = table.add_column(0, by, pa.repeat(name, table.num_rows))
        tables.append(table)
    names = tables[0].column_names
    if any(table.column_names != names for table in tables):
        names = list(dict.fromkeys(name for table in tables for name in table.column_names))
    with replacing(path) as file:
        write_table(file, extension, {name: _stacked(tables, name) for name in names})


def _stacked(tables: list[Any], name: str) -> Any:
    """A column that holds numbers in one part and text in another becomes text."""
    pa = arrow()
    parts = [
        table.select([name])
        if name in table.column_names
        else pa.table({name: pa.nulls(table.num_rows)})
        for table in tables
    ]
    try:
        return pa.concat_tables(parts, promote_options="permissive")[name]
    except pa.ArrowException:
        return pa.concat_tables([part.cast(pa.schema({name: pa.string()})) for part in parts])[name]
