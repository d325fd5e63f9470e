"""Mid-size problems. Repair would hide a broken engine, so these assert who did the work."""

import functools
from dataclasses import replace

import numpy as np
import pytest

import fastflow
from asv_benchmarks.families import grid_arcs
from asv_benchmarks.problems import ALL, optimum
from fastflow import Settings
from fastflow.engines.ipm import hand_over, long_step, newton
from fastflow.engines.simplex.primal import network_simplex
from fastflow.graph.network import Solution
from fastflow.laplacian import multigrid
from fastflow.runtime.run import Run

from ..instances import family, network_of, verified
from ..oracles import METHODS, exact_flow_cost


@pytest.mark.parametrize("name", ALL)
def test_all_methods_agree_on_every_family(name):
    results = [verified(family(name, 40_000), method=method) for method in METHODS]
    assert len({optimum(result) for result in results}) == 1
    assert not any(result.stats.breakdowns for result in results)
    assert results[1].stats.methods == ("ipm",)
    assert results[2].stats.methods == ("combinatorial",)
    assert results[2].stats.pcg_steps == 0


@pytest.mark.parametrize(
    ("name", "most_iterations"),
    [
        ("unit_random", 8),
        ("unit_grid", 8),
        ("tracking", 9),
        ("terrain_transport", 22),
        ("capacitated_random", 22),
        ("long_grid", 22),
    ],
)
def test_the_interior_point_leaves_little_to_repair(name, most_iterations):
    problem = family(name, 100_000)
    stats = verified(problem, method="ipm").stats
    assert 2 <= stats.iterations <= most_iterations
    assert stats.history[-1]["gap"] < stats.history[0]["gap"] / 10
    assert stats.repair_paths + stats.pivots < 0.2 * len(problem.supply)
    assert stats.pcg_steps < 25 * stats.iterations


def test_ties_are_balanced_by_a_maximum_flow(monkeypatch):
    rng, nodes, arcs = np.random.default_rng(0), 2000, 40_000
    tail, head = rng.integers(0, nodes, (2, arcs))
    used = rng.random(arcs) < 0.3
    supply = (np.bincount(tail, used, nodes) - np.bincount(head, used, nodes)).astype(int)
    cost = rng.integers(0, 3, arcs)
    problem = fastflow.FlowProblem(tail=tail, head=head, cost=cost, capacity=1, supply=supply)
    pushed = verified(problem, method="ipm").stats
    monkeypatch.setattr(hand_over, "push_along", lambda *_: None)
    nearest = verified(problem, method="ipm").stats
    assert "max_flow" in set(pushed.engines) - set(nearest.engines)
    assert pushed.repair_paths < nearest.repair_paths / 2


def test_tied_costs_on_small_capacities_are_left_to_repair():
    rng, (tail, head) = np.random.default_rng(0), grid_arcs(150)
    capacity = rng.integers(1, 13, len(tail))
    flow = rng.binomial(capacity, 0.5) * (rng.random(len(tail)) < 0.3)
    supply = (np.bincount(tail, flow) - np.bincount(head, flow)).astype(int)
    cost = rng.integers(1, 4, len(tail))
    problem = fastflow.FlowProblem(
        tail=tail, head=head, cost=cost, capacity=capacity, supply=supply
    )
    stats = verified(problem, method="ipm").stats
    assert stats.pivots == 0 < stats.repair_work < 20 * len(tail)


@pytest.mark.parametrize("seed", range(60))
def test_the_simplex_alone_from_any_start(seed):
    rng = np.random.default_rng(seed)
    tail, head = rng.integers(0, 30, (2, 150), np.uint32)
    cost, capacity = rng.integers(-3, 9, 150), rng.integers(0, rng.choice([2, 50]), 150)
    supply = -network_of(tail, head, cost, capacity, np.zeros(30, np.int64)).excess(
        rng.integers(0, capacity + 1)
    )
    solution = Solution(rng.integers(0, capacity + 1), rng.integers(-9, 9, 30))
    assert network_simplex(network_of(tail, head, cost, capacity, supply), solution, Run())
    assert solution.flow @ cost == exact_flow_cost(
        30, *(part.tolist() for part in (tail, head, cost, capacity, supply))
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "name", ["unit_grid", "unit_random", "capacitated_random", "terrain_transport"]
)
def test_infeasibility_by_one_unit_is_found_early(name, method, monkeypatch):
    problem, steps = family(name, 60_000), []
    supply, starved = problem.supply.copy(), len(problem.supply) - 1
    capacity = np.where(problem.head == starved, 1, problem.capacity)
    supply[starved] = -np.count_nonzero(problem.head == starved) - 1
    spare = np.bincount(problem.tail, capacity, len(supply)) - supply
    supply[spare[:-1].argmax()] -= supply.sum()
    with pytest.raises(fastflow.InfeasibleError):
        fastflow.solve(
            replace(problem, supply=supply, capacity=capacity), method=method, progress=steps.append
        )
    assert sum(step.measure == "gap" for step in steps) <= 20


