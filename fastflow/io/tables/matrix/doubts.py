"""Rows and columns of a matrix that may hold something other than costs. Each is asked about."""

import re

import numpy as np

from ....problem.columns.names import any_word, is_identifier, says
from ...options import flag
from ..table import Table
from .shape import doubt

EDGE = 2  # margins lie among so many last rows or columns, or come first
_AMOUNTS = "|".join(
    [
        *map(any_word, ("supply", "demand", "capacity")),
        "places|seats|slots|quota|min|minimum|quantity|qty|amount|count|headcount",
    ]
)
_SUMMARIES = r"(sub)?totals?|sum|mean|average|avg|median"
_ATTRIBUTES = r"age|salary|wage|year|population|lat|latitude|lon|lng|longitude"


def require_plain_names(table: Table, axis: int, names: list[str], kept: set[str]) -> None:
    """`names` are those of the rows (axis 0) or columns (1) that would be read as costs."""
    word, across = ("row", "col") if axis == 0 else ("column", "row")
    for pattern in (_AMOUNTS, _SUMMARIES, *[_ATTRIBUTES] * axis):
        at_edges = range(len(names)) if axis or pattern is _SUMMARIES else _edges(len(names))
        found = [names[place] for place in at_edges if says(names[place], pattern)]
        unnumbered = [name for name in found if not re.search(r"\d$|\b[A-Z]$", name)]
        doubtful = [name for name in unnumbered if name not in kept]
        if doubtful and sum(says(name, pattern) for name in names) < len(names):
            name = doubtful[0]
            degree = (
                f"{flag(f'{across}_degree', name)} if it limits the matching, "
                f"{flag('supply')} and {flag('demand')} for a transport's margins, "
            )
            raise doubt(table, word, name, "has such a name", degree * (pattern is _AMOUNTS))


def _edges(count: int) -> list[int]:
    return sorted({0, *range(max(count - EDGE, 0), count)})


def require_plain_numbers(
    table: Table,
    names: list[list[str]],
    values: np.ndarray,
    blank: np.ndarray,
    kept: set[str],
    seeks_margins: bool,
) -> None:
    """Ids, sums and margins show by their numbers too, in whatever language they are named."""
    costs = np.where(blank, np.nan, values.astype(float))
    for place, name in enumerate(names[1]):
        if name not in kept and _holds_ids(name, costs, place):
            raise doubt(table, "column", name, "looks like ids")
    is_of_distances = len(set(names[0]) & set(names[1])) > 1  # whose diagonal may be blank
    if min(costs.shape) < 3 or is_of_distances:
        return
    for axis, word in enumerate(("row", "column")):
        *others, last = np.nan_to_num(costs.T if axis else costs)
        holds_sums = len(others) > 2 and last.all() and np.allclose(sum(others), last, 1e-9)
        if holds_sums and names[axis][-1] not in kept:
            raise doubt(table, word, names[axis][-1], "holds the sums of the others")
    for step in (1, -1) if seeks_margins else ():  # they come last, or first
        row, column = (side[::step][-1] for side in names)
        if not kept & {row, column} and _are_margins(costs[::step, ::step], step > 0):
            margins = f"{flag('supply', column)} and {flag('demand', row)} if these are margins, "
            raise doubt(
                table, "column", column, f"meets the row {row!r} as a margin would", margins
            )


def _holds_ids(name: str, costs: np.ndarray, place: int) -> bool:
    """Distinct whole numbers, with two signs of three: the name, the place, and their size."""
    is_named = is_identifier(name) and not re.search(r"\d", name)
    if costs.shape[1] < 2 or not (is_named or place == 0):
        return False
    own, others = costs[:, place], np.delete(costs, place, axis=1)
    own = own[np.isfinite(own)]
    if len(own) < 2 or (own % 1).any() or len(np.unique(own)) < len(own):
        return False
    if is_named:
        return place in (0, costs.shape[1] - 1) or _stands_apart(own, others)
    return len(own) > 2 and bool((np.diff(own) == 1).all()) and _stands_apart(own, others)


def _stands_apart(some: np.ndarray, others: np.ndarray) -> bool:
    others = others[np.isfinite(others)]
    return len(others) > 0 and bool(some.min() > others.max() or some.max() < others.min())


def _are_margins(costs: np.ndarray, come_last: bool) -> bool:
    """A full last row and column, which meet in a blank or in the sum that they share.

    Where margins usually come, it is sign enough that theirs is the only blank.
    """
    column, row, corner, inner = costs[:-1, -1], costs[-1, :-1], costs[-1, -1], costs[:-1, :-1]
    if not (np.isfinite(column).all() and np.isfinite(row).all()) or min(*column, *row) < 0:
        return False
    are_balanced = bool(np.isclose(column.sum(), row.sum()))
    are_apart = _stands_apart(column, inner) or _stands_apart(row, inner)
    if np.isnan(corner):
        return are_balanced or are_apart or (come_last and not np.isnan(inner).any())
    return (
        corner > 0
        and bool(np.isclose([column.sum(), row.sum()], corner).any())
        and (are_balanced or are_apart)
    )
