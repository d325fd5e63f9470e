"""Slots are narrow wherever their numbers fit, and only there."""

import numpy as np
import pytest

from fastflow.kernels.residual import NARROW_SLOT, SLOT
from fastflow.primitives.residual import read_flow, residual_graph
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
