"""Each point's best partners, by a search that skips boxes too far or too dear to hold one.

A box's bound is worked out by the same steps as a pair's score, so rounding cannot put it higher.
"""

from typing import NamedTuple

import numpy as np

from .distances import finished, term
from .jit import helper, kernel
from .nominating import Terms
from .types import F64, I64


class Boxes(NamedTuple):
    """A complete binary tree from node 1, whose leaves hold runs of `points`."""

    points: F64  # one after another
    first: I64  # for each leaf, and one more
    low: F64  # each node's corner
    high: F64
    dimensions: int
    metric: int


@helper
def _bound(boxes: Boxes, node: int, point: F64) -> float:
    total = 0.0
    for axis in range(boxes.dimensions):
        at = np.uint64(node * boxes.dimensions + axis)
        gap = max(boxes.low[at] - point[axis], point[axis] - boxes.high[at], 0.0)
        total += term(gap, boxes.metric)
    return finished(total, boxes.metric)


@helper
def _distance(boxes: Boxes, place: int, point: F64) -> float:
    total = 0.0
    for axis in range(boxes.dimensions):
        other = boxes.points[np.uint64(place * boxes.dimensions + axis)]
        total += term(point[axis] - other, boxes.metric)
    return finished(total, boxes.metric)


@helper
def _insert(scores: F64, places: I64, score: float, place: int) -> None:
    """In order, dropping the last."""
    position = len(scores) - 1
    while position and scores[position - 1] > score:
        scores[position], places[position] = scores[position - 1], places[position - 1]
        position -= 1
    scores[position], places[position] = score, place


@kernel
def nominate_nearest(
    x: F64,
    boxes: Boxes,
    least_price: F64,
    terms: Terms,
    best: I64,
    scores: F64,
    stack: I64,
    bounds: F64,
    begin: int,
    end: int,
) -> None:
    """Like `nominate_pairs` for the rows alone, with columns known by their places in `boxes`."""
    leaves, wanted, price = len(boxes.first) - 1, len(scores), terms.price
    for row in range(begin, end):
        point, dual = x[row * boxes.dimensions :], terms.dual[row]
        listed = terms.listed[terms.first_listed[row] : terms.first_listed[row + 1]]
        places, depth = best[row * wanted :], 1
        for position in range(wanted):
            scores[position] = terms.below
        stack[0], bounds[0] = 1, least_price[1] - dual
        while depth:
            depth -= 1
            node = stack[depth]
            if not bounds[depth] < scores[wanted - 1]:
                continue
            if node < leaves:
                left = _bound(boxes, 2 * node, point) + least_price[2 * node] - dual
                right = _bound(boxes, 2 * node + 1, point) + least_price[2 * node + 1] - dual
                stack[depth], bounds[depth] = 2 * node + (left <= right), max(left, right)
                stack[depth + 1], bounds[depth + 1] = 2 * node + (left > right), min(left, right)
                depth += 2
                continue
            for place in range(boxes.first[node - leaves], boxes.first[node - leaves + 1]):
                cost = _distance(boxes, place, point)
                score = cost + price[np.uint64(place)] - dual + terms.share * cost
                if score < scores[wanted - 1]:
                    is_listed = False
                    for position in range(len(listed)):
                        is_listed |= listed[position] == place
                    if not is_listed:
                        _insert(scores, places, score, place)
