"""Each option at each size, against SciPy and HiGHS. No option may change the engine."""

from functools import cache

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist

import fastflow
from asv_benchmarks.families import grid_arcs
from asv_benchmarks.ordinary import KINDS, ordinary_call
from fastflow import Distances, Settings, VerificationError
from fastflow.engines.matrix import dense
from fastflow.reduce.steps import float_pivots

from ..instances import verified

OPTIONS = {
    "plain": {},
    "time limit": {"time_limit": 600},
    "settings": {"settings": Settings(threads=1, seed=3)},
    "progress": {"progress": lambda _: None},
}
NUMBERS = {
    "floats": lambda share: share,
    "float32": lambda share: share.astype(np.float32),
    "integers": lambda share: (99 * share).astype(np.int32),
    "cents": lambda share: np.round(99 * share, 2),
    "spread": lambda share: np.exp(-30 * share),
}


def by_highs(tail, head, cost, supply, bounds=(0, None)):
    arcs = np.tile(np.arange(len(tail)), 2)
    balance = sparse.csr_array((np.repeat([1, -1], len(tail)), (np.r_[tail, head], arcs)))
    return optimize.linprog(
        cost, A_eq=balance, b_eq=supply, bounds=bounds, options={"presolve": False}
    ).fun


def by_scipy(matrix):
    return matrix[optimize.linear_sum_assignment(matrix)].sum(dtype=float)


def plan_cost(matrix, supply, demand):
    row, col = np.divmod(np.arange(matrix.size), len(demand))
    return by_highs(row, col + len(supply), matrix.ravel(), np.r_[supply, -demand])


def assignment(rng, size, numbers):
    weights, rows = numbers(rng.random((size + 3, size))), [f"row {k}" for k in range(size + 3)]
    return fastflow.MatchingProblem(weights=weights, rows=rows), by_scipy(weights), "dense paths"


def gated(rng, size, numbers):
    weights = numbers(rng.random((size, size + 2)))
    gate = np.sort(weights, None)[2 * size].item() / 2
    best = by_scipy(np.minimum(weights - 2.0 * gate, 0)) + gate * (2 * size + 2)
    return fastflow.MatchingProblem(weights=weights, unmatched_cost=gate), best, "dense paths"


def listed(rng, size, numbers):
    row, col = np.nonzero((rng.random((size, size)) < 5 / size) | np.eye(size, dtype=bool))
    weight, matrix = numbers(rng.random(len(row))), np.full((size, size), np.inf)
    matrix[row, col] = weight
    return fastflow.MatchingProblem(weights=(row, col, weight)), by_scipy(matrix), "listed paths"


