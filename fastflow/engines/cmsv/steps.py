"""Steps 4 to 7 as the paper has them: what moves a centred iterate."""

from typing import NamedTuple

import numpy as np

from ...kernels.interior import cmsv
from ...kernels.interior.cmsv import Aim
from ...kernels.laplacian import products
from ...laplacian.solver import BreakdownError
from .constants import Constants
from .iterate import Iterate
from .reductions import BMatching
from .routing import Electrical, Router

CENTRED = 1e-6  # in the 2-norm by measure
MOST_CENTRINGS = 30  # after the paper's own step, which has no shorter one to fall back on
PROGRESS_TOLERANCE, CENTRING_TOLERANCE = 1e-7, 1e-5  # what a solve misses becomes drift
# A step leaves at least 10% of each flow and slack. The paper's steps change none by more than 1/7.
KEEP = 0.1


class Congestion(NamedTuple):
    """An iterate's electrical flow, and norms by measure of rho = current / flow."""

    electrical: Electrical
    norm2: float
    norm3: float
    norm4: float
    bend: float  # the 8-norm of rho (1 - rho), as a mean
    energy: float

    @property
    def proven_step(self) -> float:
        return 1 / (8 * max(self.norm4, 1.0))


def congestion(
    iterate: Iterate, router: Router, tolerance: float, restores_demands: bool
) -> Congestion:
    """Section 4.2: route the iterate's demands with resistances measure / flow^2."""
    electrical = router.route(iterate, Aim(iterate.mu, 0.0, False), tolerance, restores_demands)
    change, potential = electrical.change, electrical.potential
    squares, cubes, fourths, bends = iterate.sums(
        lambda point, arcs: cmsv.congestion_sums(point, change[arcs])
    )
    norms = squares ** (1 / 2), cubes ** (1 / 3), fourths ** (1 / 4)
    energy = squares + float(np.einsum("v,v,v", router.auxiliary, potential, potential))
    return Congestion(electrical, *norms, (bends / iterate.total_measure) ** (1 / 8), energy)


def advance(
    iterate: Iterate, electrical: Electrical, primal: float, dual: float, keep: float = KEEP
) -> None:
    """Take these shares of the way to the electrical flow, and to its potentials."""
    aim, change, drop, potential = electrical
    iterate.sweep(
        lambda point, arcs: cmsv.advance(point, aim, change[arcs], drop[arcs], primal, dual, keep)
    )
    products.add_multiple(-dual * aim.mu, potential, iterate.potential)


def progress_step(iterate: Iterate, congested: Congestion) -> float:
    """Step 4 (section 4.2): move towards the electrical flow, as far as the 4-norm allows."""
    step = congested.proven_step
    advance(iterate, congested.electrical, step, step / (1 - step))
    iterate.mu *= 1 - step
    return step


def centring_step(iterate: Iterate, router: Router) -> None:
    """Step 5 (appendix C): keep the demands and square the distance from the centre."""
    aim = Aim(iterate.mu, iterate.mu, from_central_flow=True)
    advance(iterate, router.route(iterate, aim, CENTRING_TOLERANCE, False), 1.0, 1.0)


def perturb(iterate: Iterate, congested: Congestion, constants: Constants) -> int:
    """Step 6 (section 5.1): double the resistance of each perturbable arc. Returns how many."""
    thresholds = constants.least_flow, constants.least_congestion
    budget = constants.most_measure - iterate.total_measure
    count, added = cmsv.perturb(iterate.point, congested.electrical.change, *thresholds, budget)
    iterate.total_measure += added
    return count


def reset_auxiliary_edges(
    iterate: Iterate, graph: BMatching, router: Router, constants: Constants
) -> None:
    """Step 7 (section 6.1): give node v's edge the resistance m^(1 + 2 eta) / a(v)."""
    router.auxiliary.fill(0)
    cmsv.add_adjacent_measure(graph.tail, graph.head, iterate.point.measure, router.auxiliary)
    router.auxiliary /= constants.auxiliary_resistance


class Taken(NamedTuple):
    """One progress step and its centring."""

    step: float
    centrings: int
    undone: int = 0  # longer steps that were tried first


class ProvenSteps:
    """Each is as long as the paper's proof allows, between exactly centred points."""

    def __init__(self, iterate: Iterate, router: Router) -> None:
        self._iterate, self._router = iterate, router

    def congestion(self) -> Congestion:
        congested = congestion(self._iterate, self._router, PROGRESS_TOLERANCE, False)
        if not congested.energy <= 1.001 * self._iterate.total_measure:  # the flow's own energy
            raise BreakdownError("rounding error took the electrical flow past its energy bound")
        return congested

    def take(self, congested: Congestion) -> Taken:
        step = progress_step(self._iterate, congested)
        for centrings in range(MOST_CENTRINGS):
            if self._iterate.off_centre() <= CENTRED:
                return Taken(step, centrings)
            centring_step(self._iterate, self._router)
        raise BreakdownError("centring did not converge")
