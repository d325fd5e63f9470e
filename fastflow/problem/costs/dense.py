"""A small matrix, or a stack of them, as the dense engines and their checker read it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...kernels.check.rule import no_exponents
from ...kernels.compiler.types import F64
from ...kernels.input import decimals
from ...kernels.input.masses import read_masses
from ...kernels.structures.plans import POWER, READING
from ..columns.reading import NumericColumn


class Masses(NamedTuple):
    """Those of each member in turn, or of all, and what they stand for."""

    values: F64
    readings: F64


def flat_costs(matrices: np.ndarray, sign: int, is_turned: bool) -> F64:
    """In float64, row after row, for minimizing. It is a view where that will do."""
    if not matrices.flags.aligned:
        matrices = matrices.copy()
    if is_turned:
        matrices = matrices.swapaxes(-1, -2)
    if sign < 0:
        costs = np.negative(matrices, dtype=np.float64, order="C").ravel()
    else:
        costs = np.ascontiguousarray(matrices, np.float64).ravel()
    if matrices.dtype == np.float32:
        decimals.rewrite_as_decimals(costs, 4, matrices.shape[-1] * matrices.shape[-2])
    return costs


def reads_alike_in_float64(column: NumericColumn) -> bool:
    """A large float32 may look like a short decimal once it is widened, and pass for exact."""
    return column.places is not None or decimals.find_places(column.values, 8) < 0


def turned(by_node: np.ndarray, rows: int) -> np.ndarray:
    """With the columns' values before the rows'."""
    return np.concatenate((by_node[..., rows:], by_node[..., :rows]), axis=-1)


def masses_of(given: np.ndarray, rows: int) -> Masses:
    """`given` has the rows' and then the columns', along its last axis."""
    nodes, values = given.shape[-1], given.astype(np.float64).ravel()
    size = given.itemsize if given.dtype.kind == "f" else 8
    readings = np.empty(len(values) // nodes * READING)
    read_masses(values, rows, nodes, size, no_exponents(), readings)
    return Masses(values, readings)


@lru_cache(256)
def one_each(nodes: int) -> Masses:
    masses = Masses(np.ones(nodes), np.zeros(READING))
    masses.readings[POWER] = 1
    return masses


@lru_cache(256)
def free_penalties(rows: int, cols: int, optional: tuple[bool, bool]) -> F64:
    """0 on a side that is optional, and inf on one that is not."""
    penalty = np.empty(rows + cols)
    penalty[:rows], penalty[rows:] = (0.0 if is_optional else np.inf for is_optional in optional)
    return penalty
