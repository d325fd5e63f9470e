"""Huge stand-ins, forbidden arcs and rounding residue. Each case states the right answer."""

import math
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import inf

import numpy as np
import pytest
from pytest import approx

import fastflow
from fastflow import (
    FlowProblem,
    InfeasibleError,
    InputError,
    MatchingProblem,
    MaxFlowProblem,
    PathProblem,
    VerificationError,
    csgraph,
    find_negative_cycle,
)

from ..instances import flow, verified

HUGE = [1e18, 2.0**63, 1e20, 1e30, sys.float_info.max]


def transport(give, take, cost):
    row, col = np.divmod(np.arange(np.size(cost)), len(take))
    supply = np.r_[give, -np.asarray(take)]
    return verified(
        FlowProblem(tail=row, head=col + len(give), cost=np.ma.ravel(cost), supply=supply)
    )


@pytest.mark.parametrize("huge", [*HUGE, 10**18, sys.maxsize])
@pytest.mark.parametrize("amount", [7, 2.5, math.pi * 1e-9])
def test_a_huge_bound_leaves_small_amounts_whole(huge, amount):
    assert flow([(0, 1, huge, -1)], [amount, -amount]).flow.tolist() == [amount]
    assert flow([(0, 1, inf, 1)], [-amount, amount], lower=-huge).flow.tolist() == [-amount]
    assert flow([(0, 1, inf, 1)], [huge, -amount], partial=True).flow.tolist() == [amount]
    assert flow([(0, 1, amount, 1)], [huge, -huge], partial=True).flow.tolist() == [amount]
    assert flow([(0, 1, amount, 0), (1, 2, 9, 0), (2, 0, huge, -1)]).cost == -amount
    assert flow([(0, 1, huge, math.e), (1, 0, huge, -math.e)], [amount, -amount]).cost == approx(
        math.e * amount, rel=1e-15
    )
    chain = MaxFlowProblem(
        tail=[0, 1, 2], head=[1, 2, 3], cost=1, capacity=[huge, 10**12, amount], source=0, sink=3
    )
    assert verified(chain).value == amount


def test_amounts_of_every_size_move_together():
    sizes = [math.pi * 10.0**power for power in (30, 12, 0, -9, -200)]
    arcs = [(2 * pair, 2 * pair + 1, inf, 1) for pair in range(5)]
    result = flow(arcs, [sign * size for size in sizes for sign in (1, -1)])
    assert result.flow.tolist() == approx(sizes, rel=1e-12, abs=0)
    assert result.stats.amount_rounds >= 4


def test_verify_sees_a_small_fault_beside_a_huge_flow():
    problem = FlowProblem(
        tail=[0, 2, 2], head=[1, 3, 3], cost=[1, 1, 2], supply=[1e20, -1e20, 7, -7]
    )
    result = verified(problem)
    for spoilt in ([1e20, 0, 0], [1e20, 0, 7]):
        with pytest.raises(VerificationError):
            fastflow.verify(problem, replace(result, flow=np.array(spoilt)))


def test_an_unused_stand_in_buys_no_allowance_for_huge_potentials():
    problem = FlowProblem(tail=[0] * 3, head=[1] * 3, cost=[math.pi, 5, 1e18], supply=[1, -1])
    spoilt = replace(verified(problem), flow=np.array([0, 1, 0]), cost=5.0, potential=[1e17] * 2)
    with pytest.raises(VerificationError, match="reduced cost"):
        fastflow.verify(problem, spoilt)


@pytest.mark.parametrize(
    ("arcs", "supply", "capacity", "shortfall"),
    [
        (1, [10**6, -(10**6)], np.float32([999998.5]), 1.5),
        (1, [10**6, -(10**6)], np.float32([999999.75]), 0.25),
        (2, [10**7, 15 - 10**7], np.float32([2e7, 0.5]), 15),
        (2, [10**15, 1 - 10**15], [inf, 1 / 3], 1),
        (1, [1e6 + 0.5, -1e6], None, 0.5),
    ],
)
def test_rounding_elsewhere_hides_no_shortfall(arcs, supply, capacity, shortfall):
    with pytest.raises(InfeasibleError) as caught:
        fastflow.min_cost_flow([0] * arcs, [1] * arcs, 1, supply=supply, capacity=capacity)
    assert abs(caught.value.shortfall) == shortfall


