"""One side's points, in each layout that a kernel reads. A layout is made on first use."""

import numpy as np

from ..kernels.compiler.lanes import in_lanes
from ..kernels.compiler.types import F64
from ..support.lazy import cached_property
from .box_tree import BoxTree


class Cloud:
    """`points` has one in each row."""

    def __init__(self, points: F64, metric: int) -> None:
        self.points, self.metric = np.ascontiguousarray(points), metric

    @cached_property
    def lanes(self) -> F64:
        return in_lanes(self.points.T)

    @cached_property
    def tree(self) -> BoxTree:
        return BoxTree(self.points, self.metric)
