"""Starts a large mesh's prices from electrical flows on a coarser graph.

Over long distances, units follow prices as a current follows a voltage. Bids raise that voltage
only by about epsilon each. But the units moved so far tell how much price a volt is worth, and so
what those still waiting will need. Any prices are a valid start. Only the first phase uses this, as
the few waiting units of later ones would give mostly noise.
"""

import numpy as np

from ...graph.failures import NoFlowError
from ...kernels.compiler.types import F64, I64, NONE, U32
from ...kernels.flow import neighbourhoods
from ...kernels.flow.auction import NOBODY, Goods
from ...kernels.structures.adjacency import Adjacency
from ...laplacian.circuit import Circuit
from ...laplacian.solver import ROUGH_TOLERANCE, BreakdownError, LaplacianSolver
from ...runtime.run import Run
from ...support.sizes import MOST_TRIES
from .price_trend import set_prices, smoothed

LINKS = 2  # Two random edges of each bidder stand for all of them in the coarse graph.
OVERSHOOT = 1.5  # The last units find the short ways taken, and need 1.5 times the forecast price.
LEAST_CHANGE = 3  # A correction whose deviation is under 3 epsilon unsettles more than it saves.


class CoarsePrices:
    """For a perfect matching whose prices began at 0."""

    def __init__(self, graph: Adjacency, goods: Goods, run: Run) -> None:
        if not np.diff(graph.first).all():
            raise NoFlowError
        self._graph, self._goods, self._run = graph, goods, run
        self._corrections_left = MOST_TRIES
        self._group = np.full(len(goods), NONE, np.uint32)
        self._home = np.empty(len(graph.first) - 1, np.uint32)
        self._groups = neighbourhoods.group_goods(graph, self._group, self._home)
        self._group[self._group == NONE] = 0
        self._solver = LaplacianSolver(run)
        self._solver.load(self._circuit().pinned_system(np.ones(LINKS * len(self._home))))
        self._first_voltage = self._voltage(self._home, self._group)

    def _circuit(self) -> Circuit:
        (first, head, _), run = self._graph, self._run
        random = np.random.default_rng(run.settings.seed % 2**32).random((LINKS, len(self._home)))
        slots = first[:-1] + (random * np.diff(first)).astype(np.uint32)
        ends = np.tile(self._home, LINKS), self._group[head[slots.ravel()]]
        return Circuit(self._groups, *ends, run.team)

    def _voltage(self, sources: U32, sinks: U32) -> F64:
        """At each good, if a unit flows from each of some groups to as many others."""
        entering, leaving = (np.bincount(ends, minlength=self._groups) for ends in (sources, sinks))
        voltage = np.zeros(self._groups)
        try:
            self._solver.solve((entering - leaving).astype(np.float64), voltage, ROUGH_TOLERANCE)
        except BreakdownError as error:
            self._run.breakdown(f"no prices from a coarser graph: {error}")
            voltage[:] = 0
        return voltage[self._group]

    def correct(self, waiting: I64, epsilon: int) -> bool:
        """For these bidders' sake. Returns whether the prices were far enough off to be changed."""
        if not self._corrections_left:
            return False
        price, is_free = self._goods["price"].astype(np.float64), self._goods["owner"] == NOBODY
        wanted = self._voltage(self._home[waiting], self._group[is_free])
        reached = self._first_voltage - wanted
        reached -= reached.mean()
        if not reached.any():
            return False
        price_a_volt = np.mean(reached * price) / np.mean(reached**2)
        change = OVERSHOOT * price_a_volt * wanted
        if price_a_volt < 0 or change.std() < LEAST_CHANGE * epsilon:
            return False
        set_prices(self._goods, price + smoothed(change, self._graph, self._goods, self._run.team))
        self._run.note("engines", "coarse_prices")
        self._corrections_left -= 1
        return True
