"""How a mesh is cut into strips, for threads and their caches. It depends on the graph alone."""

from typing import NamedTuple

import numpy as np

from ..kernels.compiler.types import CACHED_ITEMS, I64, U32, Mask
from ..kernels.laplacian.products import Edges
from ..support.sizes import WIDEST_SEAM

SMALLEST_SPLIT = 50_000  # edges
STRIP_NODES = CACHED_ITEMS  # With fewer, seams cost more than the cache saves.


class Strip(NamedTuple):
    """Its `edges` are those whose lower end is among its `rows`. They touch only its `nodes`."""

    rows: range
    edges: slice
    nodes: slice


class Layout(NamedTuple):
    """Strips that share no node, and narrow seams. Failing that, one strip with everything."""

    strips: tuple[Strip, ...]
    seams: list[range]  # the rows of no strip
    seam_edges: I64
    is_inner: Mask  # for each node, that no edge of a seam touches it

    @property
    def is_mesh(self) -> bool:
        return len(self.strips) > 1


def layout_of(edges: Edges) -> Layout:
    """A mesh numbered row by row, or breadth first, has narrow seams."""
    first, low, high = edges
    nodes = len(first) - 1
    seams = _narrow_seams(edges) if len(low) >= SMALLEST_SPLIT else []
    starts = [0, *(seam.stop for seam in seams), nodes]
    row_ends = [*(seam.start for seam in seams), nodes]
    strips = tuple(
        Strip(range(start, row_end), _edges_of(first, range(start, row_end)), slice(start, end))
        for start, row_end, end in zip(starts, row_ends, starts[1:], strict=False)
    )
    seam_edges = np.r_[(slice(0), *(_edges_of(first, seam) for seam in seams))].astype(np.int64)
    is_inner = np.ones(nodes, np.bool_)
    is_inner[low[seam_edges]] = is_inner[high[seam_edges]] = False
    return Layout(strips, seams, seam_edges, is_inner)


def _narrow_seams(edges: Edges) -> list[range]:
    """The rows of each. They leave an even number of strips, as small as pays."""
    nodes = len(edges.first) - 1
    pairs = max(round(nodes / STRIP_NODES / 2), 1)
    while True:
        seams = _seams(edges, 2 * pairs)
        crossing = sum(int(edges.first[seam.stop] - edges.first[seam.start]) for seam in seams)
        share = max(crossing / len(edges.low), sum(map(len, seams)) / nodes)
        if share <= (WIDEST_SEAM / 2 if pairs > 1 else WIDEST_SEAM):
            return seams
        if pairs == 1:
            return []
        pairs = max(int(pairs * WIDEST_SEAM / 2 / share), 1)


def _seams(edges: Edges, strips: int) -> list[range]:
    """Each reaches as far as the edges of the strip before it."""
    first, low, high = edges
    seams, start = [], 0
    for strip in range(1, strips):
        begin = max(int(low[len(low) * strip // strips]), start)
        start = max(int(high[first[start] : first[begin]].max(initial=0)) + 1, begin)
        seams.append(range(begin, start))
    return seams


def _edges_of(first: U32, rows: range) -> slice:
    return slice(int(first[rows.start]), int(first[rows.stop]))
