"""Floats as exp, softmax and differences give them: right answers, in a few rounds."""

import math

import numpy as np
import pytest
from scipy import optimize, special
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

import fastflow
from asv_benchmarks.families import grid_arcs
from fastflow import FlowProblem, MatchingProblem, MaxFlowProblem, TransportProblem, csgraph

from ..instances import verified

every_spread = pytest.mark.parametrize("sharpness", [5, 12, 27])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("method", ["auto", "ipm"])
def test_gaussian_similarities(seed, method):
    rng = np.random.default_rng(seed)
    tracks = rng.random((80, 2)) * 1000
    seen = np.r_[rng.random((30, 2)) * 1000, tracks[30:] + rng.normal(0, 2, (50, 2))]
    scores = np.exp(-cdist(tracks, seen, "sqeuclidean") / 50)
    best = scores[optimize.linear_sum_assignment(scores, maximize=True)].sum()
    result = verified(MatchingProblem(weights=scores, maximize=True), method=method)
    assert result.cost == pytest.approx(best, rel=1e-12)


@every_spread
def test_rounds_do_not_grow_with_the_spread_of_masses(sharpness):
    x = np.linspace(0, 1, 120)
    give, take = (np.exp(-((sharpness * (x - middle)) ** 2)) for middle in (0.1, 0.8))
    row, col = np.divmod(np.arange(120**2), 120)
    cost = (row, col, (x[row] - x[col]) ** 2)
    problem = TransportProblem(cost=cost, supply=give / give.sum(), demand=take / take.sum())
    stats = verified(problem).stats
    assert 1 <= stats.amount_rounds <= 2 * stats.cost_rounds <= 4


@every_spread
@pytest.mark.usefixtures("general_engines")
def test_rounds_do_not_grow_with_the_spread_of_costs(sharpness):
    rng, (tail, head) = np.random.default_rng(0), grid_arcs(12)
    cost = np.exp(-((sharpness * rng.random(len(tail))) ** 2))
    supply = np.r_[1, np.zeros(142, int), -1]
    result = verified(FlowProblem(tail=tail, head=head, cost=cost, supply=supply))
    distance = fastflow.shortest_paths(tail, head, cost, source=0).distance[-1]
    assert result.cost == pytest.approx(distance, rel=1e-12, abs=0)
    assert 1 <= result.stats.cost_rounds <= 4


@every_spread
def test_rounds_do_not_grow_with_the_spread_of_capacities(sharpness):
    rng, (tail, head) = np.random.default_rng(0), grid_arcs(12)
    capacity = np.exp(-((sharpness * rng.random(len(tail))) ** 2))
    problem = MaxFlowProblem(tail=tail, head=head, capacity=capacity, cost=1, source=0, sink=143)
    result = verified(problem)
    inside = np.isin(np.arange(144), result.cut)
    assert result.value == pytest.approx(capacity[inside[tail] & ~inside[head]].sum(), 1e-12, 0)
    assert 1 <= result.stats.amount_rounds <= 2
    negative = FlowProblem(tail=tail, head=head, capacity=capacity, cost=-1)
    assert 1 <= verified(negative).stats.amount_rounds <= 3


def test_subnormal_costs():
    assert csgraph.linear_sum_assignment([[-1e-300, -3e-322], [-1e-3, -3e-318]])[1][0] == 1


def test_a_whole_float_among_inexact_ones_has_its_rounding_error():
    masses = special.softmax([40.0, 0]), special.softmax([0, 45.0])
    assert fastflow.transport([[1, 2], [3, 1]], *masses).cost == pytest.approx(2)
    height, tail = np.array([1663.2, 189.2, 198.9, 1796.9, 1658.9]), np.arange(5)
    rise = height[np.roll(tail, -1)] - height
    distance = fastflow.shortest_paths(tail, np.roll(tail, -1), rise, source=0).distance
    assert distance == pytest.approx(height - height[0])
    big = math.pi * 2e15
    assert fastflow.min_cost_flow([0, 0], [1, 2], 1, supply=[big + 1 / 3, -big, -1 / 3]).cost > 0


