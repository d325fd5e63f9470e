"""Dijkstra repair on meshes."""

import numpy as np
import pytest

import fastflow
from fastflow import Settings
from fastflow.engines.flow import repair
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


@pytest.mark.parametrize("dearest", [1, 1000, 2**54])
def test_repair_alone_reaches_the_optimum_or_a_dead_end(dearest):
    networks = [small_mesh(seed, dearest) for seed in range(120)]
    expected = [solved_whole(network) for network in networks]
    assert 10 < expected.count(None) < 80
    for network, best in zip(networks, expected, strict=True):
        solution, run = Solution.cold(network), Run(settings=Settings(threads=1))
        if best is None:
            with pytest.raises(NoFlowError):
                repair.Repair(network, solution, run).advance()
            continue
        assert repair.Repair(network, solution, run).advance()
        flow = solution.flow
        assert ((flow >= 0) & (flow <= network.capacity)).all() and not network.excess(flow).any()
        assert not solution.pin(network, run.team)
        assert np.dot(flow.astype(object), network.cost.astype(object)) == best.cost


def test_a_large_grid_is_repaired_alike_on_one_thread_and_two():
    problem = family("few_paths", 1_000_000)
    one, two = (verified(problem, settings=Settings(threads=n)) for n in (1, 2))
    assert "two_sided_dijkstra" in two.stats.engines
    assert (one.flow == two.flow).all() and (one.potential == two.potential).all()
