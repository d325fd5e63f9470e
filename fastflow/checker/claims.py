"""How the checker reads what a result claims, and how it objects."""

from typing import Any

import numpy as np

from ..errors import InputError, VerificationError
from ..kernels.types import I64, Mask
from ..problem.labels import label_column
from ..problem.nodes import Nodes

TOLERANCE = 1e-9


def require(condition: Any, message: str) -> None:
    if not condition:
        raise VerificationError(message)


def require_none(bad: Mask, place: str, message: str) -> None:
    if np.count_nonzero(bad):
        raise VerificationError(f"{place} {int(bad.argmax())}: {message}")


def require_total(name: str, claim: Any, total: Any, slack: float) -> None:
    is_close = claim == total or (slack and abs(claim - total) <= slack)
    require(is_close, f"the {name} is {total}, not {claim}")


def holds_integers(values: Any) -> bool:
    return np.asarray(values).dtype.kind in "biu"


def claimed(values: Any, name: str, shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """A result's array in the kernels' layout, if it has that shape and converts without loss."""
    array = np.asarray(values)
    require(array.shape == shape, f"{name} has shape {array.shape}, not {shape}")
    require(array.dtype.kind in "biuf" or not array.size, f"{name} does not hold numbers")
    with np.errstate(invalid="ignore"):
        converted = np.array(array, dtype, order="C")
    require_none((converted != array).ravel(), f"{name} at", f"it is no {np.dtype(dtype)}")
    return converted


def claimed_indices(nodes: Nodes, names: Any, name: str, shape: tuple[int, ...]) -> I64:
    require(np.shape(names) == shape, f"{name} has shape {np.shape(names)}, not {shape}")
    try:
        return nodes.find(label_column(names, name), name).astype(np.int64)
    except InputError as error:
        raise VerificationError(str(error)) from None


def claimed_cut(nodes: Nodes, cut: Any) -> Mask:
    require(cut is not None, "the result has no cut to prove that its value is the most possible")
    inside = np.zeros(nodes.count, np.bool_)
    inside[claimed_indices(nodes, cut, "cut", np.shape(cut))] = True
    return inside
