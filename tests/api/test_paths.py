"""Shortest paths: known answers, and which engine does the work."""

from dataclasses import replace

import numpy as np
import pytest

import fastflow
from fastflow import InputError, NegativeCycleError, find_negative_cycle, shortest_paths
from fastflow.engines.paths.label_correcting import LabelCorrector

from ..agreement import agree_on_paths
from ..instances import columns, family, verified
from ..oracles import METHODS, assert_negative_cycle
from ..random_problems import random_paths

every_method = pytest.mark.parametrize("method", [*METHODS, "cmsv"])


@every_method
def test_the_cycle_comes_with_its_arcs_nodes_and_weight(method):
    arcs = columns([(0, 1, 0), (0, 2, -1), (2, 1, 0), (2, 3, -1), (3, 0, -1), (3, 2, 1)])
    with pytest.raises(NegativeCycleError) as caught:
        shortest_paths(*arcs, source=0, method=method)
    error = caught.value
    assert (error.nodes.tolist(), error.arcs.tolist(), error.weight) == ([0, 2, 3], [1, 3, 4], -3)


@every_method
def test_a_zero_cycle_is_fine(method):
    arcs = columns([(0, 1, 1), (1, 2, 1), (2, 3, -4), (3, 4, 1), (4, 0, 1)])
    result = shortest_paths(*arcs, source=1, method=method)
    assert result.distance.tolist() == [-1, 0, 1, -3, -2]
    assert result.path_to(0) == [1, 2, 3, 4, 0]


@every_method
def test_a_negative_loop_out_of_reach(method):
    arcs = columns([(0, 1, -2), (2, 2, -1), (2, 0, 1)])
    result = shortest_paths(*arcs, source=0, method=method)
    assert result.distance.tolist() == [0, -2, 2**63 - 1]
    assert result.reachable.tolist() == [True, True, False]
    assert find_negative_cycle(*arcs, method=method).tolist() == [1]
    with pytest.raises(InputError, match="not reachable"):
        result.path_to(2)


@pytest.mark.parametrize("method", ["auto", "combinatorial"])
def test_a_star_and_a_path_of_a_million_nodes(method):
    size = 10**6
    others = np.arange(1, size)
    star = shortest_paths(0 * others, others, -1, source=0, method=method)
    assert star.distance.sum() == 1 - size
    path = shortest_paths(others, others - 1, -1, source=size - 1, method=method)
    assert (path.distance[0], len(path.path_to(0))) == (1 - size, size)
    assert find_negative_cycle(others, others - 1, -1) is None


def test_several_sources_with_labels():
    result = shortest_paths(["a", "b"], ["b", "c"], [2, -3], sources=["b", "a"])
    assert result.distance[:, 2].tolist() == [-3, -1]
    assert result.path_to("c", source="a") == ["a", "b", "c"]
    assert result.to_frame().distance.tolist() == [0, -3, 0, 2, -1]
    with pytest.raises(InputError, match="say which"):
        result.path_to("c")


def test_several_sources_share_one_reweighting():
    problem = family("paths_random", 5000)
    arcs = problem.tail, problem.head, problem.weight
    one, many = (shortest_paths(*arcs, sources=range(k), method="ipm") for k in (1, 9))
    assert one.stats.iterations == many.stats.iterations > 0


@pytest.mark.parametrize(
    ("name", "last_engines"),
    [
        ("paths_random", {"bellman_ford"}),
        ("paths_grid", {"label_correcting"}),
        ("chain_and_star", {"topological_order"}),
        ("negative_dag", {"topological_order"}),
        ("paths_deep", {"depth_first_sweeps"}),
    ],
)
def test_auto_hands_over_only_where_label_correcting_is_slow(name, last_engines):
    engines = verified(family(name, 100_000)).stats.engines
    assert set([engine for engine in engines if engine != "dijkstra"][-1:]) == last_engines


def test_dijkstra_runs_alone_without_negative_weights():
    result = shortest_paths(np.arange(500), np.arange(1, 501), np.arange(500), source=0)
    assert result.stats.engines == ("dijkstra",)


@pytest.mark.parametrize("method", METHODS)
def test_a_long_hidden_cycle(method):
    problem = family("paths_deep", 60_000)
    distance = fastflow.solve(problem).distance
    last = max(range(problem.nodes), key=lambda node: distance[node])
    arcs = (
        np.append(problem.tail, last),
        np.append(problem.head, 0),
        np.append(problem.weight, -distance[last] - 1),
    )
    with pytest.raises(NegativeCycleError) as caught:
        shortest_paths(*arcs, source=0, method=method)
    assert_negative_cycle(caught.value, *arcs)


def test_plain_sweeps_answer_or_stand_aside(monkeypatch):
    monkeypatch.setattr("fastflow.dispatch.paths.CACHED_ARCS", 0)
    answers = [agree_on_paths(random_paths(seed)) for seed in range(1, 600, 2)]
    engines = [got.stats.engines for got in answers if hasattr(got, "stats")]
    assert engines.count(("bellman_ford",)) > 50
    assert any(isinstance(got, fastflow.NegativeCycleError) for got in answers)


@pytest.fixture
def no_quick_labels(monkeypatch):
    monkeypatch.setattr(LabelCorrector, "advance", lambda *_: False)


