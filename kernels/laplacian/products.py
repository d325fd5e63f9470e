"""Products with a grounded graph Laplacian, and the vector steps of conjugate gradients."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import kernel, prefetch_ahead, vector_kernel
from ..compiler.types import F64, U32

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
def add_to_ends(edges: Edges, weight: F64, total: F64, begin: int, end: int) -> None:
    first, _, high = edges
    for node in range(max(begin, 0), end):
        own = 0.0
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            prefetch_ahead(total, high, edge)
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
        prefetch_ahead(total, head, arc)
        total[tail[arc]] += flow[arc]
        total[head[arc]] -= flow[arc]


@kernel
def potential_drops(tail: U32, head: U32, potential: F64, drop: F64) -> None:
    """The transposed incidence multiply."""
    for arc in range(len(tail)):
        prefetch_ahead(potential, head, arc)
        drop[arc] = potential[tail[arc]] - potential[head[arc]]


@vector_kernel
def leak(share: float, diagonal: F64, ground: F64) -> None:
    """Ground nodes further, by a share of their diagonal."""
    for node in range(len(ground)):
        trace = share * diagonal[node]
        ground[node] += trace
        diagonal[node] += trace


@vector_kernel
def ground_currents(ground: F64, x: F64, product: F64) -> float:
    """Start a product. This and the next two return their share of its dot product with `x`."""
    power = 0.0
    for node in range(len(x)):
        product[node] = current = ground[node] * x[node]
        power += current * x[node]
    return power


@kernel
def add_currents(low: U32, high: U32, weight: F64, x: F64, product: F64) -> float:
    """Currents are summed, and the diagonal never used, so large equal potentials cancel."""
    power = 0.0
    for edge in range(len(weight)):
        drop = x[low[edge]] - x[high[edge]]
        current = weight[edge] * drop
        product[low[edge]] += current
        product[high[edge]] -= current
        power += current * drop
    return power


@kernel
def add_row_currents(
    edges: Edges, weight: F64, begin: int, end: int, is_mesh: bool, x: F64, product: F64
) -> float:
    """Likewise, for the edges whose lower end is from `begin` to `end`."""
    first, _, high = edges
    power = 0.0
    for node in range(max(begin, 0), end):
        here, total = x[node], 0.0
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            if not is_mesh:
                prefetch_ahead(x, high, edge)
                prefetch_ahead(product, high, edge)
            drop = here - x[high[edge]]
            current = weight[edge] * drop
            total += current
            product[high[edge]] -= current
            power += current * drop
        product[node] += total
    return power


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
