"""The exact solver for systems too small to be worth a hierarchy."""

import numpy as np

from ..kernels.compiler.types import F64
from ..kernels.laplacian import dense
from .system import System

TINY = 100  # Systems of up to this many nodes are factored directly.


class Direct:
    def __init__(self, system: System) -> None:
        self._inverse, self._table = system.ground.copy(), np.zeros(len(system.ground) ** 2)
        dense.factor(system.edges.low, system.edges.high, system.weight, self._inverse, self._table)

    def __call__(self, rhs: F64) -> F64:
        x = rhs.copy()
        dense.substitute(self._table, self._inverse, x)
        return x
