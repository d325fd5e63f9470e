"""Lists, arrays and data-frame columns as checked NumPy arrays. Inputs are never written to."""

import math
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ..errors import InputError
from ..kernels.types import INT_MAX, Mask


class Numbers(NamedTuple):
    """`values` are int64, or floats of the caller's precision; they are 0 where `infinite`."""

    values: np.ndarray
    infinite: Mask | None = None

    @property
    def is_float(self) -> bool:
        return self.values.dtype.kind == "f"

    def take(self, index: Any) -> "Numbers":
        return Numbers(self.values[index], None if self.infinite is None else self.infinite[index])


def refuse(name: str, values: np.ndarray, bad: Any, reason: str) -> NoReturn:
    """Raise for the first entry that the mask `bad` marks."""
    position = np.unravel_index(np.argmax(bad), values.shape)
    place = f"{name}[{', '.join(map(str, position))}]" if position else name
    raise InputError(f"{place} is {plain(values[position])!r}; {reason}")


def plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def as_array(value: Any, name: str) -> np.ndarray:
    if type(value) is np.ndarray:
        return value
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        position = ", ".join(map(str, np.argwhere(np.ma.getmaskarray(value))[0]))
        raise InputError(f"{name}[{position}] is masked; every entry needs a value")
    try:
        array = np.asarray(value)
    except (ValueError, TypeError) as error:
        raise InputError(f"{name} is not a rectangular array: {error}") from None
    inexact = array.dtype.kind == "f" and not (np.abs(array) < np.float64(2**53)).all()
    if inexact and isinstance(value, list | tuple):  # NumPy makes floats of [2**53 + 1, inf]
        return np.array(value, dtype=object)
    return array


def as_numbers(value: Any, name: str, infinity: float | None = None) -> Numbers:
    """Numbers of any shape. `infinity` is the one infinite value that is allowed, if any."""
    array = as_array(value, name)
    kind = array.dtype.kind
    if kind == "O":
        return _from_objects(array, name, infinity)
    if kind == "f":
        return _from_floats(array, name, infinity)
    if kind not in "biu":
        if not array.size:
            return Numbers(np.zeros(array.shape, np.int64))
        refuse(name, array, True, "it must be a real number")
    if array.dtype == np.uint64 and array.max(initial=0) > INT_MAX:
        refuse(name, array, array > INT_MAX, "the limit is 2^63 - 1")
    return Numbers(array.astype(np.int64, copy=False))


def _from_floats(array: np.ndarray, name: str, infinity: float | None) -> Numbers:
    if not array.size:
        return Numbers(np.zeros(array.shape, np.int64))
    array = array.astype(f"f{min(array.itemsize, 8)}", copy=False)
    finite = np.isfinite(array)
    if finite.all():
        return Numbers(array)
    if np.isnan(array).any():
        refuse(name, array, np.isnan(array), "NaN and missing values are not allowed")
    if (bad := ~finite & (array != infinity)).any():
        refuse(name, array, bad, "it must be finite" + (f" or {infinity}" if infinity else ""))
    return Numbers(np.where(finite, array, array.dtype.type(0)), ~finite)


def _from_objects(array: np.ndarray, name: str, infinity: float | None) -> Numbers:
    entries = array.ravel().tolist()
    if not all(issubclass(kind, Real | Decimal | np.bool_) for kind in set(map(type, entries))):
        bad = [not isinstance(entry, Real | Decimal | np.bool_) for entry in entries]
        refuse(name, array, bad, "it must be a real number, and not missing")
    if any(big := [isinstance(entry, Integral) and abs(int(entry)) > INT_MAX for entry in entries]):
        refuse(name, array, big, "the limit is 2^63 - 1")
    floats = _from_floats(array.astype(np.float64), name, infinity)
    if not all(isinstance(entry, Integral) or math.isinf(entry) for entry in entries):
        return floats
    whole = array if floats.infinite is None else np.where(floats.infinite, 0, array)
    return Numbers(whole.astype(np.int64), floats.infinite)


def column(value: Any, name: str, size: int, unit: str, infinity: float | None = None) -> Numbers:
    """One number for each of `size` things called `unit`. A scalar stands for all of them."""
    values, infinite = as_numbers(value, name, infinity)
    if values.ndim == 0:
        return Numbers(np.full(size, values), None if infinite is None else np.ones(size, np.bool_))
    if values.shape != (size,):
        found = f"{len(values)} entries" if values.ndim == 1 else f"shape {values.shape}"
        raise InputError(f"{name} has {found}, but there are {size} {unit}")
    if not (values.flags.c_contiguous and values.flags.writeable and values.flags.aligned):
        values = values.copy()  # kernels are compiled for one layout only
    return Numbers(values, infinite)


def require_within(values: np.ndarray, name: str, limit: float, written: str) -> None:
    if values.size and (values.max() > limit or values.min() < -limit):
        refuse(
            name, values, (values > limit) | (values < -limit), f"the limit is {written} in size"
        )


def counts(value: Any, name: str, size: int, unit: str, infinity: float | None = None) -> Numbers:
    """A `column` of whole numbers, none negative, as int64."""
    values, infinite = column(value, name, size, unit, infinity)
    if values.dtype.kind == "f":
        if (bad := (values != np.floor(values)) | (values >= np.float64(2**63))).any():
            refuse(name, values, bad, "it must be a whole number below 2^63")
        values = values.astype(np.int64)
    if values.min(initial=0) < 0:
        refuse(name, values, values < 0, "it must not be negative")
    return Numbers(values, infinite)
