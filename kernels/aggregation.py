"""One level of aggregation for a dense Laplacian: merge each node with its strongest neighbour."""

import numpy as np

from .forest import unite
from .jit import kernel
from .laplacian import Edges
from .types import F64, U32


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
    edges: Edges, weight: F64, group: U32, one: U32, other: U32, crossing: F64
) -> int:
    count = 0
    for edge in range(len(weight)):
        one[count], other[count] = group[edges.low[edge]], group[edges.high[edge]]
        crossing[count] = weight[edge]
        count += one[count] != other[count]
    return count


@kernel
def sweep_and_restrict(
    edges: Edges, weight: F64, inverse: F64, group: U32, x: F64, coarse: F64
) -> None:
    """Turn the right side `x` into one forward Gauss-Seidel sweep, and add up its residual."""
    first, _, high = edges
    for node in range(len(x)):
        value = x[node] = x[node] * inverse[node]
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            x[high[edge]] += weight[edge] * value
    for node in range(len(x)):
        residual = 0.0
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            residual += weight[edge] * x[high[edge]]
        coarse[group[node]] += residual


@kernel
def prolong_and_sweep(
    edges: Edges, weight: F64, inverse: F64, group: U32, x: F64, coarse: F64, rhs: F64
) -> None:
    """Add the coarse correction, then sweep backward. Overwrites `rhs`."""
    first, _, high = edges
    for node in range(len(x)):
        value = x[node] + coarse[group[node]]
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            rhs[high[edge]] += weight[edge] * value
    for node in range(len(x) - 1, -1, -1):
        total = rhs[node]
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            total += weight[edge] * x[high[edge]]
        x[node] = total * inverse[node]
