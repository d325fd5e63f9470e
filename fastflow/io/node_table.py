"""A table of nodes with their supplies and demands."""

from typing import Any

import numpy as np

from ..problem.columns import as_numbers
from ..problem.labels import number_labels
from .cells import NumberReader, label_columns, matches
from .header import normal
from .label_warnings import warn_of_near_twins, warn_of_stranded
from .options import ReadOptions, flag
from .roles import INDEX_NAMES, NODE_ROLES, Columns, wanted_names
from .source import load
from .table import Table, read_table
from .totals import TOTAL, holds_sums, skipping


def read_nodes(edges: Table, ends: list[int], options: ReadOptions) -> dict[str, Any]:
    """The ends of the arcs, all the nodes and their supplies, as fields of a flow problem."""
    wanted = wanted_names(options, NODE_ROLES)
    table = read_table(load(options.nodes), options, wanted, edges.notes, "node_sheet")
    columns = Columns(table, options, NODE_ROLES)
    name = _name_column(columns)
    amounts = _amount_columns(columns, options)
    columns.warn_of_unused(("supply", "demand"))
    table = without_total(table, name, list(amounts.values()), options.decimal, edges, ends)
    tail, head, listed = label_columns((edges, ends[0]), (edges, ends[1]), (table, name))
    everyone = np.concatenate((listed, np.stack((tail, head), axis=1).ravel()))
    labels, (numbers,) = number_labels({"nodes": everyone})
    is_repeat = numbers[: len(listed)] != np.arange(len(listed))
    table.reject(is_repeat, name, "this node is listed twice")
    given = _supplies(table, amounts, options)
    supply = np.concatenate((given, np.zeros(len(labels) - len(listed), given.dtype)))
    warn_of_near_twins(edges, labels)
    warn_of_stranded(table, labels, supply, numbers[len(listed) :])
    return {"tail": tail, "head": head, "supply": supply, "nodes": labels}


def _name_column(columns: Columns) -> int:
    if (name := columns.optional("node_id")) is not None:
        return name
    table = columns.table
    unnamed = [index for index, text in enumerate(table.names) if normal(text) in INDEX_NAMES]
    worded = [index for index in range(len(table.names)) if not table.is_numeric(index)]
    if unnamed or len(worded) == 1:
        return columns.take("node_id", (unnamed or worded)[0])
    return columns.required("node_id")


def _amount_columns(columns: Columns, options: ReadOptions) -> dict[str, int]:
    roles = [role for role in ("supply", "demand") if getattr(options, role)]
    found = {role: columns.optional(role) for role in roles or ("supply", "demand")}
    if all(column is None for column in found.values()):
        raise columns.question("supply")
    return {role: column for role, column in found.items() if column is not None}


def without_total(
    table: Table,
    name: int,
    numbers: list[int],
    decimal: str | None,
    edges: Table | None = None,
    ends: list[int] | None = None,
) -> Table:
    """Without a last row that is unnamed and holds the sums, or is called Total and has no arc."""
    if not table.rows or not table.is_text(name):
        return table
    last, label = table.rows - 1, table.columns[name][-1].as_py() or ""
    is_total = matches(table.columns[name][-1:].fill_null(""), TOTAL)[0]
    if label and (not is_total or (edges and any(edges.holds(end, label) for end in ends or ()))):
        return table
    if not holds_sums(table, last, numbers, decimal):
        if not label or label.lower() == "all":
            return table
        table.warn(f"the row {label!r} is skipped as totals, though it does not hold the sums")
    return skipping(table, np.array([last]))


def _supplies(table: Table, columns: dict[str, int], options: ReadOptions) -> np.ndarray:
    read = NumberReader(table, list(columns.values()), options.decimal)
    amounts = {
        role: as_numbers(read(column, empty=0), role).values for role, column in columns.items()
    }
    if len(columns) > 1 and not options.supply:
        for role, column in columns.items():
            table.reject(
                amounts[role] < 0,
                column,
                f"with both supplies and demands, neither may be negative; name one column with "
                f"{flag('supply')} or {flag('demand')}, or both for their difference",
            )
    return amounts.get("supply", 0) - amounts.get("demand", 0)  # type: ignore[return-value]
