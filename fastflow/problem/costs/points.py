"""Distances between two clouds of points as a source of costs, worked out when they are read."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError
from ...graph.box_tree import BoxTree
from ...graph.cloud import Cloud
from ...kernels.compiler.lanes import WIDTH, padded
from ...kernels.compiler.types import (
    CACHED_ITEMS,
    CITYBLOCK,
    EARTH_DIAMETER,
    EUCLIDEAN,
    F64,
    GREAT_CIRCLE,
    HALF_SQUARED,
    I64,
    SQUARED,
)
from ...kernels.matrix import distances
from ...kernels.matrix.cells import POINTS, Cells
from ...runtime.cluster import Portable
from ...runtime.run import Run
from ...support.extremes import span
from ...support.lazy import cached_property
from ..columns.arrays import as_array, as_numbers, refuse
from ..columns.frames import coordinate_orders
from ..limits import require_room
from ..records import Distances
from .matrix import MatrixCosts
from .source import NO_SWAP, CostSource

METRICS = {
    "sqeuclidean": SQUARED,
    "euclidean": EUCLIDEAN,
    "cityblock": CITYBLOCK,
    "cosine": HALF_SQUARED,
    "haversine": GREAT_CIRCLE,
}
FARTHEST = 1e100  # Coordinates within this size keep squares, and sums of them, finite.
SEARCHED_POINTS = {1: 2_000, 2: 2_000, 3: 2_500}  # by dimensions: with fewer, a scan is faster
LONG_ROW = 256  # columns: from here on, a row's set-up no longer counts
BLOCKED_DIMENSIONS = 6  # With fewer, a block of distances moves more memory than it saves.
BLOCK_ROWS = 32
PRODUCT_DIMENSIONS = 48  # With so many, a matrix product beats working out the differences.
MATRIX_FACTOR = 16  # A matrix is kept if it takes at most so many times the memory of the points.


class PointCosts(CostSource):
    """`is_whole` is False for a sample, which is not worth sending to a cluster."""

    def __init__(
        self,
        x: Cloud,
        y: Cloud,
        sign: int,
        swap: tuple[float, float] = NO_SWAP,
        is_whole: bool = True,
    ) -> None:
        super().__init__((len(x.points), len(y.points)), True, sign, swap)
        self._row_cloud, self._col_cloud, self._is_whole = x, y, is_whole
        self._x, self._y, self._metric = x.points, y.points, x.metric

    @classmethod
    def of(cls, given: Distances, sign: int) -> "PointCosts":
        if not isinstance(given.metric, str) or given.metric not in METRICS:
            known = ", ".join(map(repr, METRICS))
            raise InputError(f"metric is {given.metric!r}; it must be one of {known}")
        x_order, y_order = coordinate_orders(given)
        x, y = _points(given.x, "x")[:, x_order], _points(given.y, "y")[:, y_order]
        if x.shape[1] != y.shape[1] and len(x) and len(y):
            raise InputError(f"x[0] has {x.shape[1]} coordinates, but y[0] has {y.shape[1]}")
        if given.metric == "cosine":
            x, y = _directions(x, "x"), _directions(y, "y")
        if given.metric == "haversine":
            x, y = _on_the_globe(x, "x"), _on_the_globe(y, "y")
        metric = METRICS[given.metric]
        return cls(Cloud(x, metric), Cloud(y, metric), sign)

    def checked(self, run: Run) -> CostSource:
        """A solve takes dozens of scans. In many dimensions, each costs more than the matrix."""
        is_modest = math.prod(self.shape) <= MATRIX_FACTOR * (self._x.size + self._y.size)
        if is_modest and self._x.shape[1] >= PRODUCT_DIMENSIONS and run.cluster is None:
            with suppress(InputError):  # there is no room
                return MatrixCosts(self.as_matrix(), self.sign)
        return self

    def as_matrix(self) -> F64:
        """Not negated. In many dimensions it is a matrix product, which rounds a little more."""
        (rows, cols), dimensions = self.shape, self._x.shape[1]
        require_room(rows + cols, rows * cols)
        if not (rows and cols):
            return np.empty(self.shape)
        if dimensions >= PRODUCT_DIMENSIONS and self._metric != CITYBLOCK:
            return self._by_product()
        matrix, step = np.empty(rows * cols + WIDTH), max(CACHED_ITEMS // cols, BLOCK_ROWS)
        given = self._col_cloud.lanes, dimensions, self._metric, cols
        for first in range(0, rows, step):
            x = self._x[first : first + step].ravel()
            distances.fill_block(x, *given, matrix[first * cols :])
        return matrix[: rows * cols].reshape(rows, cols)

    def _by_product(self) -> F64:
        """From a point among them, so that little cancels. Whole numbers stay whole."""
        centre = self._y[:: len(self._y) // BLOCK_ROWS + 1].mean(axis=0)
        centre = np.ldexp(np.rint(np.ldexp(centre, 4 - self._size_bits)), self._size_bits - 4)
        x, y = self._x - centre, self._y - centre
        squares = np.concatenate([np.einsum("pa,pa->p", side, side) for side in (x, y)])
        matrix, given = x @ y.T, (self._x.ravel(), self._y.ravel(), x.shape[1], self._metric)
        distances.from_products(*given, squares, matrix.ravel())
        return matrix

    @property
    def _size_bits(self) -> int:
        """The binary order of a typical gap along an axis."""
        return math.frexp(float(np.abs(self._x[0] - self._y[-1]).mean()))[1]

    @property
    def on_line(self) -> tuple[F64, F64, int] | None:
        if self._x.shape[1] > 1 or self.sign < 0 or self._metric == HALF_SQUARED:
            return None
        return self._x.ravel(), self._y.ravel(), self._metric

    @cached_property
    def transposed(self) -> "PointCosts":
        return PointCosts(self._col_cloud, self._row_cloud, self.sign, self._swap, self._is_whole)

    @property
    def lies_by_rows(self) -> bool:
        return self.shape[1] >= min(self.shape[0], LONG_ROW)

    @property
    def few_dimensional(self) -> tuple[F64, F64, int] | None:
        dimensions, is_plain = self._x.shape[1], self.sign > 0 and self._swap == NO_SWAP
        prunes = is_plain and min(self.shape) >= SEARCHED_POINTS.get(dimensions, np.inf)
        return (self._x, self._y, self._metric) if prunes else None

    @property
    def box_tree(self) -> BoxTree | None:
        return self._col_cloud.tree if self.few_dimensional else None

    @property
    def portable(self) -> Portable | None:
        build = partial(PointCosts, sign=self.sign, swap=self._swap)
        return Portable(build, (self._row_cloud, self._col_cloud)) if self._is_whole else None

    def sampled(self, rows: Any, cols: Any) -> "PointCosts":
        x, y = Cloud(self._x[rows], self._metric), Cloud(self._y[cols], self._metric)
        return PointCosts(x, y, self.sign, self._swap, is_whole=False)

    def nearby_orders(self) -> tuple[I64, I64]:
        from scipy.spatial import cKDTree  # slow to import

        return cKDTree(self._x, leafsize=1).indices, cKDTree(self._y, leafsize=1).indices

    def cells(self) -> Cells:
        return Cells(
            address=self._x.ctypes.data,
            kind=POINTS + self._metric,
            rows=self.shape[0],
            row_bytes=self._x.shape[1] * self._x.itemsize,
            col_step=1,
            others=self._col_cloud.lanes.ctypes.data,
            sign=float(self.sign),
            stand_in=self._swap[0],
            lowered=self._swap[1],
            buffer=np.empty(padded(self.shape[1]))[: self.shape[1]],
        )

    def blocks(self, begin: int, end: int) -> Iterator[tuple[Cells, int, int]]:
        """Row by row, columns too large for the cache would be fetched anew each time."""
        others, cells = self._col_cloud.lanes, self.cells()
        if len(others) < CACHED_ITEMS or self._x.shape[1] < BLOCKED_DIMENSIONS:
            yield cells, begin, end
            return
        block = np.empty((BLOCK_ROWS, padded(self.shape[1])))
        for first in range(begin, end, BLOCK_ROWS):
            x, step = self._x[first : min(first + BLOCK_ROWS, end)], block.strides[0]
            distances.fill_block(
                x.ravel(), others, x.shape[1], self._metric, step // 8, block.ravel()
            )
            address = block.ctypes.data - first * step
            yield cells._replace(address=address, kind=0, row_bytes=step), first, first + len(x)

    def _given(self, row: I64, col: I64) -> F64:
        distance, points = np.empty(len(row)), (self._x.ravel(), self._y.ravel())
        distances.pair_distances(*points, self._x.shape[1], self._metric, row, col, distance)
        return distance


def _points(value: Any, name: str) -> F64:
    """In float64. A plain column is points on a line."""
    given = as_array(value, name)
    if given.dtype.kind != "f" or given.itemsize > 8:  # floats are looked at once, below
        given = as_numbers(value, name).values
    if given.ndim not in (1, 2) or (given.ndim == 2 and not given.shape[1]):
        raise InputError(f"{name} has shape {given.shape}; it must have a point in each row")
    points = np.ascontiguousarray(given, np.float64)
    if not (points.flags.writeable and points.flags.aligned):  # kernels take one layout only
        points = points.copy()
    least, largest = span(points.ravel())
    if not -FARTHEST <= least <= largest <= FARTHEST:
        as_numbers(value, name)  # names what is no number
        refuse(name, given, np.abs(points) > FARTHEST, "the limit is 1e100 in size")
    if given.dtype.kind == "i" and (is_rounded := (given > 2**53) | (given < -(2**53))).any():
        refuse(name, given, is_rounded, "a float cannot hold it; move the origin nearer")
    return points[:, None] if points.ndim == 1 else points


def _directions(points: F64, name: str) -> F64:
    largest = np.abs(points).max(axis=1, keepdims=True)
    if not largest.all():
        raise InputError(f"{name}[{largest.argmin()}] is a zero vector, which has no cosine")
    points = points / largest  # so that squares do not underflow
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def _on_the_globe(degrees: F64, name: str) -> F64:
    """Latitudes and longitudes as points in space, in kilometres from the Earth's centre."""
    if not len(degrees):
        return np.empty((0, 3))
    if degrees.shape[1] != 2:
        raise InputError(f"{name} must have two columns for haversine: latitude and longitude")
    if (outside := np.abs(degrees) > (90, 360)).any():
        reason = "a latitude is at most 90 degrees in size and comes first, and a longitude 360"
        refuse(name, degrees, outside, reason)
    latitude, longitude = np.radians(degrees).T
    across = np.cos(latitude)
    directions = across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)
    return EARTH_DIAMETER / 2 * np.stack(directions, axis=1)
