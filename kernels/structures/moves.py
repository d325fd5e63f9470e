"""For each ordered pair of a few columns, a pairing heap of the ways to move flow between them.

A move lowers one arc and raises another of the same row, or changes one arc between two columns.
Its cost does not depend on potentials. Spent moves stay in a heap until they reach its top.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.jit import helper, subroutine
from ..compiler.types import BEYOND, I64, INT_MAX, NONE, U32
from ..flow.simplex import Arcs

NO_MOVE = BEYOND  # as a cost: far above any path, and still safe to add potentials to
MOVE = np.dtype(
    [("cost", "i8"), ("lowered", "u4"), ("raised", "u4"), ("child", "u4"), ("sibling", "u4")]
)


class Moves(NamedTuple):
    """A pair of columns is known as from * columns + to."""

    pool: Annotated[NDArray[np.void], MOVE]
    used: I64  # one entry: how much of the pool
    top: U32  # for each pair
    cheapest: I64  # the top's cost


def no_moves(columns: int, room: int) -> Moves:
    top, cheapest = np.full(columns**2, NONE, np.uint32), np.full(columns**2, NO_MOVE)
    return Moves(np.empty(room, MOVE), np.zeros(1, np.int64), top, cheapest)


@helper
def room_of(arcs: Arcs, lowered: int, raised: int) -> int:
    falling = INT_MAX if lowered == NONE else arcs.flow[lowered]
    return falling if raised == NONE else min(falling, arcs.capacity[raised] - arcs.flow[raised])


@helper
def _meld(moves: Moves, one: int, other: int) -> int:
    if other == NONE:
        return one
    if moves.pool[other].cost < moves.pool[one].cost:
        one, other = other, one
    moves.pool[other].sibling, moves.pool[one].child = moves.pool[one].child, other
    return one


@helper
def offer(moves: Moves, arcs: Arcs, pair: int, lowered: int, raised: int) -> None:
    """Add this move if it has room."""
    if room_of(arcs, lowered, raised) > 0:
        new = moves.used[0]
        move, moves.used[0] = moves.pool[new], new + 1
        saved = 0 if lowered == NONE else arcs.cost[lowered]
        move.cost = (0 if raised == NONE else arcs.cost[raised]) - saved
        move.lowered, move.raised, move.child = lowered, raised, NONE
        moves.top[pair] = _meld(moves, new, np.int64(moves.top[pair]))
        moves.cheapest[pair] = min(moves.cheapest[pair], move.cost)


@helper
def _without_top(moves: Moves, top: int) -> int:
    """Meld its children in twos, and then all of those from the last."""
    pool, child, paired = moves.pool, np.int64(moves.pool[top].child), NONE
    while child != NONE:
        second = np.int64(pool[child].sibling)
        following = NONE if second == NONE else np.int64(pool[second].sibling)
        both = _meld(moves, child, second)
        pool[both].sibling, paired, child = paired, both, following
    top = NONE
    while paired != NONE:
        following = np.int64(pool[paired].sibling)
        top, paired = _meld(moves, paired, top), following
    return top


@subroutine
def drop_spent(moves: Moves, arcs: Arcs, pair: int) -> None:
    pool, top = moves.pool, np.int64(moves.top[pair])
    while top != NONE and not room_of(arcs, pool[top].lowered, pool[top].raised):
        top = _without_top(moves, top)
    moves.top[pair], moves.cheapest[pair] = top, NO_MOVE if top == NONE else pool[top].cost
