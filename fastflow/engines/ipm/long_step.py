"""One iteration of the long-step primal-dual interior point.

It starts infeasible and lets demands drift: solves are loose, and steps go past the worst arcs,
which are clipped one by one. The guard is the 8-norm of the congestion. While that is small, a
Newton step is taken whole. Once it is not, every step gets a corrector, a tighter solve, and a
length that the norm allows.
"""

import math

import numpy as np

from ...graph.network import Network
from ...kernels.compiler.types import I64
from ...kernels.interior import long_step as sweeps
from ...runtime.run import Run
from ...runtime.team import blocks
from ...support.sampling import LARGE_SAMPLE_SIZE, spread_sample
from ...support.sizes import MOST_TRIES
from ..flow.rounding import Fractional
from .newton import Newton, point_on

# Thresholds on the 8-norm of the congestion: a step is easy below the first, is shortened to meet
# the second, and turns on the guard above the third.
EASY_NORM, STEP_NORM, GUARD_NORM = 0.9, 1.2, 2.0
SHORT_STEP = 0.3  # A step under this share of the Newton step is short.
# The share of mu to aim at: as a rule, and after an easy, another whole and a short step.
AIM, EASY_AIM, WHOLE_AIM, SHORT_AIM = 0.15, 0.1, 0.3, 0.5
# The range of the solves' tolerance. Their error adds congestion, so short steps need tight solves.
LOOSEST, TIGHTEST = 0.045, 0.0005
NARROW_LOOSEST = 0.09  # Guarded steps on small capacities may be looser, as repair soon takes over.
PREDICTOR_SLACK = 3  # A predictor's solve is 3 times looser, since the corrector starts from it.
KEEP = 0.25  # No flow or multiplier falls below this share of itself in one step.
MOST_CORRECTION = 20  # An arc's second-order correction is at most 20 mu.
DRAWN_SHARE = 0.1  # Arcs of negative cost are guessed to carry 10% of their capacity.
# If under 10% of the nodes have supplies, these must first find their way through bottlenecks.
# Steps are long only if that happens before costs matter, so mu then starts 15 times higher.
SPARSE_SUPPLIES, FAR_START = 0.1, 15
MARGIN, FAR_MARGIN = 3, 100  # Arcs start at 3 times the mean electrical flow; in that case, 100.
# A first step whose norm passes 8 shows that a few wide arcs carry far more than that mean. The
# start is then made 30 times larger.
CRAMPED_NORM, WIDENING = 8.0, 30


class LongStep:
    """The iterate on a network whose capacities are all positive."""

    def __init__(self, network: Network, run: Run) -> None:
        self.network, self._run = network, run
        self.point = sweeps.empty_point(network.arcs)
        self.newton = Newton(network, self.point, self.point.flow, run)
        is_sparse = np.count_nonzero(network.supply) < SPARSE_SUPPLIES * network.nodes
        self._flows_far = is_sparse and not (network.is_narrow or network.has_negative_costs)
        self._start(max(0.5, float(np.abs(network.supply).mean(dtype=np.float64)), _drawn(network)))
        self._restarts_left = 0 if network.is_narrow else MOST_TRIES

    def _start(self, typical_flow: float) -> None:
        network, team = self.network, self._run.team

        def cost(arcs: slice) -> float:
            return sweeps.cost_of_start(network.cost[arcs], network.capacity[arcs], typical_flow)

        def start(arcs: slice) -> None:
            numbers = network.cost[arcs], network.capacity[arcs], typical_flow, mu
            sweeps.start_point(*numbers, point_on(self.point, arcs))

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
        newton = self.newton
        newton.load(self._share * self.mu)
        steps = newton.solve(self._tolerance(is_predictor=True))
        if self._restarted_at_the_flows_scale():
            return self.iterate()
        if not self._guarded:
            norms = newton.congestion()
            self._guarded, self._step_length = max(norms) > GUARD_NORM, allowed_step(max(norms))
        if self._guarded:
            newton.correct(MOST_CORRECTION * self.mu)
            steps += newton.solve(self._tolerance(is_predictor=False))
            norms = newton.congestion()
        primal, dual = map(allowed_step, norms) if self._guarded else (1.0, 1.0)
        self.mu, self.unsettled = newton.step(primal, dual, self.mu, KEEP)
        self.potential += dual * newton.change
        self._choose_next_aim(max(norms), min(primal, dual))
        lengths = {"step": min(primal, dual), "congestion": max(norms), "guarded": self._guarded}
        return {"mu": self.mu, "gap": self.gap, **lengths, "pcg_steps": steps}

    def _tolerance(self, is_predictor: bool) -> float:
        length = self._step_length
        if not self._guarded:
            return LOOSEST
        loosest = NARROW_LOOSEST if self.network.is_narrow else LOOSEST
        tolerance = loosest * length if length > SHORT_STEP else LOOSEST * length**2
        return max(tolerance, TIGHTEST) * (PREDICTOR_SLACK if is_predictor else 1)

    def _restarted_at_the_flows_scale(self) -> bool:
        """The first electrical flow tells how large flows are, which the supplies cannot."""
        if not self._restarts_left:
            return False
        wanted = (FAR_MARGIN if self._flows_far else MARGIN) * self.newton.mean_current
        if self._restarts_left < MOST_TRIES or wanted <= MARGIN * self._typical_flow:
            is_cramped = max(self.newton.congestion()) > CRAMPED_NORM
            wanted = WIDENING * self._typical_flow * is_cramped
        has_room = self._typical_flow < self.network.max_capacity / 2
        restarts = has_room and MARGIN * self._typical_flow < wanted < math.inf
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

    def _choose_next_aim(self, norm: float, step: float) -> None:
        self._step_length = step
        if self._guarded:
            self._share = AIM if step > SHORT_STEP else SHORT_AIM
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


def allowed_step(norm: float) -> float:
    return STEP_NORM / max(norm, STEP_NORM)
