"""The loops of a multigrid V-cycle, over CSR matrices."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.types import F64, U32


class Csr(NamedTuple):
    first: U32
    column: U32
    value: F64


@helper
def _row_times(matrix: Csr, row: int, x: F64) -> float:
    total = 0.0
    for entry in range(np.int64(matrix.first[row]), np.int64(matrix.first[row + 1])):
        total += matrix.value[entry] * x[matrix.column[entry]]
    return total


@kernel
def smooth_and_restrict(
    matrix: Csr, inverse: F64, spread: Csr, rhs: F64, x: F64, coarse: F64
) -> None:
    """One forward Gauss-Seidel sweep from x = 0; then add the restricted residual to `coarse`."""
    for row in range(len(x)):
        x[row] = inverse[row] * (rhs[row] - _row_times(matrix, row, x))
    for row in range(len(x)):
        residual = rhs[row] - _row_times(matrix, row, x)
        for entry in range(np.int64(spread.first[row]), np.int64(spread.first[row + 1])):
            coarse[spread.column[entry]] += spread.value[entry] * residual


@kernel
def prolong_and_smooth(
    matrix: Csr, inverse: F64, spread: Csr, rhs: F64, x: F64, coarse: F64
) -> None:
    """Add the coarse correction; then one backward sweep, which keeps the cycle symmetric."""
    for row in range(len(x)):
        x[row] += _row_times(spread, row, coarse)
    for row in range(len(x) - 1, -1, -1):
        x[row] += inverse[row] * (rhs[row] - _row_times(matrix, row, x))
