"""Augmenting paths over whole rows, from first prices that suit the costs."""

import numpy as np
import pytest
from fastflow.kernels.structures.plans import HEADER, PAIRS
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from fastflow.engines.matrix import dense

ROWS = 300


def similarities(rng):
    return -np.exp(-400 * cdist(*rng.random((2, ROWS, 3)), "sqeuclidean"))


def favourite_columns(rng):
    return rng.random((ROWS, ROWS)) + 100 * rng.random(ROWS)


@pytest.mark.parametrize("make", [similarities, favourite_columns])
@pytest.mark.parametrize("seed", range(3))
def test_each_row_takes_a_few_scans(make, seed, monkeypatch):
    monkeypatch.setattr(dense, "LARGEST_SCAN", 20 * ROWS * ROWS)
    cost = make(np.random.default_rng(seed))
    wholes = dense.assign(cost.ravel(), ROWS, np.full(2 * ROWS, np.inf), False).wholes
    assert wholes[PAIRS] == ROWS
    col = wholes[HEADER + 2 * ROWS :][:ROWS]
    best = cost[linear_sum_assignment(cost)].sum()
    assert cost[np.arange(ROWS), col].sum() == pytest.approx(best, rel=1e-12)
