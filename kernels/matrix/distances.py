"""Distances between points. A pair's is the same to the last bit, alone, in a row or transposed."""

import math
from typing import Any

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.lanes import (
    WIDTH,
    Lanes,
    if_less,
    least,
    lesser,
    load,
    size_of,
    splat,
    square_root,
    store,
)
from ..compiler.types import (
    CITYBLOCK,
    EARTH_DIAMETER,
    EUCLIDEAN,
    F64,
    GREAT_CIRCLE,
    HALF_SQUARED,
    I64,
    SQUARED,
)

# Taylor's series of asin(x) / x in x^2, highest term first. Up to x = 1/2 it is within 1e-16.
_ARCSINE = np.array([math.comb(2 * n, n) / (4**n * (2 * n + 1)) for n in range(22, -1, -1)])


@helper
def great_circle(chord: Lanes) -> Lanes:
    """The diameter times asin(chord / diameter). LLVM has no vector arcsine."""
    one, half = splat(1), splat(0.5)
    sine = lesser(chord * splat(1 / EARTH_DIAMETER), one)
    # Above 1/2, asin(x) = pi / 2 - 2 asin(sqrt((1 - x) / 2)).
    small = if_less(half, sine, square_root((one - sine) * half), sine)
    square, series = small * small, splat(0)
    for coefficient in _ARCSINE:
        series = series * square + splat(coefficient)
    angle = small * series
    return splat(EARTH_DIAMETER) * if_less(half, sine, splat(math.pi / 2) - angle - angle, angle)


@helper
def to_group(point: Any, others: Any, group: int, metric: int) -> Lanes:
    """The distances to one group of `others`, which are laid out by `in_lanes`."""
    total = splat(0)
    for axis in range(len(point)):
        gap = splat(point[axis]) - load(others, (group * len(point) + axis) * WIDTH)
        total = total + (size_of(gap) if metric == CITYBLOCK else gap * gap)
    if metric == EUCLIDEAN:
        return square_root(total)
    if metric == GREAT_CIRCLE:
        return great_circle(square_root(total))
    return total * splat(0.5) if metric == HALF_SQUARED else total


@kernel
def fill_block(x: F64, others: F64, dimensions: int, metric: int, width: int, block: F64) -> None:
    """A row of `width` for each point of `x`. Each group stays in the cache for all of them.

    The last group goes first, as its padding may run on into the next row, or past the last.
    """
    groups, rows = len(others) // dimensions // WIDTH, len(x) // dimensions
    for group in range(groups - 1, -1, -1):
        for row in range(rows):
            point = x[row * dimensions : (row + 1) * dimensions]
            store(block, row * width + group * WIDTH, to_group(point, others, group, metric))


@helper
def along_line(gap: float, metric: int) -> float:
    """For SQUARED, EUCLIDEAN and CITYBLOCK."""
    return gap * gap if metric == SQUARED else abs(gap)


@kernel
def from_products(
    x: F64, y: F64, dimensions: int, metric: int, squares: F64, products: F64
) -> None:
    """Turn each x . y into the distance. `squares` has x . x for each row, then y . y.

    Where over four bits of that would cancel, the pair is worked out by its differences.
    """
    rows, cols = len(x) // dimensions, len(y) // dimensions
    for row in range(rows):
        own, others, near = products[row * cols :][:cols], squares[rows:], 0
        for col in range(cols):
            both = squares[row] + others[col]
            own[col] = both - 2 * own[col]
            near += own[col] < both / 16
        for col in range(cols if near else 0):
            if own[col] < (squares[row] + others[col]) / 16:
                own[col] = _sum_of_gaps(
                    x[row * dimensions :], y[col * dimensions :], dimensions, metric
                )
        for col in range(cols if metric != SQUARED else 0):
            own[col] = np.sqrt(own[col]) if metric == EUCLIDEAN else own[col] / 2


@helper
def _sum_of_gaps(one: F64, other: F64, dimensions: int, metric: int) -> float:
    total = 0.0
    for axis in range(dimensions):
        gap = one[axis] - other[axis]
        total += abs(gap) if metric == CITYBLOCK else gap * gap
    return total


@kernel
def pair_distances(
    x: F64, y: F64, dimensions: int, metric: int, row: I64, col: I64, distance: F64
) -> None:
    """`x` and `y` hold one point after another."""
    for pair in range(len(row)):
        one, other = x[row[pair] * dimensions :], y[col[pair] * dimensions :]
        total = _sum_of_gaps(one, other, dimensions, metric)
        if metric == GREAT_CIRCLE:
            total = least(great_circle(splat(np.sqrt(total))))
        total = np.sqrt(total) if metric == EUCLIDEAN else total
        distance[pair] = total / 2 if metric == HALF_SQUARED else total
