"""A min-cost flow with few supplies, by the dual network simplex.

The potentials stay optimal while pivots move imbalances across cuts (Ahuja, Magnanti and Orlin,
Network Flows, section 11.9). With few supplies, nine in ten pivots of the primal simplex would move
no flow. A pivot here costs a search of the smaller side of its cut: little in a shallow graph, and
much in a large mesh. `kernels/flow/dual_simplex.py` describes the basis.
"""

import numpy as np

from ...graph.failures import NoFlowError
from ...graph.network import Network, Solution
from ...kernels.compiler.types import (
    DONE,
    F64,
    I64,
    OVERFLOW,
    PAUSED,
    PIVOTS,
    STUCK,
    TIGHT_LIMIT,
    U32,
    new_counters,
)
from ...kernels.dense import pivots
from ...kernels.dense.pivots import MOST_LEFT
from ...kernels.flow import dual_simplex
from ...kernels.flow.dual_simplex import IMBALANCE
from ...kernels.structures import free_trees
from ...kernels.structures.arcs import largest_size, sum_of_positives
from ...kernels.structures.free_trees import BRANCH
from ...kernels.structures.residual import FLOAT_SLOT, Residual
from ...runtime.run import Run
from ...support.sizes import SMALL_PASSES, START_WORK
from ..flow.residual import read_flow

FLOAT_ROW = "dual in floats"
_NO_BOUNDS = np.zeros(0, np.int64)
FAILURES = {
    STUCK: "some supply can reach no demand",
    OVERFLOW: "potentials or amounts left the range",
    PAUSED: "imbalances fall too slowly",
}


def pivot_in_floats(
    tail: U32, head: U32, cost: F64, lower: I64 | None, capacity: I64, supply: I64, run: Run
) -> tuple[I64, F64] | None:
    """A flow and potentials, from a cold start, in one compiled call."""
    run.pause()
    run.enter("dual_simplex")
    nodes, arcs = len(supply), len(tail)
    flow, potential = np.empty(arcs, np.int64), np.empty(nodes)
    given = tail, head, cost, _NO_BOUNDS if lower is None else lower, capacity, supply
    scratch = np.empty(pivots.scratch_for(nodes, arcs), np.int64)
    state = np.empty(2 * arcs, FLOAT_SLOT), np.empty(nodes, BRANCH), scratch, flow, potential
    status, count = pivots.pivot_from_cold(*given, START_WORK + SMALL_PASSES * arcs, *state)
    run.counts["pivots"] += count
    if status != DONE:
        run.give_up(FAILURES[status])
        return None
    return flow, potential


def pivot_dually(
    network: Network,
    solution: Solution,
    graph: Residual,
    excess: I64,
    run: Run,
    allowance: float,
    is_warm: bool,
) -> bool:
    """From a pinned `solution`, with its graph and excess. Unless it succeeds, all are spoiled.

    It gives up once an allowance of work leaves more than MOST_LEFT of the imbalance.
    """
    run.enter("dual_simplex")
    if max(network.max_abs_cost, largest_size(solution.potential)) > TIGHT_LIMIT:
        return run.give_up("costs are too large")
    trees = free_trees.empty_trees(excess)
    space = dual_simplex.empty_workspace(network.nodes, network.arcs)
    counters, initial = new_counters(), max(sum_of_positives(excess), 1)

    def resume(until: int) -> int:
        imbalance = counters[IMBALANCE] = sum_of_positives(excess)
        run.report("imbalance", imbalance, 1 - imbalance / initial)
        if imbalance > TIGHT_LIMIT:
            return OVERFLOW
        state = graph, solution.potential, trees, space, is_warm, counters
        return dual_simplex.pivot_to_balance(*state, until)

    try:
        status, hoped = PAUSED, np.inf
        while status == PAUSED and (left := sum_of_positives(excess)) <= hoped:
            status, hoped = run.drive(resume, counters, allowance), MOST_LEFT * left
    finally:
        run.counts["pivots"] += int(counters[PIVOTS])
    if status == STUCK:
        raise NoFlowError
    if status != DONE:
        return run.give_up(FAILURES[status])
    read_flow(graph, solution.flow, run)
    return True
