"""Successive shortest paths where few nodes, the columns, have arcs in. The others are rows.

Every row stays balanced on its best arcs, so paths run over the columns alone, by `moves.py`.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel, subroutine
from ..compiler.types import (
    CROWDED,
    DONE,
    I64,
    INT_MAX,
    NONE,
    OVERFLOW,
    PATHS,
    PAUSED,
    STUCK,
    TIGHT_LIMIT,
    U32,
    WORK,
)
from ..structures.moves import NO_MOVE, Moves, drop_spent, offer, room_of
from .simplex import Arcs


class Thin(NamedTuple):
    first: U32  # for each node, where its arcs start in `out`
    out: U32
    column: U32  # each node's number among the columns, or NONE
    most_moves: int  # that one path can add


class Columns(NamedTuple):
    potential: I64
    excess: I64
    distance: I64
    waiting: I64  # the same, but INT_MAX once settled
    parent: I64


@helper
def _extremes(arcs: Arcs, own: U32, potential: I64) -> tuple[int, int, int]:
    """The least gain of a row's used arcs, and the greatest of those with room, with its arc."""
    worst, best, best_arc = INT_MAX, -INT_MAX, -1
    for arc in own:
        gain = potential[arcs.head[arc]] - arcs.cost[arc]
        if arcs.flow[arc] > 0:
            worst = min(worst, gain)
        if gain > best and arcs.flow[arc] < arcs.capacity[arc]:
            best, best_arc = gain, arc
    return worst, best, best_arc


@kernel
def place_rows(arcs: Arcs, thin: Thin, supply: I64, potential: I64) -> bool:
    """Send each row's supply over its best arcs, and give it a potential. False if it cannot."""
    for node in range(len(supply)):
        if thin.column[node] != NONE:
            continue
        own, left = thin.out[thin.first[node] : thin.first[node + 1]], supply[node]
        worst, best, best_arc = _extremes(arcs, own, potential)
        for arc in own:
            left = max(left - arcs.flow[arc], -1)
        if left < 0 or best > worst:
            left = supply[node]
            for arc in own:
                arcs.flow[arc] = 0
            worst, best, best_arc = _extremes(arcs, own, potential)
        while left:
            if best_arc < 0:
                return False
            amount = min(left, room_of(arcs, NONE, best_arc))
            arcs.flow[best_arc] += amount
            left -= amount
            worst, best, best_arc = _extremes(arcs, own, potential)
        potential[node] = worst if supply[node] else max(best, -2 * TIGHT_LIMIT) * (best_arc >= 0)
    return True


@subroutine
def _update(arcs: Arcs, thin: Thin, moves: Moves, count: int, arc: int, before: int) -> None:
    """Keep the heaps right, now that this arc's flow is no longer `before`."""
    tail, end = arcs.tail[arc], np.int64(thin.column[arcs.head[arc]])
    is_row, flow, capacity = thin.column[tail] == NONE, arcs.flow[arc], arcs.capacity[arc]
    first = np.int64(thin.first[tail])
    for position in range(first, thin.first[tail + 1] if is_row else first + 1):
        other = np.int64(thin.out[position]) if is_row else NONE
        start = np.int64(thin.column[arcs.head[other] if is_row else tail])
        if start == end:
            continue
        if before == 0:
            offer(moves, arcs, end * count + start, arc, other)
        if before == capacity:
            offer(moves, arcs, start * count + end, other, arc)
        if flow == 0:
            drop_spent(moves, arcs, end * count + start)
        if flow == capacity:
            drop_spent(moves, arcs, start * count + end)


@kernel
def list_moves(arcs: Arcs, thin: Thin, moves: Moves, count: int) -> None:
    for arc in range(len(arcs.flow)):
        start = thin.column[arcs.tail[arc]]
        if arcs.flow[arc] > 0:
            _update(arcs, thin, moves, count, arc, 0)
        if start != NONE and start != thin.column[arcs.head[arc]]:
            pair = np.int64(start) * count + np.int64(thin.column[arcs.head[arc]])
            offer(moves, arcs, pair, NONE, arc)


