"""Tiny flows and paths by the short way, against exact oracles, and the checks on that way."""

from fractions import Fraction

import numpy as np
import pytest

import fastflow
from fastflow import FlowProblem, MatchingProblem, PathProblem, TransportProblem
from fastflow.dispatch import small

from ..instances import verified
from ..oracles import bellman_ford, outcome

KINDS = {
    "integers": lambda rng, size: rng.integers(-9, 99, size),
    "decimals": lambda rng, size: rng.integers(-9, 99, size) / 100,
    "floats": lambda rng, size: rng.normal(1, 0.7, size),
}


def went_the_short_way(got):
    return hasattr(got, "stats") and got.stats.attempts == (("short way", None),)


@pytest.mark.parametrize("kind", KINDS)
def test_flows_agree_with_the_long_way(kind):
    short = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        (tail, head), capacity = rng.integers(0, 8, (2, 20)), rng.integers(0, 9, 20)
        hidden = rng.integers(0, capacity + 1) + (rng.random(20) < 0.02)
        supply = (np.bincount(tail, hidden, 8) - np.bincount(head, hidden, 8)).astype(int)
        capacity = capacity if seed % 4 else None
        cost = KINDS[kind](rng, 20)
        problem = FlowProblem(tail=tail, head=head, cost=cost, supply=supply, capacity=capacity)
        got, expected = outcome(problem), outcome(problem, method="combinatorial")
        assert type(got) is type(expected)
        if went_the_short_way(got):
            short += 1
            assert got.cost == pytest.approx(expected.cost, rel=1e-12 * (kind == "floats"), abs=0)
            assert (got.value, type(got.cost)) == (expected.value, type(expected.cost))
            assert got.potential.dtype == expected.potential.dtype
    assert short > 150


@pytest.mark.parametrize("kind", KINDS)
def test_paths_agree_with_fractions(kind):
    short = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        (tail, head), weight = rng.integers(0, 8, (2, 20)), KINDS[kind](rng, 20)
        got = outcome(PathProblem(tail=tail, head=head, weight=weight, source=0, nodes=8))
        expected = bellman_ford(8, tail, head, [Fraction(str(value)) for value in weight], [0])
        assert (expected is None) == isinstance(got, fastflow.NegativeCycleError)
        if went_the_short_way(got):
            short += 1
            reached = [float(expected[node]) for node in np.flatnonzero(got.reachable)]
            assert got.distance[got.reachable].tolist() == pytest.approx(reached, rel=1e-12)
    assert short > 150


def test_a_faint_negative_cycle_far_from_the_source():
    with pytest.raises(fastflow.NegativeCycleError):
        fastflow.shortest_paths([0, 1, 2], [1, 2, 1], [np.pi * 1e15, 1e-3 / 3, -1e-3], source=0)


MATRIX, ARCS = np.array([[1.0, 9.0], [9.0, 1.0]]), {"tail": [0, 0, 1], "head": [1, 2, 2]}


@pytest.mark.parametrize(
    ("solver", "cost_position", "problem"),
    [
        ("transport", 0, TransportProblem(cost=MATRIX)),
        ("flow", 2, FlowProblem(**ARCS, cost=[1, 9, 1], supply=[2, 0, -2])),
        ("tree", 2, PathProblem(**ARCS, weight=[1, 9, 1], source=0)),
    ],
)
def test_a_wrong_answer_is_caught_and_solved_again(monkeypatch, solver, cost_position, problem):
    assert went_the_short_way(verified(problem))
    honest = getattr(small, solver)

    def careless(*arguments):
        arguments = list(arguments)
        arguments[cost_position] = 10 - arguments[cost_position]
        return honest(*arguments)

    monkeypatch.setattr(small, solver, careless)
    assert not went_the_short_way(verified(problem))


def test_a_wrong_assignment_is_caught_and_solved_again(monkeypatch):
    honest = small.assign
    monkeypatch.setattr(small, "assign", lambda matrix: (matrix.ravel(), *honest(-matrix)[1:]))
    result = verified(MatchingProblem(weights=MATRIX))
    assert result.cost == 2 and not went_the_short_way(result)
