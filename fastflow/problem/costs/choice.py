"""Which source, if any, stands for the caller's `weights` or `cost`."""

import math
from typing import Any

from ...runtime.run import Run
from ..records import Distances
from .matrix import MatrixCosts
from .points import PointCosts
from .source import CostSource

FEWEST_ENTRIES = 2_500  # fewer cost less to list than to search


def cost_source(value: Any, name: str, sign: int, run: Run) -> CostSource | None:
    """None if the pairs are better listed."""
    if isinstance(value, Distances):
        points = PointCosts.of(value, sign)
        return points if math.prod(points.shape) >= FEWEST_ENTRIES else None
    return MatrixCosts.of(value, name, sign, FEWEST_ENTRIES, run)
