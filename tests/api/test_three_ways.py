"""Matrices by the dense engines, by shortlists and as listed arcs, against exact fractions.

FASTFLOW_CASES sets the number of cases for each kind of problem.
"""

import math
import os
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import fastflow
from fastflow import InfeasibleError, InputError
from fastflow.problem.costs import choice as pair_costs

from .. import exact, mixed_magnitudes
from ..exact import meant
from ..oracles import outcome
from ..reduce.test_mixed_magnitudes import (
    agree_on_matching,
    assert_meets_the_amounts,
    assert_rejected,
    dot,
    gross,
    precision,
)

CASES = int(os.environ.get("FASTFLOW_CASES", 300))
DENSE_ATTEMPTS = [(("dense paths", None),), (("dense simplex", None),)]
WAYS = {
    "dense": ("auto", 2500),
    "matrix": ("combinatorial", 1),
    "matrix by ipm": ("ipm", 1),
    "arc list": ("combinatorial", 2500),
}


@pytest.fixture(params=WAYS)
def way(request, monkeypatch):
    method, fewest = WAYS[request.param]
    if request.param != "dense":
        request.getfixturevalue("general_engines")
    monkeypatch.setattr(pair_costs, "FEWEST_ENTRIES", fewest)
    return request.param, method


def assert_went_that_way(name, results):
    stats = [got.stats for got in results if not isinstance(got, Exception)]
    dense = sum(each.attempts in DENSE_ATTEMPTS for each in stats)
    scanned = sum(each.matrix_scans > 0 for each in stats)
    assert (dense > len(stats) / 4) if name == "dense" else not dense
    assert scanned == (len(stats) if name.startswith("matrix") else 0)


def ordinary_costs(rng, rows, cols):
    """With ties, gates and structure, in every type and layout."""
    kind = rng.choice(["few", "integers", "decimals", "uniform", "product", "distance", "gated"])
    shape = rows, cols
    matrix = {
        "few": lambda: rng.integers(0, 3, shape).astype(rng.choice([np.int32, np.uint8])),
        "integers": lambda: rng.integers(-(10**6), 10**6, shape),
        "decimals": lambda: (rng.integers(0, 999, shape) / 100).astype(rng.choice(["f4", "f8"])),
        "uniform": lambda: rng.normal(size=shape).astype(rng.choice(["f4", "f8"])),
        "product": lambda: np.outer(np.arange(rows), np.arange(cols)),
        "distance": lambda: np.abs(rng.random((rows, 1)) - rng.random(cols)),
        "gated": lambda: np.where(
            rng.random(shape) < 0.3, rng.random(shape), rng.choice([1e5, np.inf])
        ),
    }[kind]()
    layouts = [matrix, np.asfortranarray(matrix), matrix.repeat(2, 1)[:, ::2], matrix[::-1]]
    matrix = layouts[rng.integers(4)]
    matrix.flags.writeable = False
    return matrix


def matching(seed):
    if seed % 2:
        return mixed_magnitudes.matching(seed // 2)
    rng = np.random.default_rng(seed)
    rows, cols = rng.integers(1, rng.choice([6, 14, 40], p=[0.5, 0.4, 0.1]), 2).tolist()
    cols = rows if rng.random() < 0.4 else cols
    degrees = {"row_degree": rng.integers(1, 3, rows), "col_degree": rng.integers(1, 4, cols)}
    options = [
        {},
        {},
        {"partial": True},
        {"unmatched_cost": (rng.integers(0, 3, rows), rng.random(cols))},
        {**degrees, "col_min": 0},
        {**degrees, "partial": True, "capacity": int(rng.integers(1, 3))},
    ]
    weights = ordinary_costs(rng, rows, cols)
    maximize = bool(rng.integers(2)) and not np.isinf(weights).any()
    return fastflow.MatchingProblem(weights=weights, maximize=maximize, **options[seed // 2 % 6])


def transport(seed):
    rng = np.random.default_rng(seed)
    rows, cols = rng.integers(1, rng.choice([6, 14, 40], p=[0.6, 0.35, 0.05]), 2).tolist()
    is_wild = seed % 2
    cost = (
        mixed_magnitudes.costs(rng, rows * cols).reshape(rows, cols)
        if is_wild
        else ordinary_costs(rng, rows, cols)
    )
    option = [{}, {}, {"surplus": True}, {"partial": True}][seed // 2 % 4]
    if option:
        supply, demand = (mixed_magnitudes.numbers(rng, size) for size in (rows, cols))
        if not is_wild:
            supply, demand = rng.integers(0, 30, rows) / 7, rng.integers(0, 9, cols) / 7
        demand = demand.clip(None, 10**17) if demand.dtype == np.int64 else demand
    elif rng.random() < 0.4:
        plan = rng.integers(0, 3, (rows, cols))
        supply, demand = (plan.sum(axis) / 100 if seed % 3 else plan.sum(axis) for axis in (1, 0))
    else:
        masses = (rng.random(size) ** rng.choice([1, 40]) for size in (rows, cols))
        supply, demand = (
            (part / part.sum()).astype(rng.choice(["f4", "f8", "f8"])) for part in masses
        )
    return fastflow.TransportProblem(cost=cost, supply=supply, demand=demand, **option)


def agree_on_transport(problem, method):
    (rows, cols), weight = problem.cost.shape, meant(problem.cost.ravel())
    supply = [*meant(problem.supply), *(-mass for mass in meant(problem.demand))]
    entries = [entry for entry, cost in enumerate(weight) if cost != math.inf]
    arcs = [(entry // cols, rows + entry % cols, 0, math.inf, weight[entry]) for entry in entries]
    best, value = exact.most_then_cheapest(supply, arcs)
    share, wanted = precision(problem.supply, problem.demand), -sum(supply[rows:])
    is_short = value < wanted or (not problem.surplus and value < sum(supply[:rows]))
    try:
        got = outcome(problem, method=method)
    except InputError as error:
        assert "limit" in str(error) or "largest float" in str(error)
        return error
    if isinstance(got, InfeasibleError):
        assert is_short and not problem.partial
        return got
    plan = dict(zip((got.row * cols + got.col).tolist(), got.amount.tolist(), strict=True))
    flow, cost = [Fraction(plan.get(entry, 0)) for entry in entries], [arc[4] for arc in arcs]
    optional = problem.partial or problem.surplus, problem.partial
    assert_meets_the_amounts(flow, supply, arcs, optional, share)
    assert abs(Fraction(got.value) - value) <= share * value
    size = gross(cost, flow, best)
    assert abs(Fraction(got.cost) - dot(cost, flow)) <= size * Fraction(1e-14)
    if problem.partial or not is_short:
        assert dot(cost, flow) - dot(cost, best) - size * share <= got.stats.error_bound
    if len(got.amount):
        assert_rejected(
            problem, got, amount=got.amount * (np.arange(len(got.amount)) != got.amount.argmax())
        )
    return got


def run_cases(make, agree, method):
    results = []
    for seed in range(CASES):
        try:
            results.append(agree(make(seed), method))
        except BaseException as error:
            error.add_note(f"seed {seed}")
            raise
    return results


def test_matchings(way):
    assert_went_that_way(way[0], run_cases(matching, agree_on_matching, way[1]))


def test_transports(way):
    results = run_cases(transport, agree_on_transport, way[1])
    assert_went_that_way(way[0], results)
    assert Counter(map(type, results))[fastflow.TransportResult] > CASES / 2
