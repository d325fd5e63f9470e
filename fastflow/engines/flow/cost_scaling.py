"""A min-cost flow with general capacities, by cost scaling (Goldberg and Tarjan, 1990).

Each phase makes the flow epsilon-optimal for a smaller epsilon, by pushes and relabels. The bound
is O(n^2 m log(n C)), and practice is far better. It stops as soon as Dijkstra repair can finish
cheaply.
"""

import numpy as np

from ...graph.failures import NoFlowError, RangeError
from ...graph.network import Network, Solution
from ...kernels.compiler.types import OVERFLOW, STUCK, new_counters
from ...kernels.flow import cost_scaling
from ...runtime.run import Run
from ...support.sizes import TRIAL_PASSES
from .residual import read_flow, residual_graph
from .working_set import try_repair

FINE_BITS = 6  # Epsilon may fall to 2^-6 units of cost.
PHASE_BITS = 4  # Epsilon falls by 2^4 in a phase.
# Try repair once a phase changes fewer arcs than 0.5 (arcs with flow) + 0.2 n.
SETTLED, FEW_CHANGES = 0.5, 0.2


def fine_bits(network: Network) -> int:
    """Leaves potentials room for paths of 2^10 of the dearest arcs, where the costs allow."""
    return min(FINE_BITS, max(0, 51 - network.max_abs_cost.bit_length()))


def scale_costs(network: Network, solution: Solution, run: Run) -> bool:
    """Returns whether `solution` is optimal; if not, it is nearly so."""
    run.enter("cost_scaling")
    fine = fine_bits(network)
    scaled = network.with_costs(network.cost << fine)
    potential = solution.potential.clip(-(2**60) >> fine, 2**60 >> fine) << fine
    state = Solution(solution.flow.copy(), potential)
    first, next_try = max(fine + network.max_abs_cost.bit_length() - 5, 0), 1
    for phase, bits in enumerate([*range(first, 0, -PHASE_BITS), 0]):
        run.phase("cost_scaling")
        run.report("epsilon", 2.0 ** (bits - fine), 1 - bits / (first + 1))
        try:
            _refine(scaled, state, bits, run)
        except RangeError:
            run.breakdown("cost scaling left the integer range")
            return run.give_up("potentials left the range")
        changed = np.count_nonzero(state.flow != solution.flow)
        few = SETTLED * np.count_nonzero(state.flow) + FEW_CHANGES * network.nodes
        solution.become(Solution(state.flow.copy(), state.potential >> fine))
        if (changed < few and phase >= next_try) or bits < fine:
            if try_repair(network, solution, run, TRIAL_PASSES * (network.arcs + 1e4)):
                return True
            next_try = phase + 2
    return run.give_up("too much was left to repair after the last phase")


def _refine(network: Network, state: Solution, bits: int, run: Run) -> None:
    state.pin(network, run.team)
    excess, graph = network.excess(state.flow), residual_graph(network, state.flow, run)
    space, period = cost_scaling.empty_workspace(network.nodes, network.arcs), network.nodes
    counters = new_counters()
    counters[cost_scaling.RELABELS] = period
    arguments = graph, state.potential, excess, space, bits, period, counters
    status = run.drive(lambda until: cost_scaling.refine(*arguments, until), counters)
    if status == STUCK:
        raise NoFlowError
    if status == OVERFLOW:
        raise RangeError
    read_flow(graph, state.flow, run)
