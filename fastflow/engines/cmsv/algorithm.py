"""The perturbed, preconditioned interior point (section 6.1), and its exact finish (section 7)."""

import math

import numpy as np

from ...graph.failures import NoFlowError
from ...graph.network import Network, Solution
from ...kernels.structures import arcs
from ...laplacian.solver import BreakdownError
from ...runtime.run import Run
from ..flow.repair import Repair
from ..flow.rounding import Fractional, round_by_potential
from . import steps
from .adaptive import AdaptiveSteps
from .constants import Constants
from .iterate import Iterate
from .reductions import BMatching, balance, reverse_negative_arcs, to_b_matching
from .routing import Router
from .steps import Congestion, ProvenSteps, Taken

SAFE_GAP = 0.5  # With a gap under 1, the rounded flow is optimal for the demands that it meets.
FIRST_LOOK = 30.0  # a mu. Above it, integer potentials do not yet tell which arcs are tight.


def solve_unscaled(network: Network, run: Run) -> Solution:
    """Steps 1 to 9, on a network whose capacities are all positive."""
    run.enter("cmsv")
    positive, flipped = reverse_negative_arcs(network)
    balanced = balance(positive)
    graph = to_b_matching(balanced, in_units=network.max_capacity == 1)
    iterate = Iterate(graph, run.team)
    try:
        with np.errstate(all="ignore"):
            follow_central_path(iterate, graph, balanced, run)
    except BreakdownError as error:
        run.breakdown(str(error))
    solution = round_iterate(iterate, balanced, run)
    repair_demands(solution, balanced, run)
    if solution.flow[network.arcs :].any():
        raise NoFlowError
    flow = solution.flow[: network.arcs]
    return Solution(np.where(flipped, network.capacity - flow, flow), solution.potential[:-1])


def follow_central_path(iterate: Iterate, graph: BMatching, network: Network, run: Run) -> None:
    """The main loop: steps 4 to 7, until rounding is safe."""
    settings, first_gap = run.settings.cmsv, iterate.gap
    constants, router = Constants.of(settings, graph, iterate.total_measure), Router(graph, run)
    stepper = (AdaptiveSteps if constants.is_adaptive else ProvenSteps)(iterate, router)
    for count in range(constants.most_steps):
        if iterate.gap <= SAFE_GAP:
            return
        run.pause()
        if settings.auxiliary_edges and count % constants.phase_length == 0:
            steps.reset_auxiliary_edges(iterate, graph, router, constants)
        congested, perturbed = stepper.congestion(), 0
        while (
            settings.perturbation
            and congested.norm3 > constants.norm3_limit
            and steps.perturb(iterate, congested, constants)
        ):
            congested, perturbed = stepper.congestion(), perturbed + 1
        taken = stepper.take(congested)
        drift = router.drift(iterate)
        _record(run, iterate, congested, taken, perturbed, drift)
        run.report(
            "gap", iterate.gap, math.log(first_gap / iterate.gap) / math.log(first_gap / SAFE_GAP)
        )
        may_stop = iterate.mu < FIRST_LOOK and drift < constants.most_left
        if may_stop and _left_to_repair(iterate, network, run) <= constants.most_left:
            return
    if iterate.gap > SAFE_GAP:
        raise BreakdownError(
            f"cmsv used all its {constants.most_steps} steps at a gap of {iterate.gap:.3g}, and "
            "Dijkstra repair finished; a larger c_T allows more"
        )


def _record(
    run: Run, iterate: Iterate, congested: Congestion, taken: Taken, perturbed: int, drift: float
) -> None:
    run.counts["perturbations"] += perturbed
    run.history.append(
        {
            "mu": iterate.mu,
            "gap": iterate.gap,
            **taken._asdict(),
            "norm2": congested.norm2,
            "norm3": congested.norm3,
            "norm4": congested.norm4,
            "energy": congested.energy,
            "measure": iterate.total_measure,
            "drift": drift,
            "perturbations": perturbed,
        }
    )


def round_iterate(iterate: Iterate, network: Network, run: Run) -> Solution:
    """Step 8 (section 7): make the duals integers, and then the flow on the arcs left tight."""
    run.phase("rounding")
    return round_by_potential(network, _fractional(iterate), True, run)[0]


def _fractional(iterate: Iterate) -> Fractional:
    flow, reduced = (
        np.nan_to_num(values, posinf=0, neginf=0)
        for values in (iterate.point.flow, iterate.point.reduced)
    )
    return Fractional(flow[::2].copy(), flow[1::2].copy(), reduced, iterate.potential)


def _left_to_repair(iterate: Iterate, network: Network, run: Run) -> int:
    """The units that a quick rounding leaves unrouted. Cancelling cycles seldom leaves more."""
    rounded, _ = round_by_potential(network, _fractional(iterate), False, run)
    return arcs.sum_of_positives(network.excess(rounded.flow))


def repair_demands(solution: Solution, network: Network, run: Run) -> None:
    """Step 9 (section 7): pin arcs by reduced cost, and undo the drift along shortest paths."""
    Repair(network, solution, run).advance()
