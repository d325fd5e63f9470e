"""A table of nodes with their supplies and demands."""

import math
from typing import Any

import numpy as np

from ...problem.columns.arrays import as_numbers
from ...problem.columns.labels import number_labels
from ...problem.columns.names import INDEX_NAMES, normal
from ..options import ReadOptions, flag
from ..source import load
from .label_warnings import warn_of_near_twins, warn_of_stranded
from .labels import shared_labels
from .loading import read_table
from .numbers import NumberReader
from .roles import NODE_OPTIONS, NODE_ROLES, Columns, wanted_names
from .table import Table, matches
from .totals import TOTAL, holds_sums


def read_nodes(
    edges: Table, ends: list[int], options: ReadOptions, has_supplies: bool
) -> dict[str, Any]:
    """The ends of the arcs, all the nodes and their numbers, as fields of a flow problem."""
    wanted = wanted_names(options, NODE_ROLES)
    table = read_table(
        load(options.nodes, "the frame of nodes"), options, wanted, edges.notes, is_second=True
    )
    columns = Columns(table, options, (*NODE_ROLES, *NODE_OPTIONS))
    name = _name_column(columns, not edges.is_numeric(ends[0]))
    found = {role: columns.optional(role) for role in NODE_OPTIONS[: 3 if has_supplies else 2]}
    extras = {role: column for role, column in found.items() if column is not None}
    amounts = _amount_columns(columns, options) if has_supplies else {}
    if not (amounts or extras):
        raise columns.question("throughput")
    columns.name_the_unused(("supply", "demand") if has_supplies else NODE_OPTIONS[:2])
    table = without_total(table, name, list(amounts.values()), options.decimal, edges, ends)
    named = shared_labels((edges, ends[0]), (edges, ends[1]), (table, name))
    tail, head, listed = named.keys
    everyone = np.concatenate((listed, np.stack((tail, head), axis=1).ravel()))
    keys, (numbers,) = number_labels({"nodes": everyone})
    labels = named.of(keys)
    is_repeat = numbers[: len(listed)] != np.arange(len(listed))
    table.reject(is_repeat, name, "this node is listed twice")
    fields = {"tail": named.of(tail), "head": named.of(head), "nodes": labels}
    read = NumberReader(table, [*amounts.values(), *extras.values()], options.decimal)
    for role, column in extras.items():
        absent = 0 if role == "node_cost" else math.inf
        given = read(column, empty=absent, infinity=math.inf)
        table.reject((given < 0) & (role == "throughput"), column, "it must not be negative")
        fields[role] = _padded(given, len(labels), absent)
    if not has_supplies:
        return fields
    given = _supplies(table, amounts, read, options)
    supply = np.concatenate((given, np.zeros(len(labels) - len(listed), given.dtype)))
    if (options.surplus or options.partial) and supply.any() and supply.min() >= 0:
        table.warn("no node has a demand, so nothing needs to move")
    warn_of_near_twins(edges, labels)
    warn_of_stranded(table, labels, supply, numbers[len(listed) :])
    return fields | {"supply": supply}


def _padded(given: np.ndarray, count: int, absent: float) -> np.ndarray:
    """Integers stay integers beside inf, so that the answer's cost is one."""
    column = np.append(given, np.full(count - len(given), absent, None if absent else given.dtype))
    finite = column[column != math.inf]
    if (
        column.dtype.kind != "f"
        or len(finite) == count
        or (finite % 1).any()
        or (np.abs(finite) > 2**53).any()
    ):
        return column
    return np.array(
        [number if number == math.inf else int(number) for number in column.tolist()], object
    )


def _name_column(columns: Columns, has_text_ends: bool) -> int:
    if (name := columns.optional("node_id")) is not None:
        return name
    table = columns.table
    filled = [index for index in columns.free if not table.is_empty(index)]
    unnamed = [index for index in filled if normal(table.names[index]) in INDEX_NAMES]
    worded = [index for index in filled if not table.is_numeric(index)]
    if len(worded) == 1 and unnamed and table.counts_up(unnamed[0]) and has_text_ends:
        unnamed = []
    if unnamed or len(worded) == 1:
        return columns.take("node_id", (unnamed or worded)[0])
    return columns.required("node_id")


def _amount_columns(columns: Columns, options: ReadOptions) -> dict[str, int]:
    """A column of both signs that an option names stands alone. Others go with their opposite."""
    table, roles = columns.table, ["supply", "demand"]
    named = [role for role in roles if getattr(options, role)]
    if len(named) == 1:
        is_signed = matches(table.text(columns.required(named[0])), r"^[-(\x{2212}].*[1-9]").any()
        roles = named if is_signed or not table.has_header else roles
    found = {role: columns.optional(role) for role in roles}
    columns.require_no_other(*roles)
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
    return table.skipping(np.array([last]), "totals")


def _supplies(
    table: Table, columns: dict[str, int], read: NumberReader, options: ReadOptions
) -> np.ndarray:
    amounts = {
        role: as_numbers(read.amounts(column), role).values for role, column in columns.items()
    }
    if len(columns) > 1 and not (options.supply and options.demand):
        for role, column in columns.items():
            table.reject(
                amounts[role] < 0,
                column,
                f"with both supplies and demands, neither may be negative; name one column with "
                f"{flag('supply')} or {flag('demand')}, or both for their difference",
            )
    return amounts.get("supply", 0) - amounts.get("demand", 0)  # type: ignore[return-value]
