"""A column that takes edits, and grows by doubling. Among integers, INT_MAX stands for inf."""

import numpy as np

from ...kernels.compiler.types import INT_MAX, Mask
from .arrays import Numbers
from .scale import widened


def as_stored(numbers: Numbers, sign: int = 1) -> np.ndarray:
    """In int64 or float64. What is infinite has this `sign`."""
    values, infinite, _ = numbers
    if values.dtype.kind == "f":
        values = widened(values)[0] if values.itemsize < 8 else values
        return values if infinite is None else np.where(infinite, sign * np.inf, values)
    return values if infinite is None else np.where(infinite, sign * INT_MAX, values)


def is_infinite(values: np.ndarray) -> Mask:
    return np.isinf(values) if values.dtype.kind == "f" else np.abs(values) == INT_MAX


def as_floats(values: np.ndarray) -> np.ndarray:
    return (
        values
        if values.dtype.kind == "f"
        else np.where(is_infinite(values), np.copysign(np.inf, values), values)
    )


class Growing:
    """Whoever owns it knows how many of its `values` count."""

    def __init__(self, values: np.ndarray) -> None:
        self.values = values.copy()

    @classmethod
    def of(cls, numbers: Numbers, sign: int = 1) -> "Growing":
        return cls(as_stored(numbers, sign))

    def put(self, places: np.ndarray | slice, new: np.ndarray) -> None:
        """Integers stay so while they are given whole numbers."""
        if new.dtype != self.values.dtype and "f" in (new.dtype.kind, self.values.dtype.kind):
            new, is_endless = as_floats(new), is_infinite(new)
            finite = np.where(is_endless, 0, new)
            if (
                self.values.dtype.kind == "f"
                or (finite % 1).any()
                or (np.abs(finite) >= 2**63).any()
            ):
                self.values = as_floats(self.values)
            else:
                new = np.where(
                    is_endless, np.where(new > 0, INT_MAX, -INT_MAX), finite.astype(np.int64)
                )
        self.values[places] = new

    def extend(self, count: int, new: np.ndarray) -> None:
        if count + len(new) > len(self.values):
            self.values = np.pad(self.values[:count], (0, count + len(new)))
        self.put(slice(count, count + len(new)), new)

    def given(self, count: int, is_cost: bool = False) -> np.ndarray:
        """A copy, as a caller would write it. Integers stay exact beside inf."""
        values = self.values[:count].copy()
        if values.dtype.kind == "f" or not (endless := is_infinite(values)).any():
            return values
        if is_cost:
            return np.ma.masked_array(values * ~endless, endless)
        is_long = np.abs(values[~endless]).max(initial=0) > 2**53
        return np.where(
            endless, as_floats(values), values.astype(object if is_long else np.float64)
        )
