"""The perturbed, preconditioned interior point (section 6.1), and its exact finish (section 7)."""

import math

import numpy as np

from ...graph.failures import NoFlowError
from ...graph.network import Network, Solution
from ...laplacian.solver import BreakdownError
from ...primitives.repair import Repair
from ...primitives.rounding import Fractional, cancel_cycles, floor_potentials
from ...runtime.run import Run
from . import steps
from .constants import Constants
from .reductions import BMatching, balance, reverse_negative_arcs, to_b_matching
from .routing import Router
from .steps import Congestion, Iterate

SAFE_GAP = 0.5  # below 1, rounding the flow gives an optimum for the demands that it meets


def solve_unscaled(network: Network, run: Run) -> Solution:
    """Steps 1 to 9, on a network whose capacities are all positive."""
    run.enter("cmsv")
    positive, flipped = reverse_negative_arcs(network)
    balanced = balance(positive)
    graph = to_b_matching(balanced)
    iterate = steps.centred_start(graph)
    try:
        with np.errstate(all="ignore"):
            follow_central_path(iterate, graph, run)
    except BreakdownError as error:
        run.breakdown(str(error))
    solution = round_iterate(iterate, balanced, run)
    repair_demands(solution, balanced, run)
    if solution.flow[network.arcs :].any():
        raise NoFlowError
    flow = solution.flow[: network.arcs]
    return Solution(np.where(flipped, network.capacity - flow, flow), solution.potential[:-1])


def follow_central_path(iterate: Iterate, graph: BMatching, run: Run) -> None:
    """The main loop: steps 4 to 7, until rounding is safe."""
    settings, first_gap = run.settings.cmsv, iterate.gap
    constants = Constants.of(settings, graph, iterate.total_measure)
    plain = Router(graph, run)
    preconditioned = Router(graph, run, auxiliary=True) if settings.auxiliary_edges else plain
    for count in range(constants.most_steps):
        if iterate.gap <= SAFE_GAP:
            return
        run.pause()
        if settings.auxiliary_edges and count % constants.phase_length == 0:
            steps.reset_auxiliary_edges(iterate, graph, preconditioned, constants)
        congested, perturbed = steps.congestion(iterate, preconditioned), 0
        while (
            settings.perturbation
            and congested.norm3 > constants.norm3_limit
            and steps.perturb(iterate, congested, constants)
        ):
            congested, perturbed = steps.congestion(iterate, preconditioned), perturbed + 1
        step = steps.progress_step(iterate, congested)
        steps.centre(iterate, plain)
        _record(run, iterate, graph, congested, step, perturbed)
        run.report(
            "gap", iterate.gap, math.log(first_gap / iterate.gap) / math.log(first_gap / SAFE_GAP)
        )
    if iterate.gap > SAFE_GAP:
        raise BreakdownError(
            f"cmsv used all its {constants.most_steps} steps at a gap of {iterate.gap:.3g}, and "
            "Dijkstra repair finished; a larger c_T allows more"
        )


def _record(
    run: Run, iterate: Iterate, graph: BMatching, congested: Congestion, step: float, perturbed: int
) -> None:
    run.counts["perturbations"] += perturbed
    run.history.append(
        {
            "mu": iterate.mu,
            "gap": iterate.gap,
            "step": step,
            "norm2": congested.norm2,
            "norm3": congested.norm3,
            "norm4": congested.norm4,
            "energy": congested.electrical.energy,
            "measure": iterate.total_measure,
            "drift": steps.demand_drift(iterate, graph),
            "perturbations": perturbed,
        }
    )


def round_iterate(iterate: Iterate, network: Network, run: Run) -> Solution:
    """Step 8 (section 7): make the duals integers, and then the flow, at no higher cost."""
    run.phase("rounding")
    flow, slack = (np.nan_to_num(values, posinf=0, neginf=0) for values in iterate.point[:2])
    fractional = Fractional(
        flow[::2].clip(0, network.capacity),
        flow[1::2].copy(),
        slack[::2] - slack[1::2],
        iterate.potential,
    )
    potential = floor_potentials(network, fractional)
    whole = cancel_cycles(
        network.nodes, network.tail, network.head, fractional.flow, network.cost, run
    )
    return Solution(whole.clip(0, network.capacity), potential)


def repair_demands(solution: Solution, network: Network, run: Run) -> None:
    """Step 9 (section 7): pin arcs by reduced cost, and undo the drift along shortest paths."""
    Repair(network, solution, run).advance()
