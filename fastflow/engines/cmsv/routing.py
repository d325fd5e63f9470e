"""Electrical flows on the b-matching, with its degree-2 nodes eliminated exactly."""

from typing import NamedTuple

import numpy as np

from ...kernels.compiler.types import F64
from ...kernels.interior import cmsv
from ...kernels.interior.cmsv import Aim, Point
from ...kernels.laplacian import products
from ...laplacian.circuit import Circuit
from ...laplacian.solver import BreakdownError, LaplacianSolver
from ...runtime.run import Run
from .iterate import Iterate
from .reductions import BMatching

STALLED = 10  # A solve has stalled if its error passes 10 max(tolerance, 1e-3).


class Electrical(NamedTuple):
    """The router's own arrays, which its next flow overwrites."""

    aim: Aim
    change: F64  # on each arc's first partner: the current, less the flow that it replaces
    drop: F64  # along each arc
    potential: F64  # of each original node


class Router:
    """One circuit serves the flows with auxiliary edges and those without.

    Those edges (section 6.1) join every original node to one extra vertex, which is the ground.
    Over short steps, each kind of flow keeps a preconditioner until that has become slow.
    """

    def __init__(self, graph: BMatching, run: Run) -> None:
        nodes, arcs = len(graph.supply), len(graph.tail)
        self._graph, self._circuit = graph, Circuit(nodes, graph.tail, graph.head, run.team)
        self._run = run
        self._for_progress, self._for_centring = (
            LaplacianSolver(run, reuse=True) for _ in range(2)
        )
        self._series, self._through, self._change, self._drop = np.zeros((4, arcs))
        self._sums = np.zeros((2, 2 * nodes))  # for each thread, as `add_outflow` keeps them
        self._demands, self._potential = np.zeros((2, nodes))
        self.auxiliary = np.zeros(nodes)  # each edge's conductance, for the caller to set

    def route(
        self, iterate: Iterate, aim: Aim, tolerance: float, restores_demands: bool
    ) -> Electrical:
        """Replace the flow, or for centring its surplus over the central flow, by a current.

        The current has the same demands, less the iterate's drift if it `restores_demands`.
        Only a progress step's may use the auxiliary edges.
        """
        graph, series, through = self._graph, self._series, self._through
        potential, drop, change = self._potential, self._drop, self._change

        def eliminate(point: Point, arcs: slice) -> None:
            cmsv.eliminate_arc_nodes(point, aim, series[arcs], through[arcs])

        def restore(_: Point, arcs: slice) -> None:
            products.potential_drops(graph.tail[arcs], graph.head[arcs], potential, drop[arcs])
            cmsv.find_changes(series[arcs], through[arcs], drop[arcs], change[arcs])

        iterate.sweep(eliminate)
        demands = self._outflow(iterate, -1.0 * restores_demands)
        solver, ground = (
            (self._for_centring, None) if aim.target else (self._for_progress, self.auxiliary)
        )
        solver.load(self._circuit.leaking_system(series, ground))
        potential.fill(0)
        error = solver.solve(demands, potential, tolerance).error
        if error > STALLED * max(tolerance, 1e-3):
            raise BreakdownError(f"conjugate gradients stalled at an error of {error:.2g}")
        iterate.sweep(restore)
        return Electrical(aim, change, drop, potential)

    def start_afresh(self) -> None:
        """For a long step, after which no preconditioner fits, and Jacobi may serve again."""
        self._for_progress = self._for_centring = LaplacianSolver(self._run)

    def drift(self, iterate: Iterate) -> float:
        """The 1-norm of the change in the supplies."""
        self._through.fill(0)
        imbalance = self._outflow(iterate, 1.0)
        return float(np.abs(imbalance, out=imbalance).sum())

    def _outflow(self, iterate: Iterate, drift_share: float) -> F64:
        """That of the flow through the edges, plus this share of the iterate's drift."""
        graph, (total, second) = self._graph, self._sums
        self._sums.fill(0)
        np.multiply(graph.supply, -drift_share, out=total[::2])

        def add(point: Point, arcs: slice) -> None:
            columns = graph.tail[arcs], graph.head[arcs], self._through[arcs], point.flow
            cmsv.add_outflow(*columns, drift_share, second if arcs.start else total)

        iterate.sweep(add)
        total += second
        return np.add(total[::2], total[1::2], out=self._demands)
