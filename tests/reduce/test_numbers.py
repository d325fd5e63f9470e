"""Floats and huge integers: exact where promised, and refused with the limit where not."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import fastflow
from fastflow import InfeasibleError, InputError, NegativeCycleError

from ..instances import family, flow, verified
from ..oracles import METHODS, bellman_ford, exact_flow_cost, incidence, outcome
from ..random_problems import random_b_matching, random_flow, random_matching, random_max_flow

every_method = pytest.mark.parametrize("method", [*METHODS, "cmsv"])
fast_methods = pytest.mark.parametrize("method", METHODS)
INF, MOST = math.inf, 2**63 - 1


def both_ways(costs):
    return [(a, b, INF, cost) for i, cost in enumerate(costs) for a, b in ((i, i + 1), (i + 1, i))]


@every_method
def test_decimals_and_thirds(method):
    assert flow(both_ways([0.9, 0.9]), [-1, -1, 2], method=method).cost == 2.7
    assert flow([(0, 1, 1, 0.9), (0, 1, 1, 0.1)], [1, -1], method=method).cost == 0.1
    thirds = flow(both_ways([1, 11, 21]), [1, -1 / 3, -1 / 3, -1 / 3], method=method)
    assert thirds.cost == pytest.approx(46 / 3, rel=1e-14)
    assert thirds.stats.error_bound < 1e-12


@every_method
@pytest.mark.parametrize("kind", [np.float64, np.float32, np.float16])
def test_decimals_count_as_written(method, kind):
    assert (
        fastflow.find_negative_cycle(
            [0, 1, 2], [1, 2, 0], np.array([0.1, 0.7, -0.8], kind), method=method
        )
        is None
    )
    assert fastflow.shortest_paths([0], [1], [1e-9], source=0, method=method).distance[1] == 1e-9


@every_method
def test_nothing_wraps(method):
    narrow = np.array([[0, 1], [1, 2], [2**30, 2**30], [2, 2]], np.int32)
    assert (
        fastflow.min_cost_flow(
            *narrow[:3], capacity=narrow[3], supply=[2, 0, -2], method=method
        ).cost
        == 2**32
    )
    assert flow([(0, 1, 2**40, 2**40)], [2**40, -(2**40)], method=method).cost == 2**80


@every_method
def test_the_largest_capacity_is_ordinary(method):
    arcs = [(0, 1, MOST, -2), (1, 2, MOST, 3), (2, 0, MOST, 0), (2, 1, 5, -4)]
    assert flow(arcs, [7, 0, -7], method=method).cost == 2
    result = fastflow.min_cost_max_flow(
        [0, 1], [1, 2], 1, source=0, sink=2, capacity=[MOST, 4], method=method
    )
    assert (result.value, result.cost) == (4, 8)


def test_integer_flow_survives_an_infinite_capacity():
    result = flow([(0, 1, 1, 1), (0, 1, INF, 2)], [2**53 + 1, -(2**53) - 1])
    assert (result.flow.dtype, result.flow.tolist()) == (np.int64, [1, 2**53])


@fast_methods
def test_limits_apply_to_the_real_potentials(method):
    problem = family("unit_random", 80_000)
    assert (
        verified(replace(problem, cost=problem.cost * 10**11), method=method).cost
        == fastflow.solve(problem).cost * 10**11
    )
    chain = [(node, node + 1, 1, 2**60) for node in range(9)]
    with pytest.raises(InputError, match=r"2\^61"):
        flow(chain, [1, *[0] * 8, -1], method=method)
    with pytest.raises(InputError, match=r"2\^61"):
        fastflow.shortest_paths(range(9), range(1, 10), -(2**60), source=0, method=method)
    with pytest.raises(InputError, match=r"2\^62"):
        flow([(0, 1, MOST, -1), (1, 0, MOST, 0)], method=method)


@fast_methods
def test_huge_integers_are_exact_or_refused(method):
    solved = 0
    for seed in range(400):
        problem, rng = random_flow(seed), np.random.default_rng(seed)
        dear, wide = (int(rng.choice([1, 2**30, 2**47])) for _ in range(2))
        capacity = np.minimum(problem.capacity - problem.lower, 4000).astype(np.int64) * wide * 16
        cost = problem.cost * dear + rng.integers(0, 2, len(capacity))
        supply = incidence(problem.tail, problem.head, len(problem.supply)).astype(object) // 1
        supply = (
            supply.astype(int).astype(object) @ (capacity // 16).astype(object) + 0 * problem.supply
        )
        huge = replace(problem, cost=cost, capacity=capacity, supply=supply.tolist(), lower=None)
        try:
            result = verified(huge, method=method)
        except InputError as error:
            assert "limit" in str(error)
            continue
        assert result.cost == exact_flow_cost(
            len(supply), huge.tail, huge.head, cost.tolist(), capacity.tolist(), huge.supply
        )
        solved += 1
    assert solved > 300


@fast_methods
@pytest.mark.parametrize("stand_in", [None, 1e18, 1e100])
def test_float_flows_against_fractions(method, stand_in):
    for seed in range(120):
        rng = np.random.default_rng(seed)
        tail, head = rng.integers(0, 6, (2, 14))
        cost = rng.normal(1, 1, 14) * 10.0 ** rng.integers(-9, 3, 14 if seed % 2 else 1)
        cost[:3] = stand_in * rng.uniform(1, 2, 3) if stand_in else cost[:3]
        capacity = rng.integers(1, 2**30, 14) / 2**20 if seed % 3 else rng.integers(1, 4, 14)
        supply = incidence(tail, head, 6) @ (capacity * rng.integers(0, 2, 14))
        result = verified(
            fastflow.FlowProblem(tail=tail, head=head, cost=cost, capacity=capacity, supply=supply),
            method=method,
        )
        exact = exact_flow_cost(6, tail, head, cost.tolist(), capacity.tolist(), supply.tolist())
        achieved = sum(
            Fraction(c) * Fraction(f)
            for c, f in zip(cost.tolist(), result.flow.tolist(), strict=True)
        )
        assert 0 <= achieved - exact <= result.stats.error_bound * (1 + 1e-9)
        small = np.abs(cost) < 1e9
        assert achieved - exact <= 1e-8 * (np.abs(cost) @ (result.flow * small) + 1e-9), "flattened"
        assert result.cost == pytest.approx(float(exact), abs=1e-12 * (np.abs(cost) @ result.flow))


@fast_methods
@pytest.mark.parametrize("factor", [0.001, math.pi])
def test_every_problem_scales_with_its_costs(method, factor):
    for seed in range(100):
        for problem in (
            random_flow(seed, partial=seed % 2),
            random_max_flow(seed),
            random_matching(seed),
            random_b_matching(seed),
        ):
            exact_factor = lambda values: np.round(values * factor, 3 if factor < 1 else 99)  # noqa: E731
            if isinstance(problem, fastflow.MatchingProblem):
                penalty = problem.unmatched_cost and tuple(
                    map(exact_factor, problem.unmatched_cost)
                )
                scaled = replace(
                    problem,
                    weights=(*problem.weights[:2], exact_factor(problem.weights[2])),
                    unmatched_cost=penalty,
                )
            else:
                scaled = replace(problem, cost=exact_factor(problem.cost))
            expected, got = outcome(problem), outcome(scaled, method=method)
            if isinstance(expected, Exception):
                assert type(got) is type(expected)
            elif (
                not isinstance(got, fastflow.UnboundedError) or factor < 1
            ):  # a zero cycle may round down
                assert got.cost == pytest.approx(expected.cost * factor, rel=1e-11, abs=1e-9)


@fast_methods
@pytest.mark.parametrize("divisor", [10, 7])
def test_every_flow_scales_with_its_amounts(method, divisor):
    for seed in range(200):
        for problem in (random_flow(seed, partial=seed % 2), random_max_flow(seed)):
            names = [name for name in ("supply", "capacity", "lower") if hasattr(problem, name)]
            scaled = replace(problem, **{name: getattr(problem, name) / divisor for name in names})
            expected, got = outcome(problem), outcome(scaled, method=method)
            assert type(got) is type(expected)
            if not isinstance(expected, Exception):
                assert got.cost == pytest.approx(expected.cost / divisor, rel=1e-11, abs=1e-8)


@fast_methods
def test_float_paths_against_fractions(method):
    for seed in range(300):
        rng = np.random.default_rng(seed)
        tail, head = rng.integers(0, 6, (2, 10))
        shift = rng.normal(0, 1, 6) * (seed % 3 == 0)
        weight = (
            rng.normal(1, 0.7, 10) * rng.choice([0, 1e-7, 1, 1, 1e18], 10)
            + shift[tail]
            - shift[head]
        )
        expected = bellman_ford(6, tail, head, map(Fraction, weight), [0])
        got = outcome(
            fastflow.PathProblem(tail=tail, head=head, weight=weight, source=0, nodes=6),
            method=method,
        )
        if expected is None:
            assert isinstance(got, NegativeCycleError) and got.weight < 0
        else:
            assert got.distance.tolist() == pytest.approx(
                [float(value) for value in expected], rel=1e-9, abs=1e-14
            )


def test_supplies_that_balance_up_to_rounding_in_each_component():
    tail, head = [0, 0, 0, 4, 4, 4], [1, 2, 3, 5, 6, 7]
    for kind, tolerance in ((np.float64, 1e-14), (np.float32, 1e-6)):
        supply = np.array([1, -1 / 3, -1 / 3, -1 / 3, 1, -1 / 7, -2 / 7, -4 / 7], kind)
        result = verified(fastflow.FlowProblem(tail=tail, head=head, cost=1, supply=supply))
        assert (result.cost, result.cut) == (pytest.approx(2, rel=tolerance), None)
    with pytest.raises(InfeasibleError) as caught:
        flow([(0, 1, INF, 1)], [1, -0.999999])
    assert caught.value.shortfall == 1e-6


@pytest.mark.parametrize(
    "name", ["unit_grid", "terrain_transport", "capacitated_random", "tracking"]
)
def test_mid_size_float_flows(name):
    problem = family(name, 60_000)
    scaled = replace(
        problem, cost=problem.cost / 7, supply=problem.supply / 3, capacity=problem.capacity / 3
    )
    result = verified(scaled)
    assert result.cost == pytest.approx(fastflow.solve(problem).cost / 21, rel=1e-11)
    assert result.stats.error_bound <= 2e-11 * (np.abs(scaled.cost) @ result.flow)
