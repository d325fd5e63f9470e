"""Dense networks, which the simplex solves on a shortlist of arcs."""

from dataclasses import replace

import numpy as np
import pytest

import fastflow
from fastflow.engines.simplex import shortlist

from ..instances import family, verified


@pytest.fixture(autouse=True)
def without_the_dense_simplex(monkeypatch):
    monkeypatch.setattr("fastflow.dispatch.flow_traits.FlowCase.fits_a_matrix", False)


def dense_problem(seed):
    """Parallel arcs, loops, closed arcs, ties and a few negative costs; every node has a supply."""
    rng, nodes, arcs = np.random.default_rng(seed), 150, 45_000
    tail, head = rng.integers(0, nodes, (2, arcs))
    cost = rng.integers(0, rng.choice([3, 10**6]), arcs) - 2 * (rng.random(arcs) < 0.005)
    supply = rng.integers(1, 60, nodes // 2)
    return fastflow.FlowProblem(
        tail=tail,
        head=head,
        cost=cost,
        capacity=rng.integers(0, rng.choice([30, 1000]), arcs),
        supply=rng.permutation(np.r_[supply, -supply]),
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_shortlist_agrees_with_the_interior_point(seed, monkeypatch):
    monkeypatch.setattr("fastflow.dispatch.flow_traits.DIRECT_SHARE", 0)
    result = verified(dense_problem(seed))
    assert result.cost == fastflow.solve(dense_problem(seed), method="ipm").cost
    assert result.stats.engines[0] == "simplex" and result.stats.working_sets


def test_transport_takes_a_few_rounds_and_no_maximum_flow():
    stats = verified(family("dense_transport", 250_000)).stats
    assert stats.engines == ("simplex", "dual_simplex")
    assert stats.attempts == (("shortlist", None), ("first shortlist", None))
    assert 2 <= stats.working_sets <= 10


def test_the_primal_simplex_solves_a_first_list_that_the_dual_gave_up(monkeypatch):
    monkeypatch.setattr(shortlist, "PIVOT_PASSES", 0.01)
    attempts = verified(family("dense_transport", 250_000)).stats.attempts
    assert attempts == (("shortlist", None), ("first shortlist", "imbalances fall too slowly"))


def test_all_arcs_take_part_once_the_rounds_run_out(monkeypatch):
    problem = family("dense_transport", 250_000)
    expected = fastflow.solve(problem).cost
    monkeypatch.setattr(shortlist, "SOLVE_PASSES", 1)
    result = verified(problem)
    assert (result.cost, result.stats.working_sets) == (expected, 1)


def test_a_dense_problem_that_is_infeasible_names_its_cut():
    problem = family("dense_transport", 250_000)
    with pytest.raises(fastflow.InfeasibleError) as caught:
        fastflow.solve(replace(problem, capacity=np.where(problem.tail == 7, 0, problem.capacity)))
    assert (list(caught.value.cut), caught.value.shortfall) == ([7], problem.supply[7])