def masses(rng, size):
    supply, demand = rng.random(size) * (np.arange(size) % 2), rng.random(size // 2 + 1) ** 9
    return {"supply": supply / supply.sum(), "demand": demand / demand.sum()}


def transport(rng, size, numbers):
    cost, amounts = numbers(rng.random((size, size // 2 + 1))), masses(rng, size)
    problem = fastflow.TransportProblem(cost=cost, **amounts)
    return problem, plan_cost(cost, **amounts), "dense simplex"


def points(rng, size, numbers, width=60, row="dense simplex"):
    x, y = (numbers(rng.random((count, width))) for count in (size, size // 2 + 1))
    problem = fastflow.TransportProblem(cost=Distances(x, y), **(amounts := masses(rng, size)))
    return problem, plan_cost(cdist(x, y, "sqeuclidean"), **amounts), row


def line(rng, size, numbers):
    return points(rng, size, numbers, 1, "sorted line")


def network(rng, size, numbers):
    tail, head = grid_arcs(2 + size // 5)
    return tail, head, numbers(rng.random(len(tail)))


def flow(rng, size, numbers):
    tail, head, cost = network(rng, size, numbers)
    cost = np.where(rng.random(len(tail)) < 0.1, -cost, cost)
    lower, hidden, capacity = np.sort(rng.integers(-2, 20, (3, len(tail))), 0)
    supply = np.bincount(tail, hidden) - np.bincount(head, hidden)
    amounts = {"supply": supply / 3, "lower": lower / 3, "capacity": capacity / 3}
    best = by_highs(tail, head, cost, supply, np.c_[lower, capacity]) / 3
    return fastflow.FlowProblem(tail=tail, head=head, cost=cost, **amounts), best, "dual in floats"


def cut(rng, size, numbers):
    tail, head, capacity = network(rng, size, numbers)
    sink, bounds = int(tail.max()), [*((0, most) for most in capacity), (0, None)]
    gain = np.r_[np.zeros(len(tail)), -1]
    best = -by_highs(np.r_[tail, sink], np.r_[head, 0], gain, np.zeros(sink + 1), bounds)
    problem = fastflow.MaxFlowProblem(tail=tail, head=head, capacity=capacity, source=0, sink=sink)
    return problem, best, "search trees"


def paths(rng, size, numbers):
    tail, head, weight = network(rng, size, numbers)
    ends = tail.astype(np.int32), head.astype(np.int32)  # as older SciPy needs them
    best = csgraph.dijkstra(sparse.csr_array((weight, ends)), indices=0).sum()
    problem = fastflow.PathProblem(tail=tail, head=head, weight=weight, source=0)
    return problem, best, "dijkstra"


@cache
def case(make, size, numbers):
    return make(np.random.default_rng(size), size, NUMBERS[numbers])


def optimum(problem, result):
    if isinstance(problem, fastflow.PathProblem):
        return result.distance.sum()
    return result.value if isinstance(problem, fastflow.MaxFlowProblem) else result.cost


@pytest.mark.parametrize("numbers", NUMBERS)
@pytest.mark.parametrize("size", [4, 30, 150])
@pytest.mark.parametrize(
    "make", [assignment, gated, listed, transport, points, line, flow, cut, paths]
)
def test_every_option_reaches_the_engine(make, size, numbers):
    problem, best, row = case(make, size, numbers)
    for options in OPTIONS.values():
        result = verified(problem, **options)
        assert optimum(problem, result) == pytest.approx(best, rel=1e-6, abs=1e-6 * size)
        ((name, failure),) = result.stats.attempts
        assert name.startswith(row) and failure is None and not result.stats.breakdowns


@pytest.mark.parametrize("kind", KINDS)
def test_the_benchmark_calls_agree_with_the_general_engines(kind, request):
    calls = [ordinary_call(kind, seed) for seed in range(6)]
    found = [optimum(problem, verified(problem, **options)) for problem, options in calls]
    request.getfixturevalue("general_engines")
    expected = [optimum(problem, verified(problem)) for problem, _ in calls]
    assert found == pytest.approx(expected, rel=1e-10, abs=1e-14)


@pytest.mark.parametrize("make", [assignment, gated, transport])
def test_a_wrong_dense_answer_is_caught_and_solved_again(monkeypatch, make):
    for name in ("assign", "move_masses"):
        honest = getattr(dense, name)
        monkeypatch.setattr(dense, name, lambda costs, *rest, f=honest: f(1 - costs, *rest))
    problem, best, row = case(make, 30, "floats")
    result = verified(problem)
    assert result.cost == pytest.approx(best)
    assert result.stats.attempts[0] == (row, "it found no answer that floats can prove")


def test_a_wrong_flow_in_floats_is_caught(monkeypatch):
    honest = float_pivots.pivot_in_floats
    monkeypatch.setattr(
        float_pivots,
        "pivot_in_floats",
        lambda tail, head, cost, *rest: honest(tail, head, cost[::-1].copy(), *rest),
    )
    problem, best, _ = case(flow, 30, "floats")
    result = verified(problem)
    assert result.cost == pytest.approx(best) and "rounding" in result.stats.breakdowns[0]
    with pytest.raises(VerificationError):  # integers have no rounding to blame
        fastflow.solve(case(flow, 30, "integers")[0])


@pytest.mark.parametrize("dictionary_entries", [0, 10**6])
def test_each_label_is_hashed_once(monkeypatch, dictionary_entries):
    monkeypatch.setattr("fastflow.problem.columns.labels.CACHED_ARCS", dictionary_entries)
    hashes = []

    class Label(str):
        def __hash__(self):
            hashes.append(self)
            return str.__hash__(self)

    a, b, c = map(Label, "abc")
    supply = {a: 2, c: -2}
    hashes.clear()
    assert fastflow.min_cost_flow([a, b] * 50, [b, c] * 50, 1, supply=supply).cost == 4
    assert len(hashes) <= 202 + 3  # a dictionary hashes a new key again to store it


def test_the_tail_of_a_softmax_does_not_count_towards_the_dense_size():
    rng = np.random.default_rng(0)
    weights = [np.exp(20 * rng.normal(size=size)) for size in (40, 3600)]
    supply, demand = (side / side.sum() for side in weights)
    problem = fastflow.TransportProblem(cost=rng.random((40, 3600)), supply=supply, demand=demand)
    assert verified(problem).stats.attempts == (
        ("without idle nodes", None),
        ("dense simplex", None),
    )
