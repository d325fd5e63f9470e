"""Rounding that both interior points share. Repair is exact from whatever it gives."""

from typing import NamedTuple

import numpy as np

from ..graph.network import Network, Solution
from ..kernels import cycle_cancelling, forest, link_cut, snapping
from ..kernels.cycle_cancelling import ONE, Fractions
from ..kernels.types import COST_LIMIT, F64, I64, U32
from ..runtime.run import Run

MANY_UNBALANCED = 0.05  # of the nodes: with fewer, repair costs less than cancelling cycles
FRACTIONAL = 0.05  # an arc this far from both its bounds has not settled


class Fractional(NamedTuple):
    """An interior iterate. Room is kept beside flow, which cannot resolve it near a large bound."""

    flow: F64
    room: F64
    reduced: F64
    potential: F64


def floor_potentials(network: Network, iterate: Fractional) -> I64:
    """Floor them all at the one threshold that splits the least fractional flow."""
    potential = np.nan_to_num(iterate.potential - iterate.potential.mean()).clip(
        -COST_LIMIT / 2, COST_LIMIT / 2
    )
    harm = np.zeros(snapping.THRESHOLDS)
    snapping.weigh_thresholds(
        network.tail, network.head, iterate.reduced, iterate.flow, iterate.room, potential, harm
    )
    threshold = (np.argmin(np.cumsum(harm)) + 1) / snapping.THRESHOLDS
    return np.floor(potential - threshold).astype(np.int64)


def cancel_cycles(nodes: int, tail: U32, head: U32, flow: F64, cost: np.ndarray, run: Run) -> I64:
    """Section 7 of the paper: round each arc up or down at no higher cost, in O(m log n).

    Integer balances are kept. Otherwise a forest of arcs stays fractional, and goes to the nearest.
    """
    run.enter("cycle_cancelling")
    floor = np.floor(flow)
    part = np.rint((flow - floor) * ONE).astype(np.int64)
    open_ = np.flatnonzero((part > 0) & (part < ONE))
    arcs = Fractions(tail[open_], head[open_], cost[open_].astype(np.float64), part[open_])
    entries, leader = link_cut.unlinked(nodes + len(open_)), np.arange(nodes, dtype=np.uint32)
    counters = cycle_cancelling.new_counters()
    run.drive(
        lambda until: cycle_cancelling.cancel_cycles(arcs, entries, leader, counters, until),
        counters,
    )
    part[open_] = arcs.part
    return floor.astype(np.int64) + (part > ONE // 2)


def round_by_potential(
    network: Network, iterate: Fractional, run: Run, budget: float
) -> tuple[Solution, int]:
    """Pin arcs by reduced cost and round the tight ones. Also counts the unbalanced nodes.

    Each tight arc goes to its nearest integer, unless ties have left so many cycles among them
    that cancelling those leaves less to repair, and that work is within `budget`.
    """
    solution = Solution(np.zeros(network.arcs, np.int64), floor_potentials(network, iterate))
    tight = solution.pin_and_list_near(network, 0)
    tail, head = network.tail.take(tight), network.head.take(tight)
    cost, capacity = network.cost.take(tight), network.capacity.take(tight)
    flow = iterate.flow.take(tight)
    width = np.minimum(flow, iterate.room.take(tight))
    tree = forest.heaviest_forest(network.nodes, tail, head, width)

    def settle(whole: I64) -> tuple[int, I64]:
        solution.flow[tight] = whole = whole.clip(0, capacity)
        excess = network.excess(solution.flow)
        forest.push_to_roots(tail, capacity, tree, whole, excess)
        return int(np.count_nonzero(excess)), whole

    def cancelling_pays(unbalanced: int) -> bool:
        has_many_cycles = np.count_nonzero(width > FRACTIONAL) > network.nodes
        is_tied = has_many_cycles and unbalanced > MANY_UNBALANCED * network.nodes
        return bool(is_tied and cycle_cancelling.WORK_PER_ARC * len(tight) <= budget)

    options = []
    if run.settings.rounding != "link-cut":
        options.append(settle(np.rint(flow).astype(np.int64)))
    if not options or cancelling_pays(options[0][0]):
        options.append(settle(cancel_cycles(network.nodes, tail, head, flow, cost, run)))
    unbalanced, solution.flow[tight] = min(options, key=lambda option: option[0])
    return solution, unbalanced
