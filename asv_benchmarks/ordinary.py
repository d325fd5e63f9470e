"""Small and middling calls as people make them, each drawn from a seed.

The problem, its size, the kind and type of its numbers, and an option are drawn independently.
"""

import numpy as np
from scipy import sparse
from scipy.ndimage import uniform_filter
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import fastflow
from fastflow import Distances

from .families import grid_arcs

OPTIONS = [{}, {}, {"time_limit": 30}, {"settings": fastflow.Settings(threads=1)}]


def _size(rng, least, most):
    return round(least * (most / least) ** rng.random())


def _numbers(rng, share):
    """Shares between 0 and 1 as plain floats, float32, integers, prices or similarities."""
    kinds = (
        lambda: share,
        lambda: share.astype(np.float32),
        lambda: (1000 * share).astype(np.int64),
        lambda: np.round(50 * share, 2),
        lambda: np.exp(-200 * share**2),
    )
    return kinds[rng.integers(len(kinds))]()


def _clouds(rng, most, dimensions):
    rows, width = _size(rng, 8, most), rng.choice(dimensions)
    cols = max(round(rows * rng.choice([0.3, 1, 1, 2])), 2)
    return rng.random((rows, width)), rng.random((cols, width))


def _masses(rng, rows, cols):
    power = rng.choice([0, 1, 20])  # equal, uneven, or spread widely
    sides = (rng.random(size) ** power for size in (rows, cols))
    return dict(zip(("supply", "demand"), (side / side.sum() for side in sides), strict=True))


def _graph(rng, arcs):
    """A grid, or a ring with random chords. Each arc has its reverse, and they are in order."""
    if rng.random() < 0.5:
        tail, head = grid_arcs(max(round((arcs / 4) ** 0.5), 3))
        order = np.lexsort((head, tail))
        return tail[order], head[order]
    nodes = max(arcs // 6, 6)
    start = np.tile(np.arange(nodes), 3)
    end = (start + np.r_[np.ones(nodes, int), rng.integers(1, nodes, 2 * nodes)]) % nodes
    return np.divmod(np.unique(np.r_[start * nodes + end, end * nodes + start]), nodes)


def assignment(rng):
    distance = cdist(*_clouds(rng, 800, [2, 16]))
    weights = _numbers(rng, distance / distance.max())
    return fastflow.MatchingProblem(weights=weights, maximize=bool(rng.integers(2)))


def gated_assignment(rng):
    count = _size(rng, 8, 1000)
    before = rng.random((count, 2)) * count**0.5
    after = rng.permutation(before + rng.normal(0, 0.15, before.shape))[: count - count // 10]
    weights = cdist(before, after).astype(rng.choice([np.float32, np.float64]))
    return fastflow.MatchingProblem(weights=weights, unmatched_cost=0.25)


def sparse_matching(rng):
    count = _size(rng, 20, 10_000)
    x = rng.random((count, 2))
    y = x + rng.normal(0, 0.4 / count**0.5, x.shape)
    near = np.c_[np.arange(count), KDTree(y).query(x, 6)[1]]
    row, col = np.divmod(np.unique(np.arange(count)[:, None] * count + near), count)
    distance = np.linalg.norm(x[row] - y[col], axis=1)
    weight = _numbers(rng, distance / distance.max())
    return fastflow.MatchingProblem(weights=sparse.csr_array((weight, (row, col))))


def transport(rng):
    distance = cdist(*_clouds(rng, 800, [1, 2, 16]))
    cost = _numbers(rng, distance / distance.max())
    return fastflow.TransportProblem(cost=cost, **_masses(rng, *cost.shape))


def point_clouds(rng):
    x, y = _clouds(rng, 1000, [1, 2, 3, 50, 800])
    return fastflow.TransportProblem(cost=Distances(x, y), **_masses(rng, len(x), len(y)))


def flow(rng):
    tail, head = _graph(rng, _size(rng, 30, 100_000))
    hidden = rng.integers(1, 8, len(tail)) * (rng.random(len(tail)) < rng.choice([0.02, 0.25]))
    hidden[0] = 5
    supply = (np.bincount(tail, hidden) - np.bincount(head, hidden)).astype(np.int64)
    capacity, cost = rng.integers(8, 40, len(tail)), _numbers(rng, rng.random(len(tail)))
    return fastflow.FlowProblem(tail=tail, head=head, cost=cost, supply=supply, capacity=capacity)


def cut(rng):
    """Arcs join neighbouring pixels, and their reverses follow. The terminals' are last."""
    side = round(_size(rng, 200, 150_000) ** 0.5)
    shapes = uniform_filter(rng.normal(size=(side, side)), side // 4) > 0
    grey, pixel = shapes.ravel() + rng.normal(0, 0.4, side * side), np.arange(side * side)
    tail, head = grid_arcs(side)
    capacity = np.r_[np.exp(-((grey[tail] - grey[head]) ** 2)), grey**2, (grey - 1) ** 2]
    source, sink = len(pixel), len(pixel) + 1
    return fastflow.MaxFlowProblem(
        tail=np.r_[tail, np.full_like(pixel, source), pixel],
        head=np.r_[head, pixel, np.full_like(pixel, sink)],
        capacity=capacity if rng.integers(2) else (100 * capacity).astype(np.int64),
        source=source,
        sink=sink,
    )


def paths(rng):
    tail, head = _graph(rng, _size(rng, 30, 300_000))
    weight = _numbers(rng, rng.random(len(tail)))
    return fastflow.PathProblem(tail=tail, head=head, weight=weight, source=0)


KINDS = {
    make.__name__: make
    for make in (
        *(assignment, gated_assignment, sparse_matching, transport, point_clouds),
        *(flow, cut, paths),
    )
}


def ordinary_call(kind, seed):
    """A problem, and the options to solve it with."""
    rng = np.random.default_rng(seed)
    return KINDS[kind](rng), OPTIONS[rng.integers(len(OPTIONS))]
