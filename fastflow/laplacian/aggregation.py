"""A two-level preconditioner for graphs too dense to eliminate."""

import numpy as np

from ..kernels import aggregation
from ..kernels.types import F64, U32
from .system import Builder, Circuit, System, reciprocal

OVERCORRECTION = 1.3  # piecewise constant interpolation overstates the energy of smooth errors


class Aggregation:
    """Smooths on `system`, and lets `precondition` serve the graph of its groups."""

    def __init__(self, system: System, precondition: Builder) -> None:
        edges, weight, group = system.edges, system.weight, np.empty(len(system.ground), np.uint32)
        self._groups = aggregation.group_partners(system.strongest.partner, group)
        self._solve_groups = precondition(_between_groups(system, group, self._groups))
        self._level = edges, weight, reciprocal(system.diagonal), group

    def __call__(self, rhs: F64) -> F64:
        x, coarse = rhs.copy(), np.zeros(self._groups)
        aggregation.sweep_and_restrict(*self._level, x, coarse)
        aggregation.prolong_and_sweep(
            *self._level, x, OVERCORRECTION * self._solve_groups(coarse), rhs.copy()
        )
        return x


def _between_groups(system: System, group: U32, groups: int) -> System:
    one, other = np.empty((2, len(system.weight)), np.uint32)
    crossing = np.empty_like(system.weight)
    count = aggregation.list_crossing_edges(
        system.edges, system.weight, group, one, other, crossing
    )
    ground = np.bincount(group, system.ground).astype(np.float64, copy=False)
    return Circuit(groups, one[:count], other[:count]).system(crossing[:count], ground)
