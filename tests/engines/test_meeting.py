"""Repair's searches from both ends of a path."""

import numpy as np
import pytest

import fastflow
from fastflow import Settings
from fastflow.engines.flow import meeting, repair
from fastflow.graph.failures import NoFlowError
from fastflow.graph.network import Solution
from fastflow.runtime.run import Run

from ..instances import family, lattice, network_of, verified


def small_mesh(seed, dearest):
    """With one-way arcs, narrow ones, and ties enough for cycles of no cost."""
    rng = np.random.default_rng(seed)
    one, other = lattice(*rng.integers(2, 12, 2))
    tail, head = np.r_[one, other], np.r_[other, one]
    supply = np.zeros(head.max() + 1, np.int64)
    for _ in range(rng.integers(1, 6)):
        supply[rng.choice(len(supply), 2, replace=False)] += rng.integers(1, 3) * np.array([1, -1])
    cost, capacity = rng.integers(0, dearest + 1, len(tail)), rng.integers(0, 5, len(tail))
    return network_of(tail, head, cost, capacity, supply)


def solved_whole(network):
    problem = network.tail, network.head, network.cost
    try:
        return fastflow.min_cost_flow(*problem, supply=network.supply, capacity=network.capacity)
    except fastflow.InfeasibleError:
        return None


@pytest.mark.parametrize("stint", [1, 30, 10**6])
@pytest.mark.parametrize("dearest", [1, 1000, 2**54])
def test_meetings_alone_reach_the_optimum_or_a_dead_end(dearest, stint, monkeypatch):
    networks = [small_mesh(seed, dearest) for seed in range(120)]
    expected = [solved_whole(network) for network in networks]
    assert 10 < expected.count(None) < 80
    for name, value in {"SHARED_ARCS": 0, "LONG_SEARCH": 0, "WIDEST_BAND": -1}.items():
        monkeypatch.setattr(repair, name, value)
    monkeypatch.setattr(meeting, "FIRST_STINT", stint)
    for network, best in zip(networks, expected, strict=True):
        solution, run = Solution.cold(network), Run(settings=Settings(threads=1))
        if best is None:
            with pytest.raises(NoFlowError):
                repair.Repair(network, solution, run).advance()
            continue
        assert repair.Repair(network, solution, run).advance()
        assert "meeting_dijkstra" in run.stats().engines or not network.supply.any()
        flow = solution.flow
        assert ((flow >= 0) & (flow <= network.capacity)).all() and not network.excess(flow).any()
        assert not solution.pin(network, run.team)
        assert np.dot(flow.astype(object), network.cost.astype(object)) == best.cost


def test_the_last_paths_across_a_large_grid_are_met_alike_on_one_thread_and_two(monkeypatch):
    problem = family("few_paths", 1_000_000)
    one, two = (verified(problem, settings=Settings(threads=n)) for n in (1, 2))
    monkeypatch.setattr(repair, "FEW_UNITS", 0)
    plain = verified(problem)
    assert "meeting_dijkstra" in set(two.stats.engines) - set(plain.stats.engines)
    assert two.cost == plain.cost and two.stats.repair_work < 1.1 * plain.stats.repair_work
    assert (one.flow == two.flow).all() and (one.potential == two.potential).all()


def test_the_pair_is_the_nearest_of_opposite_signs_and_never_the_hub():
    excess = np.array([1, 0, 0, -1, -2, 0, 1, 1, 0, -1, 1])
    assert meeting.nearest_pair(excess, -1) == (10, 9)
    assert meeting.nearest_pair(excess, 10) == (6, 4)
    assert meeting.nearest_pair(np.array([1, 0, 1, -2]), 3) is None
