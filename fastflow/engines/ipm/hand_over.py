"""When and how the long-step iterate becomes an exact answer.

Dijkstra repair finishes from the potentials, and suits flows that are small or sparse. The simplex
finishes from the flows, and suits wide arcs that span the graph. Each attempt has a budget.
"""

import math
from collections.abc import Callable

import numpy as np

from ...graph.failures import RangeError
from ...graph.network import Solution
from ...kernels.interior import snapping
from ...kernels.structures import forest
from ...runtime.run import Run
from ...support.sampling import LARGE_SAMPLE_SIZE, spread_sample
from ...support.sizes import LARGE_NODES, PIVOT_PASSES, SOLVE_PASSES
from ..flow.max_flow import push_along
from ..flow.rounding import floor_potentials, round_by_potential
from ..flow.working_set import finish_by_repair
from ..simplex.primal import network_simplex, suits_simplex
from .long_step import LongStep

FIRST_LOOK = 30  # First round the iterate once mu has fallen by 30, or by 30^2 on wide arcs.
RESOLVED_MU = 0.1  # Below this mu, integer potentials gain nothing from more iterations.
SETTLED_MU = 0.01  # Below this mu, flows gain nothing either.
UNBALANCED = 0.2  # With under 20% of the nodes unbalanced, repair costs less than an iteration.
UNBALANCED_IF_WIDE = 0.05  # On wide arcs an imbalance takes several paths, so the share is 5%.
CLIPPED = 12  # Cross over to the simplex once fewer than 12 m/n tree arcs violate their bounds.
TIED_MU = 1.0  # Above this mu, tied costs on wide arcs leave repair too many plateaus to cross.
LONGEST_WAIT = 10  # Round again before mu has fallen by this factor.


class HandOver:
    def __init__(self, path: LongStep, solution: Solution, run: Run) -> None:
        self._path, self._solution, self._run = path, solution, run
        self._network = path.network
        self._next_mu = math.inf
        self._pass = path.network.arcs + 300.0  # the unit of the budgets, doubled by each failure

    @property
    def _due_mu(self) -> float:
        fall = FIRST_LOOK if self._network.is_narrow else FIRST_LOOK**2
        return min(self._next_mu, self._path.first_mu / fall)

    @property
    def closeness(self) -> float:
        fallen = math.log(self._path.first_mu / self._path.mu)
        expected = math.log(4 * self._path.first_mu / self._due_mu)
        return fallen / expected

    def try_to_finish(self) -> bool:
        if self._path.mu > self._due_mu:
            return False
        try:
            return self._finish()
        except RangeError:
            return self._wait(4)

    def _finish(self) -> bool:
        self._run.phase("rounding")
        if self._network.is_narrow or self._run.settings.rounding != "auto":
            return self._by_repair()
        is_resolved = self._path.mu <= RESOLVED_MU  # with ties, long before the flows settle
        if is_resolved and self._by_repair():
            return True
        self._run.phase("rounding")
        rounded, clipped = self._round_by_flow()
        if suits_simplex(self._network, rounded.flow):
            return self._by_simplex(rounded, clipped)
        del rounded
        if self._network.has_tied_costs and self._path.mu > TIED_MU:
            return self._wait(self._path.mu / TIED_MU)
        return not is_resolved and self._by_repair()

    def keep_as_start(self) -> None:
        self._run.phase("rounding")
        self._solution.become(self._round_by_flow()[0])

    def _by_repair(self) -> bool:
        """In a large graph paths are longer, so fewer nodes may be unbalanced."""
        rounded = self._round_by_potential()
        unbalanced = np.count_nonzero(self._network.excess(rounded.flow))
        share = UNBALANCED if self._network.is_narrow else UNBALANCED_IF_WIDE
        share *= min(1, 3 * LARGE_NODES / self._network.nodes) ** 0.25
        too_many = unbalanced / (share * self._network.nodes)
        if too_many > 1 and self._path.mu > RESOLVED_MU:
            return self._wait(too_many)
        # Among ties repair gets more, as neither pivots nor iterations help.
        passes = PIVOT_PASSES // 2 if self._network.has_tied_costs else SOLVE_PASSES
        return self._attempt(finish_by_repair, rounded, passes)

    def _by_simplex(self, rounded: Solution, clipped: int) -> bool:
        """In a large graph loose solves leave more arcs out of bounds, so more may be."""
        network = self._network
        allowed = CLIPPED * network.arcs / network.nodes * max(1, network.nodes / LARGE_NODES)
        too_many = clipped / allowed
        if too_many > 1 and self._path.mu > SETTLED_MU:
            return self._wait(too_many / 2)
        return self._attempt(network_simplex, rounded, PIVOT_PASSES)

    def _attempt(self, finish: Callable[..., bool], rounded: Solution, passes: int) -> bool:
        self._path.newton.release_workspace()  # an exact finish is the peak of memory
        if finish(self._network, rounded, self._run, passes * self._pass):
            self._solution.become(rounded)
            return True
        self._pass *= 2
        return self._wait(5)

    def _wait(self, factor: float) -> bool:
        self._next_mu = self._path.mu / min(factor, LONGEST_WAIT)
        return False

    def _round_by_potential(self) -> Solution:
        """Among tied arcs, each of Dijkstra's searches would cross the whole plateau."""
        network, run = self._network, self._run
        by_link_cut = run.settings.rounding == "link-cut"
        rounded, tight = round_by_potential(network, self._path.fractional, by_link_cut, run)
        if not by_link_cut:
            push_along(network, rounded.flow, tight, run)
            run.phase("rounding")
        return rounded

    def _round_by_flow(self) -> tuple[Solution, int]:
        """Put settled arcs at their bounds, and balance along a forest of the freest ones."""
        path, network = self._path, self._network
        flow, freedom = np.empty(network.arcs, np.int64), np.empty(network.arcs)
        settled = path.unsettled / network.nodes / self._typical_reduced_cost()
        snapping.snap_flows(*path.point[:4], network.capacity, settled, flow, freedom)
        tree, (excess, potential) = self._run.team.for_size(network.arcs).each(
            lambda: forest.heaviest_forest(network.nodes, network.tail, network.head, freedom),
            lambda: (network.excess(flow), floor_potentials(network, path.fractional)),
        )
        clipped = forest.solve_on_forest(network.tail, network.capacity, tree, flow, excess)
        return Solution(flow, potential), clipped

    def _typical_reduced_cost(self) -> float:
        network, potential = self._network, self._path.potential
        arcs = spread_sample(network.arcs, LARGE_SAMPLE_SIZE)
        return float(np.abs(network.reduced_cost_at(arcs, potential)).mean()) + 1
