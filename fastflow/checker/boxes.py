"""Rule out most pairs of two clouds at once, a box of rows against a box of columns.

Every metric is convex in the gap between two points, so it is at least its tangent at the gap
between the boxes' centres. Each box's duals are at most a plane. If the tangent is above the sum of
the planes at the worst corners, no pair of the two boxes costs less than its duals.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..kernels.check.rule import GAP
from ..kernels.compiler.types import (
    CITYBLOCK,
    EARTH_DIAMETER,
    EUCLIDEAN,
    F64,
    GREAT_CIRCLE,
    I64,
    LONGEST_TANGENT_CHORD,
    SQUARED,
)

SMALLEST_BOX = 24  # columns; a box of rows has four times as many, as each takes a call


class _Boxes:
    """Boxes of equally many points. A few points are repeated to fill them."""

    def __init__(self, points: F64, dual: F64, least: int) -> None:
        halvings = max(len(points) // least, 1).bit_length() - 1
        size = -(-len(points) // 2**halvings)
        members = np.resize(np.arange(len(points)), (1, size << halvings))
        for _ in range(halvings):
            by_axis = points.T[:, members]
            widest = np.ptp(by_axis, axis=2).argmax(axis=0)
            ranks = by_axis[widest, np.arange(len(members))].argpartition(members.shape[1] // 2)
            members = np.take_along_axis(members, ranks, 1).reshape(2 * len(members), -1)
        self.members, inside, duals = members, points[members], dual[members]
        self.centre = (inside.min(axis=1) + inside.max(axis=1)) / 2
        offset = inside - self.centre[:, None]
        self.reach = np.abs(offset).max(axis=1)
        centred = offset - offset.mean(axis=1, keepdims=True)
        rise = duals - duals.mean(axis=1, keepdims=True)
        self.slope = np.einsum("bap,bp->ba", np.linalg.pinv(centred, 1e-3), rise)
        self.height = (duals - np.einsum("bpa,ba->bp", offset, self.slope)).max(axis=1)
        self.size = np.abs(duals).max(axis=1) + (np.abs(self.slope) * self.reach).sum(axis=1)


def open_blocks(x: F64, y: F64, metric: int, dual: F64) -> Iterator[tuple[I64, I64]]:
    """Rows and columns whose pairs need a look. Their number grows about as points^1.5."""
    least = max(SMALLEST_BOX, math.isqrt(len(y)) // 8)
    with np.errstate(all="ignore"):
        rows, cols = _Boxes(x, dual[: len(x)], 4 * least), _Boxes(y, dual[len(x) :], least)
    for box, members in enumerate(rows.members):
        with np.errstate(all="ignore"):
            cost, tangent = _tangents(cols.centre - rows.centre[box], metric)
            fall = np.abs(tangent + rows.slope[box]) @ rows.reach[box]
            fall += np.einsum("ba,ba->b", np.abs(tangent - cols.slope), cols.reach)
            least_slack = cost - rows.height[box] - cols.height - fall
            is_clear = least_slack > GAP * (cost + fall + rows.size[box] + cols.size)
        if not is_clear.all():
            yield members, cols.members[~is_clear].ravel()


def _tangents(gap: F64, metric: int) -> tuple[F64, F64]:
    """The distance across each gap, and its gradient."""
    if metric == CITYBLOCK:
        return np.abs(gap).sum(axis=1), np.sign(gap)
    if metric == GREAT_CIRCLE:
        chord, direction = _tangents(gap, EUCLIDEAN)
        angle = np.arcsin(np.minimum(chord, LONGEST_TANGENT_CHORD) / EARTH_DIAMETER)
        return EARTH_DIAMETER * angle, direction / np.cos(angle)[:, None]
    square = np.einsum("ba,ba->b", gap, gap)
    if metric == EUCLIDEAN:
        return np.sqrt(square), gap / (np.sqrt(square)[:, None] + 1e-150)
    return (square, 2 * gap) if metric == SQUARED else (square / 2, gap)
