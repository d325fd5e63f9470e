"""Which source, if any, stands for the caller's `weights` or `cost`."""

from typing import Any

from ..records import Distances
from .matrix import MatrixCosts
from .points import PointCosts
from .source import CostSource

FEWEST_ENTRIES = 2_500  # fewer cost less to list than to search


def cost_source(value: Any, name: str, sign: int) -> CostSource | None:
    """None if the pairs must be listed."""
    if isinstance(value, Distances):
        points = PointCosts.of(value, sign)
        return points if all(points.shape) else None
    return MatrixCosts.of(value, name, sign)


def is_better_listed(source: CostSource) -> bool:
    return source.shape[0] * source.shape[1] < FEWEST_ENTRIES
