"""Dijkstra repair: a min-cost flow from any start, by successive shortest paths.

Arcs are pinned to the bound that their reduced cost calls for, and Dijkstra's searches on reduced
costs then route the imbalances (Edmonds and Karp, 1972). A path costs O(m log m) at worst. From
good potentials the paths are few, and each search stays near its root.
"""

from typing import NamedTuple

import numpy as np

from ...graph.failures import NoFlowError, RangeError
from ...graph.network import Network, Solution
from ...kernels.compiler.types import DONE, I64, OVERFLOW, PATHS, PAUSED, STUCK, WORK, new_counters
from ...kernels.flow import repair
from ...kernels.flow.repair import PATIENCE
from ...kernels.flow.searches import Search, empty_search
from ...kernels.structures import arcs
from ...kernels.structures.residual import Residual
from ...runtime.run import UNLIMITED, Run
from ...runtime.team import SMALLEST_SPLIT
from ...support.lazy import cached_property
from ...support.sizes import WIDEST_SEAM
from .residual import read_flow, residual_graph


class _Range(NamedTuple):
    """The state of the searches in a range of nodes."""

    search: Search
    counters: I64


class Repair:
    """Pins `solution`, then removes its imbalances in as many instalments as the caller likes.

    A mesh is first repaired in two sides at once, and then as a whole.
    """

    def __init__(
        self, network: Network, solution: Solution, run: Run, is_pinned: bool = False
    ) -> None:
        run.phase("dijkstra")
        if not is_pinned:
            solution.pin(network, run.team)
        self._network, self._solution, self._run = network, solution, run
        self.excess, _ = run.team.for_size(network.arcs).each(
            lambda: network.excess(solution.flow),
            lambda: network.hubs,  # which it keeps for the searches
        )
        self._counters = new_counters()
        self._outlasted = np.zeros(network.nodes, np.uint32)
        self._patience = repair.FIRST_PATIENCE
        self._whole: _Range | None = None
        self.initial = self.imbalance

    @cached_property
    def graph(self) -> Residual:
        return residual_graph(self._network, self._solution.flow, self._run)

    @cached_property
    def _first_search(self) -> Search:
        """It serves the first side, and then the whole."""
        return empty_search(self._network.nodes, self._network.arcs)

    def _range(self, nodes: range) -> _Range:
        network = self._network
        search = empty_search(network.nodes, network.arcs) if nodes.start else self._first_search
        return _Range(search, repair.counters_for(nodes, network.hubs[1]))

    @cached_property
    def _sides(self) -> list[_Range]:
        """Those that still have something to gain."""
        network = self._network
        if network.arcs < SMALLEST_SPLIT or network.hubs[1] >= 0:
            return []
        begin, end = arcs.band_around(network.tail, network.head, network.nodes // 2, network.hub)
        if end - begin > WIDEST_SEAM * network.nodes:
            return []
        self._run.note("engines", "two_sided_dijkstra")
        return self._run.team.map(self._range, (range(begin), range(end, network.nodes)))

    @property
    def imbalance(self) -> int:
        return arcs.sum_of_positives(self.excess)

    @property
    def work(self) -> int:
        return int(self._counters[WORK])

    @property
    def next_sweep(self) -> int:
        """The most work that one search from each unbalanced node may take at present."""
        return int(np.count_nonzero(self.excess)) * self._patience

    def advance(self, budget: float = UNLIMITED, is_last: bool = True) -> bool:
        """Spend up to `budget` work. Returns whether the solution is now optimal.

        Its flow is brought up to date unless the budget ran out and more may follow.
        """
        self._run.enter("dijkstra")
        if not self.initial:
            return True
        graph, status = self.graph, None
        try:
            status = self._run.drive(self._resume, self._counters, budget)
        finally:
            if status != PAUSED or is_last:
                read_flow(graph, self._solution.flow, self._run)
        return status == DONE

    def _resume(self, until: int) -> int:
        if self._run.watched:
            self._run.report("imbalance", self.imbalance, 1 - self.imbalance / self.initial)
        if self._sides:
            self._search_sides(until - self.work)
            return PAUSED
        self._whole = self._whole or self._range(range(self._network.nodes))
        return self._search([self._whole], until - self.work)[0]

    def _search_sides(self, budget: int) -> None:
        sides = self._sides
        statuses = self._search(sides, budget // len(sides) + 1)
        if (hub := self._network.hub) >= 0:  # both sides wrote its excess, and neither read it
            self.excess[hub] = 0
            self.excess[hub] = -self.excess.sum()
        sides[:] = [side for side, status in zip(sides, statuses, strict=True) if status == PAUSED]

    def _search(self, ranges: list[_Range], budget: int) -> list[int]:
        shared = self.graph, self._solution.potential, self.excess, self._outlasted
        hub = self._network.hub

        def search(part: _Range) -> int:
            return repair.repair_imbalances(
                *shared, part.search, hub, part.counters, part.counters[WORK] + budget
            )

        before = sum(part.counters for part in ranges)
        statuses = self._run.team.map(search, ranges)
        counted = np.sum([part.counters for part in ranges], axis=0) - before
        self._counters[WORK] += counted[WORK]
        self._run.counts["repair_work"] += int(counted[WORK])
        self._run.counts["repair_paths"] += int(counted[PATHS])
        self._patience = int(ranges[0].counters[PATIENCE])
        if STUCK in statuses:
            raise NoFlowError
        if OVERFLOW in statuses:
            raise RangeError
        return statuses
