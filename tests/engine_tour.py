"""Small solves that reach every engine and reader, for runs without the compiler."""

import io
from dataclasses import replace

import numpy as np

import fastflow

from . import mixed_magnitudes, samples
from .instances import family
from .oracles import METHODS, outcome


def _problems():
    for name in ("unit_grid", "terrain_transport", "capacitated_random", "paths_deep", "tracking"):
        yield from ((family(name, 1500), method) for method in METHODS)
    yield family("assign_random", 3000), "auto"
    yield replace(family("assign_random", 3000), unmatched_cost=50_000), "auto"
    yield family("paths_random", 21_000), "auto"
    yield family("paths_deep", 60_000), "auto"
    yield family("unit_grid", 6000), "ipm"
    yield fastflow.read(io.StringIO(samples.MIN_COST)), "cmsv"
    yield fastflow.read(io.StringIO(samples.EDGES), nodes=io.StringIO(samples.NODES)), "auto"
    rng = np.random.default_rng(0)
    for matrix in (rng.random((50, 60)), np.outer(np.arange(55), np.arange(55))):
        for method in ("auto", "combinatorial"):
            yield fastflow.MatchingProblem(weights=matrix), method
            yield fastflow.TransportProblem(cost=matrix), method
    points = fastflow.Distances(*(rng.random((count, 2)) for count in (600, 5)))
    yield fastflow.TransportProblem(cost=points), "auto"
    for kind in ("flow", "partial_flow", "max_flow", "matching", "paths"):
        yield from ((getattr(mixed_magnitudes, kind)(seed), "auto") for seed in range(12))


def tour():
    """The optima to nine digits, and the engines that found them."""
    found, engines = [], set()
    for problem, method in _problems():
        try:
            result = outcome(problem, method=method)
        except fastflow.InputError as error:
            result = error
        if isinstance(result, Exception):
            found.append(type(result).__name__)
        else:
            is_tree = isinstance(result, fastflow.PathResult)
            total = sum(result.distance[result.reachable].tolist()) if is_tree else result.cost
            found.append(f"{total:.9g}")
            engines.update(result.stats.engines)
    rounded = fastflow.round_flow([0, 0, 1, 2], [1, 2, 3, 3], np.full(4, 0.5), [1, 2, 1, 2])
    return found, sorted(engines), rounded.tolist()
