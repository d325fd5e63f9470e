"""A two-level preconditioner for graphs too dense to eliminate."""

import numpy as np

from ..kernels import aggregation
from ..kernels.types import F64
from .system import Builder, Circuit, System, reciprocal
from .elimination import X


class Aggregation:
    """Smooths on `system`, and lets `precondition` serve the graph of its groups."""

    def __init__(self, system: System, precondition: Builder) -> None:
        edges, weight, ground = system
        partner, group = np.empty((2, len(ground)), np.uint32)
        self._groups = aggregation.group_by_strongest_edge(edges, weight, np.zeros(len(ground)), partner, group)
        (one, other), crossing = np.empty((2, len(weight)), np.uint32), np.empty(len(weight))
        count = aggregation.list_crossing_edges(edges, weight, group, one, other, crossing)
        circuit = Circuit(self._groups, one[:count], other[:count])
        self._solve_groups = precondition(circuit.system(crossing[:count], np.bincount(group, ground)))
        self._level = edges, weight, reciprocal(system.diagonal()), group

    def __call__(self, rhs: F64) -> F64:
        if X['add']:
            return rhs*self._level[2]+X['boost']*self._solve_groups(np.bincount(self._level[3],rhs))[self._level[3]]
        x, coarse = rhs.copy(), np.zeros(self._groups)
        aggregation.sweep_and_restrict(*self._level, x, coarse)
        aggregation.prolong_and_sweep(*self._level, x, X['boost']*self._solve_groups(coarse), rhs.copy())
        return x
