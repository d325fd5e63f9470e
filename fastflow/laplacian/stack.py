"""Which preconditioner serves a system: Jacobi while it works, then a stack that ends in PyAMG."""

import numpy as np

from ..runtime.run import Run
from .aggregation import Aggregation
from .direct import TINY, Direct
from .elimination import SMALL_REST, Elimination, sparsify
from .multigrid import Multigrid
from .system import Preconditioner, System, reciprocal

# Each rung: drop edges 2^gap times weaker than a path beside them; aggregate above a mean degree.
RUNGS = ((3, 3.2), (5, 12.0), (9, 16.0), (16, 24.0), (60, 32.0))


class Stack:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._whole_graph = run.settings.laplacian == "amg"
        self._rung = -1

    @property
    def is_jacobi(self) -> bool:
        return self._rung < 0 and not self._whole_graph

    @property
    def is_exhausted(self) -> bool:
        return self._whole_graph or self._rung == len(RUNGS) - 1

    def escalate(self) -> None:
        self._rung += 1

    def build(self, system: System) -> Preconditioner:
        if self._whole_graph:
            return self._multigrid(system)
        if not self.is_jacobi or len(system.ground) <= TINY:
            return self._shrink(system)
        self._run.note("preconditioners", "jacobi")
        inverse = reciprocal(system.diagonal())
        return lambda residual: inverse * residual

    def _shrink(self, system: System) -> Preconditioner:
        """Take whichever step suits the system's density, until PyAMG can have the rest."""
        run, nodes = self._run, len(system.ground)
        run.pause()
        if nodes <= TINY:
            run.note("preconditioners", "direct")
            return Direct(system)
        if nodes <= SMALL_REST:
            return self._multigrid(system)
        gap, dense_degree = RUNGS[self._rung]
        needed = sparsify(system, gap)
        if 2 * np.count_nonzero(needed) > dense_degree * nodes:
            run.note("preconditioners", "aggregation")
            return Aggregation(system, self._shrink)
        run.note("preconditioners", "elimination")
        return Elimination(system, needed, max(dense_degree + 2, 8), run, self._shrink)

    def _multigrid(self, system: System) -> Multigrid:
        multigrid = Multigrid(system)
        self._run.note("preconditioners", f"pyamg {multigrid.name}")
        self._run.counts["amg_levels"] = max(self._run.counts["amg_levels"], multigrid.depth)
        return multigrid
