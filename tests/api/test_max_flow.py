"""`max_flow` against SciPy and NetworkX."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

import fastflow
from fastflow.engines.flow import two_trees

from ..instances import verified


def scipy_value(tail, head, capacity, nodes):
    ends = tail.astype(np.int32), head.astype(np.int32)
    graph = sparse.csr_array((capacity.astype(np.int32), ends), shape=(nodes, nodes))
    return maximum_flow(graph, 0, 1).flow_value


@pytest.mark.parametrize(
    ("passes", "engines"), [(60, {"two_trees"}), (0, {"two_trees", "max_flow", "push_relabel"})]
)
def test_search_trees_and_the_engine_after_them(monkeypatch, passes, engines):
    monkeypatch.setattr(two_trees, "SOLVE_PASSES", passes)
    monkeypatch.setattr(two_trees, "START_WORK", 1000 * passes)
    ran = set()
    for seed in range(300):
        rng = np.random.default_rng(seed)
        nodes = int(rng.integers(2, 80))
        tail = rng.integers(0, nodes, nodes * rng.integers(1, 6))
        head = (tail + rng.integers(-5, 6, len(tail))) % nodes
        tail[::9], head[4::9] = 0, 1
        capacity = rng.integers(0, rng.choice([2, 100]), len(tail))
        arcs = {"tail": tail, "head": head, "capacity": capacity, "nodes": nodes}
        result = verified(fastflow.MaxFlowProblem(**arcs, source=0, sink=1))
        assert result.value == scipy_value(tail, head, capacity, nodes)
        ran |= set(result.stats.engines)
    assert ran == engines


def segmentation(side):
    rng, pixel = np.random.default_rng(0), np.arange(side**2).reshape(side, side) + 2
    one, other = (np.r_[pixel[cut].ravel(), pixel.T[cut].ravel()] for cut in np.s_[1:, :-1])
    pull = rng.integers(-50, 51, side**2)
    tail = np.r_[one, other, np.where(pull > 0, 0, pixel.ravel())]
    head = np.r_[other, one, np.where(pull > 0, pixel.ravel(), 1)]
    return tail, head, np.r_[rng.integers(0, 40, 2 * len(one)), np.abs(pull)]


@pytest.mark.parametrize("unit", [1, 0.25, np.pi])
def test_a_segmentation_is_cut_by_search_trees(unit):
    tail, head, capacity = segmentation(60)
    result = fastflow.max_flow(tail, head, capacity * unit, source=0, sink=1)
    assert result.value == pytest.approx(scipy_value(tail, head, capacity, 3602) * unit, 1e-12)
    assert result.stats.attempts == (("search trees", None),)


def test_a_wide_ring_is_used_before_the_narrow_arcs_across_it():
    rng, nodes = np.random.default_rng(0), 5000
    ring, (one, other) = rng.permutation(nodes), rng.integers(0, nodes, (2, 7 * nodes))
    tail, head = np.r_[ring, one], np.r_[np.roll(ring, 1), other]
    capacity = np.r_[np.full(nodes, 10**5), rng.integers(1, 100, len(one))]
    result = verified(
        fastflow.MaxFlowProblem(tail=tail, head=head, capacity=capacity, source=0, sink=1)
    )
    assert result.value == scipy_value(tail, head, capacity, nodes)
    assert "wide_arcs_first" in result.stats.engines


def test_labels_several_terminals_and_unlimited_arcs():
    tail, head = ["a", "b", "m", "m"], ["m", "m", "y", "z"]
    ends = {"sources": ["a", "b"], "sinks": ["y", "z"]}
    result = fastflow.max_flow(tail, head, [np.inf, 4, 2, 3], **ends)
    assert (result.value, set(result.cut)) == (5, {"a", "b", "m"})
    assert fastflow.max_flow(tail, head, [2**60, 1, 2**60, 0], **ends).value == 2**60
    with pytest.raises(fastflow.UnboundedError):
        fastflow.max_flow(tail, head, [np.inf, 4, np.inf, 3], **ends)


@pytest.mark.parametrize("directed", [True, False])
def test_networkx_gets_its_own_cut_and_a_netted_flow(directed):
    for seed in range(30):
        graph, rng = nx.gnp_random_graph(12, 0.3, seed, directed), np.random.default_rng(seed)
        nx.set_edge_attributes(graph, {e: int(rng.integers(4)) for e in graph.edges}, "capacity")
        expected = nx.minimum_cut(graph, 0, 1, backend="networkx")
        assert nx.minimum_cut(graph, 0, 1, backend="fastflow") == expected
        assert nx.minimum_cut_value(flowG=graph, _s=0, _t=1, backend="fastflow") == expected[0]
        value, flow = nx.maximum_flow(graph, 0, 1, backend="fastflow")
        net = [sum(flow[u].values()) - sum(row.get(u, 0) for row in flow.values()) for u in graph]
        assert net == [value, -value] + [0] * 10 and value == expected[0]
        assert not any(flow[u][v] and flow[v].get(u) for u in flow for v in flow[u])
