"""A min-cost flow with few units to route, by Dijkstra repair or dual pivots from a cold start.

Repair takes a search for each path, and so is cheap only if the paths are few or short. The probe
watches the rate at which imbalances fall, and gives up within about 100 passes over the arcs, which
is what the other engines cost. Its residual graph also serves the tests of a graph's shape.
"""

import numpy as np

from ...graph.network import Network, Solution
from ...kernels.compiler.types import I64, NONE
from ...kernels.structures import residual
from ...runtime.run import Run
from ...support.sizes import SMALL_PASSES, START_WORK
from ..simplex.dual import pivot_dually
from .max_flow import hops_from
from .repair import Repair

# Go on while the work is under 20 passes over the arcs, or the rate promises an end within 25 more.
FEW_PASSES, HOPEFUL_PASSES = 20, 25
SCANNED_DEGREE = 8  # A pass counts at most 8 n arcs, since searches skip most of a denser graph.
HARD_SLOWDOWN = 3  # Work counts triple if it misses the cache, or the rate is sure to fall.


def imbalances_of(excess: I64) -> I64:
    return np.abs(excess[excess != 0])


class Probe:
    """Works on a copy: `solution` changes only if it becomes optimal."""

    def __init__(self, network: Network, solution: Solution, run: Run) -> None:
        self._network, self._solution, self._run = network, solution, run
        self._attempt = solution.pinned(network, run.team)
        self._repair = Repair(network, self._attempt, run, is_pinned=True)
        self.first_imbalances = imbalances_of(self._repair.excess)

    def reaches_far(self, hops: int) -> bool:
        """Whether so many hops, along arcs either way and not through the hub, reach n/3 nodes."""
        network, graph = self._network, self._repair.graph
        starts = set(network.tail[network.arcs // 6 :: network.arcs // 3 + 1].tolist())
        seen, queue = np.zeros(network.nodes, np.uint8), np.empty(network.nodes // 3 + 1, np.uint32)
        return any(
            residual.fills_ball(graph, start, hops, network.hub, seen, queue)
            for start in starts - {network.hub}
        )

    def most_hops(self) -> int:
        """From an excess to the farthest node that it reaches."""
        hops = hops_from(self._repair.graph, self._repair.excess, 1)
        return int(hops[hops != NONE].max(initial=0))

    def finish(self, is_hard: bool) -> bool:
        """Repair, watch the rate, and give up as soon as this looks the slower way."""
        repair, arcs = self._repair, self._network.arcs
        slowdown = HARD_SLOWDOWN if is_hard else 1
        little_work = FEW_PASSES * min(arcs, SCANNED_DEGREE * self._network.nodes) / slowdown
        allowance, before = START_WORK // 5 + arcs / 4, repair.initial
        while not repair.advance(allowance, is_last=False):
            left = repair.imbalance
            is_on_course = slowdown * allowance * left <= HOPEFUL_PASSES * arcs * (before - left)
            is_still_cheap = repair.work + repair.next_sweep <= little_work
            if not (is_on_course or is_still_cheap):
                return self._run.give_up("imbalances fall too slowly")
            if repair.work > SMALL_PASSES * arcs:
                return self._run.give_up(f"it has taken {SMALL_PASSES} passes over the arcs")
            allowance, before = min(repair.work / 2, START_WORK // 5 + 2 * arcs), left
        self._solution.become(self._attempt)
        return True

    def finish_by_pivots(self, allowance: float, is_warm: bool = False) -> bool:
        """By the dual simplex, from wherever repair has got to."""
        state = self._attempt, self._repair.graph, self._repair.excess
        if self._repair.initial and not pivot_dually(
            self._network, *state, self._run, allowance, is_warm
        ):
            return False
        self._solution.become(self._attempt)
        return True
