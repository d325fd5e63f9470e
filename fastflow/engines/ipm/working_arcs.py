"""The arcs that the interior point still iterates on. The others rest at a bound.

An arc is settled once it is close to a bound, and a path of far freer arcs joins its ends. So
dropping it parts no nodes, and that path takes up its little flow. Dropped arcs are priced again
after each step, and come back if their reduced cost has changed sign.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ...graph.network import Solution
from ...kernels.compiler.types import Mask
from ...kernels.interior import long_step as sweeps
from ...kernels.interior import settling
from ...kernels.interior.long_step import Point
from ...kernels.interior.settling import AT_CEILING, WORKING
from ...runtime.run import Run
from ...runtime.team import blocks
from ...support.sampling import spread_sample
from .long_step import LongStep

GAP = 8  # the path's conductance is 2^GAP times the arc's; with less, many arcs come back
NEAR_BOUND = 0.1  # of the capacity
KEPT_SHARE = 0.6  # of the working arcs: with more left, wiring them anew does not pay
FEWEST_ARCS = 400_000  # with fewer, sweeps stay in the cache, and looking costs what it saves
FEW_VIOLATED = 1e-4  # of the nodes: so few can wait, since each return wires all arcs anew
SAMPLES = 2_000
SETTLING = 0.12  # of the working arcs: about the most that settle in one step


class WorkingArcs:
    """Moves `path` to ever fewer of the arcs of `whole`."""

    def __init__(self, path: LongStep, run: Run) -> None:
        self.whole, self._path, self._run = path.network, path, run
        self._state = np.zeros(self.whole.arcs, np.int8)  # all are WORKING, in no memory yet
        self._steps_to_wait = 0.0

    def expanded(self, part: Solution) -> Solution:
        """A solution of the path's network as one of the whole."""
        if self._path.network is self.whole:
            return part
        flow = np.empty(self.whole.arcs, np.int64)
        settling.expand_flow(self._state, self.whole.capacity, part.flow, flow)
        return Solution(flow, part.potential)

    def make_room_for(self, finish: Callable[[], bool]) -> bool:
        """An exact finish is the peak of memory. If it fails, the path gets its arcs back."""
        is_part, is_finished = self._path.network is not self.whole, False
        self._path.network = self.whole
        self._path.release_workspace()
        try:
            is_finished = finish()
        finally:
            if is_part and not is_finished:
                self._rewire()
        return is_finished

    def renew(self) -> None:
        if len(wanted := self._violated()) > FEW_VIOLATED * self.whole.nodes:
            self._take_back(wanted)
        elif self._path.network.arcs >= FEWEST_ARCS:
            self._drop_settled()

    def _violated(self) -> np.ndarray:
        whole, path = self.whole, self._path
        if path.network is whole:
            return np.zeros(0, np.int64)
        is_violated = np.empty(whole.arcs, np.bool_)

        def price(arcs: slice) -> None:
            parts = whole.tail[arcs], whole.head[arcs], whole.cost[arcs], self._state[arcs]
            settling.mark_violated(*parts, path.potential, is_violated[arcs])

        self._run.team.map(price, blocks(whole.arcs))
        return np.flatnonzero(is_violated)

    def _take_back(self, arcs: np.ndarray) -> None:
        """Each starts next to the bound that it rested at."""
        whole, path = self.whole, self._path
        reduced = whole.reduced_cost_at(arcs, path.potential)
        capacity = whole.capacity[arcs]
        near = np.minimum(path.mu / np.abs(reduced), capacity / 2)
        is_full = self._state[arcs] == AT_CEILING
        flow, room = np.where(is_full, [capacity - near, near], [near, capacity - near])
        returning = Point(flow, room, path.mu / flow, path.mu / room, reduced)
        path.release_workspace()
        places = np.flatnonzero(self._state == WORKING).searchsorted(arcs)
        self._state[arcs] = WORKING
        self._run.counts["returned_arcs"] += len(arcs)
        parts: Iterable[Any] = zip(path.point, returning, strict=True)
        path.point = Point._make(np.insert(old, places, new) for old, new in parts)
        del parts  # the old point
        self._rewire()

    def _drop_settled(self) -> None:
        self._steps_to_wait -= 1
        if self._steps_to_wait > 0 or 1 - self._weak_share() > KEPT_SHARE:
            return
        path, is_kept = self._path, self._unsettled()
        self._steps_to_wait = (is_kept.mean() - KEPT_SHARE) / SETTLING
        if self._steps_to_wait > 0:
            return
        path.release_workspace()
        settling.settle(is_kept, path.point.flow, path.point.room, self._state)
        kept = np.flatnonzero(is_kept)
        self._run.counts["dropped_arcs"] += len(is_kept) - len(kept)
        path.point = Point._make(self._run.team.take(path.point, kept))
        self._rewire()

    def _weak_share(self) -> float:
        """By a sample, the arcs that are weak beside the others at both ends. No more can go."""
        path = self._path
        sample = spread_sample(path.network.arcs, SAMPLES)
        point = Point._make(np.ascontiguousarray(part[sample]) for part in path.point)
        conductance = np.empty(len(point.flow))
        sweeps.conductances(point, conductance)
        ends = path.network.tail[sample], path.network.head[sample]
        least = np.minimum(*(path.node_conductance[end] for end in ends))
        return float(np.mean(conductance * 2**GAP < least))

    def _unsettled(self) -> Mask:
        point, needed = self._path.point, self._path.needed_arcs(GAP)

        def mark(arcs: slice) -> None:
            parts = point.flow[arcs], point.room[arcs], point.reduced[arcs]
            settling.mark_unsettled(*parts, NEAR_BOUND, needed[arcs])

        self._run.team.map(mark, blocks(len(needed)))
        return needed

    def _rewire(self) -> None:
        """Give the path the network that its point now stands for."""
        resting = self.whole.capacity * (self._state == AT_CEILING)
        working = np.flatnonzero(self._state == WORKING)
        self._path.network = self.whole.restricted(working, resting, self._run.team)
