"""A two-level preconditioner for graphs too dense to eliminate."""

from collections.abc import Callable

import numpy as np

from ..kernels.compiler.types import CACHED_ITEMS, F64, U32
from ..kernels.laplacian import aggregation, merging
from .circuit import Circuit
from .layout import Strip
from .merging import merge_arcs
from .system import Preconditioner, System, Wires, reciprocal

OVERCORRECTION = 1.3  # piecewise constant interpolation overstates the energy of smooth errors


class Aggregation:
    """Smooths on `system`, and lets `solve_rest` serve `rest`, the graph of its groups.

    Strips are swept at once. That converges if the seams' edges count twice on the diagonal.
    """

    solve_rest: Preconditioner | None

    def __init__(self, system: System) -> None:
        self._system, self._group = system, np.empty(len(system.ground), np.uint32)
        self._groups = aggregation.group_partners(system.strongest.partner, self._group)
        del system.strongest  # solves are the peak of memory
        self.rest: System | None = _between_groups(system, self._group, self._groups)
        diagonal = system.diagonal.copy()
        aggregation.add_seam_terms(*system.seam_wires, np.full_like(diagonal, 0.5), diagonal)
        self._level = aggregation.Level(system.edges, system.weight, reciprocal(diagonal))

    def __call__(self, rhs: F64) -> F64:
        assert self.solve_rest is not None
        x, residual, coarse = np.empty_like(rhs), rhs.copy(), np.zeros(self._groups)
        self._sweep(aggregation.sweep_forward, x, residual)
        aggregation.add_seam_terms(*self._system.seam_wires, x, residual)
        aggregation.restrict(self._group, residual, coarse)
        aggregation.prolong(self._group, OVERCORRECTION, self.solve_rest(coarse), x)
        residual[:] = rhs
        aggregation.add_seam_terms(*self._system.seam_wires, x, residual)
        self._sweep(aggregation.sweep_backward, x, residual)
        return x

    def _sweep(self, sweep: Callable[..., None], x: F64, rhs: F64) -> None:
        def sweep_strip(strip: Strip) -> None:
            sweep(self._level, strip.nodes.start, strip.nodes.stop, strip.edges.stop, x, rhs)

        self._system.team.map(sweep_strip, self._system.layout.strips)


def _between_groups(system: System, group: U32, groups: int) -> System:
    """In a mesh most edges become parallel to one nearby, so each batch first merges its own."""

    def merged(start: int) -> Wires:
        return _without_parallels(
            *_crossing(system.wires(slice(start, start + 2 * CACHED_ITEMS)), group)
        )

    if system.layout.is_mesh:
        parts = system.team.map(merged, range(0, len(system.weight), 2 * CACHED_ITEMS))
        one, other, weight = map(np.concatenate, zip(*parts, strict=True))
        del parts
    else:
        one, other, weight = _crossing(system.wires(slice(None)), group)
    ground = np.zeros(groups)
    aggregation.restrict(group, system.ground, ground)
    return Circuit(groups, one, other, system.team).system(weight, ground)


def _crossing(wires: Wires, group: U32) -> Wires:
    one, other, weight = map(np.empty_like, wires)
    count = aggregation.list_crossing_edges(*wires, group, one, other, weight)
    return one[:count], other[:count], weight[:count]


def _without_parallels(one: U32, other: U32, weight: F64) -> Wires:
    if not len(weight):
        return one, other, weight
    lowest, highest = min(one.min(), other.min()), max(one.max(), other.max())
    edges, members = merge_arcs(int(highest - lowest) + 1, one - lowest, other - lowest)
    total = np.empty(len(edges.low))
    merging.sum_by_edge(members, weight, total)
    return edges.low + lowest, edges.high + lowest, total
