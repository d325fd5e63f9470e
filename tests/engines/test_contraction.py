"""Pivots on a contracted tree, forced on small networks."""

import numpy as np
import pytest

from fastflow.engines.simplex import pivoting
from fastflow.engines.simplex.primal import network_simplex
from fastflow.graph.network import Solution
from fastflow.runtime.run import Run

from ..instances import network_of
from ..oracles import incidence, linear_optimum


@pytest.mark.parametrize("candidates", [0.3, 2])
@pytest.mark.parametrize("widest", [2, 1000])
def test_against_a_linear_program(monkeypatch, candidates, widest):
    monkeypatch.setattr(pivoting, "CANDIDATES", candidates)
    monkeypatch.setattr(pivoting.Pivoting, "_on_whole_tree", lambda *_: pivoting.PAUSED)
    rounds, one_round = [], pivoting.Pivoting._on_contracted_tree

    def checked_round(self):
        status = one_round(self)
        arcs, (_, _, parent_arc) = self._arcs, self._tree
        node = np.flatnonzero(parent_arc != pivoting.NONE)
        arc = parent_arc[node]
        flow = arcs.flow[arc]
        assert np.where(arcs.tail[arc] == node, flow < arcs.capacity[arc], flow > 0).all()
        rounds.append(status)
        return status

    monkeypatch.setattr(pivoting.Pivoting, "_on_contracted_tree", checked_round)
    for seed in range(25):
        rng, nodes = np.random.default_rng(seed), 60
        tail = rng.integers(0, nodes, 240)
        head = (tail + rng.integers(-3, 4, 240)) % nodes
        capacity, cost = rng.integers(0, widest + 1, 240), rng.integers(-3, 9, 240)
        flow, matrix = rng.integers(0, capacity + 1), incidence(tail, head, nodes)
        supply = (matrix @ flow).astype(np.int64)
        network = network_of(tail, head, cost, capacity, supply)
        solution = Solution(flow, np.zeros(nodes, np.int64))
        assert network_simplex(network, solution, Run())
        assert not network.excess(solution.flow).any()
        assert cost @ flow == round(linear_optimum(cost, matrix, supply, supply, 0, capacity))
        reduced = network.reduced_cost(solution.potential)
        assert not (((reduced < 0) & (flow < capacity)) | ((reduced > 0) & (flow > 0))).any()
    assert len(rounds) > 200
