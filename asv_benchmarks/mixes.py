"""Flows that nothing was tuned on: each number draws a shape, capacities, costs and supplies."""

import numpy as np
from scipy.spatial import cKDTree

import fastflow

from .families import Flow, grid_arcs, random_arcs, sorted_flow


def _nearest(rng, m: int, dimensions: int, degree: int):
    points = rng.random((m // degree, dimensions))
    near = cKDTree(points).query(points, degree + 1)[1]
    return near[:, :1].repeat(degree), near[:, 1:].ravel()


def _layers(rng, m: int):
    """Each node leads to five of the next layer."""
    width = int((m / 5) ** 0.5)
    tail = np.arange(m // 5).repeat(5)
    return tail, (tail // width + 1) * width + rng.integers(0, width, len(tail))


def _popular(rng, m: int):
    share = 1 / np.sqrt(np.arange(1, m // 7))
    return rng.choice(len(share), (2, m), p=share / share.sum())


SHAPES = {
    "grid": lambda rng, m: grid_arcs(int((m / 4) ** 0.5)),
    "plane": lambda rng, m: _nearest(rng, m, 2, 6),
    "space": lambda rng, m: _nearest(rng, m, 3, 10),
    "random": lambda rng, m: random_arcs(rng, m // 10, m),
    "layers": _layers,
    "popular": _popular,
}
CAPACITIES = {"unit": (1, 1), "small": (1, 8), "wide": (1, 5000), "spread": None}
COSTS = {"tied": (1, 3), "even": (1, 5000), "signed": (-1000, 5000), "spread": None}
TERMINALS = {"few": 8, "many": 200, "everywhere": None}


def _drawn(rng, limits: tuple[int, int] | None, count: int):
    """With no limits, over six orders of magnitude."""
    if limits is None:
        return np.exp(rng.uniform(0, np.log(1e6), count)).astype(np.int64)
    return rng.integers(*limits, count, endpoint=True)


def _feasible_flow(rng, tail, head, capacity, terminals: int | None):
    if terminals is None:
        return rng.binomial(capacity, 0.5) * (rng.random(len(tail)) < 0.25)
    ends = rng.choice(np.union1d(tail, head), (2, terminals), replace=False)
    return fastflow.max_flow(tail, head, capacity, sources=ends[0], sinks=ends[1]).flow


def traits(number: int) -> list[str]:
    rng = np.random.default_rng(number)
    drawn = [str(rng.choice(list(kinds))) for kinds in (CAPACITIES, COSTS, TERMINALS)]
    return [list(SHAPES)[number % len(SHAPES)], *drawn]


def mix(number: int, m: int, seed: int) -> Flow:
    shape, capacities, costs, terminals = traits(number)
    rng = np.random.default_rng([seed, number])
    tail, head = SHAPES[shape](rng, m)
    capacity = _drawn(rng, CAPACITIES[capacities], len(tail))
    flow = _feasible_flow(rng, tail, head, capacity, TERMINALS[terminals])
    nodes = max(tail.max(), head.max()) + 1
    supply = np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes)
    return sorted_flow(tail, head, _drawn(rng, COSTS[costs], len(tail)), capacity, supply)
