"""Dijkstra repair: exact from any start, and fast from a good one."""

import numpy as np

from ..graph.failures import NoFlowError, RangeError
from ..graph.network import Network, Solution
from ..kernels import arcs, repair, residual
from ..kernels.residual import Residual
from ..kernels.types import DONE, OVERFLOW, PAUSED, STUCK, WORK
from ..runtime.run import UNLIMITED, Run
from ..support.lazy import cached_property

FIRST_PATIENCE = 200  # work for one search in the first sweep: enough for a near neighbour


class Repair:
    """Pins `solution`, then removes its imbalances in as many instalments as the caller likes."""

    def __init__(self, network: Network, solution: Solution, run: Run) -> None:
        run.phase("dijkstra")
        solution.pin(network)
        self._network, self._solution, self._run = network, solution, run
        self.excess = network.excess(solution.flow)
        self._counters = repair.new_counters()
        self._counters[repair.PATIENCE] = FIRST_PATIENCE
        self.initial = self.imbalance

    @cached_property
    def graph(self) -> Residual:
        return self._network.residual(self._solution.flow)

    @cached_property
    def _search(self) -> repair.Search:
        self._counters[repair.SECOND_HUB] = self._network.hubs[1]
        return repair.empty_search(self._network.nodes, self._network.arcs)

    @property
    def imbalance(self) -> int:
        return arcs.sum_of_positives(self.excess)

    @property
    def work(self) -> int:
        return int(self._counters[WORK])

    @property
    def next_sweep(self) -> int:
        """The most work that one search from each unbalanced node may take at present."""
        return int(np.count_nonzero(self.excess)) * int(self._counters[repair.PATIENCE])

    def advance(self, budget: float = UNLIMITED) -> bool:
        """Spend up to `budget` work. Returns whether the solution is now optimal.

        Its flow is brought up to date unless the budget merely ran out.
        """
        self._run.enter("dijkstra")
        if not self.initial:
            return True
        status, before = None, self.work
        try:
            status = self._run.drive(self._resume, self._counters, budget)
        finally:
            self._run.counts["repair_paths"] += int(self._counters[repair.PATHS])
            self._run.counts["repair_work"] += self.work - before
            self._counters[repair.PATHS] = 0
            if status != PAUSED:
                residual.read_flow(self.graph, self._solution.flow)
        if status == STUCK:
            raise NoFlowError
        if status == OVERFLOW:
            raise RangeError
        return status == DONE

    def _resume(self, until: int) -> int:
        if self._run.watched:
            self._run.report("imbalance", self.imbalance, 1 - self.imbalance / self.initial)
        state = self._solution.potential, self.excess, self._search
        return repair.repair_imbalances(
            self.graph, *state, self._network.hub, self._counters, until
        )
