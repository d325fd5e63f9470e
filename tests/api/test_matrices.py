"""Large matrices: which engine does the work, and stopping, resuming and checking it."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import fastflow
from fastflow import MatchingProblem, TransportProblem, VerificationError

from ..instances import verified

pytestmark = pytest.mark.usefixtures("general_engines")

SIZE = 400


def distances(rows=SIZE, cols=SIZE):
    rng = np.random.default_rng(0)
    return cdist(rng.random((rows, 2)), rng.random((cols, 2)) + 0.2, "sqeuclidean")


def gated(stand_in):
    weights = np.random.default_rng(0).random((SIZE, SIZE))
    return np.where(weights < 0.004, weights, stand_in)


def finished(result):
    return [name for name, why_not in result.stats.attempts if why_not is None]


@pytest.mark.parametrize(
    ("weights", "rows"),
    [
        (np.random.default_rng(0).random((SIZE, SIZE)), ["quick paths", "as it stands"]),
        (np.random.default_rng(0).integers(0, 3, (SIZE, SIZE)), ["quick paths", "as it stands"]),
        (distances(), ["pair auction", "as it stands"]),
        (np.outer(np.arange(SIZE), np.arange(SIZE)), ["pair auction", "as it stands"]),
        (distances(50, 900), ["patient paths", "as it stands"]),
        (distances(900, 50), ["patient paths", "as it stands"]),
    ],
)
def test_an_assignment_needs_no_arc_list(weights, rows):
    result = verified(MatchingProblem(weights=weights), method="combinatorial")
    assert result.cost == pytest.approx(weights[linear_sum_assignment(weights)].sum(), rel=1e-12)
    assert finished(result) == rows


def test_a_stand_in_that_is_used_blurs_no_other_cost():
    result = verified(MatchingProblem(weights=gated(1e18)), method="combinatorial")
    mild = gated(10.0)
    expected = mild[linear_sum_assignment(mild)].sum()
    assert mild[result.row, result.col].sum() == pytest.approx(expected, rel=1e-13)
    assert "lowered stand-in" in finished(result)


@pytest.mark.parametrize(
    ("degree", "method", "row"),
    [(2, "auto", "pair simplex"), (2, "ipm", "cheapest pairs"), (60, "auto", "all pairs")],
)
def test_b_matchings(degree, method, row):
    weights = distances(120, 120)
    problem = MatchingProblem(weights=weights, row_degree=degree, col_degree=degree)
    result = verified(problem, method=method)
    listed = replace(problem, weights=(*np.indices(weights.shape).reshape(2, -1), weights.ravel()))
    assert result.cost == pytest.approx(fastflow.solve(listed).cost, rel=1e-11)
    assert finished(result)[0] == row


@pytest.mark.parametrize("size", [5, 1100])
def test_a_constant_matrix_gives_the_diagonal(size):
    assert fastflow.min_weight_matching(np.ones((size, size))).col.tolist() == list(range(size))


PROBLEMS = [MatchingProblem(weights=distances()), TransportProblem(cost=distances(SIZE, 350))]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_one_far_pair_that_spoils_the_proof_is_found(problem):
    result, name = verified(problem), "weights" if hasattr(problem, "weights") else "cost"
    matrix = getattr(problem, name).copy()
    row, col = np.unravel_index(matrix.argmax(), matrix.shape)
    matrix[row, col] = result.row_potential[row] + result.col_potential[col] - 1e-6
    with pytest.raises(VerificationError):
        fastflow.verify(replace(problem, **{name: matrix}), result)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_progress_and_ctrl_c(problem):
    reports = []
    fastflow.solve(problem, progress=reports.append)
    assert any(0 < report.fraction < 1 for report in reports)

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fastflow.solve(problem, progress=interrupt)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_solve_resumes_wherever_its_time_runs_out(problem, monkeypatch):
    expected = fastflow.solve(problem).cost
    monkeypatch.setattr("fastflow.runtime.run.perf_counter", itertools.count().__next__)
    for ticks in itertools.count(1, 3):
        try:
            fastflow.solve(problem, time_limit=ticks)
            break
        except fastflow.TimeLimitError as error:
            resumed = fastflow.solve(problem, warm_start=error.state)
        assert resumed.cost == pytest.approx(expected, rel=1e-11)
    assert ticks > 5


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_warm_start_saves_scans(problem):
    cold = fastflow.solve(problem, method="combinatorial")
    warm = verified(problem, warm_start=cold)
    assert warm.cost == pytest.approx(cold.cost, rel=1e-11)
    assert warm.stats.matrix_scans < cold.stats.matrix_scans
