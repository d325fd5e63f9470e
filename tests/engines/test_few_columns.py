"""Paths over the columns alone, against the simplex and a linear program."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import fastflow
from fastflow.dispatch import thin
from fastflow.engines.flow import few_columns

from ..instances import verified
from ..oracles import flow_optimum, incidence, outcome

pytestmark = pytest.mark.usefixtures("general_engines")


def thin_flow(seed):
    """With arcs between columns, parallel arcs, loops, ties and rows that need several arcs."""
    rng = np.random.default_rng(seed)
    cols, rows = rng.integers(1, 6), rng.integers(12, 40)
    tail = np.r_[cols + rng.integers(0, rows, 5 * rows), rng.integers(0, cols, cols)]
    head, capacity = rng.integers(0, cols, len(tail)), rng.integers(0, 6, len(tail))
    flow = rng.integers(0, capacity + 1) * (rng.random(len(tail)) < 0.4)
    supply = (incidence(tail, head, cols + rows) @ flow).astype(int)
    if seed % 5 == 0:
        supply[[0, -1]] += (-9, 9)
    if seed % 2:
        tail, head, supply = head, tail, -supply
    cost = rng.integers(-3, rng.choice([2, 1000]), len(tail))
    return fastflow.FlowProblem(tail=tail, head=head, cost=cost, capacity=capacity, supply=supply)


def test_small_networks_against_a_linear_program(monkeypatch):
    monkeypatch.setattr(thin, "TINY_ARCS", 1)
    monkeypatch.setattr(thin, "THIN_SHAPE", 2)
    monkeypatch.setattr(thin, "FULL_ARCS", 1000)
    monkeypatch.setattr(few_columns, "FEWEST_SAMPLED", 3)
    solved = refused = 0
    for seed in range(200):
        problem = thin_flow(seed)
        expected = flow_optimum(problem)
        got = outcome(problem, method="combinatorial")
        if isinstance(got, fastflow.InfeasibleError):
            assert expected == "infeasible"
            refused += 1
        else:
            assert got.cost == round(expected)
            solved += got.stats.attempts == (("few columns", None),)
    assert solved > 150 and refused > 5


@pytest.mark.parametrize("form", ["points", "matrix", "arcs", "turned"])
def test_every_form_of_a_clustering_takes_few_paths(form):
    rng = np.random.default_rng(0)
    x, centres = rng.integers(0, 200, (20_000, 2)), rng.integers(0, 200, (12, 2))
    matrix = cdist(x, centres, "sqeuclidean").astype(int)
    row, col = np.indices(matrix.shape).reshape(2, -1)
    degrees = {"row_degree": 1, "col_degree": 1800, "col_min": 1500}
    weights = {"points": fastflow.Distances(x, centres), "matrix": matrix}.get(form)
    if form == "arcs":
        weights = row, col, matrix.ravel()
    if form == "turned":
        weights = col, row, matrix.ravel()
        degrees = {"col_degree": 1, "col_min": 1, "row_degree": 1800, "row_min": 1500}
    result = verified(fastflow.MatchingProblem(weights=weights, **degrees))
    expected = fastflow.min_weight_b_matching(matrix, 1, 1800, col_min=1500, method="ipm")
    assert result.cost == expected.cost
    assert "few_columns" in result.stats.engines
    assert result.stats.repair_paths + result.stats.pivots < len(x) / 3


def test_the_pool_of_moves_is_renewed(monkeypatch):
    made, make = [], few_columns.no_moves
    monkeypatch.setattr(few_columns, "no_moves", lambda *size: made.append(size) or make(*size))
    monkeypatch.setattr(few_columns, "FEWEST_SAMPLED", 10**6)
    matrix = np.outer(np.arange(1000), np.arange(20))
    edges = *np.indices(matrix.shape).reshape(2, -1), matrix.ravel()
    result = verified(fastflow.MatchingProblem(weights=edges, row_degree=1, col_degree=50))
    assert result.cost == np.arange(1000) @ (19 - np.arange(1000) // 50)
    assert len(made) > 1


def test_huge_amounts_do_not_overflow_the_estimate_of_paths():
    rng = np.random.default_rng(1)
    cost = cdist(rng.normal(size=(10_000, 2)), rng.normal(0.3, 1.2, (50, 2)), "sqeuclidean")
    supply, demand = rng.gamma(2, size=10_000), rng.gamma(2, size=50)
    masses = {"supply": supply / supply.sum(), "demand": demand / demand.sum()}
    result = verified(fastflow.TransportProblem(cost=cost, **masses))
    assert "few_columns" in result.stats.engines
