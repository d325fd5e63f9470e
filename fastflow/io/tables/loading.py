"""A table from a file of any format that holds one."""

from collections.abc import Collection
from dataclasses import replace

from ..formats.graph_lists import graph_list
from ..formats.parquet import is_parquet, parquet_table
from ..formats.workbook import is_workbook, sheet_table
from ..notes import Notes
from ..options import ReadOptions, flag
from ..source import Source
from .lines.text import text_table
from .table import Table


def is_binary(source: Source) -> bool:
    return source.parsed is not None or is_parquet(source) or is_workbook(source)


def read_table(
    source: Source,
    options: ReadOptions,
    wanted: Collection[str],
    notes: Notes,
    is_second: bool = False,
) -> Table:
    """`wanted` holds the normal names that mark a line as the header.

    The second table holds the nodes, or the other points.
    """
    if source.parsed is not None:
        return replace(source.parsed, notes=notes)
    sheet_option = "node_sheet" if is_second else "sheet"
    if is_second:
        options = options.for_the_second_table()
    if is_workbook(source):
        return sheet_table(source, options, sheet_option, wanted, notes)
    if getattr(options, sheet_option) is not None:
        raise source.error(f"it is no workbook, so {flag(sheet_option)} does not apply")
    if is_parquet(source):
        return parquet_table(source, notes)
    source = source.as_text(options.encoding)
    source.decoded()  # or raise. DIMACS files need no such test, as only their comments hold text.
    return graph_list(source, notes) or text_table(source, options, wanted, notes)
