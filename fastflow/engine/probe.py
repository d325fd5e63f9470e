"""Try Dijkstra repair, watch its rate, and give up as soon as it looks the slower way."""

from typing import NamedTuple

import numpy as np

from ..kernels import residual
from ..run import Run
from .network import Network, Solution
from .repair import Repair

FREE_WORK = 20_000  # less than any other engine needs to start
HOPEFUL_PASSES, MOST_PASSES = 50, 120  # over the arcs; the other engines cost about 100
BALL_NODES, EXPANDING_HOPS = 2000, 7


class Verdict(NamedTuple):
    solved: bool
    expands: bool = False  # few hops lead far, as in a random graph and unlike in a mesh


def probe(network: Network, solution: Solution, run: Run) -> Verdict:
    repair = Repair(network, solution, run)
    if repair.advance(FREE_WORK):
        return Verdict(True)
    expands = _expands(repair)
    # With no hub to absorb them, the last of many imbalances each search all of an expander.
    crowded = not repair.has_hub and np.count_nonzero(repair.excess) > network.nodes / 4
    allowance = 0 if expands and crowded else network.arcs / 4
    while allowance and repair.work < MOST_PASSES * network.arcs:
        if repair.advance(allowance):
            return Verdict(True)
        removed = max(repair.initial - repair.imbalance, 1)
        hopeful = repair.work / removed * repair.imbalance <= HOPEFUL_PASSES * network.arcs
        allowance = repair.work / 2 if hopeful else 0
    repair.store_flow()
    return Verdict(False, expands)


def _expands(repair: Repair) -> bool:
    """Whether balls around most of a few spread nodes grow large within a few hops."""
    nodes = len(repair.excess)
    size, seen = min(BALL_NODES, nodes // 4 + 1), np.zeros(nodes, np.uint8)
    queue, starts = np.empty(size + 1, np.uint32), range(nodes // 10, nodes, nodes // 5 + 1)
    hops = [residual.hops_to_fill_ball(repair.graph, start, repair.hub, seen, queue) for start in starts]
    return sorted(hops)[len(hops) // 2] <= EXPANDING_HOPS