@pytest.mark.parametrize("form", [list, lambda rows: np.array(rows, object)])
def test_integers_past_two_to_the_53_stay_exact_beside_inf(form):
    weights = form([[2**53 + 1, 2**53, math.inf]])
    assert csgraph.linear_sum_assignment(weights)[1].tolist() == [1]
    assert fastflow.min_weight_matching(weights).cost == 2**53
    assert fastflow.transport(weights, [1], [1, 1, 1], partial=True).cost == 2**53
    assert fastflow.shortest_paths([0] * 3, [1] * 3, weights[0], source=0).distance[1] == 2**53
    assert fastflow.min_cost_flow([0] * 3, [1] * 3, weights[0], supply=[1, -1]).cost == 2**53
    assert fastflow.max_flow([0, 0, 1], [1, 1, 2], weights[0], source=0, sink=2).value == 2**54 + 1


@pytest.mark.parametrize("unit", [1, 0.1, math.pi])
@pytest.mark.parametrize("cost", [0, "some"])
@pytest.mark.parametrize("side", [4, 40])
def test_no_flow_goes_round_free_cycles(unit, cost, side):
    nx = pytest.importorskip("networkx")
    rng, (tail, head) = np.random.default_rng(side), grid_arcs(side)
    cost = cost and (rng.random(len(tail)) < 0.1) * 1
    capacity = unit * rng.integers(1, 9, len(tail))
    ends = {"sources": range(side), "sinks": range(side**2 - side, side**2)}
    for method in ("auto", "ipm"):
        problem = MaxFlowProblem(tail=tail, head=head, cost=cost, capacity=capacity, **ends)
        used = verified(problem, method=method).flow > 0
        graph = nx.DiGraph(zip(tail[used], head[used], strict=True))
        assert nx.is_directed_acyclic_graph(graph)


def test_a_lower_bound_forces_just_its_own_amount_round_a_free_cycle():
    problem = FlowProblem(tail=[0, 1], head=[1, 0], cost=0, lower=[2, -5], capacity=9)
    assert verified(problem, method="ipm").flow.tolist() == [2, 2]


@pytest.mark.parametrize("written", ["{:.2f}", "{:.8f}", "{:.11f}", "{:.5g}"])
def test_masses_that_were_rounded_for_a_file_get_advice(written):
    thirds = [float(written.format(1 / 3))] * 3
    with pytest.raises(fastflow.InfeasibleError, match="rounded for a file; if so, divide"):
        fastflow.transport(np.ones((3, 2)), thirds, [0.5, 0.5])
    with pytest.raises(fastflow.InfeasibleError, match="rounded for a file; if so, divide"):
        fastflow.min_cost_flow([0, 1, 2], [3, 3, 3], 1, supply=[*thirds, -1])


def test_masses_that_plainly_differ_get_no_such_advice():
    with pytest.raises(fastflow.InfeasibleError) as caught:
        fastflow.transport(np.ones((2, 2)), [0.25, 0.25], [0.5, 0.5])
    assert "rounded" not in str(caught.value)


def test_a_huge_lower_bound_on_a_loop_is_met():
    result = fastflow.min_cost_flow([0, 0], [1, 0], [1, 1], supply=[5, -5], lower=[0, 9.5e27])
    assert result.flow.tolist() == [5, 9.5e27]


@pytest.mark.parametrize("seed", [1, 2, 11])
def test_one_dear_path_leaves_the_other_duals_their_digits(seed):
    rng, count = np.random.default_rng(seed), 4_000
    x = rng.random((count, 2))
    y = x + rng.normal(0, 0.5 / count**0.5, x.shape)
    near = np.c_[cKDTree(y).query(x, 8)[1], np.arange(count)].ravel()
    row, col = np.divmod(np.unique(np.arange(count).repeat(9) * count + near), count)
    distance = np.hypot(*(x[row] - y[col]).T)
    weight = np.exp(-((25 * distance / distance.max()) ** 2))
    result = verified(MatchingProblem(weights=(row, col, weight)))
    assert result.stats.attempts == (("listed paths", None),)
