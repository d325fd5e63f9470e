"""Products with a grounded graph Laplacian, and the vector steps of conjugate gradients."""

from typing import NamedTuple

import numpy as np

from .jit import kernel, vector_kernel
from .types import F64, NONE, U32, Mask

JITTER = 0.05  # conductances that differ by less are as good as tied


class Edges(NamedTuple):
    """Distinct node pairs with low < high; those of node v as `low` start at first[v]."""

    first: U32
    low: U32
    high: U32


class Strongest(NamedTuple):
    """Each node's heaviest edge. A node with none is its own partner."""

    weight: F64
    partner: U32


@kernel
def _merge_arcs(tail: U32, head: U32, edges: Edges, by_low: U32, latest: U32, edge_of: U32) -> int:
    first, low, high = edges
    for arc in range(len(tail)):
        first[min(tail[arc], head[arc])] += 1
    for node in range(1, len(first)):
        first[node] += first[node - 1]
    for arc in range(len(tail) - 1, -1, -1):
        node = min(tail[arc], head[arc])
        first[node] -= 1
        by_low[first[node]], high[first[node]] = arc, max(tail[arc], head[arc])
    count = 0
    for node in range(len(latest)):
        begin, first[node] = np.int64(first[node]), count
        for position in range(begin, np.int64(first[node + 1])):
            other = high[position]
            if other == node:
                edge_of[by_low[position]] = NONE
                continue
            if latest[other] == NONE or latest[other] < first[node]:
                low[count], high[count], latest[other] = node, other, count
                count += 1
            edge_of[by_low[position]] = latest[other]
    first[len(latest)] = count
    return count


def merge_arcs(nodes: int, tail: U32, head: U32) -> tuple[Edges, U32]:
    """The undirected simple graph under the arcs, and each arc's edge (NONE for a loop)."""
    first, latest = np.zeros(nodes + 1, np.uint32), np.full(nodes, NONE, np.uint32)
    low, high, by_low, edge_of = (np.empty(len(tail), np.uint32) for _ in range(4))
    count = _merge_arcs(tail, head, Edges(first, low, high), by_low, latest, edge_of)
    return Edges(first, low[:count], high[:count]), edge_of


@kernel
def sum_by_edge(edge_of: U32, conductance: F64, weight: F64) -> None:
    for edge in range(len(weight)):
        weight[edge] = 0.0
    for arc in range(len(edge_of)):
        if edge_of[arc] != NONE:
            weight[edge_of[arc]] += conductance[arc]


@kernel
def mark_strong(
    edge_of: U32, conductance: F64, edges: Mask, ratio: float, strongest: F64, marks: Mask
) -> None:
    """`strongest` starts as a zero for each edge."""
    for arc, edge in enumerate(edge_of):
        if edge != NONE:
            strongest[edge] = max(strongest[edge], conductance[arc])
    for arc, edge in enumerate(edge_of):
        marks[arc] = edge != NONE and edges[edge] & (ratio * conductance[arc] > strongest[edge])


@kernel
def add_to_ends(edges: Edges, weight: F64, total: F64, begin: int, end: int) -> None:
    first, _, high = edges
    for node in range(max(begin, 0), end):
        own = 0.0
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            own += weight[edge]
            total[high[edge]] += weight[edge]
        total[node] += own


@kernel
def find_strongest(edges: Edges, weight: F64, strongest: Strongest, begin: int, end: int) -> None:
    """It selects rather than branches, since which edge wins is random.

    A hash breaks ties, or on an even mesh all nodes would point one way and form one group.
    """
    first, _, high = edges
    for node in range(max(begin, 0), end):
        best, partner = strongest.weight[node], np.int64(strongest.partner[node])
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            other, theirs = high[edge], strongest.weight[high[edge]]
            mixed = (edge * 40503 + 1) & 0xFFFFFF
            strength = weight[edge] * (1 + ((mixed * mixed >> 16) & 0xFFF) * JITTER / 0xFFF)
            partner += (other - partner) * (strength > best)
            best = max(best, strength)
            strongest.partner[other] += (node - strongest.partner[other]) * (strength > theirs)
            strongest.weight[other] = max(theirs, strength)
        strongest.weight[node], strongest.partner[node] = best, partner


@kernel
def add_outflow(tail: U32, head: U32, flow: F64, total: F64) -> None:
    """The incidence multiply: add each node's out-flow minus in-flow."""
    for arc in range(len(tail)):
        total[tail[arc]] += flow[arc]
        total[head[arc]] -= flow[arc]


@kernel
def potential_drops(tail: U32, head: U32, potential: F64, drop: F64) -> None:
    """The transposed incidence multiply."""
    for arc in range(len(tail)):
        drop[arc] = potential[tail[arc]] - potential[head[arc]]


@kernel
def add_currents(low: U32, high: U32, weight: F64, x: F64, product: F64) -> None:
    """Currents are summed, and the diagonal never used, so large equal potentials cancel."""
    for edge in range(len(weight)):
        current = weight[edge] * (x[low[edge]] - x[high[edge]])
        product[low[edge]] += current
        product[high[edge]] -= current


@kernel
def add_row_currents(edges: Edges, weight: F64, begin: int, end: int, x: F64, product: F64) -> None:
    """Likewise, for the edges whose lower end is from `begin` to `end`."""
    first, _, high = edges
    for node in range(max(begin, 0), end):
        here, total = x[node], 0.0
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            current = weight[edge] * (here - x[high[edge]])
            total += current
            product[high[edge]] -= current
        product[node] += total


@kernel
def power(low: U32, high: U32, weight: F64, x: F64) -> float:
    total = 0.0
    for edge in range(len(weight)):
        total += weight[edge] * (x[low[edge]] - x[high[edge]]) ** 2
    return total


@vector_kernel
def dot(x: F64, y: F64) -> float:
    """Unlike BLAS, this gives the same bits on any number of threads."""
    total = 0.0
    for index in range(len(x)):
        total += x[index] * y[index]
    return total


@vector_kernel
def add_multiple(factor: float, x: F64, total: F64) -> None:
    for node in range(len(x)):
        total[node] += factor * x[node]


@vector_kernel
def advance_and_turn(step: float, keep: float, correction: F64, direction: F64, x: F64) -> None:
    for node in range(len(direction)):
        x[node] += step * direction[node]
        direction[node] = correction[node] + keep * direction[node]
