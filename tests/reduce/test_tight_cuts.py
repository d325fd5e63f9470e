"""Arcs that every feasible flow uses alike."""

from dataclasses import replace

import numpy as np
import pytest

import fastflow
from fastflow.reduce import bounded, tight_cuts
from fastflow.runtime.run import Run

from ..instances import family, verified
from ..oracles import flow_optimum, outcome


def at_its_maximum(seed):
    """Mostly forward arcs, so that the residual graph has many strong components."""
    rng = np.random.default_rng(seed)
    tail = rng.integers(0, 60, 240)
    head = (tail + rng.integers(-2, 9, 240)).clip(0, 59)
    capacity, supply = (1000 ** rng.random(240) - 0.5).astype(int), np.zeros(60, int)
    most = fastflow.max_flow(tail, head, capacity, source=0, sink=59, nodes=60).value
    supply[[0, 59]] = np.array([1, -1]) * (most + (seed % 10 == 0))
    cost = rng.integers(-20, 100, 240)
    return fastflow.FlowProblem(tail=tail, head=head, cost=cost, capacity=capacity, supply=supply)


@pytest.mark.usefixtures("general_engines")
def test_small_networks_against_a_linear_program(monkeypatch):
    monkeypatch.setattr(bounded, "TINY_ARCS", 1)
    monkeypatch.setattr(bounded, "STEPS", ())
    monkeypatch.setattr(tight_cuts, "_has_bottlenecks", lambda network: network.max_abs_cost > 0)
    cut = refused = 0
    for seed in range(100):
        problem = at_its_maximum(seed)
        expected, got = flow_optimum(problem), outcome(problem)
        if isinstance(got, fastflow.InfeasibleError):
            assert expected == "infeasible"
            refused += 1
        else:
            assert got.cost == round(expected)
            cut += "tight_cuts" in got.stats.engines
    assert cut > 50 and refused == 10


@pytest.mark.parametrize("unit", [1, np.pi])
def test_deep_layers_with_few_supplies_are_cut(unit, monkeypatch):
    problem = family("10", 300_000)
    problem = replace(problem, cost=problem.cost * unit)
    result = verified(problem)
    assert "tight_cuts" in result.stats.engines
    monkeypatch.setattr(tight_cuts, "MOST_TERMINALS", 0)
    assert result.cost == pytest.approx(fastflow.solve(problem).cost, rel=1e-12)


def test_a_solve_that_runs_out_of_time_after_the_cut_resumes(monkeypatch):
    def enter(run, engine):
        run._deadline *= engine != "dual_simplex"

    problem = family("10", 300_000)
    with monkeypatch.context() as patch, pytest.raises(fastflow.TimeLimitError) as caught:
        patch.setattr(Run, "enter", enter)
        fastflow.solve(problem, time_limit=1000)
    assert len(caught.value.state.flow) == len(problem.tail)
    assert verified(problem, warm_start=caught.value.state).cost == fastflow.solve(problem).cost
