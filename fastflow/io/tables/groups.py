"""Tables with a problem for each day, region or scenario, split by the column that says which."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...problem.columns.names import normal
from ..notes import Notes
from ..options import ReadOptions, flag
from ..source import Source, load
from .labels import plain_spelling, shared_labels
from .loading import read_table
from .roles import EDGE_ROLES, NODE_ROLES, called, wanted_names
from .table import Table
from .totals import without_totals


def split_tables(
    source: Source, options: ReadOptions, notes: Notes
) -> dict[Any, tuple[Source, ReadOptions]]:
    """For each group in order, its arcs and the options that read it. A table that lacks the column
    serves every group.
    """
    by = str(options.by)
    if options.points is not None or options.layout == "matrix":
        raise source.error(f"{flag('by')} applies only to a list of arcs and its node table")
    tables = [read_table(source, options, {normal(by), *wanted_names(options, EDGE_ROLES)}, notes)]
    if options.nodes is not None:
        wanted = {normal(by), *wanted_names(options, NODE_ROLES)}
        tables.append(
            read_table(
                load(options.nodes, "the frame of nodes"), options, wanted, notes, is_second=True
            )
        )
    parts = [parts_of(table, by) for table in tables]
    if all(part is None for part in parts):
        raise tables[0].error(
            f"{flag('by')}: there is no column {by!r}; it has "
            f"{', '.join(map(repr, tables[0].names))}"
        )
    for table, part in zip(tables, parts, strict=True):
        if part == {}:
            raise table.error("it has no rows")
    names = {key: name for part in parts[::-1] for key, (name, _) in (part or {}).items()}
    order = dict.fromkeys(key for part in parts for key in part or ())
    own = replace(options, by=None, ignore=[*(options.ignore or ()), by], layout="list")
    groups = {}
    for key in order:
        sources = []
        for table, part in zip(tables, parts, strict=True):
            if part is not None and key not in part:
                raise table.error(
                    f"it has no row whose {by!r} is {names[key]!r}, as the other table has"
                )
            sources.append(as_source(table if part is None else part[key][1]))
        groups[names[key]] = (
            sources[0],
            replace(own, nodes=sources[1] if len(sources) > 1 else None),
        )
    return groups


def parts_of(table: Table, by: str) -> dict[str, tuple[Any, Table]] | None:
    """Each value of the column and its rows, by the value's plain spelling."""
    if not (found := called(table.names, by)):
        return None
    if len(found) > 1:
        raise table.error(f"{flag('by')}: there is no single column {by!r}")
    table = without_totals(table, found, (), None)
    table.reject(
        table.is_blank(found[0]), found[0], "each row must say which problem it is part of"
    )
    labels = shared_labels((table, found[0]))
    keys, first, group = np.unique(labels.keys[0], return_index=True, return_inverse=True)
    rows = np.split(group.argsort(kind="stable"), np.bincount(group).cumsum())
    names = labels.of(keys).tolist()
    return {
        plain_spelling(str(names[each])): (
            names[each],
            replace(table.with_rows(rows[each]), whole=table),
        )
        for each in first.argsort()
    }


def as_source(table: Table) -> Source:
    return table.source._replace(parsed=table)
