"""Undirected arcs, limits and costs at nodes, and shortage, against linear programs."""

import os
import pickle
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

import fastflow
from fastflow import InfeasibleError, InputError, UnboundedError, VerificationError

from .. import networks
from ..networks import OPTIONS, labelled, network, scaled
from ..oracles import METHODS, bellman_ford, outcome

CASES = int(os.environ.get("FASTFLOW_CASES", 36))
CHOICES = [*combinations(OPTIONS, 1), OPTIONS[:2], OPTIONS[:3], OPTIONS]
SCALES = [(1, 1), (0.25, 0.1), (np.pi, 1), (1, np.e), (1e-7 / 3, 1e5 / 7)]


def assert_agrees(problem, seed):
    best, (amounts, costs) = networks.optimum(problem), SCALES[seed % 5]
    given = scaled(problem, amounts, costs)
    if (amounts, costs) == (0.25, 0.1):
        given = replace(given, cost=given.cost.round(1))
    got = outcome(labelled(given) if seed % 2 else given, method=METHODS[seed // 5 % 3])
    if isinstance(got, Exception):
        assert best == ("infeasible" if isinstance(got, InfeasibleError) else "unbounded")
        return 0
    assert got.cost / (amounts * costs) == pytest.approx(best[1], abs=1e-7)
    assert got.cut is None or got.value / amounts == pytest.approx(best[0], abs=1e-7)
    routes = got.routes()
    unmet = (
        0
        if getattr(given, "shortage_cost", None) is None
        else got.shortage[got.shortage > 0] @ given.shortage_cost[got.shortage > 0]
    )
    assert routes.cost @ routes.amount + unmet == pytest.approx(
        got.cost, abs=1e-9 * amounts * costs
    )
    again = fastflow.solve(given, warm_start=got)
    assert again.cost == pytest.approx(got.cost, abs=1e-9 * amounts * costs)
    return 1


@pytest.mark.parametrize("options", CHOICES, ids="+".join)
def test_a_flow_agrees_with_its_linear_program(options):
    assert sum(assert_agrees(network(seed, options), seed) for seed in range(CASES)) > CASES / 5


@pytest.mark.parametrize("options", CHOICES[:3] + CHOICES[4:6], ids="+".join)
def test_so_does_a_maximum_flow(options):
    assert (
        sum(assert_agrees(network(seed, options, True), seed) for seed in range(CASES)) > CASES / 3
    )


def test_a_cut_is_its_arcs_and_its_full_nodes():
    for seed in range(2 * CASES):
        problem = replace(network(seed, OPTIONS[:2], True), cost=0)
        if isinstance(result := outcome(problem), Exception):
            continue
        across = (
            problem.capacity[result.cut_arcs].sum() + problem.throughput[result.cut_nodes].sum()
        )
        assert across == result.value


@pytest.mark.parametrize("form", ["matrix", "large", "edges"])
def test_a_transport_goes_short_as_its_flow_does(form, monkeypatch):
    if form == "large":
        monkeypatch.setattr("fastflow.dispatch.dense.DENSE_ENTRIES", 0)
        monkeypatch.setattr("fastflow.problem.costs.choice.FEWEST_ENTRIES", 1)
    for seed in range(CASES):
        rng, (amounts, costs) = np.random.default_rng(seed), SCALES[seed % 5]
        rows, cols = rng.integers(1, 7, 2)
        cost, (row, col) = (
            costs * rng.integers(0, 9, (rows, cols)),
            np.indices((rows, cols)).reshape(2, -1),
        )
        supply, demand = (amounts * rng.integers(0, 6, size) for size in (rows, cols))
        penalty = costs * rng.integers(0, 9, cols)
        penalty = np.where(rng.random(cols) < 0.2, np.inf, penalty) if seed % 2 else penalty
        given = (row, col, cost.ravel()) if form == "edges" else cost
        got = outcome(
            fastflow.TransportProblem(
                cost=given, supply=supply, demand=demand, shortage_cost=penalty
            )
        )
        by_node = {
            "supply": np.r_[supply, -demand],
            "shortage_cost": np.r_[np.zeros(rows), penalty],
        }
        flow = outcome(
            fastflow.FlowProblem(tail=row, head=rows + col, cost=cost.ravel(), **by_node)
        )
        assert isinstance(got, Exception) == isinstance(flow, Exception)
        if not isinstance(got, Exception):
            assert got.cost == pytest.approx(flow.cost, rel=1e-11, abs=0)
            plan = got.to_sparse()
            assert plan.sum(axis=0) + got.shortage == pytest.approx(demand)
            assert plan.sum(axis=1) + got.spare == pytest.approx(supply)
            assert got.value == pytest.approx(got.amount.sum())


def test_what_is_left_is_zero_unless_an_option_allows_it():
    arcs = [0], [1], [1]
    exact = fastflow.min_cost_flow(*arcs, supply=[2, -2])
    assert (exact.shortage.tolist(), exact.spare.tolist(), exact.cut_arcs) == ([0, 0], [0, 0], None)
    some = fastflow.min_cost_flow(*arcs, supply=[0.7, -0.4], capacity=0.1, partial=True)
    assert (some.shortage.tolist(), some.spare.tolist()) == ([0, 0.3], [0.6, 0])
    plan = fastflow.transport([[1, 2]], [5], [1, 3], surplus=True)
    assert (plan.shortage.tolist(), plan.spare.tolist()) == ([0, 0], [1])


@pytest.mark.parametrize("field", ["flow", "through", "exit_potential", "shortage", "spare"])
def test_verify_tests_each_field(field):
    problem = fastflow.FlowProblem(
        tail=["b", "b"], head=["a", "c"], cost=1, undirected=True, supply={"a": 9, "c": -5},
        throughput={"b": 3}, shortage_cost=10,
    )  # fmt: skip
    result = pickle.loads(pickle.dumps(fastflow.solve(problem)))
    assert (result.flow.tolist(), result.cost, result.value) == ([-3, 3], 26, 3)
    fastflow.verify(problem, result)
    with pytest.raises(VerificationError, match=r"'[abc]'"):
        fastflow.verify(problem, replace(result, **{field: getattr(result, field) - 1}))


def test_failures_speak_of_the_callers_nodes_and_arcs():
    arcs = ["a", "b"], ["b", "c"], 1
    with pytest.raises(InfeasibleError, match="given the throughput of 'b'") as caught:
        fastflow.min_cost_flow(*arcs, supply={"a": 4, "c": -4}, throughput={"b": 1})
    assert abs(caught.value.shortfall) == 3 and set(caught.value.cut) <= {"a", "b", "c"}
    with pytest.raises(UnboundedError) as caught:
        fastflow.min_cost_flow(
            ["a", "a"], ["b", "b"], [-9, 2], undirected=[False, True], node_cost={"b": 3}
        )
    assert (sorted(caught.value.arcs), caught.value.weight) == ([0, 1], -4)
    with pytest.raises(UnboundedError, match="'c', 'b', 'a'"):
        fastflow.max_flow(*arcs[:2], np.inf, source="c", sink="a", undirected=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost": [1, -1], "undirected": True}, r"cost\[1\] is -1; an undirected arc would gain"),
        ({"lower": [0, 1], "undirected": True}, r"lower\[1\].*takes no lower bound"),
        ({"node_cost": [0, -3, 0], "undirected": True}, "arc 0 runs both ways between nodes 0, 1"),
        ({"undirected": [1, 2]}, r"undirected\[1\] is 2"),
        ({"undirected": ["no", "yes"]}, r"undirected\[0\] is 'no'"),
        ({"undirected": [True]}, "1 entries, but there are 2 arcs"),
        ({"throughput": {1: -1}}, r"throughput\[1\] is -1"),
        ({"throughput": {7: 1}}, "out of range"),
        ({"shortage_cost": 1, "partial": True}, "cannot be combined"),
        ({"shortage_cost": [1, np.nan, 1]}, r"shortage_cost\[1\]"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        fastflow.min_cost_flow([0, 1], [1, 2], **{"cost": 1, "supply": [1, 0, -1], **options})


def test_a_time_limit_gives_a_state_in_the_callers_terms():
    problem = network(1)
    with pytest.raises(fastflow.TimeLimitError) as caught:
        fastflow.solve(problem, time_limit=0)
    state = caught.value.state
    assert (state.flow.shape, state.potential.shape) == (problem.tail.shape, (problem.nodes,))
    assert fastflow.solve(problem, warm_start=state).cost == fastflow.solve(problem).cost


@pytest.mark.parametrize("seed", range(30))
def test_undirected_paths_and_targets(seed):
    flows = network(seed, ["undirected"])
    tail, head, two_way, nodes = flows.tail, flows.head, flows.undirected, flows.nodes
    weight = np.abs(flows.cost) - (seed % 5 == 0)
    both = np.r_[tail, head[two_way]], np.r_[head, tail[two_way]], np.r_[weight, weight[two_way]]
    starts = [{"source": 0}, {"sources": [0, 1]}, {"sources": [0, 1], "nearest": True}][seed % 3]
    problem = fastflow.PathProblem(
        tail=tail, head=head, weight=weight, nodes=nodes, undirected=two_way, **starts
    )
    best, got = bellman_ford(nodes, *both, starts.get("sources", [0])), outcome(problem)
    if best is None:
        assert weight[got.arcs].sum() == got.weight < 0
        return
    nearest = np.atleast_2d(np.where(got.reachable, got.distance, np.inf)).min(axis=0)
    assert nearest.tolist() == best
    table = outcome(replace(problem, targets=[nodes - 1, 0]))
    assert np.array_equal(table.distance, got.distance[..., [nodes - 1, 0]])
    assert len(table.to_frame()) == table.reachable.sum()
    with pytest.raises(VerificationError, match="the distance to"):
        fastflow.verify(
            replace(problem, targets=[nodes - 1, 0]), replace(table, distance=table.distance - 1)
        )
    if seed % 3 == 1:
        with pytest.raises(InputError, match="keeps no paths"):
            table.path_to(0, 0)
    elif table.reachable[0]:
        path = table.path_to(nodes - 1)
        steps = [both[2][(both[0] == a) & (both[1] == b)].min() for a, b in pairwise(path)]
        assert sum(steps) == best[-1]


def test_rounding_makes_no_gain_of_going_back_and_forth():
    result = fastflow.min_cost_flow(
        [3, 2, 2],
        [2, 1, 0],
        np.array([-1, -1, 5]) * (1e5 / 7),
        capacity=[1 / 3, np.inf, 1],
        lower=[-2 / 3, 0, 0],
        throughput={2: 4 / 3, 3: 1 / 3},
    )
    assert (result.cost, result.flow.tolist()) == (0, [0, 0, 0])


def test_solve_many_keeps_the_options_and_their_fields():
    problems = [network(seed) for seed in range(12)]
    solved = 0
    for problem, got in zip(problems, fastflow.solve_many(problems), strict=True):
        alone = outcome(problem)
        assert type(got) is type(alone)
        if not isinstance(alone, Exception):
            fastflow.verify(problem, got)
            assert got.cost == alone.cost
            for name in ("shortage", "spare", "through", "exit_potential"):
                assert (getattr(got, name) == getattr(alone, name)).all()
            solved += 1
    assert solved > 3
