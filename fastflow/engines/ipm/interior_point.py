"""A min-cost flow by a long-step primal-dual interior point: the main loop of method "ipm".

An iteration is a Newton step with the corrector of Mehrotra (1992), and costs one or two Laplacian
solves. Some tens of iterations are usual. The loop hands over to an exact finish as early as pays,
so its accuracy affects the time and never the answer.
"""

import numpy as np

from ...graph.network import Network, Solution
from ...kernels.compiler.types import I64
from ...laplacian.solver import SET_UP_STEPS, BreakdownError
from ...runtime.run import OutOfTimeError, Run
from ...support.sizes import MOST_ROUNDS
from ..flow.max_flow import make_feasible
from ..flow.rounding import floor_potentials
from .hand_over import SETTLED_MU, HandOver
from .long_step import LongStep

STALLED_STEP = 0.15  # A step under this share of the Newton step makes hardly any progress.
SUSPECT_AFTER, STALLED_AFTER = 4, 15  # Test feasibility after 4 short steps in a row; stop at 15.
SUSPECT_GROWTH = 2  # Also test it once mu is twice its first value.


def interior_point(network: Network, solution: Solution, run: Run) -> bool:
    """Returns whether `solution` is optimal. If not, it is the best start that was reached."""
    run.enter("interior_point")
    with np.errstate(all="ignore"):
        path = LongStep(network, run)
        hand_over, watch = HandOver(path, solution, run), _StallWatch(path, run)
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
    for _ in range(MOST_ROUNDS):
        run.pause()
        record = path.iterate()
        run.history.append(record)
        run.report("gap", path.gap, hand_over.closeness)
        watch.observe(record["step"], record["pcg_steps"])
        if hand_over.try_to_finish():
            return True
        if path.mu < SETTLED_MU / 10:
            hand_over.keep_as_start()
            return run.give_up("the gap closed before rounding could finish")
        run.phase("interior_point")
    raise BreakdownError(f"no hand-over in {MOST_ROUNDS} iterations")


class _StallWatch:
    """Short steps or a growing mu are how infeasibility shows itself. A maximum flow settles it.

    If there is a flow after all, the start was too small for it, as on a long chain.
    """

    def __init__(self, path: LongStep, run: Run) -> None:
        self._path, self._run = path, run
        self._short_steps, self._tested = 0, False

    def observe(self, step: float, pcg_steps: float) -> None:
        growth = self._path.mu / self._path.first_mu
        self._short_steps = self._short_steps + 1 if step < STALLED_STEP else 0
        if self._short_steps >= STALLED_AFTER or growth > 1e9:
            raise BreakdownError("the steps stopped making progress")
        is_costly = self._short_steps and pcg_steps > 2 * SET_UP_STEPS  # dearer than the test
        is_suspect = self._short_steps >= SUSPECT_AFTER or is_costly or growth > SUSPECT_GROWTH
        if is_suspect and not self._tested and self._path.widen_to(self.test_feasibility()):
            self._short_steps = 0

    def test_feasibility(self) -> I64:
        """The first call gives a feasible flow."""
        flow = np.zeros(self._path.network.arcs, np.int64)
        if not self._tested:
            make_feasible(self._path.network, flow, self._run)
            self._tested = True
        return flow
