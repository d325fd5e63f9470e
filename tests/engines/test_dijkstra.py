"""Dijkstra by bands, and the heap that takes over from it."""

import numpy as np
import pytest
from scipy import sparse

import fastflow
from asv_benchmarks.families import grid_arcs, random_arcs

from ..instances import verified

WEIGHTS = {
    "even": lambda rng, count: rng.integers(1, 1000, count),
    "tied": lambda rng, count: rng.integers(0, 2, count),
    "spread": lambda rng, count: (10 ** rng.uniform(0, 3, count)).astype(int),
}


def by_scipy(tail, head, weight):
    ends = tail.astype(np.int32), head.astype(np.int32)  # as older versions require
    matrix = sparse.csr_array((weight, ends), shape=(max(tail.max(), head.max()) + 1,) * 2)
    return sparse.csgraph.dijkstra(matrix.astype(float), indices=0)


@pytest.mark.parametrize("by_heap", [False, True])
@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("shape", ["grid", "random"])
def test_both_ways_agree_with_scipy(shape, weights, by_heap, monkeypatch):
    if by_heap:
        monkeypatch.setattr("fastflow.engines.paths.dijkstra.QUICK_PASSES", 0.1)
    rng = np.random.default_rng(0)
    tail, head = np.unique(
        grid_arcs(60) if shape == "grid" else random_arcs(rng, 2000, 14_000), axis=1
    )
    weight = WEIGHTS[weights](rng, len(tail))
    result = verified(fastflow.PathProblem(tail=tail, head=head, weight=weight, source=0))
    assert ("heap_dijkstra" in result.stats.engines) == by_heap
    found = np.where(result.reachable, result.distance, np.inf)
    assert (found == by_scipy(tail, head, weight)).all()


def test_a_frontier_that_keeps_changing_goes_to_the_heap():
    """The source offers every node a poor distance, and a chain mends them one by one."""
    nodes = 3000
    others = np.arange(1, nodes)
    tail, head = np.r_[0 * others, others[1:]], np.r_[others, others[:-1]]
    weight = np.r_[2 * (nodes - others), np.ones(nodes - 2, int)]
    result = verified(fastflow.PathProblem(tail=tail, head=head, weight=weight, source=0))
    assert "heap_dijkstra" in result.stats.engines
    assert (result.distance == by_scipy(tail, head, weight)).all()
