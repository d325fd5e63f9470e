"""Presolve changes no answer, and makes the work independent of a problem's wording."""

from dataclasses import replace

import numpy as np
import pytest

import fastflow
from fastflow import FlowProblem
from fastflow.reduce import bounded, presolve
from fastflow.reduce.steps import idle_cycles

from ..instances import family, verified
from ..oracles import flow_optimum, incidence, outcome
from ..random_problems import random_flow


def stringy_flow(seed):
    """Mostly leaves, chains, dead ends and full arcs, with factors and a dear arc."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(3, 40))
    tail = rng.integers(0, nodes, int(nodes * rng.uniform(0.8, 2)))
    head = (tail + rng.choice([1, 1, 1, -1, 0, 5], len(tail))) % nodes
    capacity, cost = rng.integers(0, 5, len(tail)), rng.integers(-4, 9, len(tail))
    flow = np.where(rng.random(len(tail)) < 0.3, capacity, 0)
    supply = (incidence(tail, head, nodes) @ flow).astype(int)
    supply[:2] += (-1, 1) if seed % 7 == 0 else 0
    amount_unit, cost_unit = rng.choice([1, 6], 2)
    cost[-1] += 10**7 * (seed % 3 == 0)
    capacity = np.where(rng.random(len(tail)) < 0.1, np.inf, capacity * amount_unit)
    arcs = {"tail": tail, "head": head, "cost": cost * cost_unit, "capacity": capacity}
    return FlowProblem(**arcs, supply=supply * amount_unit)


@pytest.fixture
def always(monkeypatch):
    monkeypatch.setattr(bounded, "TINY_ARCS", 1)
    monkeypatch.setattr(presolve, "STAND_IN_SHARE", 0.1)


@pytest.mark.usefixtures("general_engines")
def test_against_a_linear_program(always):
    presolved, failures = 0, set()
    for seed in range(400):
        problem = stringy_flow(seed)
        expected = flow_optimum(problem)
        got = outcome(problem, method="combinatorial")
        if isinstance(got, Exception):
            assert expected == (
                "infeasible" if isinstance(got, fastflow.InfeasibleError) else "unbounded"
            )
            failures.add(expected)
        else:
            assert got.cost == round(expected)
            presolved += "presolve" in got.stats.engines
    assert presolved > 200 and failures == {"infeasible", "unbounded"}


def fan(seed):
    """Ten busy nodes, with many arcs to nodes that mostly want nothing."""
    rng = np.random.default_rng(seed)
    tail, head = rng.integers(0, 10, 200), rng.integers(10 * (seed % 2), 60, 200)
    flow = np.bincount(rng.integers(0, 200, seed % 5), minlength=200)
    supply = (incidence(tail, head, 60) @ flow).astype(int)
    supply[:2] += (-1, 1) if seed % 3 == 0 else 0
    return FlowProblem(
        tail=tail, head=head, cost=rng.integers(-9, 9, 200), capacity=3, supply=supply
    )


def test_bounds_and_partial_flows_keep_their_answers(monkeypatch):
    def gist(problem):
        got = outcome(problem, method="combinatorial")
        return str(got) if isinstance(got, Exception) else (got.value, got.cost)

    problems = [random_flow(seed, partial=seed % 2 == 0) for seed in range(300)]
    plain = list(map(gist, problems))
    monkeypatch.setattr(bounded, "TINY_ARCS", 1)
    assert list(map(gist, problems)) == plain


def as_flow(problem):
    if isinstance(problem, FlowProblem):
        return replace(problem, capacity=np.broadcast_to(problem.capacity, len(problem.tail)))
    edges = problem.weights.tocoo()
    rows = edges.shape[0]
    arcs = {"tail": edges.row, "head": edges.col + rows, "cost": edges.data}
    return FlowProblem(**arcs, capacity=np.ones(edges.nnz, int), supply=np.repeat([1, -1], rows))


def with_arcs(problem, tail, head, cost, capacity):
    added = {"tail": tail, "head": head, "cost": cost, "capacity": capacity}
    return replace(problem, **{k: np.append(getattr(problem, k), v) for k, v in added.items()})


def shuffled(problem):
    rng = np.random.default_rng(0)
    label, order = rng.permutation(len(problem.supply)), rng.permutation(len(problem.tail))
    return FlowProblem(
        tail=label[problem.tail[order]],
        head=label[problem.head[order]],
        cost=problem.cost[order],
        capacity=problem.capacity[order],
        supply=problem.supply[label.argsort()],
    )


def scaled(problem):
    return replace(
        problem, cost=7 * problem.cost, capacity=9 * problem.capacity, supply=9 * problem.supply
    )


def with_super_source(problem):
    nodes, node = len(problem.supply), np.flatnonzero(problem.supply)
    amount, total = problem.supply[node], problem.supply.clip(0).sum()
    ends = np.where(amount > 0, nodes, node), np.where(amount > 0, node, nodes + 1)
    fed = with_arcs(problem, *ends, 0 * node, np.abs(amount))
    return replace(fed, supply=np.append(0 * problem.supply, [total, -total]))


def with_odd_arc(problem):
    return with_arcs(problem, 0, 1, 10**10, 10**9)


@pytest.mark.parametrize(
    "name", ["unit_random", "unit_grid", "capacitated_random", "assign_random"]
)
@pytest.mark.parametrize("reword", [shuffled, scaled, with_super_source, with_odd_arc])
def test_wording_changes_the_work_little(name, reword, monkeypatch):
    work, drive = [0], fastflow.runtime.run.Run.drive

    def counted(run, resume, counters, *more):
        before = counters[0]
        status = drive(run, resume, counters, *more)
        work[0] += counters[0] - before
        return status

    def counted_solve(problem):
        work[0] = 0
        stats = verified(problem).stats
        return stats.attempts[-1][0], work[0] + stats.pcg_steps * len(problem.tail)

    monkeypatch.setattr(fastflow.runtime.run.Run, "drive", counted)
    monkeypatch.setattr(idle_cycles, "cancel_cycles_of", lambda *_: None)  # no part of solving
    plain = as_flow(family(name, 60_000))
    (row, expected), (reworded_row, got) = counted_solve(plain), counted_solve(reword(plain))
    assert reworded_row == row and 0 < got < 2 * expected
