"""Electrical flows on the b-matching, with its degree-2 nodes eliminated exactly."""

from typing import NamedTuple

import numpy as np

from ...kernels import cmsv, laplacian
from ...kernels.types import F64
from ...laplacian.circuit import Circuit
from ...laplacian.solver import BreakdownError, LaplacianSolver
from ...runtime.run import Run
from .reductions import BMatching


class Electrical(NamedTuple):
    current: F64  # on each arc of the b-matching
    potential: F64  # of each original node
    auxiliary: F64  # from each original node to the extra vertex; empty without those edges
    energy: float


class Router:
    """With `auxiliary`, every original node is also joined to one extra vertex (section 6.1)."""

    def __init__(self, graph: BMatching, run: Run, auxiliary: bool = False) -> None:
        self._nodes = len(graph.supply)
        extra = np.arange(self._nodes * auxiliary, dtype=np.uint32)
        self._tail = np.concatenate((graph.tail, extra))
        self._head = np.concatenate((graph.head, np.full_like(extra, self._nodes)))
        self._circuit = Circuit(self._nodes + auxiliary, self._tail, self._head, run.team)
        self._solver = LaplacianSolver(run, reuse=True)
        self._series, self._through = np.zeros((2, len(self._tail)))
        self._arcs = len(graph.tail)

    @property
    def auxiliary_conductance(self) -> F64:
        """For the caller to set."""
        return self._series[self._arcs :]

    def route(self, conductance: F64, flow: F64, tolerance: float) -> Electrical:
        """The electrical flow that has the same demands as `flow`."""
        series, through = self._series[: self._arcs], self._through[: self._arcs]
        cmsv.eliminate_arc_nodes(conductance, flow, series, through)
        system = self._circuit.pinned_system(self._series)
        supply, potential = np.zeros((2, len(system.ground)))
        laplacian.add_outflow(self._tail, self._head, self._through, supply)
        self._solver.load(system)
        if (error := self._solver.solve(supply, potential, tolerance).error) > 1e-2:
            raise BreakdownError(f"conjugate gradients stalled at an error of {error:.2g}")
        drop, current = np.empty_like(self._series), np.empty_like(flow)
        laplacian.potential_drops(self._tail, self._head, potential, drop)
        cmsv.restore_arc_nodes(conductance, flow, series, drop, current)
        auxiliary = self.auxiliary_conductance * drop[self._arcs :]
        energy = laplacian.dot(current / conductance, current) + laplacian.dot(
            auxiliary, drop[self._arcs :]
        )
        return Electrical(current, potential[: self._nodes], auxiliary, energy)
