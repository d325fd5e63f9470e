"""Convex costs: real flows against Clarabel, and whole ones against an arc for each unit."""

import os
import pickle
from dataclasses import replace

import clarabel
import numpy as np
import pytest
from scipy import sparse

import fastflow
from fastflow import Convex, InfeasibleError, InputError, UnboundedError, VerificationError

from .. import networks
from ..instances import family
from ..networks import OPTIONS, labelled, network
from ..oracles import outcome

CASES = int(os.environ.get("FASTFLOW_CASES", 30))


def congested(seed, options=(), orders=1):
    """Curvatures span so many orders of magnitude either way, and some arcs stay linear."""
    problem, rng = network(seed, options), np.random.default_rng(seed)
    arcs = len(problem.tail)
    quadratic = 10.0 ** rng.uniform(-orders, orders, arcs) * (
        rng.random(arcs) < rng.choice([0.3, 1])
    )
    return replace(
        problem, quadratic=quadratic, partial=False, surplus=problem.surplus or problem.partial
    )


def by_clarabel(problem):
    (cost, _, rows, low, high, lower, upper), unmet = networks.program(problem)
    bend = np.r_[problem.quadratic, problem.quadratic, np.zeros(2 * problem.nodes)]
    sides, limits = (
        np.vstack((rows, -rows, np.eye(len(cost)), -np.eye(len(cost)))),
        np.r_[high, -low, upper, -lower],
    )
    settings, is_finite = clarabel.DefaultSettings(), np.isfinite(limits)
    settings.verbose = False
    given = (
        sparse.csc_matrix(np.diag(2 * bend)),
        cost,
        sparse.csc_matrix(sides[is_finite]),
        limits[is_finite],
    )
    answer = clarabel.DefaultSolver(
        *given, [clarabel.NonnegativeConeT(int(is_finite.sum()))], settings
    ).solve()
    return str(answer.status), answer.obj_val + unmet


def as_functions(problem):
    bend = problem.quadratic
    terms = Convex(
        value=lambda f: bend * f**2, slope=lambda f: 2 * bend * f, curvature=lambda f: 2 * bend
    )
    return replace(problem, quadratic=None, convex=terms)


