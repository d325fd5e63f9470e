"""The dual simplex alone, and what happens when it gives up."""

import numpy as np
import pytest
from fastflow.kernels.compiler.types import DONE, NONE, WORK, new_counters
from fastflow.kernels.flow import dual_simplex
from fastflow.kernels.structures import free_trees

import fastflow
from fastflow.dispatch import flow_traits
from fastflow.engines.flow.probe import Probe
from fastflow.engines.flow.repair import Repair
from fastflow.graph.failures import NoFlowError
from fastflow.graph.network import Solution
from fastflow.runtime.run import Run

from ..instances import family, network_of, verified
from ..oracles import exact_flow_cost

BUDGET = 10**7  # far more than any of these needs, so only cycling would exhaust it


def random_network(seed, nodes=30, arcs=150):
    """With loops, parallel and closed arcs, and by turns ties, spread capacities and wide slots."""
    rng = np.random.default_rng(seed)
    tail, head = rng.integers(0, nodes, (2, arcs), np.uint32)
    cost = rng.integers(-1, rng.choice([1, 3, 1000, 2**40]), arcs)
    capacity = np.floor(rng.choice([3.0, 50.0, 1e6, 1e12]) ** rng.random(arcs) - 0.5).astype(int)
    used = rng.integers(0, capacity + 1) * (rng.random(arcs) < rng.choice([0.05, 0.5]))
    supply = -network_of(tail, head, cost, capacity, np.zeros(nodes, np.int64)).excess(used)
    return network_of(tail, head, cost, capacity, supply)


def pivoted(network, solution):
    assert Probe(network, solution, Run()).finish_by_pivots(BUDGET)
    assert not network.excess(solution.flow).any()
    reduced = network.reduced_cost(solution.potential)
    assert not solution.flow[reduced > 0].any()
    assert (solution.flow == network.capacity)[reduced < 0].all()
    return solution


@pytest.mark.parametrize("seed", range(60))
def test_against_exact_arithmetic_from_any_start(seed):
    network, rng = random_network(seed), np.random.default_rng(seed)
    start = Solution(rng.integers(0, network.capacity + 1), rng.integers(-9, 9, 30))
    flow = pivoted(network, start if seed % 2 else Solution.cold(network)).flow
    parts = network.tail, network.head, network.cost, network.capacity, network.supply
    expected = exact_flow_cost(30, *(part.tolist() for part in parts))
    assert flow.astype(object) @ network.cost.astype(object) == expected


def test_ties_never_make_it_cycle():
    for seed in range(400):
        network = random_network(seed, nodes=10 + seed % 90, arcs=600)
        network = network.with_costs(network.cost % (1 + seed % 3))
        pivoted(network, Solution.cold(network))


@pytest.mark.parametrize("seed", range(20))
def test_the_trees_hold_after_every_pivot(seed):
    network = random_network(seed)
    solution = Solution.cold(network)
    repair = Repair(network, solution, Run())
    trees = free_trees.empty_trees(repair.excess)
    space, counters = dual_simplex.empty_workspace(30, 150), new_counters()
    state = repair.graph, solution.potential, trees, space, False, counters
    while dual_simplex.pivot_to_balance(*state, counters[WORK] + 1) != DONE:
        children = trees.branches[trees.branches["parent"] != NONE]
        below = np.bincount(children["parent"], children["size"], 30)
        assert (trees.branches["size"] == network.degree + 1 + below).all()
        assert not trees.excess[trees.branches["parent"] != NONE].any()
        slots = repair.graph.slots[children["slot"]]
        assert (slots["head"] == children["parent"]).all()
        assert slots["room"].all() and repair.graph.slots["room"][slots["link"] // 2].all()


@pytest.mark.parametrize("seed", range(30))
def test_one_unit_too_many_is_infeasible(seed):
    network = random_network(seed)
    surplus = network.capacity[(network.tail == 0) & (network.head != 0)].sum() + 1
    network.supply[1] -= surplus - network.supply[0]
    network.supply[0] = surplus
    with pytest.raises(NoFlowError):
        pivoted(network, Solution.cold(network))


@pytest.mark.parametrize(("name", "most"), [("capacitated_random", 0.5), ("power_law", 2)])
def test_it_takes_few_pivots_a_node(name, most):
    problem = family(name, 100_000)
    result = verified(problem)
    assert result.stats.attempts == (("dual simplex", None),)
    assert 0 < result.stats.pivots < most * len(problem.supply)
    assert result.cost == fastflow.solve(problem, method="ipm").cost


def test_the_next_row_takes_over_when_imbalances_fall_slowly(monkeypatch):
    monkeypatch.setattr(flow_traits, "SOLVE_PASSES", 1)
    attempts = verified(family("capacitated_random", 100_000)).stats.attempts
    assert attempts == (("dual simplex", "imbalances fall too slowly"), ("interior point", None))


@pytest.mark.parametrize(
    ("cost", "amount", "reason"),
    [
        (2**59, 9, "costs are too large"),
        (2**58, 9, "potentials or amounts left the range"),
        (5, 2**59, "potentials or amounts left the range"),
    ],
)
@pytest.mark.usefixtures("general_engines")
def test_numbers_beyond_its_range_go_to_another_engine(cost, amount, reason):
    chain = {"tail": np.arange(3), "head": np.arange(1, 4), "supply": [amount, 0, 0, -amount]}
    result = verified(fastflow.FlowProblem(**chain, cost=[cost] * 3), method="combinatorial")
    assert result.cost == 3 * cost * amount
    assert result.stats.attempts[0] == ("dual simplex", reason)
