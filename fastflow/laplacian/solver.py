"""Solves a sequence of Laplacian systems, escalating the preconditioner as they get harder."""

import numpy as np

from ..kernels.types import F64
from ..run import Run
from .multigrid import Multigrid
from .pcg import Outcome, Preconditioner, conjugate_gradients
from .direct import TINY, Direct
from .aggregation import Aggregation
from .elimination import SMALL_REST, Elimination, sparsify, X
from .system import System, reciprocal

JACOBI_STEPS = 20
PATIENT_STEPS = 25  # past this, sparsifying has dropped too much
REBUILD_STEPS = 20  # about what a set-up costs
FIRST_GAP, GAP_GROWTH, LAST_GAP = 3, 3, 60


class BreakdownError(Exception):
    """Floating point failed. The message says how."""


class LaplacianSolver:
    """Call `load` with a system, then `solve` any number of right sides."""

    def __init__(self, run: Run, reuse: bool = False) -> None:
        """With `reuse`, a preconditioner serves later systems too, until it has become slow."""
        self._run, self._reuse = run, reuse
        self._fresh_steps = self._wasted_steps = 0
        self._jacobi = run.settings.laplacian == "auto"
        self._gap = FIRST_GAP
        self._precondition: Preconditioner | None = None

    def load(self, system: System) -> None:
        self._system, self._stale = system, self._precondition is not None
        if not self._reuse or self._jacobi or len(system.ground) <= TINY or self._wasted_steps > REBUILD_STEPS:
            self._precondition, self._stale = None, False
        self._jacobi &= len(system.ground) > TINY

    def solve(self, rhs: F64, x: F64, tolerance: float, most_steps: int = 200) -> Outcome:
        """Improve `x` in place. The outcome's error may still be above the tolerance."""
        steps, digits = 0, max(1.0, -np.log10(tolerance) / 1.5)
        while True:
            patience = int(digits * (JACOBI_STEPS if self._jacobi else PATIENT_STEPS))
            limit = most_steps - steps if self._exhausted else min(patience, most_steps - steps)
            self._precondition = self._precondition or self._build()
            outcome = conjugate_gradients(
                self._system, self._precondition, rhs, x, tolerance, limit, self._run.pause
            )
            steps += outcome.steps
            self._run.counts["pcg_steps"] += outcome.steps
            if self._stale:
                self._wasted_steps += max(outcome.steps - self._fresh_steps, 0)
            else:
                self._fresh_steps, self._wasted_steps = outcome.steps, 0
            if not np.isfinite(outcome.error):
                raise BreakdownError("conjugate gradients lost positive curvature")
            if outcome.error <= tolerance or steps >= most_steps or self._exhausted:
                return Outcome(steps, outcome.error)
            self._gap += 0 if self._jacobi or self._stale else GAP_GROWTH
            self._jacobi, self._precondition, self._stale = False, None, False

    @property
    def _exhausted(self) -> bool:
        return not self._stale and (self._run.settings.laplacian == "amg" or self._gap >= LAST_GAP)

    def _build(self) -> Preconditioner:
        run, system = self._run, self._system
        if self._jacobi:
            run.note("preconditioners", "jacobi")
            inverse = reciprocal(system.diagonal())
            return lambda residual: inverse * residual
        try:
            if run.settings.laplacian == "amg":
                return self._noted(Multigrid(*system.edges[1:], system.weight, system.ground))
            return self._stack(system)
        except (np.linalg.LinAlgError, ValueError) as error:
            raise BreakdownError(f"the multigrid set-up failed: {error}") from error

    def _stack(self, system: System) -> Preconditioner:
        """Shrink the system by whichever step suits its density, until PyAMG can have it."""
        run, (_, low, high) = self._run, system.edges
        nodes = len(system.ground)
        run.pause()
        if len(system.ground) <= TINY:
            run.note("preconditioners", "direct")
            return Direct(system)
        if nodes <= SMALL_REST:
            return self._noted(Multigrid(low, high, system.weight, system.ground))
        needed = sparsify(system, self._gap)
        if X.get('v'): print('[%d %d %d]'%(nodes,len(low),needed.sum()),end='')
        if 2 * np.count_nonzero(needed) > X['dense'] * nodes:
            run.note("preconditioners", "aggregation")
            return Aggregation(system, self._stack)
        run.note("preconditioners", "elimination")
        return Elimination(system, needed, run, self._stack)

    def _noted(self, multigrid: Multigrid) -> Multigrid:
        self._run.note("preconditioners", f"pyamg {multigrid.name}")
        self._run.counts["amg_levels"] = max(self._run.counts["amg_levels"], multigrid.depth)
        return multigrid