@pytest.mark.parametrize("options", [(), OPTIONS[:1], OPTIONS[1:3], OPTIONS], ids="+".join)
@pytest.mark.parametrize("orders", [1, 8])
def test_real_flows(options, orders):
    rows = []
    for seed in range(CASES):
        problem = congested(seed, options, orders)
        given = [problem, labelled(problem), as_functions(problem)][seed // 3 % 3]
        got = outcome(given, method="combinatorial" if seed % 10 == 7 else "auto")
        status, best = by_clarabel(problem)
        if isinstance(got, Exception):
            linear = replace(problem, cost=np.where(problem.quadratic > 0, 0, problem.cost))
            assert (networks.optimum(linear) == "infeasible") == isinstance(got, InfeasibleError), (
                seed
            )
            assert isinstance(got, InfeasibleError) or status != "Solved", seed
            continue
        assert got.flow.dtype == np.float64
        if status == "Solved":
            assert got.cost == pytest.approx(best, rel=1e-5, abs=1e-5 * 100 ** (orders > 1)), seed
        rows.append(got.stats.attempts[-1][0])
    assert rows.count("convex interior point") > len(rows) / 2 > 2


def one_arc_for_each_unit(problem, value):
    """Capacities of up to 6, from 0."""
    unit = np.arange(6)[:, None]
    is_open = (unit < problem.capacity).ravel()
    cost = problem.cost + value(unit + 1.0) - value(unit + 0.0)
    ends = (np.tile(end, 6)[is_open] for end in (problem.tail, problem.head))
    given = {"supply": problem.supply, "surplus": problem.surplus}
    return outcome(
        fastflow.FlowProblem(
            tail=next(ends), head=next(ends), cost=cost.ravel()[is_open], capacity=1, **given
        )
    )


@pytest.mark.parametrize("kind", ["whole", "spread", "functions"])
def test_whole_flows(kind):
    solved = 0
    for seed in range(2 * CASES):
        problem = replace(congested(seed, orders=8), integer=True, lower=None)
        problem = replace(problem, capacity=problem.capacity.clip(0, 6))
        if kind == "whole":
            problem = replace(
                problem, quadratic=np.random.default_rng(seed).integers(0, 4, len(problem.tail))
            )
        best = one_arc_for_each_unit(problem, lambda f, bend=problem.quadratic: bend * f**2)
        got = outcome(
            as_functions(problem) if kind == "functions" else problem,
            method=("auto", "combinatorial")[seed % 2],
        )
        assert type(got) is type(best), seed
        if not isinstance(got, Exception):
            assert got.flow.dtype == np.int64
            assert got.cost == (
                best.cost if kind == "whole" else pytest.approx(best.cost, rel=1e-11, abs=1e-11)
            )
            solved += 1
    assert solved > CASES / 2


@pytest.mark.parametrize("method", ["auto", "combinatorial"])
def test_whole_flows_take_rounds_by_the_logarithm_of_their_size(method):
    for amount in (10**3, 10**12):
        given = {"quadratic": [1, 2, 4], "supply": [7 * amount, -7 * amount], "integer": True}
        result = fastflow.min_cost_flow([0] * 3, [1] * 3, 0, method=method, **given)
        assert result.flow.tolist() == [4 * amount, 2 * amount, amount]
        assert result.cost == 28 * amount**2
        assert result.stats.scaling_rounds <= 4 * len(str(amount))


def test_whole_bounds_move_inward_and_supplies_must_be_whole():
    given = {"tail": [0, 0], "head": [1, 1], "cost": [1, 2], "integer": True}
    assert fastflow.min_cost_flow(**given, capacity=2.7, supply=[3.0, -3.0]).flow.tolist() == [2, 1]
    with pytest.raises(InputError, match=r"supply\[0\] is 0.5"):
        fastflow.min_cost_flow(**given, supply=[0.5, -0.5])


@pytest.mark.parametrize("name", ["terrain_transport", "capacitated_random", "unit_grid"])
def test_the_interior_point_solves_large_networks_alone(name):
    problem, rng = family(name, 20_000), np.random.default_rng(0)
    bend = np.abs(problem.cost).mean() / 20 * rng.random(len(problem.tail))
    problem = replace(problem, quadratic=bend * (rng.random(len(bend)) < 0.5))
    seen = []
    result = outcome(problem, progress=seen.append)
    assert result.stats.attempts == (("convex interior point", None),)
    assert result.stats.methods == ("ipm",) and len(seen) == result.stats.iterations < 30
    assert 0 < result.stats.error_bound <= 1.1e-9 * abs(result.cost)
    rough = outcome(replace(problem, gap=1e-3))
    assert rough.stats.iterations < result.stats.iterations
    assert result.cost * (1 - 1e-9) <= rough.cost <= result.cost + rough.stats.error_bound
    with pytest.raises(VerificationError, match="duality gap"):
        fastflow.verify(problem, rough)
    warm = fastflow.solve(replace(problem, quadratic=1.001 * problem.quadratic), warm_start=result)
    assert warm.stats.iterations < result.stats.iterations


def test_a_time_limit_can_be_resumed():
    problem = replace(family("unit_grid", 3000), quadratic=5, surplus=True)
    with pytest.raises(fastflow.TimeLimitError) as caught:
        fastflow.solve(problem, time_limit=0)
    resumed = fastflow.solve(problem, warm_start=pickle.loads(pickle.dumps(caught.value.state)))
    assert resumed.cost == pytest.approx(fastflow.solve(problem).cost, rel=2e-9)


def test_functions_are_called_only_within_the_bounds():
    capacity, seen = np.array([1.0, 2.0, 4.0]), []

    def delay(flow):
        seen.append(flow.copy())
        return flow / (capacity - flow)

    queues = Convex(
        value=delay,
        slope=lambda f: capacity / (capacity - f) ** 2,
        curvature=lambda f: 2 * capacity / (capacity - f) ** 3,
    )
    result = fastflow.min_cost_flow(
        [0] * 3, [1] * 3, 0, supply=[6, -6], capacity=capacity, convex=queues
    )
    assert result.flow == pytest.approx(capacity - capacity**0.5 / (capacity**0.5).sum(), rel=1e-4)
    assert (np.array(seen) >= 0).all() and (np.array(seen) <= capacity).all()


def test_entropy_needs_no_value_at_zero():
    entropy = Convex(
        value=lambda f: f * np.log(f), slope=lambda f: np.log(f) + 1, curvature=lambda f: 1 / f
    )
    result = fastflow.min_cost_flow([0] * 3, [1] * 3, [0, 1, 2], supply=[1, -1], convex=entropy)
    assert result.flow == pytest.approx(np.exp([0, -1, -2]) / np.exp([0, -1, -2]).sum(), rel=1e-4)


def test_failures_have_their_proofs():
    with pytest.raises(InfeasibleError) as caught:
        fastflow.min_cost_flow(["a"], ["b"], 1, supply={"a": 3, "b": -3}, capacity=2, quadratic=1)
    assert abs(caught.value.shortfall) == 1
    with pytest.raises(UnboundedError) as caught:
        fastflow.min_cost_flow([0, 0, 1], [1, 1, 0], [-5, -2, 1], quadratic=[1, 0, 0])
    assert (caught.value.arcs.tolist(), caught.value.weight) == ([1, 2], -1)
    assert fastflow.min_cost_flow([0, 1], [1, 0], [-5, 1], quadratic=[1, 0]).cost == pytest.approx(
        -4
    )
    level = Convex(
        value=lambda f: np.exp(-f) - f,
        slope=lambda f: -np.exp(-f) - 1,
        curvature=lambda f: np.exp(-f),
    )
    with pytest.raises(UnboundedError, match="weight -2"):
        fastflow.min_cost_flow([0, 1], [1, 0], 0, convex=level)


SQUARE = {"value": np.square, "slope": lambda f: 2 * f, "curvature": lambda f: 2}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quadratic": [1, -1]}, r"quadratic\[1\] is -1; it must not be negative"),
        ({"quadratic": [np.nan, 1]}, r"quadratic\[0\] is nan"),
        ({"quadratic": 1, "partial": True}, "use shortage_cost"),
        ({"quadratic": 1, "gap": 0}, "gap is 0"),
        ({"convex": np.square}, "must be a fastflow.Convex"),
        ({"convex": Convex(**SQUARE | {"slope": 2})}, "convex.slope is 2"),
        ({"convex": Convex(**SQUARE | {"value": lambda f: f * [1, np.nan]})}, "nan for arc 1"),
        (
            {"convex": Convex(**SQUARE | {"curvature": lambda f: np.array([2, -2])})},
            "arc 1 .* not convex",
        ),
        (
            {"convex": Convex(**SQUARE | {"slope": lambda f: f * [2, 3]})},
            "does not fit .* on arc 1",
        ),
        ({"convex": Convex(**SQUARE | {"slope": lambda f: f[:1]})}, "each of the 2 arcs"),
    ],
)
def test_bad_costs_are_named(options, message):
    with pytest.raises(InputError, match=message):
        fastflow.min_cost_flow([0, 0], [1, 1], [0, 1], supply=[3, -3], **options)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("form", [lambda problem: problem, as_functions])
def test_verify_rejects_what_is_wrong(integer, form):
    given = {"tail": [0, 0], "head": [1, 1], "cost": 0, "supply": [30, -30], "integer": integer}
    problem = form(fastflow.FlowProblem(**given, quadratic=np.array([1, 2])))
    result = outcome(problem)
    assert result.cost == pytest.approx(600)
    step = 1 if integer else 0.01
    moved = result.flow + np.array([step, -step])
    for changes in (
        {"flow": moved, "cost": moved**2 @ [1, 2]},
        {"flow": result.flow - [step, 0]},
        {"potential": result.potential + np.array([0, 5])},
        {"potential": result.potential + 1e30},
        {"cost": result.cost - step},
    ):
        with pytest.raises(VerificationError):
            fastflow.verify(problem, replace(result, **changes))


def test_a_linear_flow_is_verified_to_its_own_gap():
    problem = fastflow.FlowProblem(tail=[0, 0], head=[1, 1], cost=[100, 101], supply=[1.0, -1.0])
    near = replace(fastflow.solve(problem), flow=np.array([0.5, 0.5]), cost=100.5)
    fastflow.verify(replace(problem, gap=0.01), near)
    with pytest.raises(VerificationError):
        fastflow.verify(replace(problem, gap=0.001), near)
