"""A min-cost flow by a long-step primal-dual interior point: the main loop of method "ipm".

An iteration is a Newton step with the corrector of Mehrotra (1992), and costs one or two Laplacian
solves. Some tens of iterations are usual. The loop hands over to an exact finish as early as pays,
so its accuracy affects the time and never the answer.
"""

import numpy as np

from ...graph.network import Network, Solution
from ...laplacian.solver import BreakdownError
from ...runtime.run import OutOfTimeError, Run
from ..flow.max_flow import make_feasible
from ..flow.rounding import floor_potentials
from .hand_over import HandOver
from .long_step import LongStep

MOST_ITERATIONS = 120
SMALLEST_MU = 1e-3  # Integer costs leave nothing to resolve below this mu.
SHORT_STEP = 0.15  # A step under this share of the Newton step is short.
SUSPECT_AFTER, STALLED_AFTER = 4, 15  # Test feasibility after 4 short steps in a row; stop at 15.
SUSPECT_GROWTH = 2  # Also test it once mu is twice its first value.


def interior_point(network: Network, solution: Solution, run: Run) -> bool:
    """Returns whether `solution` is optimal. If not, it is the best start that was reached."""
    run.enter("interior_point")
    with np.errstate(all="ignore"):
        path = LongStep(network, run)
        hand_over, watch = HandOver(path, solution, run), _StallWatch(network, run)
        try:
            return _follow_path(path, hand_over, watch, run)
        except BreakdownError as error:
            watch.test_feasibility()
            run.breakdown(str(error))
            hand_over.keep_as_start()
            return run.give_up(str(error))
        except OutOfTimeError:
            solution.potential = floor_potentials(path.network, path.fractional)
            raise


def _follow_path(path: LongStep, hand_over: HandOver, watch: "_StallWatch", run: Run) -> bool:
    for _ in range(MOST_ITERATIONS):
        run.pause()
        record = path.iterate()
        run.history.append(record)
        run.report("gap", path.gap, hand_over.closeness)
        watch.observe(record["step"], path.mu / path.first_mu)
        if hand_over.try_to_finish():
            return True
        if path.mu < SMALLEST_MU:
            hand_over.keep_as_start()
            return run.give_up("the gap closed before rounding could finish")
        run.phase("interior_point")
    raise BreakdownError(f"no hand-over in {MOST_ITERATIONS} iterations")


class _StallWatch:
    """Short steps or a growing mu are how infeasibility shows itself. A maximum flow settles it."""

    def __init__(self, network: Network, run: Run) -> None:
        self._network, self._run = network, run
        self._short_steps, self._tested = 0, False

    def observe(self, step: float, growth: float) -> None:
        self._short_steps = self._short_steps + 1 if step < SHORT_STEP else 0
        if self._short_steps >= STALLED_AFTER or growth > 1e9:
            raise BreakdownError("the steps stopped making progress")
        if self._short_steps >= SUSPECT_AFTER or growth > SUSPECT_GROWTH:
            self.test_feasibility()

    def test_feasibility(self) -> None:
        if not self._tested:
            make_feasible(self._network, np.zeros(self._network.arcs, np.int64), self._run)
            self._tested = True