def test_depth_first_sweeps_find_trees_and_cycles(no_quick_labels, monkeypatch):
    monkeypatch.setattr("fastflow.dispatch.paths.potentials_by_matching", None)
    answers = [agree_on_paths(random_paths(seed)) for seed in range(600)]
    engines = [got.stats.engines for got in answers if hasattr(got, "stats")]
    assert sum("depth_first_sweeps" in ran for ran in engines) > 50
    assert sum(isinstance(got, NegativeCycleError) for got in answers) > 20


def test_the_matching_finishes_what_depth_first_sweeps_leave(no_quick_labels, monkeypatch):
    monkeypatch.setattr("fastflow.engines.paths.depth_first.SOLVE_PASSES", 1)
    answers = [agree_on_paths(random_paths(seed)) for seed in range(600)]
    attempts = [dict(got.stats.attempts) for got in answers if hasattr(got, "stats")]
    assert sum("matching" in tried for tried in attempts) > 10


def test_a_depth_first_detour_may_leave_the_range(no_quick_labels):
    ring = np.arange(8)
    tail, head = np.r_[ring, 0 * ring, 1], np.r_[np.roll(ring, -1), ring, 8]
    result = shortest_paths(tail, head, np.r_[ring * 0 + 2**60, ring, -1], source=0)
    assert result.distance.tolist() == [*ring, 0]
    assert result.stats.attempts[-1] == ("depth first", None)


@pytest.mark.parametrize("sign", [1, -1])
def test_depth_first_sweeps_refuse_distances_out_of_range(no_quick_labels, sign):
    tail, head = [0, 1, 1, 2, 3, 4, 5], [1, 0, 2, 3, 4, 5, 6]
    with pytest.raises(InputError, match="2\\^61"):
        shortest_paths(tail, head, [-1, 1] + [sign * 2**60] * 5, source=0)


@pytest.mark.parametrize("source", [0, 1])
def test_an_acyclic_graph_takes_one_pass_whatever_the_source_reaches(source):
    rng = np.random.default_rng(source)
    tail = rng.integers(0, 5000, 25_000)
    head = np.maximum(tail + rng.integers(1, 50, len(tail)), 2)
    problem = fastflow.PathProblem(
        tail=tail, head=head, weight=rng.integers(-99, 99, len(tail)), source=source
    )
    result = verified(problem)
    assert result.stats.engines == ("topological_order",)
    assert 1 < result.reachable.sum() < len(result.reachable)
    assert (result.distance == fastflow.solve(problem, method="combinatorial").distance).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_an_acyclic_graph_refuses_distances_out_of_range(sign):
    tail = np.arange(25_000)
    with pytest.raises(fastflow.InputError, match="2\\^61"):
        shortest_paths(tail, tail + 1, np.where(tail == 0, -1, sign * 2**60), source=0)


def test_several_sources_of_an_acyclic_graph_share_its_topological_order():
    problem = family("chain_and_star", 100_000)
    result = shortest_paths(problem.tail, problem.head, problem.weight, sources=[0, 30])
    assert result.stats.engines == ("label_correcting", "topological_order", "dijkstra")
    assert (result.distance[0] == fastflow.solve(problem).distance).all()


@pytest.mark.parametrize("unit", [1, 0.1, np.pi])
def test_nearest_is_the_least_over_the_sources(unit):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        (tail, head), height = rng.integers(0, 20, (2, 35)), rng.integers(0, 9, 20)
        weight = (rng.integers(1, 9, 35) + height[head] - height[tail]) * unit
        sources = rng.integers(0, 20, 3)
        given = {"tail": tail, "head": head, "weight": weight, "sources": sources, "nodes": 20}
        problem = fastflow.PathProblem(**given, nearest=True)
        result, each = fastflow.solve(problem), fastflow.shortest_paths(**given)
        fastflow.verify(problem, result)
        assert result.distance == pytest.approx(each.distance.min(axis=0))
        for source, node, distance, _ in zip(*result._columns().values(), strict=True):
            assert result.path_to(node)[0] == source
            assert distance == pytest.approx(each.distance[sources == source, node][0])
        again = fastflow.solve(problem, warm_start=result)
        assert again.distance == pytest.approx(result.distance)


def test_a_farther_source_is_no_answer_to_nearest():
    given = {"tail": [0, 1], "head": [2, 2], "weight": [5, 3]}
    problem = fastflow.PathProblem(**given, sources=[0, 1], nearest=True)
    distance, parent_arc = np.array([0, 0, 5]), np.array([-1, -1, 0])
    wrong = replace(fastflow.solve(problem), distance=distance, parent_arc=parent_arc)
    with pytest.raises(fastflow.VerificationError, match="shorten"):
        fastflow.verify(problem, wrong)


def test_many_sources_share_the_threads():
    problem = replace(family("paths_grid", 30_000), source=None, sources=np.arange(40))
    one, two = (fastflow.solve(problem, settings=fastflow.Settings(threads=n)) for n in (1, 2))
    assert (one.stats.threads, two.stats.threads) == (1, 2)
    assert (one.distance == two.distance).all() and (one.parent_arc == two.parent_arc).all()


@pytest.mark.parametrize("end", [7, -1])
def test_a_shortcut_is_found_in_either_half_of_many_arcs(end):
    problem = family("paths_grid", 200_000)
    result, weight = fastflow.solve(problem), problem.weight.copy()
    weight[end] -= 10**7
    with pytest.raises(fastflow.VerificationError, match=rf"arc {end % len(weight)}\b.*shorten"):
        fastflow.verify(replace(problem, weight=weight), result)
