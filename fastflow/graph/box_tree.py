"""A kd-tree over the columns' points, in the arrays that `kernels/matrix/nearest.py` searches."""

import numpy as np

from ..kernels.check.rule import POTENTIAL_ERROR
from ..kernels.compiler.lanes import WIDTH, in_lanes, padded
from ..kernels.compiler.types import F64, HALF_SQUARED, I64, SQUARED
from ..kernels.matrix.nearest import Boxes, Planes

# Regularize by this share of a box's scatter, so that points on a surface give no slope across it.
RIDGE = 1e-6
BEND = {SQUARED: 1.0, HALF_SQUARED: 0.5}  # a distance is its tangent plus this times a square


class BoxTree:
    """`order` gives the column at each place, and `place` is its inverse."""

    def __init__(self, y: F64, metric: int) -> None:
        self.order = _kd_order(y)
        self.place, points = self.order.argsort(), np.ascontiguousarray(y[self.order].T)
        self._levels, size = [], 1
        while size * WIDTH < len(y):
            size *= WIDTH
            self._levels.append(_Level(points, size, BEND.get(metric, 0.0)))
        centres = [points, *(level.centre for level in self._levels)]
        groups = [padded(centre.shape[1]) // WIDTH for centre in centres]
        self.boxes = Boxes(
            centre=_in_lanes(centres),
            reach=_in_lanes([0 * points, *(level.reach for level in self._levels)]),
            first_group=np.cumsum([0, *groups[:-1]]),
            dimensions=y.shape[1],
            metric=metric,
        )

    def planes_below(self, price: F64) -> Planes:
        """`price` is in order of place."""
        slopes, heights = [np.zeros((self.boxes.dimensions, len(price)))], [price[None]]
        for level in self._levels:
            slope, height = level.plane_below(price)
            slopes.append(slope)
            heights.append(height[None])
        return Planes(slope=_in_lanes(slopes), height=_in_lanes(heights, np.inf))


class _Level:
    """Boxes round runs of `size` points. Arrays have a row for each axis."""

    def __init__(self, points: F64, size: int, bend: float) -> None:
        self._first = np.arange(0, points.shape[1], size)
        self._count = np.diff(self._first, append=points.shape[1])
        low, high = (end.reduceat(points, self._first, 1) for end in (np.minimum, np.maximum))
        self.centre = (low + high) / 2
        self.reach = np.maximum(high - self.centre, self.centre - low)
        self._offset = points - self._spread(self.centre)
        self._bend = bend * (1 - 2 * POTENTIAL_ERROR) * (self._offset**2).sum(axis=0)
        centred = self._offset - self._spread(self._sum(self._offset) / self._count)
        scatter = self._sum(centred[:, None] * centred).T
        ridge = RIDGE * np.einsum("nii->n", scatter) + 1e-250
        inverse = np.linalg.inv(scatter + ridge[:, None, None] * np.eye(len(points)))
        self._fit = (self._spread(inverse.T) * centred).sum(axis=1)

    def _sum(self, values: F64) -> F64:
        return np.add.reduceat(values, self._first, -1)

    def _spread(self, values: F64) -> F64:
        return values.repeat(self._count, -1)

    def plane_below(self, price: F64) -> tuple[F64, F64]:
        """Slopes and heights. Any slopes would be right; those of least squares prune well."""
        with np.errstate(all="ignore"):
            slope = self._sum(self._fit * price)
        slope[~(np.abs(slope) < 1e150)] = 0
        rise = (self._spread(slope) * self._offset).sum(axis=0)
        return slope, np.minimum.reduceat(price - rise + self._bend, self._first)


def _kd_order(points: F64) -> I64:
    """Each aligned run of a power of two, from WIDTH up, is one cell."""
    order, size = np.arange(len(points)), 1 << (len(points) - 1).bit_length()
    while size > WIDTH:
        cells = np.pad(order, (0, -len(order) % size), constant_values=-1).reshape(-1, size)
        by_axis = points.T.take(np.where(cells < 0, order[-1], cells), axis=1)
        along_widest = by_axis[np.ptp(by_axis, axis=2).argmax(axis=0), np.arange(len(cells))]
        along_widest[cells < 0], size = np.inf, size // 2
        cells = np.take_along_axis(cells, along_widest.argpartition(size), axis=1)
        order = cells[cells >= 0]
    return order


def _in_lanes(levels: list[F64], filler: float = 0.0) -> F64:
    return np.concatenate([in_lanes(values, filler) for values in levels])
