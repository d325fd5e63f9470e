"""An assignment on listed edges, by shortest augmenting paths with a heap, in floats.

Penalties work as in `assignment.py`. Distances are never negative, so their bits order them.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.types import CURSOR, DONE, F64, I64, NONE, PAUSED, STUCK, U32, WORK
from ..structures.heap import POP_WORK, Heap, pop, push


class Edges(NamedTuple):
    """Each row's lie from `first` on. Rows and columns are numbered together."""

    first: U32
    row: U32
    col: U32
    cost: F64
    penalty: F64  # inf for a node that must be matched


class State(NamedTuple):
    dual: F64
    edge: U32  # that a node uses, or NONE
    distance: F64  # of a column; inf between searches
    reached_by: U32
    touched: U32
    tied: U32  # a queue of the columns at the present distance, which need no heap
    heap: Heap


@helper
def _lowest_dual(edges: Edges, state: State, row: int) -> int:
    """Set the row's dual. Returns its tight edge, to a free column if it can, or else -1."""
    least, best = edges.penalty[row], -1
    for edge in range(np.int64(edges.first[row]), np.int64(edges.first[row + 1])):
        col = edges.col[edge]
        reduced = edges.cost[edge] - state.dual[col]
        is_better = (reduced < least) | ((reduced == least) & (state.edge[col] == NONE))
        least, best = min(least, reduced), edge if is_better else best
    state.dual[row] = least
    return best


@helper
def _begin(edges: Edges, state: State) -> None:
    """A column starts at its penalty or its least cost. Each row takes its best, if free."""
    for node in range(len(state.dual)):
        state.dual[node], state.edge[node], state.distance[node] = edges.penalty[node], NONE, np.inf
    for edge in range(len(edges.col)):
        col = edges.col[edge]
        if edges.penalty[col] == np.inf and edges.cost[edge] < state.dual[col]:
            state.dual[col] = edges.cost[edge]
    for row in range(len(edges.first) - 1):
        best = _lowest_dual(edges, state, row)
        if best >= 0 and state.edge[edges.col[best]] == NONE:
            state.edge[row] = state.edge[edges.col[best]] = best


@helper
def _shift_duals(edges: Edges, state: State, start: int, count: int, horizon: float) -> None:
    """By the distances of `count` touched columns, which it then forgets.

    If all nodes must be matched, either side of the cut may move. The smaller does, so that one
    dear path does not take the digits of nearly all duals.
    """
    dual, used, distance, rows = state.dual, state.edge, state.distance, len(edges.first) - 1
    base = horizon
    if 2 * count > rows and edges.penalty[rows] == np.inf:
        base = 0.0
        for node in range(len(dual)):
            partner = node if node >= rows or used[node] == NONE else edges.col[used[node]]
            if node != start and distance[partner] >= horizon:
                dual[node] += horizon if node >= rows else -horizon
    dual[start] += base
    for col in state.touched[:count]:
        if distance[col] < horizon:
            dual[col] -= base - distance[col]
            dual[edges.row[used[col]]] += base - distance[col]
        distance[col] = np.inf


@helper
def _place(edges: Edges, state: State, start: int, noise: float) -> tuple[int, float]:
    """The work done, or -1 if the row has no path to a free column; and the duals' gain.

    A reduced cost within `noise` counts as a tie.
    """
    dual, used, distance, reached_by, touched, tied, heap = state
    before = dual[start]
    _lowest_dual(edges, state, start)
    row, reach, count, size, work = start, 0.0, 0, 0, 0
    front = back = 0
    end, horizon = -1, np.inf  # the nearest free column, or row that may stay out
    while True:
        if reach + (edges.penalty[row] - dual[row]) < horizon:
            end, horizon = row, reach + (edges.penalty[row] - dual[row])
        for edge in range(edges.first[row], edges.first[row + 1]):
            col = edges.col[edge]
            reduced = edges.cost[edge] - dual[col] - dual[row]
            offer = reach + (reduced if reduced > noise else 0.0)
            if offer < horizon and offer < distance[col]:
                touched[count], count = col, count + (distance[col] == np.inf)
                distance[col], reached_by[col] = offer, edge
                if used[col] == NONE:
                    end, horizon = np.int64(col), offer
                elif offer == reach:
                    tied[back], back = col, back + 1
                else:
                    size = push(heap, size, np.float64(offer + 0.0).view(np.int64), col)
        work += POP_WORK + np.int64(edges.first[row + 1]) - np.int64(edges.first[row])
        if front < back and reach < horizon:
            row, front = np.int64(edges.row[used[tied[front]]]), front + 1
            continue
        while size and np.int64(heap.key[1]).view(np.float64) != distance[heap.node[1]]:
            size = pop(heap, size)
        if not size or distance[heap.node[1]] >= horizon:
            break
        reach, row = distance[heap.node[1]], np.int64(edges.row[used[heap.node[1]]])
        size = pop(heap, size)
    if end < 0:
        return -1, 0.0
    gain = dual[start] - before + horizon
    _shift_duals(edges, state, start, count, horizon)
    if end < len(edges.first) - 1:
        freed, used[end] = used[end], NONE
        end = -1 if freed == NONE else np.int64(edges.col[freed])
    while end >= 0:
        edge = used[end] = reached_by[end]
        freed, used[edges.row[edge]] = used[edges.row[edge]], edge
        end = -1 if freed == NONE else np.int64(edges.col[freed])
    return work, gain


@kernel
def match_rows(edges: Edges, state: State, share: float, counters: I64, until: int) -> int:
    """Columns must all be optional, or as many as the rows.

    Ties cost at most this `share` of the optimum in all. Unless it is 0, no cost is negative.
    """
    rows, bound = len(edges.first) - 1, 0.0  # which the optimum is no less than
    if not counters[WORK]:
        _begin(edges, state)
        counters[WORK] = len(edges.col) + 1
    for node in range(len(state.dual) if share else 0):
        bound += state.dual[node]
    for row in range(counters[CURSOR], rows):
        if counters[WORK] >= until:
            counters[CURSOR] = row
            return PAUSED
        if state.edge[row] == NONE:
            work, gain = _place(edges, state, row, share * bound / len(edges.col) if share else 0.0)
            if work < 0:
                return STUCK
            counters[WORK] += work
            bound += gain
    for row in range(rows):  # anew, without the searches' drift
        edge = state.edge[row]
        state.dual[row] = (
            edges.penalty[row] if edge == NONE else edges.cost[edge] - state.dual[edges.col[edge]]
        )
    return DONE
