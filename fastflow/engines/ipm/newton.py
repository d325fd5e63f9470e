"""The Newton system of a primal-dual interior point, for linear and for convex costs alike.

An arc's resistance is the curvature of its barriers plus that of its cost, so the system is a
Laplacian. This file sweeps and solves. Its users choose the start, the aims and the step lengths.
"""

import math
from collections.abc import Callable
from functools import reduce
from operator import iadd
from typing import Any, NamedTuple

import numpy as np

from ...graph.convex_network import ConvexNetwork
from ...graph.network import Network
from ...kernels.compiler.types import F32, F64, U32
from ...kernels.interior import long_step as sweeps
from ...kernels.interior.long_step import Aim, Point
from ...kernels.laplacian import products
from ...laplacian.circuit import Circuit, circuit_of
from ...laplacian.solver import BreakdownError, LaplacianSolver
from ...runtime.run import Run
from ...runtime.team import blocks
from ...support.lazy import cached_property


class _Block(NamedTuple):
    """Views of a range of arcs, which one thread sweeps."""

    tail: U32
    head: U32
    point: Point
    flow: F64
    drop: F64
    predicted_drop: F32


def point_on(point: Point, arcs: Any) -> Point:
    return Point._make(part[arcs] for part in point)


class Newton:
    """`flow` is what must meet the supplies. The point's own is counted from the lower bounds."""

    def __init__(self, network: Network | ConvexNetwork, point: Point, flow: F64, run: Run) -> None:
        self._network, self._point, self._flow, self._run = network, point, flow, run
        self._solver = LaplacianSolver(run)

    @cached_property
    def _circuit(self) -> Circuit:
        network = self._network
        return circuit_of(network.nodes, network.tail, network.head, network.degree, self._run.team)

    @cached_property
    def drop(self) -> F64:
        """Each arc's change in reduced cost after `solve`, and in flow after `step`."""
        return np.empty(self._network.arcs)

    @cached_property
    def _blocks(self) -> list[_Block]:
        return [self._block(arcs) for arcs in blocks(self._network.arcs)]

    def release_workspace(self) -> None:
        """Give back the memory that only an iteration needs. The next one takes it again."""
        self._solver.unload()
        for part in ("_circuit", "drop", "_blocks"):
            vars(self).pop(part, None)

    def _block(self, arcs: slice) -> _Block:
        ends = (self._network.tail[arcs], self._network.head[arcs])
        predicted_drop = np.empty(arcs.stop - arcs.start, np.float32)
        point = point_on(self._point, arcs)
        return _Block(*ends, point, self._flow[arcs], self.drop[arcs], predicted_drop)

    def _sweep(self, task: Callable[[_Block], Any]) -> list[Any]:
        return self._run.team.map(task, self._blocks)

    def load(self, target: float) -> None:
        """Begin a step toward this mu. The conductances borrow the buffer of the drops."""
        self._target, self._correction = target, 0.0
        self.change = np.zeros(self._network.nodes)
        self._sweep(lambda block: sweeps.conductances(block.point, block.drop))
        self._solver.load(self._circuit.leaking_system(self.drop))

    def correct(self, most: float) -> None:
        """From now on, take off the last solve's second-order error, up to this size."""
        self._sweep(lambda block: np.copyto(block.predicted_drop, block.drop))
        self._correction = most

    def _aim(self, block: _Block) -> Aim:
        return Aim(self._target, self._correction, block.predicted_drop)

    def solve(self, tolerance: float, imbalance: F64 | None = None) -> int:
        """Find the `change` in potentials that would meet the supplies. Returns the steps taken."""
        change, imbalance = self.change, self._imbalance() if imbalance is None else imbalance
        if self._circuit.hub >= 0:
            imbalance[self._circuit.hub] = 0
        outcome = self._solver.solve(imbalance, change, tolerance)
        if outcome.error > 0.5:
            raise BreakdownError(f"conjugate gradients stalled at an error of {outcome.error:.2g}")
        self._sweep(
            lambda block: products.potential_drops(block.tail, block.head, change, block.drop)
        )
        return outcome.steps

    def _imbalance(self) -> F64:
        """If the potentials stood still. Each half of the arcs has its own sums."""
        supply, middle = self._network.supply, (len(self._blocks) + 1) // 2

        def outflow(half: list[_Block]) -> F64:
            is_first = half[0] is self._blocks[0]
            total = np.negative(supply, dtype=np.float64) if is_first else np.zeros(len(supply))
            for block in half:
                sweeps.flows_without_drop(block.point, self._aim(block), block.flow, block.drop)
                products.add_outflow(block.tail, block.head, block.drop, total)
            return total

        halves = [half for half in (self._blocks[:middle], self._blocks[middle:]) if half]
        return reduce(iadd, self._run.team.map(outflow, halves))

    @property
    def mean_current(self) -> float:
        return sweeps.sum_of_currents(self._point, self.drop) / self._network.arcs

    def congestion(self) -> list[float]:
        """The primal and the dual 8-norm, as means over the arcs."""
        sums = self._sweep(
            lambda block: sweeps.congestion_sums(block.point, self._aim(block), block.drop)
        )
        return [(sum(side) / self._network.arcs) ** 0.125 for side in zip(*sums, strict=True)]

    def step(self, primal: float, dual: float, mu: float, keep: float) -> tuple[float, float]:
        """No value falls below the share `keep` of itself. Returns the new mu, and the flow that is
        not yet at a bound.
        """

        def step(block: _Block) -> tuple[float, float]:
            aim = self._aim(block)
            return sweeps.take_step(block.point, aim, block.drop, primal, dual, mu, keep)

        gap, unsettled = map(sum, zip(*self._sweep(step), strict=True))
        if not (0 < gap < math.inf and unsettled < math.inf):
            raise BreakdownError("the Newton step is not finite")
        self._solver.unload()
        del self._blocks  # their predictions would add to the next set-up's peak of memory
        return gap / (2 * self._network.arcs), unsettled
