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
def fill_block(x: F64, others: F64, dimensions: int, metric: int, block: F64) -> None:
    """A padded row for each point of `x`. Each group stays in the cache for all of them."""
    width = len(others) // dimensions
    for group in range(width // WIDTH):
        for row in range(len(x) // dimensions):
            point = x[row * dimensions : (row + 1) * dimensions]
            store(block, row * width + group * WIDTH, to_group(point, others, group, metric))


@kernel
def pair_distances(
    x: F64, y: F64, dimensions: int, metric: int, row: I64, col: I64, distance: F64
) -> None:
    """`x` and `y` hold one point after another."""
    for pair in range(len(row)):
        one, other, total = x[row[pair] * dimensions :], y[col[pair] * dimensions :], 0.0
        for axis in range(dimensions):
            gap = one[axis] - other[axis]
            total += abs(gap) if metric == CITYBLOCK else gap * gap
        if metric == GREAT_CIRCLE:
            total = least(great_circle(splat(np.sqrt(total))))
        total = np.sqrt(total) if metric == EUCLIDEAN else total
        distance[pair] = total / 2 if metric == HALF_SQUARED else total
