"""Which problems on a matrix the dense engines try first. `pairs.py` has the rows that follow."""

import numpy as np

from ..kernels.check.rule import EPSILON
from ..support.sizes import DENSE_NODES, START_WORK

DENSE_ENTRIES = 4_000_000  # A larger matrix is read more often than pays, and a shortlist wins.
SQUARE_ENTRIES = 1_000_000  # A larger, nearly square assignment wants each row's best columns kept.


def _may_be_dense(shape: tuple[int, ...], method: str, is_warm: bool) -> bool:
    most = START_WORK if is_warm else DENSE_ENTRIES
    return 0 < shape[0] * shape[1] <= most and method in ("auto", "combinatorial")


def suits_dense(shape: tuple[int, ...], method: str, is_warm: bool, is_assignment: bool) -> bool:
    is_large = min(shape) ** 2 > SQUARE_ENTRIES if is_assignment else sum(shape) > DENSE_NODES
    return not is_large and _may_be_dense(shape, method, is_warm)


def has_few_masses(shape: tuple[int, ...], mass: np.ndarray, method: str, is_warm: bool) -> bool:
    """The simplex leaves out empty nodes and the tail of a spread, so those cost it little."""
    if not _may_be_dense(shape, method, is_warm):
        return False
    return bool(np.count_nonzero(mass > EPSILON / len(mass) * mass.max()) <= DENSE_NODES / 2)
