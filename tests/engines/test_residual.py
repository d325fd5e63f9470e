"""Slots are narrow wherever their numbers fit, and only there."""

import numpy as np
import pytest
from fastflow.kernels.structures.residual import NARROW_SLOT, SLOT

from fastflow.engines.flow.repair import Repair
from fastflow.engines.flow.residual import read_flow, residual_graph
from fastflow.graph.network import Solution
from fastflow.runtime.run import Run

from ..instances import flow, network_of

EDGE = 2**31 - 1


@pytest.mark.parametrize(
    ("cost", "capacity", "slot"),
    [(-EDGE, EDGE, NARROW_SLOT), (-EDGE - 1, 1, SLOT), (1, EDGE + 1, SLOT)],
)
def test_the_width_follows_the_numbers(cost, capacity, slot):
    network = network_of([0], [1], np.array([cost]), np.array([capacity]), np.zeros(2, np.int64))
    graph, found = residual_graph(network, network.capacity, Run()), np.zeros(1, np.int64)
    read_flow(graph, found, Run())
    assert graph.slots.dtype == slot
    assert (found.tolist(), graph.slots["cost"].tolist()) == ([capacity], [cost, -cost])


def test_sums_of_narrow_numbers_do_not_wrap():
    arcs = [(node, node + 1, EDGE, EDGE - twin) for node in range(5) for twin in (0, 1, 2)]
    result = flow(arcs, [2 * EDGE, 0, 0, 0, 0, -2 * EDGE], method="ipm")
    assert result.cost == 5 * EDGE * (2 * EDGE - 3)


@pytest.mark.parametrize("unit", [1, 2**40])
@pytest.mark.parametrize("seed", range(5))
def test_each_slot_knows_whether_its_twin_has_room(seed, unit):
    """Before and after flow is sent, with loops and closed arcs among the others."""
    rng = np.random.default_rng(seed)
    tail, head = rng.integers(0, 30, (2, 300))
    capacity = unit * rng.integers(0, 4, 300)
    hidden = unit * rng.integers(0, capacity // unit + 1)
    supply = (np.bincount(tail, hidden, 30) - np.bincount(head, hidden, 30)).astype(np.int64)
    network = network_of(tail, head, rng.integers(-9, 10, 300), capacity, supply)
    repair = Repair(network, Solution.cold(network), Run())
    slots, backward = repair.graph.slots, repair.graph.slot_of

    def assert_linked():
        twin, is_open = np.divmod(slots["link"].astype(np.int64), 2)
        assert (twin[twin] == np.arange(600)).all()
        assert (is_open == (slots["room"][twin] > 0)).all()
        assert (slots["room"][backward] + slots["room"][twin[backward]] == capacity).all()

    assert_linked()
    assert repair.initial and repair.advance()
    assert_linked()
