"""The interior point for flows that stay real: those at convex costs, or wanted only to a gap.

Each iteration is a predictor and a corrector on the system of `newton.py`, and as a rule cuts the
duality gap by ten or more. No exact finish follows, so the path is followed until the gap is small
enough. The flow is then balanced along a spanning forest of the arcs that conduct best.
"""

import math

import numpy as np

from ...graph.convex_network import ConvexNetwork
from ...graph.network import Solution
from ...kernels.check.rule import EPSILON
from ...kernels.compiler.types import F64
from ...kernels.interior import real_step
from ...kernels.interior.long_step import conductances, empty_point
from ...kernels.structures.forest import heaviest_forest
from ...runtime.run import Run
from ...runtime.team import blocks
from .long_step import (
    MOST_CORRECTION,
    PREDICTOR_SLACK,
    SHORT_AIM,
    SHORT_STEP,
    WHOLE_AIM,
    allowed_step,
)
from .newton import Newton

AIM, EASY_AIM = 0.1, 0.03  # The share of mu to aim at: as a rule, and after an uncongested step.
KEEP = 0.15  # No flow or multiplier falls below this share of itself, or below 1.5 times the aim.
# A corrector's solve has the first tolerance after a whole step, and at least the second.
TOLERANCE, TIGHT_TOLERANCE = 0.04, 1e-3


class RealPath:
    """The iterate on a network in which no arc's bounds are equal.

    A barrier stands in for each missing bound, at a distance of `reach`.
    """

    def __init__(self, network: ConvexNetwork, potential: F64, reach: float, run: Run) -> None:
        """It needs a `start`."""
        self.network, self.potential, self._reach, self._run = network, potential, reach, run
        self._aim, self.step_length = WHOLE_AIM, 1.0

    def start(self, flow: F64, margin: F64 | float, mu: float | None = None) -> None:
        """From these flows, moved `margin` inside their bounds. By default, mu suits the costs."""
        network = self.network
        lower, capacity = network.lower, network.capacity
        margin = np.minimum(margin, capacity / 2 - lower / 2)
        self.flow, point = flow.clip(lower + margin, capacity - margin), empty_point(network.arcs)
        np.clip(self.flow - lower, margin, self._reach, out=point.flow)
        np.clip(capacity - self.flow, margin, self._reach, out=point.room)
        self.point = point._replace(curvature=(2 * network.quadratic).astype(np.float32))
        self.newton = Newton(network, self.point, self.flow, self._run)
        self._advance(np.zeros(network.arcs))
        mu = mu or float(np.mean(np.abs(point.reduced) * margin)) or 1.0
        self.mu, self.first_mu, self._first_margin = mu, mu, float(margin.mean())
        real_step.centre_duals(self.point, mu)

    def _advance(self, change: F64) -> None:
        network, point = self.network, self.point

        def advance(arcs: slice) -> tuple[float, float]:
            ends = network.tail[arcs], network.head[arcs]
            costs = network.cost[arcs], network.quadratic[arcs]
            bounds = network.lower[arcs], network.capacity[arcs]
            own = change[arcs], self.flow[arcs], point.reduced[arcs]
            return real_step.advance(*ends, *costs, *bounds, self.potential, *own)

        sums = self._run.team.map(advance, blocks(network.arcs))
        self.cost, self.gross = map(sum, zip(*sums, strict=True))
        if curves := network.curves:
            value = curves.value(self.flow)
            self.cost, self.gross = self.cost + value.sum(), self.gross + np.abs(value).sum()
            point.reduced[:] += curves.slope(self.flow)
            point.curvature[:] = 2 * network.quadratic + curves.curvature(self.flow)

    @property
    def gap(self) -> float:
        """Of an arc's two bounds, at most one counts in the true gap."""
        return self.network.arcs * self.mu

    def iterate(self, least_mu: float = 0.0) -> None:
        """Take one step, which aims no lower than `least_mu`."""
        newton, run = self.newton, self._run
        run.pause()
        run.phase("interior_point")
        aim = min(max(self._aim, least_mu / self.mu), 1)
        is_centring = aim > SHORT_AIM  # such a step is taken for the sake of balance
        tolerance = max(TOLERANCE * self.step_length**2 * (not is_centring), TIGHT_TOLERANCE)
        newton.load(aim * self.mu)
        steps = newton.solve(PREDICTOR_SLACK * tolerance)
        newton.correct(MOST_CORRECTION * self.mu)
        steps += newton.solve(tolerance)
        norms = newton.congestion()
        primal, dual = map(allowed_step, norms)
        centre = self.mu * min(aim / AIM, 1)
        self.mu = newton.step(primal, dual, centre, KEEP * min(aim / AIM, 1))[0]
        self.potential += dual * newton.change
        self._advance(newton.drop)
        self.step_length = min(primal, dual)
        is_short = self.step_length < SHORT_STEP
        self._aim = SHORT_AIM if is_short else EASY_AIM if max(norms) < 1 else AIM
        lengths = {"step": self.step_length, "congestion": max(norms)}
        run.history.append({"mu": self.mu, "gap": self.gap, **lengths, "pcg_steps": steps})

    def balanced(self, snaps: bool) -> Solution | None:
        """With the supplies met, unless bounds are in the way.

        If it `snaps`, arcs that are on their way to a bound are put there.
        """
        self._run.phase("rounding")
        network, newton = self.network, self.newton
        flow, bounds = self.flow.copy(), (network.lower, network.capacity)
        if snaps:  # halfway, in orders of magnitude, between a free arc's margin and a tight one's
            near = self._first_margin * math.sqrt(self.mu / self.first_mu)
            real_step.snap_to_bounds(self.point, near, *bounds, flow)
        conductance, rounding = np.empty(network.arcs), EPSILON * np.abs(flow).sum()
        conductances(self.point, conductance)
        tree = heaviest_forest(network.nodes, network.tail, network.head, conductance)
        for is_last in (False, True):
            tried, excess = flow.copy(), network.excess(flow)
            if real_step.balance_on_forest(network.tail, *bounds, tree, tried, excess) <= rounding:
                return Solution(tried, self.potential.copy())
            if not is_last:  # an electrical flow spreads over all arcs what the forest cannot take
                newton.load(self.mu)
                newton.solve(TIGHT_TOLERANCE / 10, -network.excess(flow))
                flow -= conductance * newton.drop * (flow == self.flow)
                np.clip(flow, *bounds, out=flow)
        return None
