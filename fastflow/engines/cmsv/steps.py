"""Steps 3 to 7: what moves a centred iterate."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...kernels import cmsv
from ...kernels.cmsv import Triple
from ...kernels.types import F64
from ...laplacian.solver import BreakdownError
from .constants import Constants
from .reductions import BMatching
from .routing import Electrical, Router

CENTRED = 1e-6  # in the weighted 2-norm
MOST_CENTRING_STEPS = 8
PROGRESS_TOLERANCE, CENTRING_TOLERANCE = 1e-7, 1e-5  # what a solve misses becomes drift


@dataclass
class Iterate:
    point: Triple
    potential: F64  # of the original nodes; an arc node's follows from its slacks
    mu: float

    @property
    def total_measure(self) -> float:
        return float(self.point.measure.sum())

    @property
    def gap(self) -> float:
        return self.mu * self.total_measure


class Congestion(NamedTuple):
    """An iterate's electrical flow, and the weighted norms of |current| / flow."""

    electrical: Electrical
    norm2: float
    norm3: float
    norm4: float


def centred_start(graph: BMatching) -> Iterate:
    """Step 3 (section 4.2): every arc carries half its node's demand. Measures lie in [1, 2]."""
    scale = float(max(graph.cost.max(), 1.0) * graph.demand.max())
    demand = np.repeat(graph.demand, 2)
    flow, slack, mu = demand / 2, graph.cost + scale / demand, scale / 2
    return Iterate(Triple(flow, slack, flow * slack / mu), np.zeros(len(graph.supply)), mu)


def congestion(iterate: Iterate, router: Router) -> Congestion:
    """Section 4.2: route the iterate's own demands with resistances measure / flow^2."""
    flow, _, measure = iterate.point
    electrical = router.route(flow * flow / measure, flow, PROGRESS_TOLERANCE)
    if not electrical.energy <= 1.001 * iterate.total_measure:  # the flow itself has that energy
        raise BreakdownError("rounding error took the electrical flow past its energy bound")
    return Congestion(electrical, *cmsv.congestion_norms(iterate.point, electrical.current))


def progress_step(iterate: Iterate, congested: Congestion) -> float:
    """Step 4 (section 4.2): move towards the electrical flow, as far as the 4-norm allows."""
    step = 1 / (8 * max(congested.norm4, 1.0))
    cmsv.progress(iterate.point, congested.electrical.current, step)
    iterate.potential -= step / (1 - step) * iterate.mu * congested.electrical.potential
    iterate.mu *= 1 - step
    return step


def off_centre(iterate: Iterate) -> float:
    return cmsv.off_centre(iterate.point, iterate.mu)


def centring_step(iterate: Iterate, router: Router) -> None:
    """Step 5 (appendix C): keep the demands and square the distance from the centre."""
    conductance, surplus = np.empty((2, len(iterate.point.flow)))
    cmsv.split_central(iterate.point, iterate.mu, conductance, surplus)
    electrical = router.route(conductance, surplus, CENTRING_TOLERANCE)
    if not cmsv.recentre(iterate.point, iterate.mu, electrical.current) < 1:
        raise BreakdownError("a centring step left the interior")
    iterate.potential -= electrical.potential


def centre(iterate: Iterate, router: Router) -> None:
    for _ in range(MOST_CENTRING_STEPS):
        if off_centre(iterate) <= CENTRED:
            return
        centring_step(iterate, router)
    raise BreakdownError("centring did not converge")


def perturb(iterate: Iterate, congested: Congestion, constants: Constants) -> int:
    """Step 6 (section 5.1): double the resistance of each perturbable arc. Returns how many."""
    thresholds = constants.least_flow, constants.least_congestion
    budget = constants.most_measure - iterate.total_measure
    return cmsv.perturb(iterate.point, congested.electrical.current, *thresholds, budget)


def reset_auxiliary_edges(
    iterate: Iterate, graph: BMatching, router: Router, constants: Constants
) -> None:
    """Step 7 (section 6.1): give node v's edge the resistance m^(1 + 2 eta) / a(v)."""
    adjacent = np.zeros(len(graph.supply))
    cmsv.add_adjacent_measure(graph.tail, graph.head, iterate.point.measure, adjacent)
    router.auxiliary_conductance[:] = adjacent / constants.auxiliary_resistance


def demand_drift(iterate: Iterate, graph: BMatching) -> float:
    """The 1-norm of the change in the supplies, which the auxiliary edges cause."""
    return float(np.abs(graph.outflow(iterate.point.flow) - graph.supply).sum())
