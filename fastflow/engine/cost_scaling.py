"""Cost scaling for general capacities. It stops as soon as Dijkstra repair can finish cheaply."""

import numpy as np

from ..kernels import cost_scaling, residual
from ..kernels.types import OVERFLOW, STUCK
from ..run import Run
from .network import Network, NoFlowError, RangeError, Solution
from .working_set import try_repair

FINE_BITS = 6  # how far below one unit of cost epsilon may go
PHASE_BITS = 4
SETTLED = 0.3  # of the arcs in use: with this few changing, the flow is nearly optimal
REPAIR_PASSES = 40


def fine_bits(network: Network) -> int:
    """Leaves potentials room for paths of 2^10 of the dearest arcs, where the costs allow."""
    return min(FINE_BITS, max(0, 51 - network.dearest.bit_length()))


def scale_costs(network: Network, solution: Solution, run: Run, bits: int | None = None) -> bool:
    """Returns whether `solution` is optimal; if not, it is nearly so.

    `bits` is the logarithm of the first epsilon, for a start that is already that good.
    """
    run.enter("cost_scaling")
    fine = fine_bits(network)
    scaled = network.with_costs(network.cost << fine)
    state = Solution(
        solution.flow.copy(), solution.potential.clip(-(2**60) >> fine, 2**60 >> fine) << fine
    )
    first = max(fine + (network.dearest.bit_length() - 5 if bits is None else bits), 0)
    budget = REPAIR_PASSES * network.arcs
    for bits in [*range(first, 0, -PHASE_BITS), 0]:
        run.phase("cost_scaling")
        run.report("epsilon", 2.0 ** (bits - fine), 1 - bits / (first + 1))
        try:
            _refine(scaled, state, bits, run)
        except RangeError:
            run.breakdown("cost scaling left the integer range")
            return False
        changed = np.count_nonzero(state.flow != solution.flow)
        solution.become(Solution(state.flow.copy(), state.potential >> fine))
        if (changed < SETTLED * np.count_nonzero(state.flow) and bits < first) or bits < fine:
            if try_repair(network, solution, run, budget):
                return True
            budget //= 2
    return False


def _refine(network: Network, state: Solution, bits: int, run: Run) -> None:
    state.pin(network)
    excess, graph = network.excess(state.flow), network.residual(state.flow)
    space, period = cost_scaling.empty_workspace(network.nodes, network.arcs), network.nodes
    counters = np.zeros(4, np.int64)
    counters[cost_scaling.RELABELS] = period
    arguments = graph, state.potential, excess, space, bits, period, counters
    status = run.drive(lambda until: cost_scaling.refine(*arguments, until), counters)
    if status == STUCK:
        raise NoFlowError
    if status == OVERFLOW:
        raise RangeError
    residual.read_flow(graph, state.flow)
