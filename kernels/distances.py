"""Distances between points. A pair's is the same to the last bit, alone, in a row or transposed."""

from typing import Any

import numpy as np

from .jit import helper, kernel
from .lanes import WIDTH, Lanes, load, size_of, splat, square_root, store
from .types import CITYBLOCK, EUCLIDEAN, F64, HALF_SQUARED, I64


@helper
def to_group(point: Any, others: Any, group: int, metric: int) -> Lanes:
    """The distances to one group of `others`, which are laid out by `in_lanes`."""
    total = splat(0)
    for axis in range(len(point)):
        gap = splat(point[axis]) - load(others, (group * len(point) + axis) * WIDTH)
        total = total + (size_of(gap) if metric == CITYBLOCK else gap * gap)
    if metric == EUCLIDEAN:
        return square_root(total)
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
        total = np.sqrt(total) if metric == EUCLIDEAN else total
        distance[pair] = total / 2 if metric == HALF_SQUARED else total
