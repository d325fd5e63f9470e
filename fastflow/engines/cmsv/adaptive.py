"""Steps 4 and 5 as long as the iterate allows. These are outside the paper's proof.

A share d of the way to the electrical flow, in flows and potentials alike, leaves a partner of
congestion rho off centre by d^2 rho (1 - rho) / (1 - d). That vanishes near the optimum, where rho
is 0 or 1, so d can near 1. A step whose centring fails is undone and halved, down to the paper's.
"""

import math

from ...kernels.interior.cmsv import Aim
from ...laplacian.solver import ROUGH_TOLERANCE, BreakdownError
from ...support.sizes import MOST_TRIES
from . import steps
from .iterate import Iterate
from .routing import Router
from .steps import KEEP, MOST_CENTRINGS, Congestion, Taken

LONGEST_STEP = 0.9  # a longer one takes more centring than it saves
FIRST_REACH, MOST_REACH = 1.0, 30.0  # how far off centre a step may go, in the mean 8-norm
NEAR_CENTRE, WIDEST = 0.5, 100.0  # the mean 2-norm that counts as centred, and the worst factor


class AdaptiveSteps:
    """Every solve also gives back the demands' drift, whatever caused it."""

    def __init__(self, iterate: Iterate, router: Router) -> None:
        self._iterate, self._router = iterate, router
        self._reach, self._tolerance = FIRST_REACH, ROUGH_TOLERANCE

    def congestion(self) -> Congestion:
        self._router.start_afresh()
        return steps.congestion(self._iterate, self._router, self._tolerance, True)

    def take(self, congested: Congestion) -> Taken:
        self._iterate.save()
        step, undone = _step_for(self._reach, congested.bend), 0
        while step > congested.proven_step:
            if centrings := self._attempt(congested, step, MOST_TRIES):
                self._learn(centrings, undone)
                return Taken(step, centrings, undone)
            self._iterate.restore()
            step, undone = step / 2, undone + 1
            self._tolerance = max(self._tolerance / 3, steps.CENTRING_TOLERANCE)
            congested = self.congestion()
        step = congested.proven_step
        if not (centrings := self._attempt(congested, step, MOST_CENTRINGS)):
            self._iterate.restore()
            raise BreakdownError("centring did not converge, even after the paper's own step")
        self._learn(centrings, undone)
        return Taken(step, centrings, undone)

    def _attempt(self, congested: Congestion, step: float, most_centrings: int) -> int | None:
        """Step and centre. Returns how many centring steps that took, or None if it failed."""
        iterate = self._iterate
        steps.advance(iterate, congested.electrical, step, step, KEEP * (1 - step))
        iterate.mu *= 1 - step
        aim = Aim(iterate.mu, iterate.mu, from_central_flow=False)
        for centrings in range(1, most_centrings + 1):
            try:
                steps.advance(
                    iterate, self._router.route(iterate, aim, self._tolerance, True), 1.0, 1.0
                )
            except BreakdownError:
                return None
            if iterate.off_centre(WIDEST) <= NEAR_CENTRE * math.sqrt(iterate.total_measure):
                return centrings
        return None

    def _learn(self, centrings: int, undone: int) -> None:
        """Aim at two centring steps. Off-centring grows as the square of a short step."""
        self._reach = min(self._reach * 2 / centrings / 4**undone, MOST_REACH)
        if not undone:
            self._tolerance = min(2 * self._tolerance, ROUGH_TOLERANCE)


def _step_for(reach: float, bend: float) -> float:
    """The d with d^2 bend / (1 - d) = reach, or 0 if the bend is no number."""
    if not bend < math.inf:
        return 0.0
    return min(2 / (1 + math.sqrt(1 + 4 * bend / reach)), LONGEST_STEP)
