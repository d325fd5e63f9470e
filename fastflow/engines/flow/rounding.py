"""Rounding that both interior points share. Repair is exact from whatever it gives."""

from typing import NamedTuple

import numpy as np

from ...graph.network import Network, Solution
from ...kernels.compiler.types import COST_LIMIT, F64, I64, U32, new_counters
from ...kernels.interior import cycle_cancelling, snapping
from ...kernels.interior.cycle_cancelling import ONE, Fractions
from ...kernels.structures import forest, link_cut
from ...runtime.run import Run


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
    counters = new_counters()
    run.drive(
        lambda until: cycle_cancelling.cancel_cycles(arcs, entries, leader, counters, until),
        counters,
    )
    part[open_] = arcs.part
    return floor.astype(np.int64) + (part > ONE // 2)


def round_by_potential(
    network: Network, iterate: Fractional, by_link_cut: bool, run: Run
) -> tuple[Solution, U32]:
    """Pin arcs by reduced cost, and round the tight ones. Also gives those."""
    solution = Solution(np.zeros(network.arcs, np.int64), floor_potentials(network, iterate))
    tight = solution.pin_and_list_near(network, 0, run.team)
    tail, head = network.tail.take(tight), network.head.take(tight)
    flow, capacity = iterate.flow.take(tight), network.capacity.take(tight)
    if by_link_cut:
        whole = cancel_cycles(network.nodes, tail, head, flow, network.cost.take(tight), run)
    else:
        whole = np.rint(flow).astype(np.int64)
    solution.flow[tight] = whole = whole.clip(0, capacity)
    width = np.minimum(flow, iterate.room.take(tight))
    tree = forest.heaviest_forest(network.nodes, tail, head, width)
    forest.push_to_roots(tail, capacity, tree, whole, network.excess(solution.flow))
    solution.flow[tight] = whole
    return solution, tight
