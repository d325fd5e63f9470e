"""`Distances` against the matrix that it stands for."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import fastflow
from fastflow import Distances, InputError, MatchingProblem, TransportProblem
from fastflow.problem.costs import points as point_costs

from ..instances import verified
from .test_transport import cheapest_plan

METRICS = ["sqeuclidean", "euclidean", "cityblock", "cosine"]
CLOUDS = {
    "plane": lambda rng, count: rng.normal(size=(count, 2)),
    "line": lambda rng, count: rng.normal(size=(count, 1)),
    "many dimensions": lambda rng, count: rng.normal(size=(count, 40)).astype(np.float32),
    "duplicates": lambda rng, count: rng.integers(1, 4, (count, 3)),
    "far away": lambda rng, count: rng.normal(size=(count, 3)) + np.array([1e7, 0, 0]),
}


def clouds(kind, rows, cols):
    rng = np.random.default_rng(rows)
    return CLOUDS[kind](rng, rows), CLOUDS[kind](rng, cols)


def close_to(expected):
    return pytest.approx(expected, rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("kind", CLOUDS)
@pytest.mark.parametrize("shape", [(5, 7), (150, 150), (40, 700), (700, 40)])
@pytest.mark.usefixtures("general_engines")
def test_matchings(metric, kind, shape):
    x, y = clouds(kind, *shape)
    matrix = cdist(x, y, metric)
    for maximize in (False, True):
        result = verified(MatchingProblem(weights=Distances(x, y, metric), maximize=maximize))
        assert result.cost == close_to(matrix[linear_sum_assignment(matrix, maximize)].sum())
        assert (result.edge == result.row * len(y) + result.col).all()
        is_unlisted = result.stats.matrix_scans > 0 or "sorted_line" in result.stats.engines
        assert is_unlisted == (shape != (5, 7))


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("kind", CLOUDS)
@pytest.mark.parametrize("shape", [(320, 310), (20, 1000), (1000, 20)])
def test_transport_with_some_zero_masses(metric, kind, shape):
    x, y = clouds(kind, *shape)
    masses = (np.random.default_rng(0).integers(0, 4, count) for count in shape)
    supply, demand = (mass / mass.sum() for mass in masses)
    result = verified(TransportProblem(cost=Distances(x, y, metric), supply=supply, demand=demand))
    assert result.cost == close_to(fastflow.transport(cdist(x, y, metric), supply, demand).cost)


@pytest.mark.parametrize("method", ["auto", "ipm"])
def test_surplus_against_a_linear_program(method):
    x, y = clouds("plane", 60, 320)
    supply, demand = np.full(60, 7), np.ones(320, int)
    result = fastflow.transport(Distances(x, y), supply, demand, surplus=True, method=method)
    assert result.cost == close_to(cheapest_plan(cdist(x, y, "sqeuclidean"), supply, demand))


@pytest.mark.parametrize(
    "options",
    [
        {"unmatched_cost": 0.05},
        {"partial": True},
        {"row_degree": 1, "col_degree": 90, "col_min": 60},
        {"row_degree": 2, "col_degree": 100, "partial": True},
        {"row_degree": 2, "col_degree": 150, "capacity": np.ones((900, 12), int)},
    ],
)
def test_options(options):
    x, y = clouds("plane", 900, 12)
    matrix = cdist(x, y, "sqeuclidean")
    if "capacity" not in options:
        matrix = (*np.indices(matrix.shape).reshape(2, -1), matrix.ravel())
    result = verified(MatchingProblem(weights=Distances(x, y), **options))
    assert result.cost == close_to(verified(MatchingProblem(weights=matrix, **options)).cost)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("kind", ["plane", "duplicates", "far away"])
@pytest.mark.parametrize("option", [{}, {"surplus": True}, {"partial": True}])
@pytest.mark.usefixtures("general_engines")
def test_searching_a_tree_finds_what_a_scan_does(monkeypatch, metric, kind, option):
    x, y = clouds(kind, 330, 400)
    masses = {"supply": np.full(330, 60 if option else 40), "demand": np.full(400, 33)}
    problem = TransportProblem(cost=Distances(x, y, metric), **masses, **option)
    scanned = verified(problem)
    monkeypatch.setattr(point_costs, "SEARCHED_POINTS", dict.fromkeys((1, 2, 3), 1))
    monkeypatch.setattr("fastflow.dispatch.pairs.INTERIOR_NODES", 500)
    searched = verified(problem)
    assert "interior_point" in searched.stats.engines
    assert searched.cost == close_to(scanned.cost)
    assert (scanned.stats.tree_searches, searched.stats.tree_searches > 0) == (0, True)


@pytest.mark.parametrize("metric", METRICS[:3])
def test_a_line_is_sorted(metric):
    x, y = clouds("line", 3000, 3000)
    gaps = np.abs(np.sort(x[:, 0]) - np.sort(y[:, 0])) ** (2 if metric == "sqeuclidean" else 1)
    given = Distances(x, y, metric)
    matched, moved = (
        verified(MatchingProblem(weights=given)),
        verified(TransportProblem(cost=given)),
    )
    assert (matched.cost, moved.cost) == close_to((gaps.sum(), gaps.mean()))
    assert matched.stats.engines[0] == moved.stats.engines[0] == "sorted_line"


@pytest.mark.parametrize("metric", ["sqeuclidean", "cityblock"])
@pytest.mark.parametrize("cols", [12_000, 9_000])
def test_a_long_line_needs_no_more_pairs(metric, cols):
    x, y = clouds("line", 12_000, cols)
    result = verified(TransportProblem(cost=Distances(x, y, metric)))
    gaps = np.abs(
        np.sort(x[:, 0]).repeat(36_000 // 12_000) - np.sort(y[:, 0]).repeat(36_000 // cols)
    )
    assert result.cost == close_to((gaps ** (2 if metric == "sqeuclidean" else 1)).mean())
    assert result.stats.working_sets == 0


def test_nearly_coincident_points_do_not_list_all_pairs():
    x, y = clouds("plane", 7500, 7500)
    y[:50] = x[:50] + 1e-9
    supply, demand = (mass / mass.sum() for mass in np.random.default_rng(0).random((2, 7500)))
    result = verified(TransportProblem(cost=Distances(x, y), supply=supply, demand=demand))
    assert not result.stats.breakdowns and result.stats.error_bound < 1e-10 * result.cost


@pytest.mark.usefixtures("general_engines")
def test_a_warm_start_after_the_points_move():
    x, centres = clouds("plane", 3000, 10)
    problem = MatchingProblem(weights=Distances(x, centres), row_degree=1, col_degree=300)
    moved = replace(problem, weights=Distances(x, centres * 1.001))
    cold, warm = verified(moved), verified(moved, warm_start=verified(problem))
    assert warm.cost == close_to(cold.cost)
    assert "few_columns" in warm.stats.engines
    assert warm.stats.repair_paths < cold.stats.repair_paths / 4


def test_a_spoilt_potential_is_caught_by_a_pair_that_is_not_used():
    x, y = clouds("plane", 200, 200)
    problem = MatchingProblem(weights=Distances(x, y))
    result = verified(problem)
    rows, cols = result.row_potential.copy(), result.col_potential.copy()
    rows[0] += 1  # its own pair stays tight
    cols[result.col[0]] -= 1
    with pytest.raises(fastflow.VerificationError):
        fastflow.verify(problem, replace(result, row_potential=rows, col_potential=cols))


@pytest.mark.parametrize("metric", METRICS)
def test_many_dimensions_are_priced_in_blocks(metric):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(333, 200)), rng.normal(size=(401, 200))
    assert len(list(point_costs.PointCosts.of(Distances(x, y), 1).blocks(0, 333))) > 1
    result = verified(TransportProblem(cost=Distances(x, y, metric)))
    assert result.cost == close_to(fastflow.transport(cdist(x, y, metric)).cost)


def test_a_large_assignment_is_searched():
    x, y = clouds("plane", 2100, 2100)
    result = verified(MatchingProblem(weights=Distances(x, y)))
    assert result.stats.tree_searches and result.stats.attempts[0] == ("pair simplex", None)
    assert result.cost == close_to(fastflow.min_weight_matching(cdist(x, y, "sqeuclidean")).cost)


def test_equal_masses_leave_no_residue_to_route():
    x, y = clouds("plane", 1200, 900)
    result = verified(TransportProblem(cost=Distances(x, y)))
    assert result.stats.amount_rounds == 0 < result.stats.error_bound < 1e-12
    assert result.cost == close_to(fastflow.transport(Distances(x, y), 3, 4).cost / 3600)
    assert np.bincount(result.row, result.amount) == pytest.approx(1 / 1200, rel=1e-14)


def test_a_large_solve_reports_stops_and_resumes():
    problem = TransportProblem(cost=Distances(*clouds("plane", 2400, 2100)))
    reports = []
    expected = verified(problem, progress=reports.append)
    assert "arcs lacking" in {report.measure for report in reports}
    with pytest.raises(fastflow.TimeLimitError) as stop:
        fastflow.solve(problem, time_limit=0.01)
    assert verified(problem, warm_start=stop.value.state).cost == close_to(expected.cost)


def test_columns_frames_pickles_and_no_points():
    given = pickle.loads(pickle.dumps(Distances([0, 10], pd.DataFrame({"at": [11, 2]}))))
    assert fastflow.min_weight_matching(given).cost == 5
    assert fastflow.min_weight_matching(Distances([], [[1, 2]])).value == 0


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (Distances([[0, 1], [2, np.nan]], [[0, 0]]), r"x\[1, 1\] is nan"),
        (Distances([[0, 1]], [[0, 0], [np.inf, 0]]), r"y\[1, 0\] is inf"),
        (Distances([[0, 1e200]], [[0, 0]]), r"x\[0, 1\].*limit"),
        (Distances([2**53 + 1], [0]), r"x\[0\].*cannot hold"),
        (Distances([[0, 1]], [[0, 0, 0]]), "2 coordinates, but y.0. has 3"),
        (Distances([[1, 1]], [[1, 0], [0, 0]], "cosine"), r"y\[1\] is a zero vector"),
        (Distances([[1]], [[1]], "hamming"), "metric is 'hamming'"),
        (Distances(np.ones((2, 2, 2)), [[1]]), "x has shape"),
    ],
)
def test_bad_points_are_named(given, message):
    for solve in (fastflow.transport, fastflow.min_weight_matching):
        with pytest.raises(InputError, match=message):
            solve(given)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("maximize", [False, True])
def test_embeddings_are_measured_once_and_not_in_each_scan(metric, maximize, monkeypatch):
    monkeypatch.setattr(point_costs.PointCosts, "cells", lambda _: pytest.fail("points were read"))
    x, y = np.random.default_rng(0).normal(5, 1, (2, 1_100, 64))
    matrix = cdist(x, y, metric)
    result = verified(MatchingProblem(weights=Distances(x, y, metric), maximize=maximize))
    assert result.stats.matrix_scans > 0
    best = matrix[linear_sum_assignment(matrix, maximize)].sum()
    assert result.cost == pytest.approx(best, rel=1e-12)


def test_embeddings_are_scanned_where_their_matrix_would_not_fit(monkeypatch):
    x, y = np.random.default_rng(0).normal(size=(2, 1_100, 64))
    problem = MatchingProblem(weights=Distances(x, y))
    expected = fastflow.solve(problem)
    monkeypatch.setattr("fastflow.problem.limits.usable_memory", lambda: 2**27)
    monkeypatch.setattr(point_costs, "MatrixCosts", lambda *_: pytest.fail("a matrix was built"))
    assert verified(problem).cost == pytest.approx(expected.cost, rel=1e-12)
    fastflow.verify(problem, expected)