def test_an_allowance_stays_in_its_own_part_of_the_graph():
    third = 1e9 / 3
    supply = [1e9, -third, -third, -third, 1, -1]
    arcs = [(0, 1, inf, 1), (0, 2, inf, 1), (0, 3, inf, 1), (4, 5, 1 - 1e-7, 1)]
    with pytest.raises(InfeasibleError, match=r"node [45]"):
        flow(arcs, supply)


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_capacities_may_fall_short_by_their_own_rounding(kind):
    share = kind(1) / kind(25) if kind is np.float32 else 1 / 3
    arcs = round(1 / share)
    capacity = np.full(arcs, np.nextafter(kind(share), kind(0)) if kind is np.float32 else share)
    problem = FlowProblem(
        tail=[0] * arcs, head=[1] * arcs, cost=1, supply=[1, -1], capacity=capacity
    )
    assert sum(map(Fraction, capacity.tolist())) < 1
    assert (verified(problem).flow == capacity).all()


@pytest.mark.parametrize("dear", [1e9, *HUGE])
@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_residue_is_dropped_and_real_demand_is_not(dear, kind):
    rng = np.random.default_rng(0)
    cost = np.where(np.arange(6)[:, None] // 3 == np.arange(4) // 2, 1, dear)
    for _ in range(20):
        halves = [rng.random(size).astype(kind) for size in (3, 3, 2, 2)]
        give, take = np.split(np.concatenate([part / part.sum() / 2 for part in halves]), [6])
        assert transport(give, take, cost).cost == approx(1, rel=8 * float(np.finfo(kind).eps))
    if dear < 1e100:
        tiny = transport([1 / 3, 2 / 3, 1e-25], [1], [1, 1, dear])
        assert tiny.flow[2] == approx(1e-25, rel=1e-12, abs=0)


@pytest.mark.parametrize("size", [3, 5, 7, 100, 257])
def test_widened_masses_balance(size):
    narrow = np.full(size, 1 / size, np.float32)
    assert transport(narrow, np.full(4, 0.25), np.ones((size, 4))).cost == approx(1)


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
def test_rounding_noise_is_no_negative_cycle(kind):
    for divisor in (3, 7, 9, 11, 13, 3e-3):
        weight = (np.array([1, 2, 4, -7]) / divisor).astype(kind)
        problem = PathProblem(tail=[0, 1, 2, 3], head=[1, 2, 3, 0], weight=weight, source=0)
        assert verified(problem).distance[3] == approx(
            7 / divisor, rel=4 * float(np.finfo(kind).eps)
        )
        assert find_negative_cycle(problem.tail, problem.head, weight) is None
        circulation = FlowProblem(tail=problem.tail, head=problem.head, cost=weight)
        assert verified(circulation).cost == 0


def test_consistent_exchange_rates_offer_no_arbitrage():
    for rate in (1.001, 1.01, 1.1, 1.7, 150.3):
        weight = [-math.log(rate), -math.log(1 / rate)]
        assert find_negative_cycle([0, 1], [1, 0], weight) is None
        assert find_negative_cycle([0, 1], [1, 0], [weight[0] - 1e-12, weight[1]]) is not None


@pytest.mark.parametrize("unit", [1, 0.1, math.pi])
def test_tolerance_is_for_each_arc(unit):
    cycle = [0, 1, 2], [1, 2, 0], [unit, unit, round(-8 * unit, 15)]
    assert find_negative_cycle(*cycle, tolerance=1.9 * unit) is not None
    assert find_negative_cycle(*cycle, tolerance=2 * unit + 1e-12 * (unit > 1)) is None


def test_a_tolerance_of_zero_is_exact():
    weight = [1 / 3, -np.nextafter(1 / 3, 1)]
    assert find_negative_cycle([0, 1], [1, 0], weight) is None
    assert find_negative_cycle([0, 1], [1, 0], weight, tolerance=0).tolist() == [0, 1]
    with pytest.raises(InputError, match="tolerance is -1"):
        find_negative_cycle([0], [1], 1, tolerance=-1)


@pytest.mark.parametrize("huge", [*HUGE, 10**18, sys.maxsize, inf, np.ma.masked])
def test_a_forbidden_or_huge_cost_blurs_no_other(huge):
    def column(*values):
        if huge is np.ma.masked:
            return np.ma.masked_equal([-99 if value is huge else value for value in values], -99)
        return list(values)

    assert transport([0.5, 0.5], [0.5, 0.5], np.ma.array(column(1, huge, huge, 3))).cost == 2
    matrix = np.ma.array(column(2, 1, huge, 1, 3, huge, huge, huge, 1)).reshape(3, 3)
    assert verified(MatchingProblem(weights=matrix)).col.tolist() == [1, 0, 2]
    assert verified(MatchingProblem(weights=-matrix, maximize=True)).cost == -3
    paths = PathProblem(tail=[0, 0, 1], head=[2, 1, 2], weight=column(huge, 2, -1), source=0)
    assert verified(paths).distance.tolist() == [0, 2, 1]


def test_forbidden_arcs_are_not_there():
    paths = verified(PathProblem(tail=[0, 1], head=[1, 0], weight=[inf, -5], source=0))
    assert (paths.reachable.tolist(), paths.distance.dtype) == ([True, False], np.int64)
    with pytest.raises(InfeasibleError):
        flow([(0, 1, 5, inf)], [1, -1])
    currents = fastflow.electrical_flow([0, 0], [1, 1], [inf, 2], [1, -1])
    assert currents.flow.tolist() == approx([0, 1])


def test_a_stand_in_that_must_be_used():
    assert verified(MatchingProblem(weights=[[-1e32]])).cost == -1e32
    with pytest.raises(InputError, match=r"weights\[0, 0\].*2\^61"):
        fastflow.min_weight_matching([[sys.maxsize]])
    crowded = np.nan_to_num([[1, inf, inf], [2, inf, inf], [3, inf, inf]])
    with pytest.raises(InputError, match="past the largest float"):
        fastflow.min_weight_matching(crowded)
    assert csgraph.linear_sum_assignment(crowded)[1][0] == 0


@pytest.mark.parametrize("unit", [1, math.pi])
def test_free_arcs(unit):
    problem = FlowProblem(tail=[0, 1], head=[1, 2], cost=unit, supply=[-2, 0, 2], lower=-inf)
    assert verified(problem).flow.tolist() == [-2, -2]
    with pytest.raises(fastflow.UnboundedError) as caught:
        fastflow.min_cost_flow([0, 0], [1, 1], [unit, 2 * unit], lower=[0, -inf])
    assert (caught.value.arcs.tolist(), caught.value.nodes.tolist()) == ([0, 1], [0, 1])
    assert caught.value.weight == -unit


@pytest.mark.parametrize("penalty", [1e8, 1e18, 1e100])
def test_a_huge_penalty_verifies(penalty):
    assert verified(MatchingProblem(weights=[[0.25, 0.75]], unmatched_cost=penalty)).col == [0]


def test_an_infinite_penalty_must_be_matched():
    assert verified(MatchingProblem(weights=[[5], [1]], unmatched_cost=([inf, 1], 0))).cost == 6
    with pytest.raises(InfeasibleError, match="finite unmatched_cost"):
        fastflow.min_weight_matching([[5], [1]], unmatched_cost=inf)


def test_numbers_finer_than_floats_are_reported_as_rounded():
    for fine in ([Decimal("100000000.000000002")], [Fraction(1, 3)], [2**60 + 1, 0.5]):
        arcs = len(fine)
        result = fastflow.min_cost_flow(
            [0] * arcs, [1] * arcs, fine, supply=[arcs, -arcs], capacity=1
        )
        assert abs(Fraction(result.cost) - sum(map(Fraction, fine))) <= result.stats.error_bound
    exact = fastflow.min_cost_flow(
        [0, 1], [1, 2], [Decimal("0.1"), Decimal("0.2")], supply=[1, 0, -1]
    )
    assert (exact.cost, exact.stats.error_bound) == (0.3, 0)
