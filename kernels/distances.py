"""Distances between points. A pair's is the same to the last bit, alone, in a row or transposed."""

from typing import Any

import numpy as np

from .jit import helper, kernel
from .lanes import Lanes, size_of, splat, square_root
from .types import F64, I64

# Cosine distance is half the squared distance between unit vectors.
SQUARED, EUCLIDEAN, CITYBLOCK, HALF_SQUARED = range(4)
STRETCH = 512  # columns: their running sums stay in the first cache


@helper
def term(difference: float, metric: int) -> float:
    return abs(difference) if metric == CITYBLOCK else difference * difference


@helper
def finished(total: float, metric: int) -> float:
    if metric == EUCLIDEAN:
        return np.sqrt(total)
    return total / 2 if metric == HALF_SQUARED else total


@helper
def term_lanes(difference: Lanes, metric: int) -> Lanes:
    return size_of(difference) if metric == CITYBLOCK else difference * difference


@helper
def finished_lanes(total: Lanes, metric: int) -> Lanes:
    if metric == EUCLIDEAN:
        return square_root(total)
    return total * splat(0.5) if metric == HALF_SQUARED else total


@helper
def fill_row(point: Any, others: Any, metric: int, sign: float, row: F64) -> None:
    """`others` holds every first coordinate, then every second, and so on."""
    for start in range(0, len(row), STRETCH):
        sums = row[start : start + STRETCH]
        for col in range(len(sums)):
            sums[col] = 0.0
        for axis in range(len(point)):
            own, theirs = point[axis], others[axis * len(row) + start :]
            for col in range(len(sums)):
                sums[col] += term(own - theirs[col], metric)
        for col in range(len(sums)):
            sums[col] = sign * finished(sums[col], metric)


@kernel
def pair_distances(
    x: F64, y: F64, dimensions: int, metric: int, row: I64, col: I64, distance: F64
) -> None:
    """`x` and `y` hold one point after another."""
    for pair in range(len(row)):
        one, other, total = x[row[pair] * dimensions :], y[col[pair] * dimensions :], 0.0
        for axis in range(dimensions):
            total += term(one[axis] - other[axis], metric)
        distance[pair] = finished(total, metric)
