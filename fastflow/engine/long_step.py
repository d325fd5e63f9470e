"""One iteration of the long-step primal-dual interior point, and rounding of its iterate.

It starts infeasible and lets demands drift: solves are loose, and steps go past the worst arcs,
which are clipped one by one. The guard is the 8-norm of the congestion. While that is small a
Newton step is taken whole. Once it is not, every step gets a corrector, a tighter solve and a
length that the norm allows.
"""

import math

import numpy as np

from ..kernels import forest, interior, laplacian, rounding
from ..kernels.interior import Aim, Point
from ..kernels.types import F64
from ..laplacian.solver import BreakdownError, LaplacianSolver
from ..laplacian.system import Circuit
from ..run import Run
from .network import Network, Solution
from .rounding import Fractional, floor_potentials

GROUND = 1e-9  # times degree / mu: makes the system definite, whatever the components
T = dict(bold=.3, fast=.1, easy=.9, careful=.15, loose=.05, tight=.015, norm=1.2, guard=2.0, clip=10, slow=.4)


class LongStep:
    """The iterate on a network whose capacities are all positive."""

    def __init__(self, network: Network, run: Run) -> None:
        self.network, self._run = network, run
        self._supply = network.supply.astype(np.float64)
        self._circuit = Circuit(network.nodes, network.tail, network.head)
        self._degree = 1.0 + np.bincount(network.tail, minlength=network.nodes) + np.bincount(network.head, minlength=network.nodes)
        self._solver = LaplacianSolver(run)
        self._conductance, self._drop, self._predicted = np.empty((3, network.arcs))
        self.point = Point(*np.empty((5, network.arcs)))
        self.potential = np.zeros(network.nodes)
        typical = max(0.5, float(np.abs(self._supply).mean()))
        mu = max(interior.cost_of_start(network.cost, network.capacity, typical) / network.arcs, 0.5)
        interior.start_point(network.cost, network.capacity, typical, mu, self.point)
        self.mu, self.unsettled = 1.5 * mu, typical * network.arcs
        self._guarded, self._centring = False, T['bold']

    @property
    def gap(self) -> float:
        return 2 * self.network.arcs * self.mu

    def iterate(self) -> dict[str, float]:
        """Take one step, and return its record for the history."""
        change = np.zeros(self.network.nodes)
        aim = Aim(self._centring * self.mu, 0.0, self._predicted)
        rhs = self._linearize(aim)
        self._solver.load(self._circuit.system(self._conductance, GROUND / self.mu * self._degree))
        steps = self._solve(rhs, change)
        if not self._guarded:
            norms = self._congestion(aim)
            self._guarded = max(norms) > T['guard']
        if self._guarded:
            self._drop, self._predicted = self._predicted, self._drop
            aim = Aim(aim.target, T['clip'] * self.mu, self._predicted)
            steps += self._solve(self._linearize(aim), change)
            norms = self._congestion(aim)
        primal, dual = self._step_lengths(norms)
        self._step(aim, change, primal, dual)
        self._centring = self._next_centring(max(norms), min(primal, dual))
        return {"mu": self.mu, "gap": self.gap, "primal_step": primal, "dual_step": dual, "congestion": max(norms), "pcg_steps": steps, "guarded": self._guarded}

    def _linearize(self, aim: Aim) -> F64:
        """Set the conductances, and return the imbalance that potentials must remove."""
        interior.linearize(self.point, aim, self._conductance, self._drop)
        rhs = -self._supply
        laplacian.add_outflow(self.network.tail, self.network.head, self._drop, rhs)
        return rhs

    def _solve(self, rhs: F64, change: F64) -> int:
        outcome = self._solver.solve(rhs, change, T['tight'] if self._guarded else T['loose'])
        if outcome.error > 0.5:
            raise BreakdownError(f"conjugate gradients stalled at an error of {outcome.error:.2g}")
        laplacian.potential_drops(self.network.tail, self.network.head, change, self._drop)
        return outcome.steps

    def _congestion(self, aim: Aim) -> tuple[float, float]:
        primal, dual = interior.congestion_sums(self.point, aim, self._drop)
        if not math.isfinite(primal + dual):
            raise BreakdownError("the Newton step is not finite")
        return (primal / self.network.arcs) ** 0.125, (dual / self.network.arcs) ** 0.125

    def _step_lengths(self, norms: tuple[float, float]) -> tuple[float, float]:
        if not self._guarded:
            return 1.0, 1.0
        return T['norm'] / max(norms[0], T['norm']), T['norm'] / max(norms[1], T['norm'])

    def _step(self, aim: Aim, change: F64, primal: float, dual: float) -> None:
        gap, self.unsettled = interior.take_step(self.point, aim, self._drop, primal, dual)
        self.potential += dual * change
        self.mu = gap / (2 * self.network.arcs)

    def _next_centring(self, norm: float, step: float) -> float:
        if self._guarded:
            return T['careful'] if step > T['slow'] else 0.5
        return T['fast'] if norm < T['easy'] else T['bold']

    @property
    def fractional(self) -> Fractional:
        return Fractional(self.point.flow, self.point.room, self.point.reduced, self.potential)

    def rounded_by_flow(self) -> Solution:
        """Put settled arcs at their bounds, and balance along a forest of the freest ones."""
        network, freedom = self.network, self._drop
        solution = Solution(np.empty(network.arcs, np.int64), floor_potentials(network, self.fractional))
        settled = self.unsettled / network.nodes / (float(np.abs(self.point.reduced).mean()) + 1)
        rounding.snap_flows(*self.point[:4], network.capacity, settled, solution.flow, freedom)
        tree = forest.heaviest_forest(network.nodes, network.tail, network.head, freedom)
        forest.push_to_roots(network.tail, network.capacity, tree, solution.flow, network.excess(solution.flow))
        return solution