def test_a_breakdown_costs_only_time(monkeypatch):
    problem = family("unit_grid", 20_000)
    expected = fastflow.solve(problem).cost

    def singular(matrix):
        raise np.linalg.LinAlgError("singular")

    monkeypatch.setattr(multigrid, "_pseudo_inverse", singular)
    result = verified(problem, method="ipm", settings=fastflow.Settings(laplacian="amg"))
    assert (result.cost, result.stats.breakdowns) == (
        expected,
        ("the multigrid set-up failed: singular",),
    )


def test_an_iterate_of_nans_costs_only_time(monkeypatch):
    problem = family("terrain_transport", 5000)
    expected = fastflow.solve(problem).cost
    monkeypatch.setattr(
        newton.products, "potential_drops", lambda *arguments: arguments[-1].fill(np.nan)
    )
    result = verified(problem, method="ipm")
    assert result.cost == expected
    assert result.stats.breakdowns


def test_the_answer_does_not_depend_on_threads_or_global_state():
    solve = functools.partial(fastflow.solve, family("unit_grid", 400_000), method="ipm")
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    one, two = (solve(settings=Settings(threads=threads)) for threads in (1, 2))
    assert (one.stats.threads, two.stats.threads) == (1, 2)
    assert one.stats.history == two.stats.history
    assert (one.flow == two.flow).all() and (one.potential == two.potential).all()
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


def test_a_source_and_a_sink_both_serve_as_hubs(monkeypatch):
    monkeypatch.setattr("fastflow.reduce.bounded.STEPS", ())  # presolve would join the chains
    rng, count = np.random.default_rng(0), 20_000
    enter, source, sink = np.arange(count), 2 * count, 2 * count + 1
    problem = fastflow.FlowProblem(
        tail=np.r_[np.full(count, source), enter, count + enter, sink],
        head=np.r_[enter, count + enter, np.full(count, sink), source],
        cost=np.r_[np.full(count, 5), rng.integers(-20, 0, count), np.full(count, 5), 0],
        capacity=np.r_[np.ones(3 * count, int), count],
    )
    result = verified(problem)
    assert result.cost == np.minimum(problem.cost[count : 2 * count] + 10, 0).sum()
    assert result.stats.engines == ("dijkstra",)


@pytest.mark.parametrize("name", ["0", "2", "13"])
def test_narrow_arcs_survive_a_start_at_the_scale_of_wide_ones(name, monkeypatch):
    problem = family(name, 40_000)
    usual = verified(problem, method="ipm").stats
    monkeypatch.setattr(long_step, "MARGIN", 1e5)
    monkeypatch.setattr(long_step, "FAR_MARGIN", 1e5)
    stats = verified(problem, method="ipm").stats
    assert stats.attempts == (("asked for ipm", None),)
    assert stats.iterations <= usual.iterations + 8 and stats.pivots < len(problem.supply) / 2


def test_a_maximum_flow_round_a_wide_ring_takes_few_iterations():
    flow = family("capacitated_random", 150_000)
    arcs = {name: getattr(flow, name) for name in ("tail", "head", "cost", "capacity")}
    sources, sinks = np.flatnonzero(flow.supply > 0), np.flatnonzero(flow.supply < 0)
    problem = fastflow.MaxFlowProblem(**arcs, sources=sources, sinks=sinks)
    stats = verified(problem, method="ipm").stats
    assert stats.attempts == (("asked for ipm", None),)
    assert stats.iterations <= 25 and stats.pcg_steps <= 400
