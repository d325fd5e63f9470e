"""Answers on continuous spreads against the rule of docs/limits.md, in exact fractions.

FASTFLOW_CASES sets the number of cases for each kind of problem, and FASTFLOW_SEED the first.
"""

import math
import os
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import fastflow
from fastflow import InfeasibleError, NegativeCycleError
from fastflow.problem.costs import choice

from .. import exact, spread_numbers
from ..exact import meant
from ..oracles import bellman_ford, outcome
from .test_mixed_magnitudes import (
    RESIDUE,
    assert_cut_is_short,
    assert_meets_the_amounts,
    dot,
    exact_arcs,
    exact_supply,
    gross,
    matching_as_flow,
)

CASES, FIRST = int(os.environ.get("FASTFLOW_CASES", 300)), int(os.environ.get("FASTFLOW_SEED", 0))
GAP, TINY = Fraction(1e-12), Fraction(2.0**-1060)


def is_narrow(*columns):
    """Whether any holds float32 values, in whichever type."""
    floats = [np.asarray(column) for column in columns if np.asarray(column).dtype.kind == "f"]
    sides = [side for column in floats for side in (column[column > 0], column[column < 0])]
    with np.errstate(over="ignore"):
        return any(len(side) and (side == side.astype(np.float32)).all() for side in sides)


def assert_within_the_rule(got, flow, supply, arcs, optional, columns, cost_column):
    """`optional` says whether supplies, and whether demands, may go unmet."""
    share = Fraction(3e-6 if is_narrow(*columns) else 3e-13)
    sent = assert_meets_the_amounts(flow, supply, arcs, optional, share)
    cost, size = [arc[4] for arc in arcs], gross([arc[4] for arc in arcs], flow)
    assert abs(Fraction(got.cost) - dot(cost, flow)) <= size * Fraction(1e-15) + TINY
    best = exact.cheapest_flow(sent, arcs)
    if best == "unbounded":  # within the costs' rounding, as test_mixed_magnitudes.py checks
        return
    gap = dot(cost, flow) - dot(cost, best)
    assert gap <= GAP * size + TINY
    assert gap <= Fraction(got.stats.error_bound) * (1 + GAP) + TINY
    if all(optional):
        value = exact.most_then_cheapest(supply, arcs)[1]
        through = 2 * sum(map(abs, flow))
        assert (
            value is None or abs(Fraction(got.value) - value) <= (share + RESIDUE) * through + TINY
        )


def assert_no_idle_cycle(flow, arcs):
    idle = nx.DiGraph()
    for (tail, head, lower, capacity, cost), amount in zip(arcs, flow, strict=True):
        if not cost and (spare := amount - min(max(0, lower), capacity)):
            idle.add_edge(*((tail, head) if spare > 0 else (head, tail)))
    assert nx.is_directed_acyclic_graph(idle)


def agree_on_flow(problem, method):
    supply, arcs = exact_supply(problem), exact_arcs(problem)
    partial = getattr(problem, "partial", True)
    optional = partial or problem.surplus, partial
    got = outcome(problem, method=method)
    if isinstance(got, InfeasibleError):
        if not optional[0]:
            assert_cut_is_short(got, supply, arcs, False)
        return got
    if isinstance(got, NegativeCycleError):
        assert got.weight < 0 or isinstance(problem, fastflow.MaxFlowProblem)
        return got
    flow = [Fraction(amount) for amount in got.flow.tolist()]
    columns = [getattr(problem, name, None) for name in ("supply", "capacity", "lower")]
    assert_within_the_rule(got, flow, supply, arcs, optional, columns, problem.cost)
    assert_no_idle_cycle(flow, arcs)
    return got


