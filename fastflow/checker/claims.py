"""How the checker reads what a result claims, and how it objects."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..errors import InputError, VerificationError
from ..kernels.compiler.types import I64, Mask
from ..problem.columns.labels import label_column
from ..problem.columns.nodes import Nodes


class FaultError(VerificationError):
    """A condition fails at one arc, node, row or column."""

    def __init__(self, place: str, index: int, reason: str) -> None:
        super().__init__(f"{place} {index}: {reason}")
        self.place, self.position, self.reason = place, index, reason


@contextmanager
def in_labels(tail: np.ndarray, head: np.ndarray, *sides: Nodes) -> Iterator[None]:
    """Name the place of a fault as the caller does. Columns follow rows, as nodes."""

    def name(node: int) -> str:
        side = sides[0] if node < sides[0].count else sides[-1]
        return side.describe([node if node < sides[0].count else node - sides[0].count])

    try:
        yield
    except FaultError as fault:
        place, index, of_pairs = fault.place, fault.position, len(sides) > 1
        if not of_pairs and sides[0].labels is None:
            raise
        if place == "arc" and index < len(tail):
            ends = f"{name(int(tail[index]))} to {name(int(head[index]))}"
            where = f"the arc from row {ends}" if of_pairs else f"arc {index} ({ends})"
        elif place in ("node", "row", "column"):
            node = index + sides[0].count * (place == "column")
            kind = "row" if node < sides[0].count else "column"
            where = f"{kind if of_pairs else place} {name(node)}"
        else:
            raise
        raise VerificationError(f"{where}: {fault.reason}") from None


def require(condition: Any, message: str) -> None:
    if not condition:
        raise VerificationError(message)


def require_none(bad: Mask, place: str, message: str) -> None:
    if np.count_nonzero(bad):
        raise FaultError(place, int(bad.argmax()), message)


def require_total(name: str, claim: Any, total: Any, slack: float) -> None:
    if not (claim == total or (slack and abs(claim - total) <= slack)):
        raise VerificationError(f"the {name} is {total}, not {claim}")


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
