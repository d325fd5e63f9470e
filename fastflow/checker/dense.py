"""Prove the plans that the dense engines give, in one compiled call."""

import numpy as np

from ..kernels.check import dense
from ..kernels.check.rule import EPSILON, exponents_of
from ..kernels.compiler.types import F64, I64
from ..kernels.structures.plans import HEADER, PAIRS
from ..problem.columns.reading import NumericColumn
from ..problem.costs.dense import Masses


def count_unproved(
    costs: F64,
    size: int,
    rows: int,
    masses: Masses,
    penalty: F64,
    wholes: I64,
    numbers: F64,
    scratch: F64,
) -> int:
    """Writes each member's cost, and its error bound, which is inf unless it is proved."""
    values, readings = masses
    failures = dense.prove_plans(
        costs, size, rows, values, readings, penalty, 0.0, scratch, wholes, numbers
    )
    if not failures or len(wholes) > HEADER + 2 * len(penalty) or wholes[PAIRS] < 0:
        return failures
    finest = _finest(costs, rows, penalty, wholes)  # the kernel went by the least cost in use
    return dense.prove_plans(
        costs, size, rows, values, readings, penalty, finest, scratch, wholes, numbers
    )


def _finest(costs: F64, rows: int, penalty: F64, whole: I64) -> float:
    row, col = whole[HEADER:].reshape(2, -1)[:, : whole[PAIRS]]
    used = costs.take(row * (len(penalty) - rows) + col, mode="clip")
    is_out = penalty < np.inf
    is_out[row] = is_out[rows + col] = False
    paid = np.concatenate((used, penalty[is_out]))
    column = NumericColumn(
        paid, None, EPSILON, others=lambda: exponents_of(costs) | exponents_of(penalty)
    )
    return column.finest(paid != 0)


def is_staircase_proved(
    x: F64,
    y: F64,
    metric: int,
    masses: Masses,
    penalty: F64,
    wholes: I64,
    numbers: F64,
    scratch: F64,
) -> bool:
    return dense.prove_staircase(x, y, metric, *masses, penalty, scratch, wholes, numbers)