def agree_on_transport(problem, method):
    (rows, cols), weight = problem.cost.shape, meant(problem.cost.ravel())
    supply = [*meant(problem.supply), *(-mass for mass in meant(problem.demand))]
    entries = [entry for entry, cost in enumerate(weight) if cost != math.inf]
    arcs = [(entry // cols, rows + entry % cols, 0, math.inf, weight[entry]) for entry in entries]
    got = outcome(problem, method=method)
    if isinstance(got, InfeasibleError):
        assert len(entries) < len(weight) and not problem.partial
        return got
    plan = dict(zip((got.row * cols + got.col).tolist(), got.amount.tolist(), strict=True))
    flow = [Fraction(plan.get(entry, 0)) for entry in entries]
    optional, columns = (
        (problem.partial or problem.surplus, problem.partial),
        (problem.supply, problem.demand),
    )
    assert_within_the_rule(got, flow, supply, arcs, optional, columns, problem.cost)
    return got


def agree_on_matching(problem, method):
    supply, arcs = matching_as_flow(problem)
    best, got = exact.cheapest_flow(supply, arcs), outcome(problem, method=method)
    assert isinstance(got, InfeasibleError) == (best == "infeasible")
    if best != "infeasible":
        cost = [0 if arc[4] == exact.FIRST else arc[4] for arc in arcs]
        gap = abs((-1 if problem.maximize else 1) * Fraction(got.cost) - dot(cost, best))
        size = gross(cost, best)
        assert gap <= GAP * size + TINY
        assert gap <= Fraction(got.stats.error_bound) + size * Fraction(1e-15) + TINY
    return got


def agree_on_paths(problem, method):
    weight = meant(problem.weight)
    kept = [arc for arc, length in enumerate(weight) if length != math.inf]
    ends = problem.tail[kept], problem.head[kept]
    best = bellman_ford(problem.nodes, *ends, [weight[arc] for arc in kept], [0])
    got = outcome(problem, method=method)
    if isinstance(got, NegativeCycleError):
        assert best is None and sum(weight[arc] for arc in got.arcs) < 0
    elif best is not None:
        assert got.reachable.tolist() == [length != math.inf for length in best]
        for node in np.flatnonzero(got.parent_arc >= 0):
            size = sum(abs(weight[got.parent_arc[step]]) for step in got.path_to(node)[1:])
            error = abs(Fraction(got.distance[node].item()) - best[node])
            assert error <= GAP * size + TINY
            assert error <= Fraction(got.stats.error_bound) + size * Fraction(3e-16) + TINY
    return got


KINDS = {
    "flow": agree_on_flow,
    "max_flow": agree_on_flow,
    "matching": agree_on_matching,
    "transport": agree_on_transport,
    "paths": agree_on_paths,
}


@pytest.mark.parametrize("kind", KINDS)
def test_answers_are_within_the_rule(kind, monkeypatch):
    answers = 0
    for seed in range(FIRST, FIRST + CASES):
        monkeypatch.setattr(choice, "FEWEST_ENTRIES", 1 if seed // 4 % 2 else 2500)
        method = ("auto", "combinatorial", "auto", "auto", "ipm")[seed // 8 % 5]
        try:
            got = KINDS[kind](getattr(spread_numbers, kind)(seed), method)
        except BaseException as error:
            error.add_note(f"seed {seed}")
            raise
        answers += not isinstance(got, Exception)
    assert answers > CASES / 2


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        ("flow", 910107),  # a capped cost let its arc leave its bound
        ("matching", 910865),  # rounding raised an optional column's dual above its penalty
        ("max_flow", 1101365),  # cost times flow underflows
        ("max_flow", 2000373),  # the shift of the cut's side is below its potentials' digits
        ("transport", 2000665),  # noise in the duals adds up over a row
        ("transport", 2001419),  # a supply too small for a unit is worth sending
        ("transport", 3003224),  # float32 masses are short decimals by chance
        ("flow", 3001526),  # what a cut still owes is subnormal
        ("transport", 1001477),  # widened float32 masses are whole in some unit by chance
        ("transport", 4006545),  # only a tiny mass could use a pair that is cheap by rounding
        ("transport", 7001560),  # that mass is dust
        ("flow", 7002071),  # a source's whole supply is dust
        ("matching", 7003943),  # a full pair's gain is subnormal
        ("matching", 702338),  # an unpaid penalty is the smallest size
        ("transport", 912238),  # a speck leaves a row whose spare supply rounds to all of it
    ],
)
def test_rare_cases(kind, seed, monkeypatch):
    if seed in (7003943, 912238):
        monkeypatch.setattr(choice, "FEWEST_ENTRIES", 1)
    method = "ipm" if seed in (1001477, 912238) else "auto"
    assert not isinstance(KINDS[kind](getattr(spread_numbers, kind)(seed), method), Exception)
