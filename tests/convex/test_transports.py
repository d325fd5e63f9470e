"""Transport at quadratic costs, and to within a gap."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import fastflow
from fastflow import Distances, TransportProblem, VerificationError

from ..oracles import outcome


def clouds(seed, rows, cols):
    rng = np.random.default_rng(seed)
    supply, demand = rng.uniform(0.5, 1.5, rows), rng.uniform(0.5, 1.5, cols)
    return (
        rng.random((rows, 2)),
        rng.normal(0.6, 0.2, (cols, 2)),
        supply / supply.sum(),
        demand / demand.sum(),
    )


@pytest.mark.parametrize("way", [{}, {"surplus": True}, {"shortage_cost": 0.05}])
@pytest.mark.parametrize("strength", [1e-6, 1, 1e4])
@pytest.mark.parametrize("form", ["points", "matrix", "edges"])
def test_a_quadratic_plan_is_that_of_the_flow_on_all_pairs(way, strength, form):
    x, y, supply, demand = clouds(1, 70, 60)
    cost, supply = cdist(x, y, "sqeuclidean"), supply * (1.5 if way else 1)
    supply[3], supply[4] = 0, supply[3] + supply[4]
    row, col = np.indices(cost.shape).reshape(2, -1)
    quadratic = strength * (1 + cost) if form == "matrix" else strength
    if form == "matrix":
        cost[::3, ::4] = np.inf
    given = {"points": Distances(x, y), "matrix": cost, "edges": (row, col, cost.ravel())}[form]
    plan = outcome(
        TransportProblem(cost=given, supply=supply, demand=demand, quadratic=quadratic, **way)
    )
    bend = np.broadcast_to(quadratic, cost.shape).ravel()
    flow = fastflow.min_cost_flow(
        row, 70 + col, cost.ravel(), supply=np.r_[supply, -demand], quadratic=bend, **way
    )
    assert plan.cost == pytest.approx(flow.cost, rel=3e-9)
    assert strength > 1 or len(plan.amount) < cost.size / 4


def test_an_unbalanced_quadratic_transport_is_infeasible():
    x, y, supply, demand = clouds(1, 70, 60)
    with pytest.raises(fastflow.InfeasibleError, match="more than the demands"):
        fastflow.transport(Distances(x, y), 2 * supply, demand, quadratic=1)


@pytest.fixture
def small_clouds_count_as_large(monkeypatch):
    monkeypatch.setattr("fastflow.dispatch.pairs.INTERIOR_NODES", 1000)
    monkeypatch.setattr("fastflow.engines.matrix.within_gap.SIMPLEX_NODES", 1000)


@pytest.mark.parametrize("masses", ["floats", "equal", "whole", "some empty", "float32"])
def test_a_gap_needs_no_simplex(masses, small_clouds_count_as_large):
    x, y, supply, demand = clouds(2, 2600, 2600)
    if masses == "whole":
        supply = np.rint(supply * 10**4).astype(int)
        demand = supply[::-1]
    elif masses == "some empty":
        supply[::9], demand[::9] = 0, 0
        supply, demand = supply / supply.sum(), demand / demand.sum()
    elif masses != "floats":
        supply, demand = (None, None) if masses == "equal" else np.float32([supply, demand])
    exact = TransportProblem(cost=Distances(x, y), supply=supply, demand=demand)
    result, best = outcome(replace(exact, gap=1e-4)), fastflow.solve(exact).cost
    assert result.stats.attempts[-1] == ("within gap", None)
    assert best * (1 - 1e-6) <= result.cost <= best * (1 + 1e-7) + result.stats.error_bound
    assert result.stats.error_bound <= 1e-4 * best
    assert result.amount.dtype == (np.int64 if masses == "whole" else np.float64)
    slack = cdist(x, y, "sqeuclidean") - result.row_potential[:, None] - result.col_potential
    assert slack.min() > -1e-14
    for stricter in (exact, replace(exact, gap=1e-9)):
        with pytest.raises(VerificationError):
            fastflow.verify(stricter, result)
    with pytest.raises(VerificationError):
        raised = result.col_potential + 0.01 * (np.arange(2600) == 5)
        fastflow.verify(replace(exact, gap=1e-4), replace(result, col_potential=raised))


def test_where_the_path_gives_up_the_exact_way_follows(small_clouds_count_as_large, monkeypatch):
    monkeypatch.setattr("fastflow.engines.matrix.within_gap.MOST_ITERATIONS", 1)
    x, y, supply, demand = clouds(2, 2100, 2100)
    result = outcome(TransportProblem(cost=Distances(x, y), supply=supply, demand=demand, gap=1e-4))
    assert ("within gap", "the listed pairs cannot carry the masses") in result.stats.attempts
    assert result.stats.error_bound < 1e-11 * result.cost


def test_a_small_transport_with_a_gap_is_exact():
    assert (
        outcome(TransportProblem(cost=[[1, 4], [2, 3]], supply=[3, 1], demand=[2, 2], gap=0.5)).cost
        == 9
    )
