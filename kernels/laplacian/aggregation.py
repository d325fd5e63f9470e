"""One level of aggregation for a dense Laplacian: merge each node with its strongest neighbour."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import expanded, kernel
from ..compiler.types import F64, U32
from ..structures.forest import unite
from .products import Edges


class Level(NamedTuple):
    edges: Edges
    weight: F64
    inverse: F64  # of the smoother's diagonal


@kernel
def group_partners(partner: U32, group: U32) -> int:
    """Number the groups from 0 and return how many there are."""
    for node in range(len(group)):
        group[node] = node
    for node in range(len(group)):
        unite(group, node, np.int64(partner[node]))
    groups = 0
    for node in range(len(group)):  # a leader precedes its followers
        if group[node] == node:
            group[node] = groups
            groups += 1
        else:
            group[node] = group[group[node]]
    return groups


@kernel
def list_crossing_edges(
    low: U32, high: U32, weight: F64, group: U32, one: U32, other: U32, crossing: F64
) -> int:
    count = 0
    for edge in range(len(weight)):
        one[count], other[count] = group[low[edge]], group[high[edge]]
        crossing[count] = weight[edge]
        count += one[count] != other[count]
    return count


@expanded
def _edges_of(level: Level, node: int, last_edge: int) -> range:
    first = level.edges.first
    return range(first[node], min(first[np.uint32(node + 1)], np.uint32(last_edge)))


@kernel
def sweep_forward(level: Level, begin: int, end: int, last_edge: int, x: F64, left: F64) -> None:
    """One Gauss-Seidel sweep of a strip, from zero. `left` turns from right side to residual."""
    (_, _, high), weight, inverse = level
    for node in range(np.uint32(begin), np.uint32(end)):
        value = x[node] = left[node] * inverse[node]
        for edge in _edges_of(level, node, last_edge):
            left[high[edge]] += weight[edge] * value
    for node in range(np.uint32(begin), np.uint32(end)):
        residual = 0.0
        for edge in _edges_of(level, node, last_edge):
            residual += weight[edge] * x[high[edge]]
        left[node] = residual


@kernel
def sweep_backward(level: Level, begin: int, end: int, last_edge: int, x: F64, rhs: F64) -> None:
    """The same sweep in reverse, from `x`. Overwrites `rhs`."""
    (first, low, high), weight, inverse = level
    for edge in range(first[begin], np.uint32(last_edge)):
        rhs[high[edge]] += weight[edge] * x[low[edge]]
    for position in range(end - 1, max(begin, 0) - 1, -1):
        node = np.uint32(position)
        total = rhs[node]
        for edge in _edges_of(level, node, last_edge):
            total += weight[edge] * x[high[edge]]
        x[node] = total * inverse[node]


@kernel
def add_seam_terms(low: U32, high: U32, weight: F64, x: F64, total: F64) -> None:
    """What the sweeps leave out: the edge itself, and its second count on the diagonal."""
    for edge in range(len(weight)):
        term = weight[edge] * (x[low[edge]] + x[high[edge]])
        total[low[edge]] += term
        total[high[edge]] += term


@kernel
def restrict(group: U32, residual: F64, coarse: F64) -> None:
    for node in range(len(group)):
        coarse[group[node]] += residual[node]


@kernel
def prolong(group: U32, factor: float, coarse: F64, x: F64) -> None:
    for node in range(len(group)):
        x[node] += factor * coarse[group[node]]
