"""The main loop of method "ipm": iterate, and hand over to an exact finish as early as pays."""

import math

import numpy as np

from ..laplacian.solver import BreakdownError
from ..run import Run
from .feasibility import make_feasible
from .long_step import LongStep
from .network import Network, RangeError, Solution
from .repair import Repair
from .rounding import round_by_price
from .simplex import network_simplex

MOST_ITERATIONS = 100
SMALLEST_MU = 1e-3  # integer costs leave nothing to resolve below this
SHORT_STEP = 0.05
SUSPECT_AFTER, STALLED_AFTER = 3, 6  # short steps in a row


def interior_point(network: Network, solution: Solution, run: Run) -> bool:
    """Returns whether `solution` is optimal. If not, it is the best start that was reached."""
    run.enter("interior_point")
    with np.errstate(all="ignore"):
        return _follow_path(LongStep(network, run), solution, run)


def _follow_path(path: LongStep, solution: Solution, run: Run) -> bool:
    finisher, watch = _Finisher(path, solution, run), _StallWatch(path.network, run)
    try:
        for _ in range(MOST_ITERATIONS):
            run.phase("interior_point")
            run.pause()
            record = path.iterate()
            run.history.append(record)
            run.report("gap", path.gap, finisher.closeness)
            watch.observe(min(record["primal_step"], record["dual_step"]))
            if finisher.try_to_finish():
                return True
            if path.mu < SMALLEST_MU:
                break
        else:
            raise BreakdownError(f"no hand-over in {MOST_ITERATIONS} iterations")
    except BreakdownError as error:
        watch.test_feasibility()
        run.breakdown(str(error))
    solution.become(path.rounded_by_flow())
    return False


class _StallWatch:
    """Short steps are how an infeasible problem shows itself. A maximum flow settles it."""

    def __init__(self, network: Network, run: Run) -> None:
        self._network, self._run = network, run
        self._short_steps, self._tested = 0, False

    def observe(self, step: float) -> None:
        self._short_steps = self._short_steps + 1 if step < SHORT_STEP else 0
        if self._short_steps >= STALLED_AFTER:
            raise BreakdownError("the steps became too short")
        if self._short_steps >= SUSPECT_AFTER:
            self.test_feasibility()

    def test_feasibility(self) -> None:
        if not self._tested:
            make_feasible(self._network, np.zeros(self._network.arcs, np.int64), self._run)
            self._tested = True


class _Finisher:
    """Rounds promising iterates and gives the finish a budget, which doubles when it fails."""

    def __init__(self, path: LongStep, solution: Solution, run: Run) -> None:
        self._path, self._solution, self._run = path, solution, run
        self._narrow = path.network.is_narrow
        self._first_mu = path.mu
        self._next_mu = path.mu / (100 if self._narrow else 300)
        self._budget = 30.0 * path.network.arcs + 1e4

    @property
    def closeness(self) -> float:
        return math.log(self._first_mu / self._path.mu) / math.log(2 * self._first_mu / self._next_mu)

    def try_to_finish(self) -> bool:
        if self._path.mu > self._next_mu:
            return False
        try:
            return self._by_repair() or (not self._narrow and self._by_simplex())
        except RangeError:
            return False

    def _by_repair(self) -> bool:
        network = self._path.network
        self._run.phase("rounding")
        rounded, _ = round_by_price(network, self._path.fractional, self._run, cancel=False)
        surplus = np.abs(network.excess(rounded.flow)).sum(dtype=np.float64) / 2 / (0.04 * network.nodes)
        if surplus > 1 and not (self._narrow and self._path.mu < 0.1):
            if self._narrow:  # the imbalance falls about as the square root of mu, or slower
                self._next_mu = self._path.mu / min(surplus, 8)
            return False
        self._solution.become(rounded)
        return Repair(network, self._solution, self._run).advance(self._budget) or self._back_off()

    def _by_simplex(self) -> bool:
        network = self._path.network
        self._run.phase("rounding")
        rounded = self._path.rounded_by_flow()
        if np.count_nonzero(network.excess(rounded.flow)) > 2 + network.nodes / 1000 and self._path.mu > 0.1:
            self._next_mu = self._path.mu / 2
            return False
        self._solution.become(rounded)
        return network_simplex(network, self._solution, self._run, 20 * self._budget) or self._back_off()

    def _back_off(self) -> bool:
        self._budget *= 2
        self._next_mu = self._path.mu / 4
        return False
