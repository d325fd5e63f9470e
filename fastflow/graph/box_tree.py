"""A kd-tree over the columns' points, in the arrays that `kernels/nearest.py` searches."""

import numpy as np

from ..kernels.nearest import Boxes
from ..kernels.types import F64

LEAF_POINTS = 16  # at most


class BoxTree:
    """`order` gives the column at each place, and `place` is its inverse."""

    def __init__(self, x: F64, y: F64, metric: int) -> None:
        self.row_points, count = x.ravel(), len(y)
        order, first = np.arange(count), np.array([0, count])
        while count > LEAF_POINTS * (len(first) - 1):
            points, box = y[order], np.arange(len(first) - 1).repeat(np.diff(first))
            low, high = (end.reduceat(points, first[:-1]) for end in (np.minimum, np.maximum))
            along_widest = points[np.arange(count), (high - low).argmax(axis=1)[box]]
            order = order[np.lexsort((along_widest, box))]
            first = np.arange(2 * len(first) - 1) * count // (2 * len(first) - 2)
        self.order, self.place, self._first, points = order, order.argsort(), first, y[order]
        low, high = self.over_nodes(np.minimum, points), self.over_nodes(np.maximum, points)
        self.boxes = Boxes(points.ravel(), first, low.ravel(), high.ravel(), y.shape[1], metric)

    def over_nodes(self, extreme: np.ufunc, values: F64) -> F64:
        """The least or greatest of each node's values, which are in order of place."""
        levels = [extreme.reduceat(values, self._first[:-1])]
        while len(levels[-1]) > 1:
            levels.append(extreme(levels[-1][::2], levels[-1][1::2]))
        return np.concatenate((levels[-1], *levels[::-1]))
