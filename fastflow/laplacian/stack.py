"""Which preconditioner serves a system: Jacobi while it works, then a stack that shrinks it.

PyAMG needs the fewest steps and the dearest set-up. So it gets the core of a system that is large
or solved tightly: a wide one in a mesh, and a small one elsewhere, since expanders fill in.
"""

from functools import partial

import numpy as np

from ..kernels.compiler.types import F64
from ..runtime.run import Run
from .aggregation import Aggregation
from .direct import TINY, Direct
from .elimination import Elimination, sparsify, surely_needed
from .multigrid import Multigrid
from .system import Preconditioner, System, reciprocal

# Each rung: drop edges 2^gap times weaker than a path beside them; aggregate above a mean degree.
RUNGS = ((3, 4.2), (5, 12.0), (9, 16.0), (16, 24.0), (60, 32.0))
SMALL_PART = 0.15  # A level with under 15% of the first edges can afford the next rung.
TIGHT = 1e-5
LARGE_EDGES = 1_000_000  # from here, a core's set-up is lost in the rest
CORE_NODES = 1_000
MESH_CORE = 0.02  # PyAMG takes the last 2% of a mesh's nodes.


class Stack:
    def __init__(self, run: Run, accuracy: float) -> None:
        self._run, self._is_tight = run, accuracy <= TIGHT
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
        """Shrink the system level by level until a core is left. Each level serves the last."""
        if self._whole_graph:
            return self._multigrid(system)
        if self.is_jacobi and len(system.ground) > TINY:
            self._run.note("preconditioners", "jacobi")
            return partial(_jacobi, system, reciprocal(system.diagonal))
        first_edges, core_nodes = len(system.weight), max(self._core_nodes(system), TINY)
        levels: list[Aggregation | Elimination] = []
        rest: System | None = system
        while rest and len(rest.ground) > core_nodes:
            self._run.pause()
            levels.append(self._level(rest, first_edges))
            rest, levels[-1].rest = levels[-1].rest, None
        precondition = self._core(rest) if rest else None
        for level in reversed(levels):
            level.solve_rest, precondition = precondition, level
        assert precondition is not None
        return precondition

    def _core_nodes(self, system: System) -> float:
        if self._is_tight and system.layout.is_mesh:
            return max(MESH_CORE * len(system.ground), CORE_NODES)
        return CORE_NODES if self._is_tight or len(system.weight) >= LARGE_EDGES else 0

    def _core(self, system: System) -> Preconditioner:
        if len(system.ground) > TINY:
            return self._multigrid(system)
        self._run.note("preconditioners", "direct")
        return Direct(system)

    def _level(self, system: System, first_edges: int) -> Aggregation | Elimination:
        """Whichever step suits the system's density."""
        run, nodes = self._run, len(system.ground)
        is_small_part = len(system.weight) < SMALL_PART * first_edges
        gap, dense_degree = RUNGS[min(self._rung + is_small_part, len(RUNGS) - 1)]
        most_edges = dense_degree * nodes / 2
        needed = None
        if surely_needed(system, gap) <= most_edges:
            needed = sparsify(system, gap)
        if needed is None or np.count_nonzero(needed) > most_edges:
            run.note("preconditioners", "aggregation")
            return Aggregation(system)
        run.note("preconditioners", "elimination")
        return Elimination(system, needed, max(dense_degree + 2, 8), run)

    def _multigrid(self, system: System) -> Multigrid:
        multigrid = Multigrid(system)
        self._run.note("preconditioners", f"pyamg {multigrid.name}")
        self._run.counts["amg_levels"] = max(self._run.counts["amg_levels"], multigrid.depth)
        return multigrid


def _jacobi(system: System, inverse: F64, residual: F64) -> F64:
    x = np.empty_like(residual)
    system.over_nodes(lambda nodes: np.multiply(inverse[nodes], residual[nodes], out=x[nodes]))
    return x
