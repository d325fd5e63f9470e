"""PyAMG builds the hierarchy; the V-cycle over its levels runs in our kernels."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..kernels import loading
from ..kernels.compiler.types import F64
from ..kernels.laplacian import multigrid
from ..kernels.laplacian.multigrid import Csr
from .circuit import LEAK
from .direct import TINY
from .system import System, reciprocal

DENSE_DEGREE = 14  # above this mean degree, Ruge-Stuben's coarse levels fill in


class _Level(NamedTuple):
    matrix: Csr
    inverse_diagonal: F64
    spread: Csr  # interpolates from the next level
    coarse_size: int


class Multigrid:
    """A symmetric V-cycle."""

    def __init__(self, system: System) -> None:
        matrix = _assemble(system)
        # PyAMG tests a sum of entries against a product of two, and prints if they are large.
        self._scale = math.ldexp(1.0, -max(math.frexp(matrix.data.max(initial=0))[1], 0))
        matrix.data *= self._scale
        self.name, levels = _hierarchy(matrix)
        self.depth = len(levels)
        self._levels = [_level(level.A, level.P) for level in levels[:-1]]
        coarsest = levels[-1].A
        self._inverse = np.zeros((0, 0))
        if coarsest.shape[0] <= 2 * TINY:
            self._inverse = _pseudo_inverse(coarsest.toarray())
        else:  # coarsening stalled on a nearly diagonal matrix, which smoothing solves
            self._levels.append(_level(coarsest, coarsest[:, :0]))

    def __call__(self, rhs: F64) -> F64:
        return self._cycle(rhs * self._scale, 0)

    def _cycle(self, rhs: F64, depth: int) -> F64:
        if depth == len(self._levels):
            return np.einsum("ij,j->i", self._inverse, rhs)
        matrix, inverse, spread, coarse_size = self._levels[depth]
        x, coarse = np.zeros(len(rhs)), np.zeros(coarse_size)
        multigrid.smooth_and_restrict(matrix, inverse, spread, rhs, x, coarse)
        correction = self._cycle(coarse, depth + 1)
        multigrid.prolong_and_smooth(matrix, inverse, spread, rhs, x, correction)
        return x


def _assemble(system: System) -> Any:
    with loading:
        from scipy import sparse

    first, _, high = system.edges
    shape = (len(system.ground),) * 2
    upper = sparse.csr_matrix((-system.weight, high.view(np.int32), first.view(np.int32)), shape)
    diagonal = sparse.diags(system.diagonal * (1 + LEAK) + 1e-300, format="csr")
    matrix = upper + diagonal + upper.T
    matrix.sort_indices()
    return matrix


def _hierarchy(matrix: Any) -> tuple[str, list[Any]]:
    """Neither method draws from NumPy's global random generator."""
    with loading:
        import pyamg

    options: dict[str, Any] = {"max_coarse": TINY // 2, "max_levels": 30}
    options |= {"presmoother": None, "postsmoother": None}
    if matrix.nnz > (DENSE_DEGREE + 1) * matrix.shape[0]:
        return "pairwise", pyamg.pairwise_solver(matrix, **options).levels
    options["CF"] = ("RS", {"second_pass": True})
    return "ruge-stuben", pyamg.ruge_stuben_solver(matrix, **options).levels


def _level(matrix: Any, spread: Any) -> _Level:
    return _Level(_csr(matrix), reciprocal(matrix.diagonal()), _csr(spread), spread.shape[1])


def _csr(matrix: Any) -> Csr:
    matrix = matrix.tocsr()
    first, column = (
        part.astype(np.int32, copy=False).view(np.uint32)
        for part in (matrix.indptr, matrix.indices)
    )
    return Csr(first, column, np.asarray(matrix.data, np.float64))


def _pseudo_inverse(matrix: F64) -> F64:
    """Scaled to a unit diagonal first, so that weak rows are not taken for zero."""
    scale = np.sqrt(reciprocal(matrix.diagonal()))
    values, vectors = np.linalg.eigh(np.nan_to_num(matrix * scale * scale[:, None]))
    vectors *= scale[:, None]
    return np.einsum("ik,jk->ij", vectors / np.maximum(values, LEAK), vectors)
