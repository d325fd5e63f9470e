"""A stack of matrices of one shape, and the masses of its members."""

import math
from typing import Any

import numpy as np

from ..errors import InputError
from .columns.arrays import as_array
from .costs.dense import flat_costs


def stack_of(value: Any, name: str) -> np.ndarray:
    stack = value if np.ma.is_masked(value) else as_array(value, name)
    if stack.ndim != 3:
        raise InputError(
            f"{name} has shape {stack.shape}; a stack has shape (members, rows, cols). "
            "For matrices of unequal shapes, use solve_many"
        )
    return stack


def stacked_masses(value: Any, name: str, members: int, nodes: int) -> np.ndarray:
    """With a row for each member. By default they are equal, and total 1."""
    masses = np.full(nodes, 1 / max(nodes, 1)) if value is None else as_array(value, name)
    if masses.shape not in ((), (nodes,), (members, nodes)):
        raise InputError(
            f"{name} has shape {masses.shape}; it must be {members, nodes}, or ({nodes},) for all"
        )
    return np.broadcast_to(masses, (members, nodes))


def holds_plain_numbers(array: np.ndarray) -> bool:
    """Others, such as float16 and Python's objects, are read one member at a time."""
    is_plain = array.dtype.kind in "biu" or array.dtype in (np.float32, np.float64)
    return is_plain and type(array) is np.ndarray and math.prod(array.shape) > 0


def joined_masses(supply: np.ndarray, demand: np.ndarray) -> np.ndarray:
    """Beside another type, a float32 stands for the short decimal that it may be."""
    sides = [supply, demand]
    if supply.dtype != demand.dtype:
        sides = [flat_costs(side[:, None], 1, False).reshape(side.shape) for side in sides]
    return np.concatenate(sides, axis=1)


def type_of_sums(*arrays: np.ndarray) -> np.dtype[Any]:
    """int64 if all hold integers. Python's own numbers stay as they are."""
    kinds = {array.dtype.kind for array in arrays}
    return np.dtype(object if "O" in kinds else np.int64 if kinds <= set("biu") else np.float64)
