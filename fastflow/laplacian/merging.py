"""Merge a multigraph's parallel arcs into edges, half of them on each thread."""

from itertools import pairwise

import numpy as np

from ..kernels.compiler.types import NONE, U32
from ..kernels.laplacian import merging
from ..kernels.laplacian.merging import Members
from ..kernels.laplacian.products import Edges
from ..runtime.team import ALONE, Team, halves


def merge_arcs(nodes: int, tail: U32, head: U32, team: Team = ALONE) -> tuple[Edges, Members]:
    parts = halves(len(tail))
    first, by_low, high = _sorted_by_low(nodes, tail, head, parts, team)
    edges = Edges(first=first, low=np.empty_like(high), high=high)
    members = Members(0, by_low, other_arc=np.empty_like(high), other_edge=np.empty_like(high))
    cuts = first.searchsorted(np.array([part.start for part in parts], np.uint32)).tolist()
    rows = [slice(begin, end) for begin, end in pairwise([*cuts, nodes])]
    places = [slice(int(first[some.start]), int(first[some.stop])) for some in rows]

    def merge(part: int) -> tuple[int, int]:
        own = places[part]
        its_edges = Edges(first[rows[part]], edges.low[own], high[own])
        its_members = Members(
            own.start, by_low[own], members.other_arc[own], members.other_edge[own]
        )
        latest = np.full(nodes, NONE, np.uint32)
        return merging.merge_rows(rows[part].start, its_edges, its_members, latest)

    counts, other_counts = zip(*team.map(merge, range(len(parts))), strict=True)
    for part in range(1, len(parts)):  # its edges come after those before it
        before = np.uint32(sum(counts[:part]))
        first[rows[part]] += before
        members.other_edge[places[part]][: other_counts[part]] += before
    first[nodes] = sum(counts)
    for array in (edges.low, high, by_low):
        _close_gaps(array, places, counts)
    for array in (members.other_arc, members.other_edge):
        _close_gaps(array, places, other_counts)
    return edges, members


def _sorted_by_low(
    nodes: int, tail: U32, head: U32, parts: list[slice], team: Team
) -> tuple[U32, U32, U32]:
    """Where each lower end's arcs start, the arcs in that order, and their higher ends."""

    def count(arcs: slice) -> U32:
        counted = np.zeros(nodes, np.uint32)
        merging.count_by_low(tail[arcs], head[arcs], counted)
        return counted

    counts, first = team.map(count, parts), np.zeros(nodes + 1, np.uint32)
    np.cumsum(sum(counts[1:], counts[0]), out=first[1:])
    by_low, high = np.empty_like(tail), np.empty_like(tail)

    def sort(part: int) -> None:
        arcs, free = parts[part], sum(counts[:part], first[:-1].copy())
        merging.sort_by_low(tail[arcs], head[arcs], arcs.start, free, by_low, high)

    team.map(sort, range(len(parts)))
    return first, by_low, high


def _close_gaps(array: U32, places: list[slice], lengths: tuple[int, ...]) -> None:
    """Keep so many entries from the start of each place, and give the rest of the memory back."""
    end = lengths[0]
    for place, length in zip(places[1:], lengths[1:], strict=True):
        array[end : end + length] = array[place][:length]
        end += length
    array.resize(end, refcheck=False)
