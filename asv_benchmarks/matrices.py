"""Jobs on cost matrices. Each is a list of calls, which for a large matrix has just one."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

import fastflow
from fastflow.csgraph import linear_sum_assignment


class Call(NamedTuple):
    """An assignment, unless it has masses."""

    cost: np.ndarray | fastflow.Distances
    supply: np.ndarray | None = None
    demand: np.ndarray | None = None


def _clouds(rng, rows, cols, dimensions, metric="sqeuclidean"):
    """Distances between two samples of nearby distributions."""
    return cdist(
        rng.normal(size=(rows, dimensions)), rng.normal(0.3, 1.2, (cols, dimensions)), metric
    )


def _with_masses(rng, cost):
    supply, demand = (rng.gamma(2, size=count) for count in shape_of(cost))
    return Call(cost, supply / supply.sum(), demand / demand.sum())


def shape_of(cost) -> tuple[int, int]:
    return (len(cost.x), len(cost.y)) if isinstance(cost, fastflow.Distances) else cost.shape


def _clumps(rng, size, dimensions, metric="sqeuclidean"):
    """Transport between two clouds of 20 clumps each, whose matrix is left to the solver."""
    x, y = (
        rng.random((20, dimensions))[rng.integers(0, 20, size)]
        + rng.normal(0, 0.05, (size, dimensions))
        for _ in range(2)
    )
    return [_with_masses(rng, fastflow.Distances(x, y, metric))]


def _frames(rng, objects, count):
    """A tracker's frames: most objects have moved a little, and a few have come or gone."""
    calls = []
    for _ in range(count):
        before = rng.random((objects, 2)) * objects**0.5
        after = before + rng.normal(0, 0.15, before.shape)
        after[: objects // 10] = rng.random((objects // 10, 2)) * objects**0.5
        calls.append(Call(cdist(before, rng.permutation(after))))
    return calls


def _gated(rng, size):
    """Only near pairs are meant; the rest hold a stand-in."""
    cost = _frames(rng, size, 1)[0].cost
    return np.where(cost < 1, cost, 1e5)


def _histograms(rng, side):
    """Two blotchy images on one grid of pixels."""
    pixels = np.indices((side, side)).reshape(2, -1).T / side
    blots = (np.exp(-40 * cdist(pixels, rng.random((6, 2)), "sqeuclidean")) for _ in range(2))
    images = [blot.sum(axis=1) + 0.01 for blot in blots]
    return Call(cdist(pixels, pixels, "sqeuclidean"), *(image / image.sum() for image in images))


JOBS = {
    "uniform": lambda rng: [Call(rng.random((4000, 4000)))],
    "points_in_3d": lambda rng: [Call(_clouds(rng, 3000, 3000, 3))],
    "points_in_64d": lambda rng: [Call(_clouds(rng, 3000, 3000, 64))],
    "wide": lambda rng: [Call(_clouds(rng, 1000, 12_000, 6, "euclidean"))],
    "products": lambda _: [Call(np.outer(np.arange(1500.0), np.arange(1500.0)))],
    "few_values": lambda rng: [Call(rng.integers(0, 5, (2000, 2000)).astype(float))],
    "gated": lambda rng: [Call(_gated(rng, 2000))],
    "gated_400": lambda rng: [Call(_gated(rng, 400)) for _ in range(50)],
    "frames_20": lambda rng: _frames(rng, 20, 10_000),
    "frames_200": lambda rng: _frames(rng, 200, 500),
    "cloud_transport": lambda rng: [_with_masses(rng, _clouds(rng, 3000, 3000, 2))],
    "image_transport": lambda rng: [_histograms(rng, 56)],
    "line_transport": lambda rng: [_with_masses(rng, _clouds(rng, 1500, 1500, 1))],
    "thin_transport": lambda rng: [_with_masses(rng, _clouds(rng, 10_000, 50, 2))],
    "transport_200": lambda rng: [_with_masses(rng, _clouds(rng, 200, 200, 8)) for _ in range(50)],
    "transport_25": lambda rng: [_with_masses(rng, _clouds(rng, 25, 30, 50)) for _ in range(2000)],
}
CLOUDS = {
    "plane": lambda rng: _clumps(rng, 6000, 2),
    "plane_plain": lambda rng: _clumps(rng, 6000, 2, "euclidean"),
    "space": lambda rng: _clumps(rng, 6000, 3),
    "dimensions_30": lambda rng: _clumps(rng, 6000, 30),
    "plane_small": lambda rng: _clumps(rng, 1000, 2),
}
HUGE_CLOUDS = {  # for no peer: the matrices would take 80 GB and more
    "plane_100k": lambda rng: _clumps(rng, 100_000, 2),
    "space_100k": lambda rng: _clumps(rng, 100_000, 3),
    "plane_1m": lambda rng: _clumps(rng, 1_000_000, 2),
}


def make(job: str, seed: int = 1) -> list[Call]:
    return (JOBS | CLOUDS | HUGE_CLOUDS)[job](np.random.default_rng(seed))


def solve_all(calls: list[Call]) -> list:
    """Pairs for each assignment, by the SciPy-compatible call, and the cost of each transport."""
    if calls[0].supply is None:
        return [linear_sum_assignment(call.cost) for call in calls]
    return [fastflow.transport(*call).cost for call in calls]


def total_cost(calls: list[Call], answers: list) -> float:
    if calls[0].supply is None:
        answers = [call.cost[pairs].sum() for call, pairs in zip(calls, answers, strict=True)]
    return float(sum(answers))
