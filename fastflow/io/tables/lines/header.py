"""Where a text table starts, and whether it has a header. What lies above must be no data."""

import re
from collections.abc import Collection
from itertools import takewhile
from typing import NamedTuple

from ....errors import InputError
from ...options import ReadOptions, flag
from ...source import Source
from .rows import NO_VALUE, Row, is_number, known_names, of_usual_width

MOST_SIZES = 3  # numbers on a line of sizes: rows, columns and entries


class Top(NamedTuple):
    width: int
    header: Row | None  # with a cell for each column
    titles: list[Row]
    sizes: list[Row]  # lines that may count the nodes and arcs, as the rest must confirm


class Shape:
    """What the sampled rows of data have in common."""

    def __init__(self, rows: list[Row]) -> None:
        self.regular = of_usual_width(rows)
        self.width = len(self.regular[0].cells)
        body = [row for row in self.regular if row.numbers] or self.regular
        body = body[1:] or body  # the first may be a header of numbers
        columns = [
            [cell for cell in cells if cell] for cells in zip(*(r.cells for r in body), strict=True)
        ]
        self.used = [place for place, cells in enumerate(columns) if cells]
        self.numeric = [
            p for p in self.used if 2 * sum(map(is_number, columns[p])) > len(columns[p])
        ]
        self.full = [place for place in self.numeric if len(columns[place]) == len(body)]
        self._rows = [row for row in self.regular if row.numbers] or self.regular

    def shares_a_label(self, row: Row) -> bool:
        others = (cell for other in self._rows if other is not row for cell in other.cells[:2])
        return not set(row.filled[:2]).isdisjoint(others)

    def could_be_data(self, row: Row) -> bool:
        """Even with too few cells, or too many."""
        numbers = sum(map(is_number, row.filled))
        if self.shares_a_label(row) or numbers == len(row.filled) or 2 * numbers > len(row.filled):
            return True
        ends = [cell for place, cell in enumerate(row.cells[:2]) if place in self.numeric]
        if len(row.filled) < 2 or any(cell and not is_number(cell) for cell in ends):
            return False
        return row.numbers > 0 or len(self.used) - 1 <= len(row.filled) <= self.width

    def fits(self, row: Row) -> bool:
        return len(row.cells) == self.width

    def is_whole_row(self, row: Row) -> bool:
        """Whether it has all that the rows of data have."""
        if not self.fits(row):
            return len(row.cells) > self.width and self.could_be_data(row) and row.numbers > 0
        places = self.full or self.numeric
        has_numbers = all(is_number(row.cells[place]) for place in places)
        return has_numbers and len(row.filled) > 1 and (bool(places) or self.could_be_data(row))

    def could_name_columns(self, row: Row) -> bool:
        """Whether it has words where the data has numbers, and names most of the columns."""
        named = sum(bool(row.cells[place]) for place in self.used)
        places = [p for p in self.numeric if p > 1 or not row.numbers]  # nodes may be s, 1, 2, t
        is_worded = any(row.cells[p] and not is_number(row.cells[p]) for p in places)
        return is_worded and (named >= len(self.used) - 1 or 2 * named > len(self.used))


def find_top(
    source: Source, rows: list[Row], options: ReadOptions, wanted: Collection[str], as_matrix: bool
) -> Top:
    """`wanted` names mark a header. `as_matrix` is whether the table could be a matrix."""
    if not of_usual_width(rows):
        raise source.error("it has no line with two cells or more, so it is no table")
    shape = Shape(rows)
    header = None
    if options.header is not False:
        header = _named_header(rows, shape, wanted) or _worded_header(rows, shape)
    if header is None:
        titles, sizes, body = _above_data(rows, shape)
        if options.header is False:
            return Top(shape.width, None, titles, sizes)
        if options.header is None and not _first_is_header(source, body, shape, as_matrix):
            return Top(shape.width, None, titles, sizes)
        header = next((row for row in body if shape.fits(row)), shape.regular[0])
    titles = [row for row in rows if row.line < header.line]
    for row in filter(shape.is_whole_row, titles):
        raise source.error(
            f"this line could be data, but line {header.line} below it looks like the header: "
            f"{header.cells[:8]}; correct that, or give {flag('skip', header.line - 1)} to start "
            "there",
            row.line,
        )
    return Top(len(header.cells), header, titles, [])


