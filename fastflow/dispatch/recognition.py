"""Recognise a flow problem that is an assignment. A matching needs none of this: it says so."""

import numpy as np

from ..graph.network import Network
from ..graph.sides import Sides


def sides_of(network: Network) -> Sides | None:
    supply, tail, head = network.supply, network.tail, network.head
    if not network.arcs or supply[0] != 1 or np.abs(supply[:-1]).max() > 1:
        return None
    rows, last = int(np.count_nonzero(supply[:-1] > 0)), network.nodes - 1
    if (supply[:rows] != 1).any() or (supply[rows:last] != -1).any():
        return None
    if supply[last] == -1 and _join_the_sides(tail, head, rows, network.nodes):
        return Sides(rows=rows, cols=rows, edges=network.arcs)
    cols = last - rows
    optional = bool((head == last).any()), bool(tail[-1] == last)
    edges = network.arcs - optional[0] * rows - optional[1] * cols
    if edges <= 0 or not _join_the_sides(tail[:edges], head[:edges], rows, last):
        return None
    nodes = np.flatnonzero(np.repeat(optional, (rows, cols)))
    starts, ends = np.where(nodes < rows, nodes, last), np.where(nodes < rows, last, nodes)
    if (tail[edges:] != starts).any() or (head[edges:] != ends).any():
        return None
    return Sides(rows=rows, cols=cols, edges=edges, optional=optional)


def _join_the_sides(tail: np.ndarray, head: np.ndarray, rows: int, end_of_cols: int) -> bool:
    return bool(tail.max() < rows and head.min() >= rows and head.max() < end_of_cols)
