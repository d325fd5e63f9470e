"""Each rate against solving again with one unit more."""

import os
from dataclasses import replace

import numpy as np
import pytest

import fastflow
from fastflow import InputError

from ..instances import family
from ..networks import OPTIONS, network, scaled
from ..oracles import METHODS, outcome

CASES = int(os.environ.get("FASTFLOW_CASES", 30))


def with_more(problem, name, place, amount=1):
    column = np.array(getattr(problem, name), float)
    column[place] += amount
    return outcome(replace(problem, **{name: column}))


def assert_rates(problem, seed):
    """With whole numbers, a rate holds for a whole unit."""
    amounts, costs = [(1, 1), (np.pi, np.e), (0.5, 0.25)][seed % 3]
    given = scaled(problem, amounts, costs)
    if isinstance(result := outcome(given, method=METHODS[seed // 3 % 3]), Exception):
        return 0
    rates, before = fastflow.sensitivity(given, result), fastflow.solve(problem)
    has_no_costs = isinstance(problem, fastflow.MaxFlowProblem) and not np.any(problem.cost)

    def saving(after):
        if isinstance(after, Exception):
            return -np.inf
        return after.value - before.value if has_no_costs else costs * (before.cost - after.cost)

    wider = [with_more(problem, "capacity", arc) for arc in range(len(problem.tail))]
    assert rates.capacity_value == pytest.approx(list(map(saving, wider)), abs=1e-9)
    if before.cut is not None:
        assert rates.flow_gain.tolist() == [after.value > before.value for after in wider]
    nodes = range(problem.nodes)
    if problem.throughput is not None:
        expected = [saving(with_more(problem, "throughput", node)) for node in nodes]
        assert rates.throughput_value == pytest.approx(expected, abs=1e-9)
    if isinstance(problem, fastflow.FlowProblem) and (
        problem.surplus or problem.partial or problem.shortage_cost is not None
    ):
        for node in nodes:
            if problem.supply[node] >= 0:
                assert rates.supply_value[node] == pytest.approx(
                    saving(with_more(problem, "supply", node)), abs=1e-9
                )
            if problem.supply[node] <= 0:
                assert rates.demand_cost[node] == pytest.approx(
                    -saving(with_more(problem, "supply", node, -1)), abs=1e-9
                )
    exits = None if result.exit_potential is None else rates.exit_potential
    fastflow.verify(given, replace(result, potential=rates.potential, exit_potential=exits))
    assert len(rates.to_frame()) >= len(problem.tail)
    return 1


@pytest.mark.filterwarnings("ignore::fastflow.InputWarning")
@pytest.mark.parametrize("options", [(), OPTIONS[:1], OPTIONS[1:3], OPTIONS], ids="+".join)
def test_rates_of_a_flow(options):
    assert sum(assert_rates(network(seed, options), seed) for seed in range(CASES)) > CASES / 5


@pytest.mark.parametrize("has_costs", [False, True])
def test_rates_of_a_maximum_flow(has_costs):
    problems = [network(seed, OPTIONS[:2], True) for seed in range(CASES)]
    problems = (
        problems if has_costs else [replace(problem, cost=0 * problem.cost) for problem in problems]
    )
    assert sum(map(assert_rates, problems, range(CASES))) > CASES / 3


@pytest.mark.parametrize("way", [{"surplus": True}, {"partial": True}, {"shortage_cost": 6}])
@pytest.mark.parametrize("is_listed", [True, False])
def test_rates_of_a_transport(way, is_listed, monkeypatch):
    monkeypatch.setattr("fastflow.problem.costs.choice.FEWEST_ENTRIES", 2500 if is_listed else 1)
    for seed in range(CASES // 2):
        rng = np.random.default_rng(seed)
        cost = rng.integers(0, 9, (4, 5)) * [1, 0.1, np.pi][seed % 3]
        problem = fastflow.TransportProblem(
            cost=cost, supply=rng.integers(0, 6, 4), demand=rng.integers(0, 4, 5), **way
        )
        if isinstance(result := outcome(problem), Exception):
            continue
        rates = fastflow.sensitivity(problem, result)
        for name, rate in (("supply", -rates.supply_value), ("demand", rates.demand_cost)):
            after = [
                getattr(with_more(problem, name, node), "cost", np.inf) for node in range(len(rate))
            ]
            assert rate == pytest.approx(np.array(after) - result.cost, abs=1e-9)
        duals = {"row_potential": rates.row_potential, "col_potential": rates.col_potential}
        fastflow.verify(problem, replace(result, **duals))
        assert rates.to_frame().kind.tolist() == ["supply"] * 4 + ["demand"] * 5


@pytest.mark.parametrize("name", ["unit_grid", "capacitated_random"])
def test_named_arcs_share_searches_and_agree_with_all(name):
    problem = family(name, 4000)
    result = fastflow.solve(problem)
    every = fastflow.sensitivity(problem, result).capacity_value
    best = np.argsort(-every)[:6]
    assert np.array_equal(fastflow.sensitivity(problem, result, best).capacity_value, every[best])
    assert [result.cost - with_more(problem, "capacity", arc).cost for arc in best] == every[
        best
    ].tolist()
    assert every[best].min() > 0


def test_what_has_no_rate_is_refused():
    problem = fastflow.FlowProblem(tail=[0], head=[1], cost=[1], supply=[1, -1])
    result = fastflow.solve(problem)
    with pytest.raises(InputError, match="needs surplus, shortage_cost or partial"):
        _ = fastflow.sensitivity(problem, result).demand_cost
    with pytest.raises(InputError, match=r"arcs\[0\] is 1"):
        fastflow.sensitivity(problem, result, [1])
    with pytest.raises(InputError, match="flatnonzero"):
        fastflow.sensitivity(problem, result, [True])
    with pytest.raises(InputError, match="linear costs"):
        fastflow.sensitivity(replace(problem, quadratic=1), result)
    with pytest.raises(fastflow.VerificationError):
        fastflow.sensitivity(replace(problem, supply=[2, -2]), result)