def _named_header(rows: list[Row], shape: Shape, wanted: Collection[str]) -> Row | None:
    """The line with most of the `wanted` names. Nodes too may be called source and sink."""

    def merit(row: Row) -> tuple[int, ...]:
        return shape.fits(row), known_names(row.cells, wanted), -row.line

    named = [row for row in rows if known_names(row.cells, wanted) >= 2]
    if shape.numeric:
        first = shape.regular[0]
        is_alone = not shape.shares_a_label(first)
        named = [row for row in named if not shape.is_whole_row(row) or (row is first and is_alone)]
    if (header := max(named, key=merit, default=None)) is None:
        return None
    for row in named:  # a header that is merged over several rows ends with the last
        if row.line == header.last_line + 1 and merit(row)[:2] == merit(header)[:2]:
            header = row
    if shape.fits(header):
        return header
    below = [row for row in shape.regular if row.line > header.line]
    if below and shape.width == len(header.cells) + 1:
        if not any(row.cells[-1] for row in below):
            return header._replace(cells=[*header.cells, ""])
        if [row.cells[0] for row in below] == [str(number + 1) for number in range(len(below))]:
            return header._replace(cells=["", *header.cells])  # as R numbers the rows
    # A sentence such as "Lanes from mill to shop" is no header, if another reading has one.
    is_sentence = 2 * known_names(header.cells, wanted) <= len(header.cells)
    return (
        None if is_sentence and below and not any(row.cells[0] == "" for row in below) else header
    )


def _worded_header(rows: list[Row], shape: Shape) -> Row | None:
    """The last line of distinct words above the numbers. A matrix's may lack its corner."""
    if worded := list(filter(shape.could_name_columns, shape.regular)):
        header = worded[0]
        for row in takewhile(lambda row: not row.numbers, shape.regular):
            names = {cell for cell in row.filled if not re.match(NO_VALUE, cell)}
            if row in worded and len(names) == len(row.filled):
                header = row
        return header
    first = shape.regular[0]
    is_matrix = shape.width > 2 and not is_number(first.cells[0]) and 1 in shape.numeric
    for row in rows:
        is_one_short = len(row.filled) == len(row.cells) == shape.width - 1
        if is_matrix and is_one_short and row.last_line == first.line - 1 and not row.numbers:
            return row._replace(cells=["", *row.cells])
    return None


def _above_data(rows: list[Row], shape: Shape) -> tuple[list[Row], list[Row], list[Row]]:
    """The titles, the lines of sizes, and the rest."""
    titles, sizes = list[Row](), list[Row]()
    for place, row in enumerate(rows):
        counts = row.filled
        is_short = len(counts) <= MOST_SIZES and len(counts) < len(shape.used)
        if is_short and all(map(str.isdecimal, counts)) and row.cells[: len(counts)] == counts:
            sizes.append(row)
        elif shape.could_be_data(row) or (shape.fits(row) and row.numbers):
            return titles, sizes, rows[place:]
        else:
            titles.append(row)
    return [], [], rows


def _first_is_header(source: Source, rows: list[Row], shape: Shape, as_matrix: bool) -> bool:
    """For a first row that holds numbers where the others do, or text throughout."""
    first, others = rows[0], [row for row in rows[1:] if shape.fits(row)]
    if not shape.fits(first):
        return False
    corner, *names = first.cells
    if not shape.numeric:
        labels = {cell for row in others for cell in row.cells}
        if shape.width > 2 or labels.intersection(first.cells):
            return shape.width > 2
        raise _question(source, first, "nothing but names stands in the table")
    if first.cells == [str(place) for place in range(shape.width)] and others:
        if shape.width > 2 and _is_csv(source, first):
            raise _question(source, first, "pandas numbers its columns so")
        return False
    if not corner:
        return True
    if not as_matrix or is_number(corner) or len(names) < 2 or not others:
        return False
    row_names = [corner, *(row.cells[0] for row in others)]
    if len(set(row_names)) < len(row_names) or not all(map(str.isdecimal, filter(None, names))):
        return False
    numbers = [int(name) for name in names if name]
    if numbers != sorted(set(numbers)):
        return False
    if len(numbers) > 2 and (0 in shape.numeric or numbers[-1] - numbers[0] == len(numbers) - 1):
        return True
    raise _question(source, first, "a matrix may have numbered columns")


def _is_csv(source: Source, row: Row) -> bool:
    return bool(re.search(rf"(?m)^{'[,;]'.join(row.cells)}$".encode(), source.content[: 2**16]))


def _question(source: Source, row: Row, reason: str) -> InputError:
    return source.error(
        f"{row.cells[:8]} could be data or, as {reason}, a header; give {flag('no_header')} "
        f"if it is data, {flag('header')} if it names the columns, or {flag('skip', row.line)} "
        "to leave it out",
        row.line,
    )
