"""Every problem against exact fractions, on numbers of wildly different sizes and types.

FASTFLOW_CASES sets the number of cases for each kind of problem.
"""

import math
import os
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import fastflow
from fastflow import InfeasibleError, InputError, NegativeCycleError, VerificationError

from .. import exact, mixed_magnitudes
from ..exact import meant
from ..oracles import METHODS, bellman_ford, outcome

CASES = int(os.environ.get("FASTFLOW_CASES", 600))
RESIDUE = Fraction(2**-48)


def precision(*columns):
    """What the answer is promised to, as a share of the numbers involved."""
    is_narrow = any(getattr(column, "dtype", None) == np.float32 for column in columns)
    return Fraction(2e-5 if is_narrow else 1e-11)


def dot(cost, flow):
    return sum(c * x for c, x in zip(cost, flow, strict=True) if x)


def gross(cost, *flows):
    return sum(dot(map(abs, cost), map(abs, flow)) for flow in flows)


def assert_rejected(problem, result, **changes):
    with pytest.raises(VerificationError):
        fastflow.verify(problem, replace(result, **changes))


def assert_refusal_is_due(error, problem, used_costs):
    """Only integers past their limits, and totals past the largest float, may be refused."""
    if "largest float" in str(error):
        assert max(map(abs, used_costs)) > 1e100
    elif "2^61" in str(error):
        assert max(map(abs, used_costs)) >= 10**18
    else:
        assert "2^62" in str(error) or "1e199" in str(error)


def exact_arcs(problem):
    arcs = len(problem.tail)
    lower = getattr(problem, "lower", None)
    lower = [0] * arcs if lower is None else meant(lower)
    capacity = [math.inf] * arcs if problem.capacity is None else meant(problem.capacity)
    columns = problem.tail.tolist(), problem.head.tolist(), lower, capacity, meant(problem.cost)
    return [
        (*arc[:2], 0, 0, 0) if arc[4] == math.inf else arc for arc in zip(*columns, strict=True)
    ]


def exact_supply(problem):
    if isinstance(problem, fastflow.FlowProblem):
        return meant(problem.supply)
    ends = dict.fromkeys(problem.sources, math.inf) | dict.fromkeys(problem.sinks, -math.inf)
    return [ends.get(node, 0) for node in range(problem.nodes)]


def assert_cut_is_short(error, supply, arcs, partial):
    inside, sign = set(error.cut.tolist()), 1 if error.shortfall > 0 else -1
    own = [sign * supply[node] for node in inside]
    short = sum(min(amount, 0) if partial else amount for amount in own)
    for tail, head, lower, capacity, _ in arcs:
        if (tail in inside) != (head in inside):
            short -= capacity if (tail in inside) == (sign > 0) else -lower
    assert short > 0


def assert_meets_the_amounts(flow, supply, arcs, optional, share):
    """Each node balances to within a share of its own flows, but for the residue of a spread.

    `optional` says whether supplies, and whether demands, may go unmet.
    """
    sent, through = [0] * len(supply), [0] * len(supply)
    for (tail, head, lower, capacity, _), amount in zip(arcs, flow, strict=True):
        assert float(lower) <= float(amount) <= float(capacity)
        sent[tail] += amount
        sent[head] -= amount
        through[tail] += abs(amount)
        through[head] += abs(amount)
    unrouted = 0
    for given, net, size in zip(supply, sent, through, strict=True):
        low, high = (min(given, 0), max(given, 0)) if optional[given < 0] else (given, given)
        unrouted += max(abs(net - min(max(net, low), high)) - share * size - Fraction(1e-320), 0)
    moved = max(sum(map(abs, sent)) / 2, max(map(abs, flow), default=0))
    amounts = [*supply, *(bound for arc in arcs for bound in arc[2:4])]
    smallest = min((abs(amount) for amount in amounts if amount), default=0)
    smallest = max(smallest, Fraction(1e-300))  # subnormal numbers are all of one size
    assert unrouted <= RESIDUE * (
        moved if is_spread(amounts) else min(smallest, moved) * bool(share)
    )
    return sent


