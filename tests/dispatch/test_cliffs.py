"""Counted work grows about as the input does, on structures that once made it grow far faster."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow
from scipy.spatial.distance import cdist

import fastflow
from asv_benchmarks.families import grid_arcs
from asv_benchmarks.structures import STRUCTURES


def rows_of(result):
    return [row for row, _ in result.stats.attempts]


@pytest.mark.parametrize(
    "name", ["fed_chain", "choked_chain", "fed_tree", "fed_strip", "tidal_chain", "long_pipe"]
)
@pytest.mark.parametrize("seed", [1, 2])
def test_a_maximum_flow_on_a_thin_graph_takes_a_few_passes(name, seed):
    for arcs in (25_000, 200_000):
        assert 0 < fastflow.solve(STRUCTURES[name](arcs, seed)).stats.work < 150 * arcs


@pytest.mark.parametrize("name", ["fed_chain", "fed_tree", "tidal_chain"])
def test_so_does_finding_its_cut_when_there_are_costs(name):
    problem = STRUCTURES[name](40_000, 3)
    result = fastflow.solve(replace(problem, cost=1))
    assert result.value == pytest.approx(fastflow.solve(problem).value, rel=1e-12)
    assert result.stats.work < 3_000 * 40_000


@pytest.mark.parametrize("name", STRUCTURES)
def test_every_method_agrees(name):
    problem = STRUCTURES[name](4_000, 5)
    results = [fastflow.solve(problem, method=method) for method in ("auto", "ipm")]
    assert results[0].cost == results[1].cost
    assert results[0].value == pytest.approx(results[1].value, rel=1e-12)


def test_a_tree_sweep_routes_supplies_that_lie_everywhere_on_a_chain():
    assert "tree_sweep" in fastflow.solve(STRUCTURES["tidal_chain"](100_000, 1)).stats.engines


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_cut_grows_its_trees_in_two_parts(threads):
    problem = STRUCTURES["volume"](200_000, 1)
    result = fastflow.solve(problem, settings=fastflow.Settings(threads=threads))
    assert "two_sided_trees" in result.stats.engines and rows_of(result) == ["search trees"]
    pushed = fastflow.solve(problem, method="ipm")
    assert result.value == pushed.value and np.array_equal(result.cut, pushed.cut)


@pytest.mark.parametrize(
    ("is_bipartite", "degree", "row"),
    [(True, 3, "search trees"), (True, 20, "no costs"), (False, 5, "no costs")],
)
def test_search_trees_take_a_random_graph_only_if_it_is_sparse_and_bipartite(
    is_bipartite, degree, row
):
    rng, side = np.random.default_rng(degree), 10_000
    ends = side if is_bipartite else 2 * side
    tail, head = rng.integers(0, ends, (2, degree * ends))
    left, right, source, sink = np.arange(side), side + np.arange(side), 2 * side, 2 * side + 1
    tail = np.r_[tail, np.full(side, source), right]
    head = np.r_[head + side * is_bipartite, left, np.full(side, sink)]
    capacity = rng.integers(1, 9, len(tail))
    result = fastflow.max_flow(tail, head, capacity, source=source, sink=sink)
    graph = csr_array((capacity, (tail, head)), (sink + 1, sink + 1), np.int32)
    graph.indices, graph.indptr = graph.indices.astype(np.int32), graph.indptr.astype(np.int32)
    assert rows_of(result) == [row]
    assert result.value == maximum_flow(graph, source, sink).flow_value


def test_the_interior_point_starts_again_at_the_scale_of_a_long_season():
    stats = fastflow.solve(STRUCTURES["stock"](100_000, 1), method="ipm").stats
    assert stats.attempts == (("asked for ipm", None),) and stats.iterations < 40


def test_few_columns_give_way_to_pivots_where_their_paths_would_take_long():
    result = fastflow.solve(STRUCTURES["stepped_penalties"](200_000, 1))
    assert rows_of(result) == ["few columns", "dual simplex"]
    assert result.stats.repair_paths == 0


def test_a_listed_transport_goes_to_the_dense_simplex_unless_its_guess_fails():
    problem = STRUCTURES["listed_transport"](60_000, 1)
    result = fastflow.solve(problem)
    assert result.stats.engines == ("dense_simplex",)
    assert result.cost == fastflow.solve(problem, method="ipm").cost
    capacity = np.full(len(problem.tail), 10**6)
    capacity[result.flow.argmax()] = 1
    capped = replace(problem, capacity=capacity)
    assert "simplex" in fastflow.solve(capped).stats.engines
    assert fastflow.solve(capped).cost == fastflow.solve(capped, method="ipm").cost > result.cost


def test_the_dual_simplex_keeps_an_evacuation_over_many_periods():
    stats = fastflow.solve(STRUCTURES["evacuation"](200_000, 1)).stats
    assert stats.attempts[-1] == ("dual simplex", None)


def test_costs_that_rise_with_time_are_no_stand_ins():
    stats = fastflow.solve(STRUCTURES["evacuation"](100_000, 1)).stats
    assert stats.attempts == (("dual simplex", None),)


@pytest.mark.parametrize(("arcs", "first"), [(18_000, "dual in floats"), (30_000, "dual simplex")])
@pytest.mark.parametrize("name", ["two_way_chain", "ring", "looped_tree"])
def test_a_small_deep_graph_soon_leaves_the_dual_simplex(name, arcs, first):
    result = fastflow.solve(STRUCTURES[name](arcs, 2))
    assert rows_of(result) == [first, "interior point"]
    assert result.stats.work < 600 * arcs


def test_supplies_beside_their_demands_in_a_large_mesh_take_a_few_passes():
    rng, (tail, head) = np.random.default_rng(0), grid_arcs(160)
    moved = rng.integers(1, 30, len(tail)) * (rng.random(len(tail)) < 0.01)
    supply = (np.bincount(tail, moved) - np.bincount(head, moved)).astype(np.int64)
    cost = rng.integers(1, 10**5, len(tail))
    stats = fastflow.min_cost_flow(tail, head, cost, capacity=40, supply=supply).stats
    assert stats.attempts == (("dual simplex", None),) and stats.work < 10 * len(tail)


@pytest.mark.parametrize(("degree", "row"), [(20, "cost scaling"), (150, "interior point")])
def test_a_dense_transport_that_fills_many_arcs_goes_to_the_interior_point(degree, row):
    tail, col = np.indices((320, 320)).reshape(2, -1)
    problem = fastflow.FlowProblem(
        tail=tail,
        head=320 + col,
        cost=np.random.default_rng(degree).integers(0, 10_000, len(tail)),
        capacity=1,
        supply=np.repeat([degree, -degree], 320),
    )
    result, other = (fastflow.solve(problem, method=way) for way in ("combinatorial", "auto"))
    assert rows_of(other) == [row] and other.cost == result.cost


@pytest.mark.parametrize("is_turned", [False, True])
def test_rows_that_are_alike_take_few_shortlists(is_turned):
    rng, count = np.random.default_rng(1), 1_800
    x, y = rng.random((10, 2)), rng.random((count, 2))
    cost, mass = cdist(x, y, "sqeuclidean"), np.ones(count)
    repeated = cost[np.arange(count) % 10]
    result = fastflow.transport(repeated.T.copy() if is_turned else repeated, mass, mass)
    assert rows_of(result)[0] == "pair simplex" and result.stats.working_sets < 40
    assert result.cost == pytest.approx(fastflow.transport(cost, np.full(10, 180), mass).cost)


def test_a_wide_transport_takes_about_as_few_shortlists_as_a_tall_one():
    rng = np.random.default_rng(1)
    cost, give, take = rng.random((40, 20_000)), rng.dirichlet(np.ones(40)), np.full(20_000, 5e-5)
    wide, tall = fastflow.transport(cost, give, take), fastflow.transport(cost.T.copy(), take, give)
    assert wide.cost == pytest.approx(tall.cost, rel=1e-12)
    assert 0 < wide.stats.working_sets < 2 * tall.stats.working_sets


@pytest.mark.parametrize("step", [1.0, 0.07])
def test_an_auction_among_tied_decimals_stops_at_their_unit(step):
    blocks = cdist(*np.random.default_rng(1).integers(0, 30, (2, 2_000, 2)), "cityblock")
    cost = np.round(step * blocks, 2)
    result = fastflow.min_weight_matching(cost)
    assert "pair auction" in rows_of(result) and result.stats.matrix_scans < 80
    assert result.cost == pytest.approx(cost[linear_sum_assignment(cost)].sum(), rel=1e-12)


def test_tied_arcs_of_a_listed_transport_take_few_shortlists(monkeypatch):
    monkeypatch.setattr("fastflow.dispatch.flow_traits.FlowCase.fits_a_matrix", False)
    rng, rows, cols = np.random.default_rng(1), 1_200, 300
    cost = rng.integers(0, 10**6, (rows, 10))[:, np.arange(cols) % 10]
    give = rng.integers(1, 1_000, rows)
    take = rng.multinomial(give.sum(), np.full(cols, 1 / cols))
    row, col = np.indices((rows, cols)).reshape(2, -1)
    result = fastflow.min_cost_flow(row, rows + col, cost.ravel(), supply=np.r_[give, -take])
    assert rows_of(result)[0] == "shortlist" and result.stats.working_sets < 10
    assert result.cost == fastflow.transport(cost, give, take).cost
