"""Repair's longest searches, in pairs that grow towards each other on two threads."""

import numpy as np

from ...graph.failures import RangeError
from ...kernels.compiler.types import I64, OVERFLOW, PAUSED, STUCK
from ...kernels.flow import meeting
from ...kernels.flow.searches import Front, Search
from ...kernels.structures.residual import Residual
from ...runtime.team import Team

FIRST_STINT, STINT_SHARE = 50_000, 0.1  # work between looks for a meeting; of the work so far
SAMPLE_STEP = 8  # of the nodes newly scanned, at which to look


def nearest_pair(excess: I64, hub: int) -> tuple[int, int] | None:
    """Of a few unbalanced nodes, an excess and a deficit. In a mesh, near numbers are near."""
    left = np.flatnonzero(excess != 0)
    left = left[left != hub]
    gives = excess[left] > 0
    turns = np.flatnonzero(gives[1:] != gives[:-1])
    if not len(turns):
        return None
    turn = turns[np.diff(left)[turns].argmin()]
    low, high = left[turn : turn + 2].tolist()
    return (low, high) if gives[turn] else (high, low)


class Meeting:
    """One search from an excess and one from a deficit. `finish` changes the shared arrays."""

    def __init__(
        self,
        shared: tuple[Residual, I64, I64],
        searches: tuple[Search, Search],
        roots: tuple[int, int],
        hub: int,
    ) -> None:
        """`shared` has the graph, the potentials and the excesses."""
        self._shared, self._searches, self._roots, self._hub = shared, searches, roots, hub
        self._kept = meeting.new_front(), meeting.new_front()
        self.is_stuck = False

    def _front(self, side: int) -> Front:
        return Front._make(self._kept[side].tolist())

    @property
    def work(self) -> int:
        return self._front(0).work + self._front(1).work

    def grow(self, team: Team) -> bool:
        """Both do the same work, whatever the threads' pace. Returns whether to go on."""
        before = self._front(0), self._front(1)
        until = before[0].work + max(FIRST_STINT, int(STINT_SHARE * before[0].work))

        def grow(side: int) -> int:
            own = self._searches[side], self._kept[side], self._roots[side]
            return meeting.grow(*self._shared, *own, self._hub, until)

        statuses = team.map(grow, range(2))
        self.is_stuck = STUCK in statuses
        if statuses != [PAUSED, PAUSED]:
            return False
        return not any(self._has_met(side, before[side].scanned) for side in range(2))

    def _has_met(self, side: int, scanned_before: int) -> bool:
        own, other = self._searches[side], self._searches[1 - side]
        nodes = own.settled[scanned_before : self._front(side).scanned : SAMPLE_STEP]
        reach = self._front(0).radius + self._front(1).radius
        return bool((other.distance[nodes] <= reach - own.distance[nodes]).any())

    def finish(self) -> int:
        """Returns the number of paths."""
        forward, backward = zip(self._searches, self._kept, strict=True)
        status, paths = meeting.finish_pair(*self._shared, *forward, *backward, self._hub)
        if status == OVERFLOW:
            raise RangeError
        return paths
