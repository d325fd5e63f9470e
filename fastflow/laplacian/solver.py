"""Solves a sequence of Laplacian systems, escalating the preconditioner as they get harder."""

import math

import numpy as np

from ..kernels.compiler.types import F64
from ..runtime.run import Run
from .direct import TINY
from .pcg import Outcome, conjugate_gradients
from .stack import Stack
from .system import Preconditioner, System

# A set-up costs about 20 steps, so a preconditioner gets as many for each 1.5 digits of accuracy.
SET_UP_STEPS = 20
ROUGH_TOLERANCE = 0.03  # for a solve whose error a later one corrects


class BreakdownError(Exception):
    """Floating point failed. The message says how."""


class LaplacianSolver:
    """Call `load` with a system, then `solve` any number of right sides."""

    def __init__(self, run: Run, reuse: bool = False, accuracy: float = 1.0) -> None:
        """With `reuse`, a preconditioner serves later systems too, until it has become slow.

        `accuracy` is what all the solves of one system are to reach together.
        """
        self._run, self._reuse, self._stack = run, reuse, Stack(run, accuracy)
        self._precondition: Preconditioner | None = None
        self._stale = False
        self._fresh_steps = self._wasted_steps = 0

    def load(self, system: System) -> None:
        cheap = self._stack.is_jacobi or len(system.ground) <= TINY
        self._system = system
        self._stale = (
            self._reuse
            and not cheap
            and self._wasted_steps <= SET_UP_STEPS
            and bool(self._precondition)
        )
        if not self._stale:
            self._precondition = None

    def unload(self) -> None:
        self._precondition = None
        vars(self).pop("_system", None)

    def solve(self, rhs: F64, x: F64, tolerance: float, most_steps: int = 200) -> Outcome:
        """Improve `x` in place. The outcome's error may still be above the tolerance."""
        steps, digits = 0, max(1.0, -math.log10(tolerance) / 1.5)
        while True:
            last_resort = self._stack.is_exhausted and not self._stale
            patience = digits * SET_UP_STEPS
            allowed = most_steps - steps if last_resort else min(int(patience), most_steps - steps)
            outcome = self._attempt(rhs, x, tolerance, allowed)
            steps += outcome.steps
            if outcome.error <= tolerance or steps >= most_steps or last_resort:
                return Outcome(steps, outcome.error)
            if not self._stale:
                self._stack.escalate()
            self._precondition, self._stale = None, False

    def _attempt(self, rhs: F64, x: F64, tolerance: float, most_steps: int) -> Outcome:
        try:
            if not self._precondition:
                system = self._system.snapshot() if self._reuse else self._system
                self._precondition = self._stack.build(system)
        except (np.linalg.LinAlgError, ValueError) as error:
            raise BreakdownError(f"the multigrid set-up failed: {error}") from error
        problem = self._system, self._precondition, rhs, x, tolerance
        outcome = conjugate_gradients(*problem, most_steps, self._run, self._stack.is_jacobi)
        self._run.counts["pcg_steps"] += outcome.steps
        self._run.counts["work"] += (outcome.steps + 1) * (len(self._system.weight) + len(x))
        if not math.isfinite(outcome.error):
            raise BreakdownError("conjugate gradients lost positive curvature")
        if self._stale:
            self._wasted_steps += max(outcome.steps - self._fresh_steps, 0)
        else:
            self._fresh_steps, self._wasted_steps = outcome.steps, 0
        return outcome
