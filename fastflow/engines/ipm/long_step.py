"""One iteration of the long-step primal-dual interior point.

It starts infeasible and lets demands drift: solves are loose, and steps go past the worst arcs,
which are clipped one by one. The guard is the 8-norm of the congestion. While that is small, a
Newton step is taken whole. Once it is not, every step gets a corrector, a tighter solve, and a
length that the norm allows.
"""

import math
from collections.abc import Callable
from functools import reduce
from operator import iadd
from typing import Any, NamedTuple

import numpy as np

from ...graph.network import Network
from ...kernels.compiler.types import F32, F64, I64, U32
from ...kernels.interior import long_step as sweeps
from ...kernels.interior.long_step import Aim, Point
from ...kernels.laplacian import products
from ...laplacian.circuit import Circuit, circuit_of
from ...laplacian.solver import BreakdownError, LaplacianSolver
from ...runtime.run import Run
from ...runtime.team import blocks
from ...support.lazy import cached_property
from ...support.sampling import LARGE_SAMPLE_SIZE, spread_sample
from ..flow.rounding import Fractional

# Thresholds on the 8-norm of the congestion: a step is easy below the first, is shortened to meet
# the second, and turns on the guard above the third.
EASY_NORM, STEP_NORM, GUARD_NORM = 0.9, 1.2, 2.0
SHORT_STEP = 0.3  # A step under this share of the Newton step is short.
# The share of mu to aim at: after an easy, a whole, a guarded and a short step.
EASY_AIM, WHOLE_AIM, GUARDED_AIM, SHORT_AIM = 0.1, 0.3, 0.15, 0.5
# The range of the solves' tolerance. Their error adds congestion, so short steps need tight solves.
LOOSEST, TIGHTEST = 0.045, 0.0005
NARROW_LOOSEST = 0.09  # Guarded steps on small capacities may be looser, as repair soon takes over.
PREDICTOR_SLACK = 3  # A predictor's solve is 3 times looser, since the corrector starts from it.
MOST_CORRECTION = 20  # An arc's second-order correction is at most 20 mu.
DRAWN_SHARE = 0.1  # Arcs of negative cost are guessed to carry 10% of their capacity.
# If under 10% of the nodes have supplies, these must first find their way through bottlenecks.
# Steps are long only if that happens before costs matter, so mu then starts 15 times higher.
SPARSE_SUPPLIES, FAR_START = 0.1, 15
MARGIN, FAR_MARGIN = 3, 100  # Arcs start at 3 times the mean electrical flow; in that case, 100.
# A first step whose norm passes 8 shows that a few wide arcs carry far more than that mean. The
# start is then made 30 times larger, at most 3 times.
CRAMPED_NORM, WIDENING, MOST_RESTARTS = 8.0, 30, 3


class _Block(NamedTuple):
    """Views of a range of arcs, which one thread sweeps."""

    tail: U32
    head: U32
    point: Point
    drop: F64
    predicted_drop: F32


