"""Link-cut trees (Sleator and Tarjan) whose edges carry flow. Each call takes O(log n) amortized.

Vertices and edges are both entries of one array, so that a path alternates between them. Each
preferred path is a splay tree in path order. An edge has room `ahead` in that order, room
`behind` against it, and a `cost` for going ahead; a vertex has endless room and no cost.
The last entry is a sentinel that stands for no entry.
"""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from ..compiler.jit import helper, subroutine
from ..compiler.types import COST_LIMIT

ENDLESS = COST_LIMIT  # no sum of pushes comes near it, since an edge's two rooms sum to a constant

ENTRY = np.dtype(
    [
        *((name, "i8") for name in ("ahead", "behind", "least_ahead", "least_behind", "pending")),
        *((name, "f8") for name in ("cost", "total_cost")),
        *((name, "u4") for name in ("left", "right", "parent")),
        *((name, "?") for name in ("is_edge", "reversed", "must_flip")),
    ],
    align=True,
)
Entries = Annotated[NDArray[np.void], ENTRY]


def unlinked(count: int) -> Entries:
    """`count` lone vertices, and the sentinel."""
    entries = np.zeros(count + 1, ENTRY)
    entries[["left", "right", "parent"]] = (count,) * 3
    entries[["ahead", "behind", "least_ahead", "least_behind"]] = (ENDLESS,) * 4
    return entries


@helper
def _is_top(entries: Entries, index: int) -> bool:
    above = entries[entries[index].parent]
    return above.left != index and above.right != index


@helper
def _flip(entries: Entries, index: int) -> None:
    entry = entries[index]
    entry.left, entry.right = entry.right, entry.left
    entry.ahead, entry.behind = entry.behind, entry.ahead
    entry.least_ahead, entry.least_behind = entry.least_behind, entry.least_ahead
    entry.cost, entry.total_cost, entry.pending = -entry.cost, -entry.total_cost, -entry.pending
    entry.reversed, entry.must_flip = not entry.reversed, not entry.must_flip


@helper
def push_ahead(entries: Entries, index: int, amount: int) -> None:
    """Send `amount` along the whole path under `index`."""
    entry = entries[index]
    if entry.least_ahead == ENDLESS:
        return
    if entry.is_edge:
        entry.ahead -= amount
        entry.behind += amount
    entry.least_ahead -= amount
    entry.least_behind += amount
    entry.pending += amount


@helper
def _hand_down(entries: Entries, index: int) -> None:
    entry = entries[index]
    for child in (entry.left, entry.right):
        if child != len(entries) - 1:
            if entry.must_flip:
                _flip(entries, child)
            if entry.pending:
                push_ahead(entries, child, entry.pending)
    entry.must_flip, entry.pending = False, 0


@helper
def _sum_up(entries: Entries, index: int) -> None:
    entry = entries[index]
    left, right = entries[entry.left], entries[entry.right]
    entry.least_ahead = min(entry.ahead, left.least_ahead, right.least_ahead)
    entry.least_behind = min(entry.behind, left.least_behind, right.least_behind)
    entry.total_cost = entry.cost + left.total_cost + right.total_cost


@helper
def _rotate(entries: Entries, index: int) -> None:
    entry = entries[index]
    parent = entry.parent
    above = entries[parent]
    grand = entries[above.parent]
    if grand.left == parent:
        grand.left = index
    elif grand.right == parent:
        grand.right = index
    if above.left == index:
        moved = above.left = entry.right
        entry.right = parent
    else:
        moved = above.right = entry.left
        entry.left = parent
    entries[moved].parent, entry.parent, above.parent = parent, above.parent, index
    _sum_up(entries, parent)


@subroutine
def splay(entries: Entries, index: int) -> None:
    """Bring an entry to the top of its splay tree, with its own fields up to date."""
    _hand_down(entries, index)
    _sum_up(entries, index)
    while not _is_top(entries, index):
        parent = np.int64(entries[index].parent)
        grand, last = np.int64(entries[parent].parent), _is_top(entries, parent)
        if not last:
            _hand_down(entries, grand)
        _hand_down(entries, parent)
        _hand_down(entries, index)
        if not last:
            in_line = (entries[grand].left == parent) == (entries[parent].left == index)
            _rotate(entries, parent if in_line else index)
        _rotate(entries, index)
        _sum_up(entries, index)


@subroutine
def _access(entries: Entries, index: int) -> None:
    """Make the path from the tree's root to `index` one splay tree, with `index` on top."""
    below, at = len(entries) - 1, index
    while at != len(entries) - 1:
        splay(entries, at)
        entries[at].right = below
        _sum_up(entries, at)
        below, at = at, np.int64(entries[at].parent)
    splay(entries, index)


@subroutine
def _make_root(entries: Entries, index: int) -> None:
    _access(entries, index)
    _flip(entries, index)


@helper
def expose(entries: Entries, start: int, end: int) -> None:
    """Let the entry `end` sum up the path from `start` to it. They must be in one tree."""
    _make_root(entries, start)
    _access(entries, end)


@helper
def turn_around(entries: Entries, top: int) -> None:
    """Reverse the exposed path."""
    _flip(entries, top)


@helper
def link(
    entries: Entries, edge: int, tail: int, head: int, ahead: int, behind: int, cost: float
) -> None:
    """Join two trees by the unused entry `edge`, with `ahead` the room from tail to head."""
    _make_root(entries, head)
    entry = entries[edge]
    entry.ahead, entry.behind, entry.cost, entry.is_edge = ahead, behind, cost, True
    _sum_up(entries, edge)
    entries[head].parent, entry.parent = edge, tail


@helper
def narrowest_edge(entries: Entries, top: int) -> int:
    """An edge with the least room ahead on the exposed path. It becomes the path's top."""
    index, least = top, entries[top].least_ahead
    while True:
        _hand_down(entries, index)
        entry = entries[index]
        if entry.ahead == least:
            splay(entries, index)
            return index
        index = np.int64(entry.left if entries[entry.left].least_ahead == least else entry.right)


@helper
def cut(entries: Entries, edge: int) -> None:
    """Remove an edge that is the top of the exposed path."""
    entry, nothing = entries[edge], len(entries) - 1
    entries[entry.left].parent = entries[entry.right].parent = nothing
    entry.left = entry.right = nothing


@helper
def room_back(entries: Entries, edge: int) -> int:
    """An edge's room from its head to its tail, which is its flow."""
    splay(entries, edge)
    return entries[edge].ahead if entries[edge].reversed else entries[edge].behind
