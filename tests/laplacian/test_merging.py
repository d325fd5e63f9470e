"""Arcs merged in two halves give the edges and sums that SciPy does."""

import numpy as np
import pytest
from scipy import sparse

from fastflow.laplacian.circuit import Circuit
from fastflow.runtime import team


@pytest.mark.parametrize("smallest_split", [0, 10**6])
def test_edges_are_the_distinct_pairs_with_their_arcs_summed(smallest_split, monkeypatch):
    """With loops, isolated nodes, and one node that is the lower end of most arcs."""
    monkeypatch.setattr(team, "SMALLEST_SPLIT", smallest_split)
    for seed in range(300):
        rng = np.random.default_rng(seed)
        nodes, arcs = rng.integers(2, 12), rng.integers(2, 60)
        tail, head = rng.integers(0, nodes, (2, arcs)).astype(np.uint32)
        tail[rng.random(arcs) < seed % 3 / 2] = rng.integers(nodes)
        tail[0], head[0], conductance = 0, nodes - 1, rng.integers(1, 99, arcs).astype(float)
        system = Circuit(nodes, tail, head).system(conductance, np.zeros(nodes))
        ends = np.minimum(tail, head), np.maximum(tail, head)
        expected = np.triu(sparse.coo_array((conductance, ends), shape=(nodes,) * 2).toarray(), 1)
        first, low, high = system.edges
        assert len(set(zip(low, high, strict=True))) == len(low) == np.count_nonzero(expected)
        assert (system.weight == expected[low, high]).all()
        assert (low == np.repeat(np.arange(nodes), np.diff(first))).all()
