"""The undirected simple graph under a multigraph's arcs."""

from typing import NamedTuple

import numpy as np

from .jit import kernel
from .laplacian import Edges
from .types import F64, NONE, U32, Mask


class Members(NamedTuple):
    """Each edge's first arc, and then its others, in order of lower end. Loops are in no edge."""

    start: int  # the first of the edges that these are for
    first_arc: U32
    other_arc: U32
    other_edge: U32


@kernel
def _merge_arcs(
    tail: U32, head: U32, edges: Edges, members: Members, latest: U32
) -> tuple[int, int]:
    """Sort the arcs by lower end into `first_arc` and `high`, and close those up in place."""
    (first, low, high), by_low = edges, members.first_arc
    for arc in range(len(tail)):
        first[min(tail[arc], head[arc])] += 1
    for node in range(1, len(first)):
        first[node] += first[node - 1]
    for arc in range(len(tail) - 1, -1, -1):
        node = min(tail[arc], head[arc])
        first[node] -= 1
        by_low[first[node]], high[first[node]] = arc, max(tail[arc], head[arc])
    count = others = 0
    for node in range(len(latest)):
        begin, first[node] = np.int64(first[node]), count
        for position in range(begin, np.int64(first[node + 1])):
            member, other = by_low[position], high[position]
            if other == node:
                continue
            if latest[other] == NONE or latest[other] < first[node]:
                low[count], high[count], by_low[count], latest[other] = node, other, member, count
                count += 1
            else:
                members.other_arc[others], members.other_edge[others] = member, latest[other]
                others += 1
    first[len(latest)] = count
    return count, others


def merge_arcs(nodes: int, tail: U32, head: U32) -> tuple[Edges, Members]:
    first, latest = np.zeros(nodes + 1, np.uint32), np.full(nodes, NONE, np.uint32)
    edges = Edges(first, np.empty_like(tail), np.empty_like(tail))
    members = Members(0, np.empty_like(tail), np.empty_like(tail), np.empty_like(tail))
    count, others = _merge_arcs(tail, head, edges, members, latest)
    for part in (edges.low, edges.high, members.first_arc):
        part.resize(count, refcheck=False)
    for part in (members.other_arc, members.other_edge):
        part.resize(others, refcheck=False)
    return edges, members


@kernel
def sum_by_edge(members: Members, conductance: F64, weight: F64) -> None:
    own = weight[members.start :]
    for edge in range(len(members.first_arc)):
        own[edge] = conductance[members.first_arc[edge]]
    for other in range(len(members.other_arc)):
        weight[members.other_edge[other]] += conductance[members.other_arc[other]]


@kernel
def mark_strong(
    members: Members, conductance: F64, edges: Mask, ratio: float, best: F64, marks: Mask
) -> None:
    """Mark the arcs of `edges`, unless `ratio` times weaker than a parallel one."""
    start, first_arc, other_arc, other_edge = members
    for edge, arc in enumerate(first_arc, start):
        best[edge] = conductance[arc]
    for arc, edge in zip(other_arc, other_edge):  # noqa: B905
        best[edge] = max(best[edge], conductance[arc])
    for edge, arc in enumerate(first_arc, start):
        marks[arc] = edges[edge] & (ratio * conductance[arc] > best[edge])
    for arc, edge in zip(other_arc, other_edge):  # noqa: B905
        marks[arc] = edges[edge] & (ratio * conductance[arc] > best[edge])
