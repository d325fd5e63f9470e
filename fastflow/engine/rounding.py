"""Rounding that both interior points share. Repair is exact from whatever it gives."""

from typing import NamedTuple

import numpy as np

from ..kernels import cycle_cancelling, forest, link_cut, rounding
from ..kernels.cycle_cancelling import ONE, Fractions
from ..kernels.types import F64, I64, PRICE_LIMIT, U32
from ..run import Run
from .network import Network, Solution


class Fractional(NamedTuple):
    """An interior iterate. Room is kept beside flow, which cannot resolve it near a large bound."""

    flow: F64
    room: F64
    reduced: F64
    potential: F64


def floor_potentials(network: Network, iterate: Fractional) -> I64:
    """Floor them all at the one threshold that splits the least fractional flow."""
    potential = np.nan_to_num(iterate.potential - iterate.potential.mean()).clip(-PRICE_LIMIT / 2, PRICE_LIMIT / 2)
    harm = np.zeros(rounding.THRESHOLDS)
    rounding.weigh_thresholds(network.tail, network.head, iterate.reduced, iterate.flow, iterate.room, potential, harm)
    threshold = (np.argmin(np.cumsum(harm)) + 1) / rounding.THRESHOLDS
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
    counters = np.zeros(2, np.int64)
    run.drive(lambda until: cycle_cancelling.cancel_cycles(arcs, entries, leader, counters, until), counters)
    part[open_] = arcs.part
    return floor.astype(np.int64) + (part > ONE // 2)


def round_by_price(network: Network, iterate: Fractional, run: Run, cancel: bool) -> tuple[Solution, int]:
    """Pin arcs by reduced cost; round the tight ones, by cancelling cycles or each on its own.

    Also returns how many tight arcs were fractional.
    """
    solution = Solution(np.empty(network.arcs, np.int64), floor_potentials(network, iterate))
    tight = np.empty(network.arcs + 1, np.uint32)
    parts = network.tail, network.head, network.cost, network.capacity
    tight = tight[: rounding.pin_and_list_tight(*parts, solution.potential, solution.flow, tight)]
    tail, head, cost, capacity = (part.take(tight) for part in parts)
    flow, room = iterate.flow.take(tight), iterate.room.take(tight)
    whole = cancel_cycles(network.nodes, tail, head, flow, cost, run) if cancel else np.rint(flow).astype(np.int64)
    solution.flow[tight] = whole = np.where(room < 1e-6, capacity, whole.clip(0, capacity))
    width = np.minimum(flow, room)
    tree = forest.heaviest_forest(network.nodes, tail, head, width)
    forest.push_to_roots(tail, capacity, tree, whole, network.excess(solution.flow))
    solution.flow[tight] = whole
    return solution, int(np.count_nonzero(width > 0.05))
