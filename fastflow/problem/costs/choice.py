"""Which source, if any, stands for the caller's `weights` or `cost`."""

from typing import Any

from ...support.sizes import TINY_ARCS
from ..records import Distances
from .matrix import MatrixCosts
from .points import PointCosts
from .source import CostSource

FEWEST_ENTRIES = TINY_ARCS  # Fewer cost less to list than to search.


def cost_source(value: Any, name: str, sign: int) -> CostSource | None:
    """None if the pairs must be listed."""
    if isinstance(value, Distances):
        points = PointCosts.of(value, sign)
        return points if all(points.shape) else None
    return MatrixCosts.of(value, name, sign)


def is_better_listed(source: CostSource) -> bool:
    return source.shape[0] * source.shape[1] < FEWEST_ENTRIES
