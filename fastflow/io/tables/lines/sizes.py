"""A first line that counts the nodes and arcs of a list with no header."""

from ....extras import arrow
from ...options import flag
from ..table import Table, matches
from .header import MOST_SIZES
from .rows import Row


def require_sizes(table: Table, lines: list[Row]) -> None:
    """These lines are too short for arcs. They are skipped if the arcs bear them out."""
    sizes = [int(cell) for row in lines for cell in row.filled]
    counts_nodes = len(sizes) == 1 and table.rows and sizes[0] >= _highest_node(table)
    if not (counts_nodes or sizes == [table.rows] or _spare_nodes(table, sizes) is not None):
        raise table.source.error(
            f"the line has too few cells for an arc, and as sizes {sizes} do not fit the "
            f"{table.rows:,} arcs below; if the file is whole, leave it out with "
            f"{flag('skip', lines[-1].line)}",
            lines[0].line,
        )
    table.notes.skip(table.source, "sizes", [row.line for row in lines])


def require_no_sizes(table: Table) -> None:
    """The first row is as wide as the others, so it could be an arc too."""
    first = [column[0].as_py() for column in table.columns] if table.rows > 2 else []
    if not (0 < len(first) <= MOST_SIZES and all(map(str.isdecimal, first))):
        return
    sizes, arcs = list(map(int, first)), table.rows - 1
    if arcs not in sizes[1:]:
        return
    rest = table.with_rows(table.lines.argsort()[1:])
    spare = _spare_nodes(rest, sizes[:2] if sizes[1] == arcs != sizes[-1] else sizes)
    if spare is not None and 2 * spare <= max(sizes[:-1]) and sizes[0] >= _highest(rest, [0]):
        line = int(table.lines[0])
        raise table.source.error(
            f"{sizes} could be an arc, or the sizes of the {arcs:,} arcs below; give "
            f"{flag('no_header')} for the one, or {flag('skip', line)} for the other",
            line,
        )


def _spare_nodes(table: Table, sizes: list[int]) -> int | None:
    """If one size counts the arcs and the others hold every node: the room that is left."""
    if table.rows not in sizes[1:]:
        return None
    others = sizes[::-1]
    others.remove(table.rows)
    spare = max(others) - _highest_node(table)
    return spare if spare >= 0 else None


def _highest_node(table: Table) -> int:
    return _highest(table, [0, 1])


def _highest(table: Table, columns: list[int]) -> int:
    """The greatest id in these columns or, of names, the most that one of them holds."""
    ends = [table.columns[column].unique() for column in columns]
    if all(matches(end, r"^\d{1,18}$").all() for end in ends):
        return max(max(end.cast(arrow().int64()).to_pylist(), default=0) for end in ends)
    return max(map(len, ends))
