"""The auction on each shape of assignment."""

import numpy as np
import pytest
from fastflow.kernels.structures.adjacency import Adjacency
from scipy.optimize import linear_sum_assignment

import fastflow
from asv_benchmarks.families import _geometric
from asv_benchmarks.problems import as_problem
from fastflow.dispatch import flow_traits
from fastflow.engines.auction import bid_queue, coarse_prices
from fastflow.engines.auction import phases as auction

from ..agreement import agree_on_matching
from ..instances import family, verified
from ..random_problems import random_matching

pytestmark = pytest.mark.usefixtures("general_engines")


def test_tiny_problems_against_the_oracle(monkeypatch):
    monkeypatch.setattr(flow_traits, "TINY_ARCS", 0)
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


def phase_passes(problem, monkeypatch):
    passes, run_phase = [], auction._AuctionState.run_phase

    def counted(sale, is_first):
        finished = run_phase(sale, is_first)
        passes.append(sale._passes)
        return finished

    with monkeypatch.context() as patch:
        patch.setattr(auction._AuctionState, "run_phase", counted)
        return verified(problem), passes


def test_the_trend_of_prices_saves_bids_where_units_travel_far(monkeypatch):
    """On the whole: the length of a phase is erratic."""
    with_trend = without = 0
    for seed in range(1, 6):
        problem = as_problem(_geometric(200_000, seed, 7, 1))
        result, passes = phase_passes(problem, monkeypatch)
        with monkeypatch.context() as patch:
            patch.setattr(auction, "LONG_PHASE", 10**6)
            plain, plain_passes = phase_passes(problem, monkeypatch)
        assert "price_trend" in result.stats.engines and "price_trend" not in plain.stats.engines
        assert result.cost == plain.cost and result.stats.attempts == (("auction", None),)
        with_trend, without = with_trend + sum(passes), without + sum(plain_passes)
    assert with_trend < 0.95 * without


@pytest.mark.parametrize("dearest", [3, 10**6, 2**57])
@pytest.mark.parametrize("seed", range(8))
def test_a_trend_that_was_never_there_changes_no_answer(seed, dearest, monkeypatch):
    monkeypatch.setattr(flow_traits, "TINY_ARCS", 0)
    monkeypatch.setattr(auction, "LONG_PHASE", 0)
    rng = np.random.default_rng(seed)
    weights = rng.integers(-dearest, dearest, (60, 60))
    is_edge = (rng.random(weights.shape) < 0.1) | np.eye(60, dtype=bool)
    edges = (*np.nonzero(is_edge), weights[is_edge])
    result = verified(fastflow.MatchingProblem(weights=edges))
    best = linear_sum_assignment(np.where(is_edge, weights, np.inf))
    assert result.cost == pytest.approx(sum(weights[best].tolist()), rel=1e-14)
    assert "price_trend" in result.stats.engines


def test_bidding_to_ties_leaves_repair_few_paths(monkeypatch):
    problem = family("assign_random", 100_000)
    result = verified(problem)
    monkeypatch.setattr(auction, "CALM", -1)
    plain = verified(problem)
    assert result.cost == plain.cost
    assert 2 * result.stats.repair_paths < plain.stats.repair_paths


def test_prices_from_a_coarser_graph_shorten_the_first_phase(monkeypatch):
    monkeypatch.setattr(auction, "LONG_PHASE", 10**6)  # so that both keep their first epsilon
    with_coarse = without = 0
    for seed in range(1, 4):
        problem = family("assign_geometric", 1_000_000, seed)
        plain, plain_passes = phase_passes(problem, monkeypatch)
        with monkeypatch.context() as patch:
            patch.setattr(auction, "LARGE_NODES", 0)
            result, passes = phase_passes(problem, monkeypatch)
        assert "coarse_prices" in set(result.stats.engines) - set(plain.stats.engines)
        assert result.cost == plain.cost and result.stats.attempts == (("auction", None),)
        with_coarse, without = with_coarse + passes[0], without + plain_passes[0]
    assert with_coarse < 0.7 * without


