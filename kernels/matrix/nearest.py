"""Each point's best partners, by a search that skips boxes too far or too dear to hold one.

A distance is convex, so it lies above its tangent at a box's centre. The prices in the box lie
above a plane too. Near the optimum the two slopes cancel, and the planes add up to a close bound.
"""

from typing import NamedTuple

import numpy as np

from ..check.rule import POTENTIAL_ERROR
from ..compiler.jit import helper, kernel
from ..compiler.lanes import (
    WIDTH,
    Lanes,
    first_at_most,
    if_less,
    least,
    lesser,
    load,
    size_of,
    splat,
    square_root,
    store,
    without,
)
from ..compiler.types import (
    CITYBLOCK,
    EARTH_DIAMETER,
    EUCLIDEAN,
    F64,
    GREAT_CIRCLE,
    I64,
    LONGEST_TANGENT_CHORD,
    SQUARED,
)
from .distances import great_circle, to_group
from .nominating import Terms


class Boxes(NamedTuple):
    """Level 0 is the points, and each box of the next level holds a group of WIDTH.

    Arrays run by group, then axis, then lane. The last level has one group.
    """

    centre: F64
    reach: F64  # half the width
    first_group: I64  # for each level
    dimensions: int
    metric: int


class Planes(NamedTuple):
    """The height at a box's centre includes what a square exceeds its tangent by."""

    slope: F64
    height: F64  # inf in unused lanes


@helper
def _bounds(boxes: Boxes, planes: Planes, group: int, point: F64, dual: float) -> Lanes:
    """No score in a box is lower. Its bound is exact if all its points are one."""
    metric = EUCLIDEAN if boxes.metric == GREAT_CIRCLE else boxes.metric
    cost, zero = to_group(point, boxes.centre, group, metric), splat(0)
    scale, fall, sizes = splat(1 + (metric == SQUARED)), zero, zero
    if metric == EUCLIDEAN:
        scale = scale / (cost + splat(1e-150))
    if boxes.metric == GREAT_CIRCLE:
        chord = lesser(cost, splat(LONGEST_TANGENT_CHORD))
        sine = chord * splat(1 / EARTH_DIAMETER)
        cost, scale = great_circle(chord), scale / square_root(splat(1) - sine * sine)
    for axis in range(boxes.dimensions):
        at = (group * boxes.dimensions + axis) * WIDTH
        gap, slope = load(boxes.centre, at) - splat(point[axis]), load(planes.slope, at)
        tangent, reach = scale * gap, load(boxes.reach, at)
        if boxes.metric == CITYBLOCK:
            tangent = if_less(gap, zero, zero - scale, scale)
        fall = fall + size_of(tangent + slope) * reach
        sizes = sizes + (size_of(tangent) + size_of(slope)) * reach
    height = load(planes.height, group * WIDTH)
    rounded = lesser(sizes + cost + size_of(height) + splat(abs(dual)), splat(1e308))
    margin = if_less(zero, sizes, splat(2 * POTENTIAL_ERROR) * rounded, zero)
    return cost + height - splat(dual) - (fall + margin)


@helper
def _insert(scores: F64, places: I64, listed: I64, score: float, place: int) -> None:
    """In order, dropping the last, unless it is listed."""
    for position in range(len(listed)):
        if listed[position] == place:
            return
    position = len(scores) - 1
    while position and scores[position - 1] > score:
        scores[position], places[position] = scores[position - 1], places[position - 1]
        position -= 1
    scores[position], places[position] = score, place


@kernel
def nominate_nearest(
    x: F64,
    rows: I64,
    boxes: Boxes,
    planes: Planes,
    terms: Terms,
    best: I64,
    scores: F64,
    bounds: F64,
) -> None:
    """Like `nominate_pairs` for these rows alone, with columns known by their places in `boxes`.

    `bounds` has a group's room for each level, for the boxes there that are still to be searched.
    """
    top, wanted = len(boxes.first_group) - 1, len(scores)
    for turn in range(len(rows)):
        row = rows[turn]
        point, dual = x[row * boxes.dimensions : (row + 1) * boxes.dimensions], terms.dual[row]
        if dual == -np.inf:
            continue
        listed = terms.listed[terms.first_listed[row] : terms.first_listed[row + 1]]
        for position in range(wanted):
            scores[position] = terms.below
        places = best[turn * wanted :]
        level, group, is_new = top, 0, True
        while level <= top:
            if is_new and level:
                lanes = _bounds(boxes, planes, boxes.first_group[level] + group, point, dual)
            elif is_new:
                cost = to_group(point, boxes.centre, group, boxes.metric)
                lanes = cost + load(planes.height, group * WIDTH) - splat(dual)
                lanes = lanes + splat(terms.share) * cost
            else:
                lanes = load(bounds, level * WIDTH)
            lowest, is_new = least(lanes), False
            if not lowest < scores[wanted - 1]:
                level, group = level + 1, group // WIDTH
                continue
            lane = first_at_most(lanes, lowest)
            store(bounds, level * WIDTH, without(lanes, lane))
            if level:
                level, group, is_new = level - 1, group * WIDTH + lane, True
            else:
                _insert(scores, places, listed, lowest, group * WIDTH + lane)
