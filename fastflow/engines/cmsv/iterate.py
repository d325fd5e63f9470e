"""A point near the central path, cut into the parts that threads sweep."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...kernels.interior import cmsv
from ...kernels.interior.cmsv import Point
from ...runtime.team import Team, halves
from .reductions import BMatching


class Iterate:
    """It starts as in step 3 (section 4.2): every partner carries half its node's demand.

    That point is centred, and the measure of each copy of a partner lies in [1, 2].
    """

    def __init__(self, graph: BMatching, team: Team) -> None:
        unit = graph.demand / graph.copies
        scale = float(max(graph.cost.max(), 1.0) * unit.max())
        flow, slack = np.repeat(graph.demand / 2, 2), np.repeat(scale / unit, 2)
        slack[::2] += graph.cost
        self.mu, self._team, self.parts = scale / 2, team, halves(len(graph.cost))
        self.point = Point(flow, slack, flow * slack / self.mu, graph.cost.copy())
        self.potential = np.zeros(len(graph.supply))  # an arc node's follows from its slacks
        self.total_measure = float(self.point.measure.sum())
        self._moving = flow, slack, self.point.reduced, self.potential
        self._saved, self._saved_mu = list(map(np.empty_like, self._moving)), self.mu

    @property
    def gap(self) -> float:
        return self.mu * self.total_measure

    def on(self, arcs: slice) -> Point:
        partners = slice(2 * arcs.start, 2 * arcs.stop)
        flow, slack, measure, reduced = self.point
        return Point(flow[partners], slack[partners], measure[partners], reduced[arcs])

    def sweep(self, task: Callable[[Point, slice], Any]) -> list[Any]:
        return self._team.map(lambda arcs: task(self.on(arcs), arcs), self.parts)

    def sums(self, task: Callable[[Point, slice], Any]) -> list[float]:
        return [sum(terms) for terms in zip(*self.sweep(task), strict=True)]

    def off_centre(self, widest: float = math.inf) -> float:
        """The 2-norm by measure of r - 1, where r = flow * slack / (measure * mu).

        It is infinite unless every r is within a factor of `widest` of 1.
        """
        total, outliers = self.sums(lambda point, _: cmsv.off_centre(point, self.mu, widest))
        return math.inf if outliers else math.sqrt(total)

    def save(self) -> None:
        """Steps do not change the measures."""
        self._copy(self._saved, self._moving)
        self._saved_mu = self.mu

    def restore(self) -> None:
        self._copy(self._moving, self._saved)
        self.mu = self._saved_mu

    def _copy(self, targets: Any, sources: Any) -> None:
        pairs = list(zip(targets, sources, strict=True))
        self._team.for_size(len(self.point.reduced)).map(lambda pair: np.copyto(*pair), pairs)