def is_spread(amounts):
    """Whether they are more than a few separate sizes, so that none must be kept apart."""
    sizes = np.unique([math.log2(abs(amount)) for amount in amounts if 0 < abs(amount) < math.inf])
    return (len(sizes) > 1 and (np.diff(sizes) < 21).any()) or len(sizes) > 6


def agree_on_flow(problem, method):
    supply, arcs = exact_supply(problem), exact_arcs(problem)
    cost, partial = [arc[4] for arc in arcs], getattr(problem, "partial", True)
    best, value = (
        exact.most_then_cheapest(supply, arcs)
        if partial
        else (exact.cheapest_flow(supply, arcs), 0)
    )
    try:
        got = outcome(problem, method=method)
    except InputError as error:
        assert_refusal_is_due(error, problem, cost)
        return error
    if isinstance(got, InfeasibleError):
        assert best == "infeasible"
        assert_cut_is_short(got, supply, arcs, partial)
        return got
    if isinstance(got, NegativeCycleError):
        assert best in ("unbounded", "infeasible")  # the latter by rounding error alone
        return got
    amounts = [getattr(problem, name, None) for name in ("supply", "capacity", "lower")]
    flow, share = [Fraction(x) for x in got.flow.tolist()], precision(*amounts)
    sent = assert_meets_the_amounts(flow, supply, arcs, (partial, partial), share)
    if best == "unbounded":  # the cycle must be within its costs' rounding error
        slack = precision(problem.cost)
        assert exact.cheapest_flow([0] * len(supply), _directions(arcs, slack)) != "unbounded"
    elif best != "infeasible":  # or else it is so by less than that share
        size = gross(cost, flow, best)
        assert abs(Fraction(got.cost) - dot(cost, flow)) <= size * Fraction(1e-14)
        # Rounding residue is dropped, so the cost may be far below the optimum, but not above.
        # The tail of a spread may go by any route, if the error bound says so.
        dust = RESIDUE * max(map(abs, flow), default=0) * is_spread(arc[3] for arc in arcs)
        excused = min(dust * sum(map(abs, cost)), Fraction(min(got.stats.error_bound, 1e308)))
        allowed = size * (share + precision(problem.cost)) + excused
        assert dot(cost, flow) - dot(cost, best) <= allowed
        through = sum(map(abs, flow)) + sum(map(abs, best))
        assert not partial or abs(Fraction(got.value) - value) <= (share + RESIDUE) * through
    _assert_spoilt_flows_are_rejected(problem, got, sent, partial)
    return got


def _directions(arcs, slack):
    endless = [(t, h, c) for t, h, _, capacity, c in arcs if capacity == math.inf]
    endless += [(h, t, -c) for t, h, lower, _, c in arcs if lower == -math.inf]
    return [(tail, head, 0, math.inf, cost + slack * abs(cost)) for tail, head, cost in endless]


def _assert_spoilt_flows_are_rejected(problem, got, sent, partial):
    """Spoil the smallest flow that matters at one of its ends."""
    size = np.abs(got.flow.astype(np.float64))
    through = np.bincount(problem.tail, size, len(sent)) + np.bincount(
        problem.head, size, len(sent)
    )
    if partial:
        through[np.array(exact_supply(problem)) != 0] = np.inf
    matters = size > 1e-3 * np.minimum(through[problem.tail], through[problem.head])
    matters &= size > float(RESIDUE) * size.sum()
    if (matters := matters & (problem.tail != problem.head)).any():
        spoilt = got.flow.copy()
        spoilt[np.where(matters, size, np.inf).argmin()] = 0
        assert_rejected(problem, got, flow=spoilt)
    spent = float(min(gross(meant(problem.cost), map(Fraction, got.flow.tolist())), 1e300))
    if 0 < spent < 1e300:
        assert_rejected(problem, got, cost=got.cost + 1e-3 * spent)