class LongStep:
    """The iterate on a network whose capacities are all positive."""

    def __init__(self, network: Network, run: Run) -> None:
        self.network, self._run = network, run
        self._solver = LaplacianSolver(run)
        self.point = sweeps.empty_point(network.arcs)
        is_sparse = np.count_nonzero(network.supply) < SPARSE_SUPPLIES * network.nodes
        self._flows_far = is_sparse and not (network.is_narrow or network.has_negative_costs)
        self._start(max(0.5, float(np.abs(network.supply).mean(dtype=np.float64)), _drawn(network)))
        self._restarts_left = 0 if network.is_narrow else MOST_RESTARTS

    @cached_property
    def _circuit(self) -> Circuit:
        return circuit_of(
            self.network.nodes,
            self.network.tail,
            self.network.head,
            self.network.degree,
            self._run.team,
        )

    @cached_property
    def _drop(self) -> F64:
        return np.empty(self.network.arcs)

    @cached_property
    def _blocks(self) -> list[_Block]:
        return [self._block(arcs) for arcs in blocks(self.network.arcs)]

    def release_workspace(self) -> None:
        """Give back the memory that only an iteration needs. The next one takes it again."""
        self._solver.unload()
        for part in ("_circuit", "_drop", "_blocks"):
            vars(self).pop(part, None)

    def _start(self, typical_flow: float) -> None:
        network, team = self.network, self._run.team

        def cost(arcs: slice) -> float:
            return sweeps.cost_of_start(network.cost[arcs], network.capacity[arcs], typical_flow)

        def start(arcs: slice) -> None:
            numbers = network.cost[arcs], network.capacity[arcs], typical_flow, mu
            sweeps.start_point(*numbers, self._point_on(arcs))

        mu = max(sum(team.map(cost, blocks(network.arcs))) / network.arcs, 0.5)
        mu *= FAR_START if self._flows_far else 1
        team.map(start, blocks(network.arcs))
        self.potential, self._typical_flow = np.zeros(network.nodes), typical_flow
        self.mu = self.first_mu = 1.5 * mu
        self.unsettled = typical_flow * network.arcs
        self._guarded, self._share, self._step_length = False, WHOLE_AIM, 1.0

    @property
    def gap(self) -> float:
        return 2 * self.network.arcs * self.mu

    @property
    def fractional(self) -> Fractional:
        return Fractional(self.point.flow, self.point.room, self.point.reduced, self.potential)

    def iterate(self) -> dict[str, float]:
        """Take one step, and return its record for the history."""
        target, correction, change = self._share * self.mu, 0.0, np.zeros(self.network.nodes)
        self._load_conductances()
        steps = self._solve(target, correction, change)
        if self._restarted_at_the_flows_scale(target):
            return self.iterate()
        if not self._guarded:
            norms = self._congestion(target, correction)
            self._guarded, self._step_length = max(norms) > GUARD_NORM, _allowed_step(max(norms))
        if self._guarded:
            self._sweep(lambda block: np.copyto(block.predicted_drop, block.drop))
            correction = MOST_CORRECTION * self.mu
            steps += self._solve(target, correction, change)
            norms = self._congestion(target, correction)
        primal, dual = map(_allowed_step, norms) if self._guarded else (1.0, 1.0)
        self._step(target, correction, change, primal, dual)
        self._solver.unload()
        del self._blocks  # their predictions would add to the next set-up's peak of memory
        self._choose_next_aim(max(norms), min(primal, dual))
        lengths = {"step": min(primal, dual), "congestion": max(norms), "guarded": self._guarded}
        return {"mu": self.mu, "gap": self.gap, **lengths, "pcg_steps": steps}

    def _point_on(self, arcs: slice) -> Point:
        return Point._make(part[arcs] for part in self.point)

    def _block(self, arcs: slice) -> _Block:
        ends = (self.network.tail[arcs], self.network.head[arcs])
        predicted_drop = np.empty(arcs.stop - arcs.start, np.float32)
        return _Block(*ends, self._point_on(arcs), self._drop[arcs], predicted_drop)

    def _sweep(self, task: Callable[[_Block], Any]) -> list[Any]:
        return self._run.team.map(task, self._blocks)

    def _load_conductances(self) -> None:
        """They borrow the buffer of the drops, which the next solve overwrites."""
        self._sweep(lambda block: sweeps.conductances(block.point, block.drop))
        self._solver.load(self._circuit.leaking_system(self._drop))

    def _solve(self, target: float, correction: float, change: F64) -> int:
        """Find the change in potentials that would meet the supplies, and each arc's drop."""
        imbalance = self._imbalance(target, correction)
        if self._circuit.hub >= 0:
            imbalance[self._circuit.hub] = 0
        outcome = self._solver.solve(imbalance, change, self._tolerance(correction))
        if outcome.error > 0.5:
            raise BreakdownError(f"conjugate gradients stalled at an error of {outcome.error:.2g}")
        self._sweep(
            lambda block: products.potential_drops(block.tail, block.head, change, block.drop)
        )
        return outcome.steps

    def _imbalance(self, target: float, correction: float) -> F64:
        """If the potentials stood still. Each half of the arcs has its own sums."""
        supply, middle = self.network.supply, (len(self._blocks) + 1) // 2

        def outflow(half: list[_Block]) -> F64:
            is_first = half[0] is self._blocks[0]
            total = np.negative(supply, dtype=np.float64) if is_first else np.zeros(len(supply))
            for block in half:
                aim = Aim(target, correction, block.predicted_drop)
                sweeps.flows_without_drop(block.point, aim, block.drop)
                products.add_outflow(block.tail, block.head, block.drop, total)
            return total

        halves = [half for half in (self._blocks[:middle], self._blocks[middle:]) if half]
        return reduce(iadd, self._run.team.map(outflow, halves))

    def _tolerance(self, correction: float) -> float:
        length = self._step_length
        if not self._guarded:
            return LOOSEST
        loosest = NARROW_LOOSEST if self.network.is_narrow else LOOSEST
        tolerance = loosest * length if length > SHORT_STEP else LOOSEST * length**2
        return max(tolerance, TIGHTEST) * (1 if correction else PREDICTOR_SLACK)

    def _restarted_at_the_flows_scale(self, target: float) -> bool:
        """The first electrical flow tells how large flows are, which the supplies cannot."""
        if not self._restarts_left:
            return False
        margin = FAR_MARGIN if self._flows_far else MARGIN
        wanted = margin * sweeps.sum_of_currents(self.point, self._drop) / self.network.arcs
        if self._restarts_left < MOST_RESTARTS or wanted <= 3 * self._typical_flow:
            is_cramped = max(self._congestion(target, 0.0)) > CRAMPED_NORM
            wanted = WIDENING * self._typical_flow * is_cramped
        widest = self.network.max_capacity / 2
        restarts = 3 * self._typical_flow < wanted < math.inf and self._typical_flow < widest
        self._restarts_left = self._restarts_left - 1 if restarts else 0
        if restarts:
            self._start(wanted)
        return restarts

    def widen_to(self, feasible: I64) -> bool:
        """Start again, if this flow shows that the start was far too small."""
        wanted = MARGIN * float(feasible.mean(dtype=np.float64))
        if is_cramped := wanted > MARGIN * self._typical_flow:
            self._restarts_left = 0
            self._start(wanted)
        return is_cramped

    def _congestion(self, target: float, correction: float) -> list[float]:
        """The primal and the dual 8-norm, as means over the arcs."""
        sums = self._sweep(
            lambda block: sweeps.congestion_sums(
                block.point, Aim(target, correction, block.predicted_drop), block.drop
            )
        )
        return [(sum(side) / self.network.arcs) ** 0.125 for side in zip(*sums, strict=True)]

    def _step(
        self, target: float, correction: float, change: F64, primal: float, dual: float
    ) -> None:
        def step(block: _Block) -> tuple[float, float]:
            return sweeps.take_step(
                block.point,
                Aim(target, correction, block.predicted_drop),
                block.drop,
                primal,
                dual,
                self.mu,
            )

        gap, unsettled = map(sum, zip(*self._sweep(step), strict=True))
        if not (0 < gap < math.inf and unsettled < math.inf):
            raise BreakdownError("the Newton step is not finite")
        self.potential += dual * change
        self.mu, self.unsettled = gap / (2 * self.network.arcs), unsettled

    def _choose_next_aim(self, norm: float, step: float) -> None:
        self._step_length = step
        if self._guarded:
            self._share = GUARDED_AIM if step > SHORT_STEP else SHORT_AIM
        else:
            self._share = EASY_AIM if norm < EASY_NORM else WHOLE_AIM


def _drawn(network: Network) -> float:
    """The flow a node that arcs of negative cost draw, by a sample without its widest."""
    sample = spread_sample(network.arcs, LARGE_SAMPLE_SIZE)
    negative = network.capacity[sample] * (network.cost[sample] < 0)
    if network.is_narrow or not negative.any():
        return 0.0
    widest = np.quantile(network.capacity[sample], 0.95)
    return DRAWN_SHARE * float(negative.clip(0, widest).mean()) * network.arcs / network.nodes


def _allowed_step(norm: float) -> float:
    return STEP_NORM / max(norm, STEP_NORM)