@pytest.mark.parametrize("dearest", [3, 10**6, 2**57])
def test_a_coarser_graph_of_no_mesh_changes_no_answer(dearest, monkeypatch):
    """Some of these are in several parts, and some have no perfect matching."""
    monkeypatch.setattr(flow_traits, "TINY_ARCS", 0)
    monkeypatch.setattr(auction, "LARGE_NODES", 0)
    monkeypatch.setattr(auction, "QUICK_PHASE", 1)
    monkeypatch.setattr(auction, "TAIL_SHARE", 0.02)
    monkeypatch.setattr(coarse_prices, "LEAST_CHANGE", 0)
    corrected = refused = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        weights = rng.integers(-dearest, dearest, (80, 80))
        is_edge = (abs(np.subtract(*np.indices((80, 80)))) < 4) & (rng.random((80, 80)) < 0.45)
        is_edge |= np.diag(rng.random(80) < 0.95)
        edges = (*np.nonzero(is_edge), weights[is_edge])
        problem = fastflow.MatchingProblem(weights=edges, rows=80, cols=80)
        try:
            best = linear_sum_assignment(np.where(is_edge, weights, np.inf))
        except ValueError:
            with pytest.raises(fastflow.InfeasibleError):
                fastflow.solve(problem)
            refused += 1
            continue
        result = verified(problem)
        assert result.cost == pytest.approx(sum(weights[best].tolist()), rel=1e-14)
        corrected += "coarse_prices" in result.stats.engines
    assert corrected > 10 and refused > 3


@pytest.fixture
def seams_in_any_band(monkeypatch):
    monkeypatch.setattr(flow_traits, "TINY_ARCS", 0)
    for name, value in {
        "SHARED_ARCS": 100,
        "BLOCKS": 40,
        "WIDEST_SEAM": 0.5,
    }.items():
        monkeypatch.setattr(bid_queue, name, value)


def banded_edges(rng, rows, cols, share):
    row, col = np.indices((rows, cols))
    return (abs(row * cols / rows - col) < 5) & (rng.random((rows, cols)) < share)


@pytest.mark.usefixtures("seams_in_any_band")
@pytest.mark.parametrize("dearest", [3, 10**6, 2**57])
@pytest.mark.parametrize("shape", [(150, 150), (140, 150), (150, 140)])
@pytest.mark.parametrize("optional", [False, True])
def test_bidding_in_two_sides_against_the_oracle(shape, dearest, optional):
    """Some have rows without an edge, and some have no full matching."""
    shared = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        weights, penalty = rng.integers(0, dearest, shape), dearest // 2 if optional else None
        is_edge = banded_edges(rng, *shape, 0.3 if optional else 0.6)
        edges = (*np.nonzero(is_edge), weights[is_edge])
        problem = fastflow.MatchingProblem(
            weights=edges, rows=shape[0], cols=shape[1], unmatched_cost=penalty
        )
        gain = np.minimum(weights - 2 * penalty, 0) * is_edge if optional else weights
        try:
            best = linear_sum_assignment(np.where(is_edge | optional, gain, np.inf))
        except ValueError:
            with pytest.raises(fastflow.InfeasibleError):
                fastflow.solve(problem)
            continue
        result = verified(problem)
        expected = sum(gain[best].tolist()) + (penalty or 0) * sum(shape)
        assert result.cost == pytest.approx(expected, rel=1e-14)
        shared += "two_sided_auction" in result.stats.engines
    assert shared >= 6


@pytest.mark.usefixtures("seams_in_any_band")
@pytest.mark.parametrize("seed", range(10))
def test_the_sides_of_a_seam_have_no_good_in_common(seed):
    row, col = np.nonzero(banded_edges(np.random.default_rng(seed), 300, 300, 0.25))
    first = row.searchsorted(np.arange(301)).astype(np.uint32)
    seams = bid_queue._narrow_seams(Adjacency(first, col.astype(np.uint32), col))
    assert np.count_nonzero(seams.end >> 32 < len(col)) > 30
    for begin, end in zip(seams.begin >> 32, seams.end >> 32, strict=True):
        assert begin in first and end in first
        assert not set(col[:begin]) & set(col[end:])