def matching_as_flow(problem):
    """The supplies, the arcs and a constant, with a hub last."""
    (rows, cols), sign = problem.weights.shape, -1 if problem.maximize else 1
    weight, hub = [sign * value for value in meant(problem.weights.ravel())], rows + cols
    pairs = [(entry // cols, rows + entry % cols, cost) for entry, cost in enumerate(weight)]
    arcs = [(row, col, 0, problem.capacity, cost) for row, col, cost in pairs if cost != math.inf]
    high, penalty = (
        [1] * hub,
        [math.inf * (rows <= cols)] * rows + [math.inf * (cols <= rows)] * cols,
    )
    if problem.row_degree is not None:
        high = [*problem.row_degree.tolist(), *problem.col_degree.tolist()]
        penalty = [exact.FIRST if problem.partial else math.inf] * rows + [0] * cols
    elif problem.unmatched_cost is not None:
        penalty = [value for side in problem.unmatched_cost for value in meant(side)]
    elif problem.partial:
        penalty = [exact.FIRST] * rows + [0] * cols
    for node, (degree, cost) in enumerate(zip(high, penalty, strict=True)):
        if cost != math.inf:
            ends = (node, hub) if node < rows else (hub, node)
            arcs.append((*ends, 0, degree, 0 if cost != cost else cost))
    supply = [*high[:rows], *(-degree for degree in high[rows:])]
    return [*supply, -sum(supply)], arcs


def agree_on_matching(problem, method):
    supply, arcs = matching_as_flow(problem)
    best = exact.cheapest_flow(supply, arcs)
    cost = [0 if arc[4] == exact.FIRST else arc[4] for arc in arcs]
    try:
        got = outcome(problem, method=method)
    except InputError as error:
        assert_refusal_is_due(error, problem, [c for c, x in zip(cost, best, strict=True) if x])
        return error
    assert isinstance(got, InfeasibleError) == (best == "infeasible")
    if best == "infeasible":
        return got
    sign, size = -1 if problem.maximize else 1, gross(cost, best)
    assert abs(sign * Fraction(got.cost) - dot(cost, best)) <= size * Fraction(1e-11)
    if got.value:
        assert_rejected(
            problem, got, count=np.r_[0, got.count[1:]], value=got.value - got.count[0] + 1
        )
    if 0 < size < 1e300:
        assert_rejected(problem, got, cost=got.cost + 1e-3 * float(size))
    return got


def agree_on_paths(problem, method):
    weight = meant(problem.weight)
    kept = [arc for arc, length in enumerate(weight) if length != math.inf]
    ends = problem.tail[kept], problem.head[kept]
    best = bellman_ford(problem.nodes, *ends, [weight[arc] for arc in kept], [0])
    try:
        got = outcome(problem, method=method)
    except InputError as error:
        assert_refusal_is_due(error, problem, [weight[arc] for arc in kept])
        return error
    if isinstance(got, NegativeCycleError):
        assert best is None and sum(weight[arc] for arc in got.arcs) < 0
        return got
    if best is None:  # the cycle must be within its weights' rounding error
        padded = [weight[arc] + precision(problem.weight) * abs(weight[arc]) for arc in kept]
        assert bellman_ford(problem.nodes, *ends, padded, [0]) is not None
        return got
    assert got.reachable.tolist() == [length != math.inf for length in best]
    for node in np.flatnonzero(got.parent_arc >= 0):
        path = [got.parent_arc[step] for step in got.path_to(node)[1:]]
        size = sum(abs(weight[arc]) for arc in path)
        assert abs(Fraction(got.distance[node].item()) - best[node]) <= size * Fraction(1e-9)
        if 0 < size < 1e300:
            spoilt = got.distance.astype(np.float64)
            spoilt[node] -= 1e-3 * float(size)
            assert_rejected(problem, got, distance=spoilt)
    return got


KINDS = {
    "flow": agree_on_flow,
    "partial_flow": agree_on_flow,
    "max_flow": agree_on_flow,
    "matching": agree_on_matching,
    "paths": agree_on_paths,
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_exact_fractions(kind, method):
    seen = Counter()
    for seed in range(METHODS.index(method), CASES, len(METHODS)):
        try:
            seen[type(KINDS[kind](getattr(mixed_magnitudes, kind)(seed), method))] += 1
        except BaseException as error:
            error.add_note(f"seed {seed}")
            raise
    answers = sum(count for ending, count in seen.items() if not issubclass(ending, Exception))
    assert answers > seen.total() / 5 and seen[InputError] < seen.total() / 10


def test_the_error_bound_covers_a_tail_that_takes_any_route():
    assert agree_on_flow(mixed_magnitudes.max_flow(4006540), "auto").stats.error_bound > 0
