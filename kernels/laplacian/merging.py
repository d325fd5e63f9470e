"""The undirected simple graph under a multigraph's arcs."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import SWEEP_AHEAD, kernel, prefetch, prefetch_ahead
from ..compiler.types import F64, NONE, U32
from .products import Edges


class Members(NamedTuple):
    """Each edge's first arc, and then its others, in order of lower end. Loops are in no edge."""

    start: int  # the first of the edges that these are for
    first_arc: U32
    other_arc: U32
    other_edge: U32


@kernel
def count_by_low(tail: U32, head: U32, count: U32) -> None:
    for arc in range(len(tail)):
        prefetch_ahead(count, head, arc)
        count[min(tail[arc], head[arc])] += 1


@kernel
def sort_by_low(tail: U32, head: U32, start: int, free: U32, by_low: U32, high: U32) -> None:
    """Put each arc, numbered from `start`, and its higher end at its lower end's `free` place."""
    last = len(tail) - 1
    for arc in range(len(tail)):
        later = np.uint32(min(arc + SWEEP_AHEAD, last))
        soon = np.uint32(min(arc + SWEEP_AHEAD // 2, last))
        prefetch(free, min(tail[later], head[later]))
        place = free[min(tail[soon], head[soon])]
        prefetch(by_low, place)
        prefetch(high, place)
        node = min(tail[arc], head[arc])
        by_low[free[node]], high[free[node]] = start + arc, max(tail[arc], head[arc])
        free[node] += 1


@kernel
def merge_rows(row: int, edges: Edges, members: Members, latest: U32) -> tuple[int, int]:
    """Close up, in place, the sorted arcs of the nodes from `row` on. All arrays start at those.

    `first` lacks its last entry. Returns the numbers of edges and of other arcs.
    """
    (first, low, high), by_low = edges, members.first_arc
    count = others = begin = np.uint32(0)
    for position in range(len(first)):
        node, is_last = row + position, position + 1 == len(first)
        end = np.uint32(len(high) if is_last else first[position + 1] - members.start)
        first[position] = count
        for place in range(begin, end):
            prefetch_ahead(latest, high, place)
            member, other = by_low[place], high[place]
            if other == node:
                continue
            if latest[other] == NONE or latest[other] < first[position]:
                low[count], high[count], by_low[count], latest[other] = node, other, member, count
                count = np.uint32(count + 1)
            else:
                members.other_arc[others], members.other_edge[others] = member, latest[other]
                others = np.uint32(others + 1)
        begin = end
    return np.int64(count), np.int64(others)


@kernel
def sum_by_edge(members: Members, conductance: F64, weight: F64) -> None:
    own = weight[members.start :]
    for edge in range(len(members.first_arc)):
        prefetch_ahead(conductance, members.first_arc, edge)
        own[edge] = conductance[members.first_arc[edge]]
    for other in range(len(members.other_arc)):
        weight[members.other_edge[other]] += conductance[members.other_arc[other]]
