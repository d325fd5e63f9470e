"""The auction on each shape of assignment."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import fastflow
from fastflow.dispatch import flow_traits

from ..agreement import agree_on_matching
from ..instances import verified
from ..random_problems import random_matching


def test_tiny_problems_against_the_oracle(monkeypatch):
    monkeypatch.setattr(flow_traits, "AUCTION_ARCS", 0)
    answers = [agree_on_matching(random_matching(seed)) for seed in range(600)]
    assert sum("auction" in got.stats.engines for got in answers if hasattr(got, "stats")) > 300


@pytest.mark.parametrize("dearest", [2, 10**6, 2**57])
@pytest.mark.parametrize("shape", [(200, 200), (199, 200), (200, 199), (120, 300), (300, 120)])
@pytest.mark.parametrize("optional", [False, True])
def test_every_shape_leaves_little_to_repair(shape, dearest, optional):
    rng = np.random.default_rng(0)
    left, right = (rng.random((size, 2)) for size in shape)
    weights = (np.linalg.norm(left[:, None] - right, axis=2) * dearest).astype(np.int64)
    penalty = dearest // 20 + 1 if optional else None
    edges = (*np.indices(shape).reshape(2, -1), weights.ravel())
    result = verified(fastflow.MatchingProblem(weights=edges, unmatched_cost=penalty))
    gain = np.minimum(weights - 2 * penalty, 0) if optional else weights
    expected = sum(gain[linear_sum_assignment(gain)].tolist()) + (penalty or 0) * sum(shape)
    assert result.cost == pytest.approx(expected, rel=1e-14)
    assert result.stats.engines == ("auction", "dijkstra")
    assert result.stats.attempts == (("auction", None),)
    assert result.stats.repair_work <= 2 * weights.size


@pytest.mark.parametrize("transposed", [False, True])
def test_a_rectangle_that_cannot_be_matched(transposed):
    weights = np.random.default_rng(0).random((100, 150))
    weights[:40, 39:] = np.inf
    with pytest.raises(fastflow.InfeasibleError) as caught:
        fastflow.min_weight_matching(weights.T if transposed else weights)
    assert (len(caught.value.cut), abs(caught.value.shortfall)) == (40, 1)
