"""How a graph's edges are shared between two threads. It depends on the graph alone."""

from typing import NamedTuple

import numpy as np

from ..kernels.laplacian import Edges
from ..kernels.types import U32

SMALLEST_SPLIT = 50_000  # edges
WIDEST_SEAM = 0.06  # of the edges, and of the nodes


class Side(NamedTuple):
    """Its `edges` are those whose lower end is among its `rows`. They touch only its `nodes`."""

    rows: range
    edges: slice
    nodes: slice
    inner_nodes: U32  # that no edge of the seam touches


class Layout(NamedTuple):
    """Two sides that share no node, and a narrow seam. Failing that, one side with everything."""

    sides: tuple[Side, ...]
    seam: slice
    seam_rows: range


def layout_of(edges: Edges) -> Layout:
    """A mesh numbered row by row, or breadth first, has a narrow seam."""
    first, low, high = edges
    nodes, count = len(first) - 1, len(low)
    if count >= SMALLEST_SPLIT:
        begin = int(low[count // 2])
        end = max(int(high[: first[begin]].max(initial=0)) + 1, begin)
        seam = slice(int(first[begin]), int(first[end]))
        if seam.stop - seam.start <= WIDEST_SEAM * count and end - begin <= WIDEST_SEAM * nodes:
            is_inner = np.ones(nodes, np.bool_)
            is_inner[low[seam]] = is_inner[high[seam]] = False
            sides = (
                _side(first, range(begin), slice(0, end), is_inner),
                _side(first, range(end, nodes), slice(end, nodes), is_inner),
            )
            return Layout(sides, seam, range(begin, end))
    whole = Side(range(nodes), slice(0, count), slice(0, nodes), np.arange(nodes, dtype=np.uint32))
    return Layout((whole,), slice(0, 0), range(0))


def _side(first: U32, rows: range, nodes: slice, is_inner: np.ndarray) -> Side:
    inner = np.arange(nodes.start, nodes.stop, dtype=np.uint32)[is_inner[nodes]]
    return Side(rows, slice(int(first[rows.start]), int(first[rows.stop])), nodes, inner)
