"""Repair on a working set of arcs."""

from dataclasses import replace

import pytest

import fastflow
from fastflow.engines.flow import working_set
from fastflow.graph.failures import NoFlowError
from fastflow.graph.network import Solution
from fastflow.runtime.run import UNLIMITED, Run

from ..instances import family, network_of, verified


@pytest.mark.parametrize("name", ["assign_random", "unit_random", "spread_costs"])
def test_the_finish_uses_a_working_set(name):
    assert 1 <= verified(family(name, 60_000)).stats.working_sets <= 4


@pytest.mark.parametrize("feasible", [True, False])
def test_a_working_set_grows_until_it_holds_what_is_needed(feasible):
    problem = family("capacitated_random", 20_000)
    problem = replace(problem, supply=problem.supply * (1 if feasible else 10**4))
    network = network_of(problem.tail, problem.head, problem.cost, problem.capacity, problem.supply)
    solution, run = Solution.cold(network), Run()
    if feasible:
        assert working_set.finish_by_repair(network, solution, run, UNLIMITED)
        assert solution.flow @ problem.cost == fastflow.solve(problem).cost
    else:
        with pytest.raises(NoFlowError):
            working_set.finish_by_repair(network, solution, run, UNLIMITED)
    assert run.counts["working_sets"] >= 2
    assert 0 < run.counts["returned_arcs"] < run.counts["dropped_arcs"] < network.arcs