@helper
def _nearest_deficit(moves: Moves, columns: Columns, column: int, counters: I64) -> int:
    """Dijkstra from this column. Returns -1 if it reaches none, or -2 if that is too far."""
    potential, excess, distance, waiting, parent = columns
    count = len(potential)
    for other in range(count):
        distance[other] = waiting[other] = NO_MOVE // 2
    distance[column] = 0
    while excess[column] >= 0:
        level, costs = distance[column] + potential[column], moves.cheapest[column * count :]
        waiting[column], nearest = INT_MAX, INT_MAX
        for other in range(count):
            offered = level + costs[other] - potential[other]
            is_nearer = offered < distance[other]
            distance[other] = min(offered, distance[other])
            parent[other] = column if is_nearer else parent[other]
            waiting[other] = offered if is_nearer else waiting[other]
            nearest = min(nearest, waiting[other])
        counters[WORK] += count // 8 + 1
        if nearest > TIGHT_LIMIT:
            return -1 if nearest >= NO_MOVE // 2 else -2
        column = 0
        while waiting[column] != nearest:
            column += 1
    return column


@helper
def _tight_room(arcs: Arcs, moves: Moves, columns: Columns, source: int, column: int) -> int:
    """What the path's cheapest moves can carry, if all are tight. They go into `waiting`."""
    room, count = min(columns.excess[source], -columns.excess[column]), len(columns.excess)
    while column != source:
        before = columns.parent[column]
        pair = before * count + column
        if moves.cheapest[pair] != columns.potential[column] - columns.potential[before]:
            return 0
        move = moves.pool[moves.top[pair]]
        columns.waiting[column] = moves.top[pair]
        room, column = min(room, room_of(arcs, move.lowered, move.raised)), before
    return room


@helper
def _move(arcs: Arcs, thin: Thin, moves: Moves, count: int, entry: int, amount: int) -> None:
    move = moves.pool[entry]
    for arc, change in ((np.int64(move.lowered), -amount), (np.int64(move.raised), amount)):
        if arc != NONE:
            arcs.flow[arc] += change
            _update(arcs, thin, moves, count, arc, arcs.flow[arc] - change)


@helper
def _fill_path(
    arcs: Arcs, thin: Thin, moves: Moves, columns: Columns, source: int, sink: int, counters: I64
) -> bool:
    """Use the path again and again while it is tight, as among tied rows. False if crowded."""
    while moves.used[0] + thin.most_moves <= len(moves.pool):
        amount, column, used = _tight_room(arcs, moves, columns, source, sink), sink, moves.used[0]
        if not amount:
            return True
        while column != source:
            _move(arcs, thin, moves, len(columns.excess), columns.waiting[column], amount)
            column = columns.parent[column]
        columns.excess[source] -= amount
        columns.excess[sink] += amount
        counters[WORK] += 8 * (moves.used[0] - used + 1)
        counters[PATHS] += 1
    return False


@kernel
def balance_columns(
    arcs: Arcs, thin: Thin, moves: Moves, columns: Columns, counters: I64, until: int
) -> int:
    potential, excess, count = columns.potential, columns.excess, len(columns.excess)
    while counters[WORK] < until:
        source = 0
        for column in range(count):
            source = column if excess[column] > excess[source] else source
        if excess[source] <= 0:
            return DONE
        sink, lowest = _nearest_deficit(moves, columns, source, counters), 0
        if sink < 0:
            return STUCK if sink == -1 else OVERFLOW
        for column in range(count):
            potential[column] += min(columns.distance[column] - columns.distance[sink], 0)
            lowest = min(lowest, potential[column])
        if lowest < -TIGHT_LIMIT:
            return OVERFLOW
        if not _fill_path(arcs, thin, moves, columns, source, sink, counters):
            return CROWDED
    return PAUSED
