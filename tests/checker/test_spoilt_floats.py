"""Float answers that are spoilt in each way, at every magnitude, must be rejected."""

from dataclasses import replace

import numpy as np
import pytest

import fastflow
from fastflow import FlowProblem, MatchingProblem, PathProblem, TransportProblem, VerificationError

from ..instances import verified

every_magnitude = pytest.mark.parametrize("unit", [1e-300, 1e-150, 1e-9, 1, 1e9, 1e100])
every_share = pytest.mark.parametrize("share", [1e-10, 1e-5, 0.5])


def rejects(problem, result, **changes):
    with pytest.raises(VerificationError):
        fastflow.verify(problem, replace(result, **changes))


@every_magnitude
@every_share
@pytest.mark.parametrize("amount", [1e-100, 1, 1e100])
def test_flow_moved_to_a_dearer_route(unit, share, amount):
    cost, amount = unit * np.pi * np.array([1, 2]), amount * np.e
    problem = FlowProblem(tail=[0, 0], head=[1, 1], cost=cost, supply=[amount, -amount])
    flow = amount * np.array([1 - share, share])
    rejects(problem, verified(problem), flow=flow, cost=cost @ flow)


@every_magnitude
@every_share
def test_flow_that_is_lost_on_the_way(unit, share):
    amount = unit * np.e
    problem = FlowProblem(tail=[0, 1], head=[1, 2], cost=0, supply=[amount, 0, -amount])
    rejects(problem, verified(problem), flow=amount * np.array([1, 1 - share]))


@every_magnitude
@every_share
@pytest.mark.parametrize("size", [2, 60])
@pytest.mark.parametrize("record", [MatchingProblem, TransportProblem])
def test_a_swapped_pair(unit, share, size, record):
    cost = unit * np.pi * (1 + size * share * (1 - np.eye(size)))
    order = np.r_[1, 0, 2:size]
    name = "weights" if record is MatchingProblem else "cost"
    worse = verified(record(**{name: cost[order]}))
    paid = cost[worse.row, worse.col] @ getattr(worse, "amount", np.ones(size))
    rejects(record(**{name: cost}), worse, cost=paid)


@pytest.mark.parametrize(("base", "extra"), [(1e8, 0.05), (1e10, 5.0), (1e11, 0.01), (1e14, 1.0)])
@pytest.mark.parametrize("size", [2, 60])
def test_short_decimals_allow_no_gap(base, extra, size):
    weights = base + extra * (1 - np.eye(size))
    worse = verified(MatchingProblem(weights=weights[np.r_[1, 0, 2:size]]))
    rejects(MatchingProblem(weights=weights), worse, cost=worse.cost + 2 * extra)
    paths = PathProblem(tail=[0, 0], head=[1, 1], weight=weights[0, :2], source=0)
    rejects(paths, verified(paths), distance=np.array([0, base + extra]), parent_arc=[-1, 1])


def test_a_stand_in_in_use_hides_no_swap_elsewhere():
    weights = np.full((3, 3), np.inf)
    weights[:2, :2], weights[2, 2] = np.pi * np.array([[1, 2], [2, 1]]), 1e18
    worse = verified(MatchingProblem(weights=weights[[1, 0, 2]]))
    small = {"row_potential": np.array([np.pi, np.pi, 1e18]), "col_potential": np.zeros(3)}
    rejects(MatchingProblem(weights=weights), worse, **small)


@every_magnitude
@pytest.mark.parametrize("times", [1e10, 1e17, 1e40])
@pytest.mark.parametrize("ring", [[0, 0], [0, 2, 0], [0, 2, 3, 0]])
def test_a_circulation_earns_no_allowance(unit, times, ring):
    """Nothing is delivered, while much goes round free arcs at both ends."""
    other = [{0: 1, 2: 4, 3: 5}[node] for node in ring]
    tail, head = [0, *ring[:-1], *other[:-1]], [1, *ring[1:], *other[1:]]
    amount, is_free = unit * np.e, np.arange(len(tail)) > 0
    supply = [amount, -amount, 0, 0, 0, 0]
    problem = FlowProblem(tail=tail, head=head, cost=5 * ~is_free, supply=supply)
    rejects(problem, verified(problem), flow=times * amount * is_free, cost=0.0)


@every_magnitude
@every_share
def test_a_costly_circulation(unit, share):
    cost = unit * np.array([np.pi, np.e])
    problem = FlowProblem(tail=[0, 1], head=[1, 0], cost=cost, supply=[1 / 3, -1 / 3])
    flow = np.array([1 + share, share]) / 3
    rejects(problem, verified(problem), flow=flow, cost=cost @ flow)


@every_magnitude
@every_share
@pytest.mark.parametrize("sign", [1, -1])
def test_a_shifted_potential(unit, share, sign):
    problem = FlowProblem(tail=[0, 1], head=[1, 2], cost=unit * np.pi, supply=[1, 0, -1])
    result = verified(problem)
    shift = sign * share * unit * np.array([0, np.pi, 0])
    rejects(problem, result, potential=result.potential + shift)
    paths = PathProblem(tail=[0, 1], head=[1, 2], weight=unit * np.pi, source=0)
    rejects(paths, verified(paths), distance=verified(paths).distance + shift)


def test_a_bound_holds_exactly():
    problem = FlowProblem(tail=[0], head=[1], cost=1, supply=[1 / 3, -1 / 3], capacity=1 / 3)
    rejects(problem, verified(problem), flow=np.nextafter([1 / 3], 1))


@pytest.mark.parametrize(("lost", "is_residue"), [(1e-16, True), (1e-12, False)])
def test_only_the_tail_of_a_spread_may_stay_unrouted(lost, is_residue):
    mass = np.pi ** -np.arange(200.0)
    problem = TransportProblem(cost=np.pi * (1 - np.eye(200)), supply=mass, demand=mass)
    kept = np.flatnonzero(mass > lost)
    claim = replace(verified(problem), row=kept, col=kept, amount=mass[kept], cost=0.0)
    claim = replace(claim, row_potential=np.zeros(200), col_potential=np.zeros(200))
    if is_residue:
        fastflow.verify(problem, claim)
    else:
        rejects(problem, claim)
