"""Each order of push-relabel is slow on one of these grids, and the two in turn on neither."""

import numpy as np
import pytest
from fastflow.kernels.compiler.types import new_counters
from fastflow.kernels.flow import max_flow
from scipy import sparse

from asv_benchmarks.problems import make
from fastflow.engines.flow.residual import residual_graph
from fastflow.graph.network import Network
from fastflow.runtime.run import Run


@pytest.mark.parametrize("name", ["unit_grid", "long_grid"])
def test_few_rounds_carry_a_maximum_flow_across_a_grid(name):
    tail, head, _, capacity, supply = make(name, 200_000)
    tail, head, plenty = tail.astype(np.uint32), head.astype(np.uint32), 3 * capacity.max()
    if name == "unit_grid":
        supply = plenty * supply
    else:
        supply = plenty * np.repeat([1, 0, -1], [300, len(supply) - 600, 300])
    network = Network(tail=tail, head=head, cost=0 * capacity, capacity=capacity, supply=supply)
    excess, counters = supply.copy(), new_counters()
    with Run("auto", None, False, None) as run:
        graph = residual_graph(network, 0 * capacity, run)
    max_flow.push_to_deficits(graph, excess, max_flow.empty_labels(len(supply)), counters, 2**60)

    givers, takers = np.flatnonzero(supply > 0), np.flatnonzero(supply < 0)
    source, sink = len(supply), len(supply) + 1
    starts, ends = np.r_[tail, 0 * givers + source, takers], np.r_[head, givers, 0 * takers + sink]
    widths = np.r_[capacity, supply[givers], -supply[takers]].astype(np.int32)
    matrix = sparse.csr_matrix((widths, (starts, ends)), (sink + 1, sink + 1))
    most = sparse.csgraph.maximum_flow(matrix, source, sink).flow_value
    assert excess[takers].clip(max=0).sum() - supply[takers].sum() == most
    assert counters[max_flow.ROUNDS] <= 12
