"""Lists, arrays and data-frame columns as checked NumPy arrays. Inputs are never written to."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, NamedTuple, NoReturn

import numpy as np
import numpy.ma  # NumPy would load it during a first solve, which a fork might interrupt

from ...errors import InputError
from ...kernels.compiler.types import I64, INT_MAX, Mask
from ...support.extremes import span
from .indexes import is_default
from .scale import widened

Axes = Sequence[Any]  # the caller's labels along each dimension, as pandas has them


class Numbers(NamedTuple):
    """`values` are int64, or floats of the caller's precision; they are 0 where `infinite`.

    They are `rounded` if the caller's own numbers, such as decimals or fractions, were finer.
    """

    values: np.ndarray
    infinite: Mask | None = None
    rounded: bool = False

    @property
    def is_float(self) -> bool:
        return self.values.dtype.kind == "f"

    def take(self, index: Any) -> "Numbers":
        infinite = None if self.infinite is None else self.infinite[index]
        return Numbers(self.values[index], infinite, self.rounded)


def refuse(name: str, values: np.ndarray, bad: Any, reason: str, axes: Axes = ()) -> NoReturn:
    """Raise for the first entry that the mask `bad` marks."""
    position = np.unravel_index(np.argmax(bad), values.shape)
    place = f"{name}[{', '.join(map(str, position))}]" if position else name
    if not all(axis is None or is_default(axis) for axis in axes):
        labels = (repr(plain(axis[at])) for axis, at in zip(axes, position, strict=False))
        place += f" (at {', '.join(labels)})"
    raise InputError(f"{place} is {plain(values[position])!r}; {reason}")


def axes_of(value: Any) -> Axes:
    return getattr(value, "axes", ())


def plain(value: Any) -> Any:
    """A Python scalar. Times stay as they are, since NumPy would make integers of nanoseconds."""
    is_time = isinstance(value, np.datetime64 | np.timedelta64)
    return value.item() if isinstance(value, np.generic) and not is_time else value


def as_array(value: Any, name: str) -> np.ndarray:
    if type(value) is np.ndarray:
        return value
    if type(value) in (int, float):
        return np.array(value)
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        position = ", ".join(map(str, np.argwhere(np.ma.getmaskarray(value))[0]))
        raise InputError(f"{name}[{position}] is masked; every entry needs a value")
    try:
        array = np.asarray(_decoded(value))
    except (ValueError, TypeError) as error:
        raise InputError(f"{name} is not a rectangular array: {error}") from None
    if array.dtype.kind == "f" and isinstance(value, list | tuple):
        least, largest = span(array.ravel())
        if not -(2**53) < least <= largest < 2**53:  # NumPy makes floats of [2**53 + 1, inf]
            return np.array(value, dtype=object)
    return array


def _decoded(value: Any) -> Any:
    """Arrow gives NumPy some other entry's value for a null in a dictionary column."""
    kind = getattr(value, "type", None)
    if not (type(value).__module__.startswith("pyarrow") and hasattr(kind, "index_type")):
        return value
    try:
        return value.cast(kind.value_type)  # type: ignore[union-attr]
    except NotImplementedError:  # as for string views
        return np.fromiter(value.to_pylist(), object, len(value))


def as_numbers(value: Any, name: str, infinity: float | None = None) -> Numbers:
    """Numbers of any shape. `infinity` is the one infinite value that is allowed, if any."""
    array, axes = as_array(value, name), axes_of(value)
    kind = array.dtype.kind
    if kind == "O":
        return _from_objects(array, name, infinity, axes)
    if kind == "f":
        return _from_floats(array, name, infinity, axes)
    if kind not in "biu":
        if not array.size:
            return Numbers(np.zeros(array.shape, np.int64))
        refuse(name, array, True, "it must be a real number", axes)
    if kind == "u" and array.itemsize == 8 and array.max(initial=0) > INT_MAX:
        refuse(name, array, array > INT_MAX, "the limit is 2^63 - 1", axes)
    return Numbers(array.astype(np.int64, copy=False))


def _from_floats(given: np.ndarray, name: str, infinity: float | None, axes: Axes) -> Numbers:
    if not given.size:
        return Numbers(np.zeros(given.shape, np.int64))
    array = given
    if given.itemsize > 8 or not given.dtype.isnative:
        with np.errstate(over="ignore"):
            array = given.astype(f"f{min(given.itemsize, 8)}")
    rounded = given.itemsize > 8 and bool((array != given).any())
    finite = np.isfinite(array)
    if np.count_nonzero(finite) == array.size:
        return Numbers(array, None, rounded)
    if np.isnan(array).any():
        advice = "" if infinity is None else f"; {_meaning_of(infinity, name)}"
        refuse(
            name, array, np.isnan(array), f"NaN and missing values are not allowed{advice}", axes
        )
    if (bad := ~finite & (array != infinity)).any():
        refuse(
            name, array, bad, "it must be finite" + (f" or {infinity}" if infinity else ""), axes
        )
    return Numbers(np.where(finite, array, array.dtype.type(0)), ~finite, rounded)


def _meaning_of(infinity: float, name: str) -> str:
    if name.startswith(("cost", "weight", "resistance")):
        return f"write {infinity} to forbid a pair or arc"
    return f"write {infinity} for no limit"


def _from_objects(array: np.ndarray, name: str, infinity: float | None, axes: Axes) -> Numbers:
    entries = array.ravel().tolist()
    if not all(issubclass(kind, Real | Decimal | np.bool_) for kind in set(map(type, entries))):
        bad = [not isinstance(entry, Real | Decimal | np.bool_) for entry in entries]
        refuse(name, array, bad, "it must be a real number, and not missing", axes)
    big = [isinstance(entry, Integral) and not _fits(int(entry)) for entry in entries]
    if any(big):
        refuse(name, array, big, "the limit is 2^63 - 1", axes)
    floats = _from_floats(array.astype(np.float64), name, infinity, axes)
    if all(isinstance(entry, Integral) or math.isinf(entry) for entry in entries):
        whole = array if floats.infinite is None else np.where(floats.infinite, 0, array)
        return Numbers(whole.astype(np.int64), floats.infinite)
    return floats._replace(rounded=_lost_digits(entries, floats.values.ravel()))


def _fits(whole: int) -> bool:
    return -INT_MAX - 1 <= whole <= INT_MAX


def _lost_digits(entries: list[Any], values: np.ndarray) -> bool:
    """Whether the floats, read as short decimals if they all are, differ from the entries."""
    as_written = widened(values)[1] is not None
    for entry, value in zip(entries, values.tolist(), strict=True):
        if not isinstance(entry, float | np.floating) and not math.isinf(entry):
            is_decimal = as_written and not value.is_integer()
            if plain(entry) != Fraction(repr(value) if is_decimal else value):
                return True
    return False


def as_costs(value: Any, name: str, infinity: float = math.inf) -> Numbers:
    """Numbers in which `infinity`, or a masked entry, forbids its pair or arc."""
    if type(value) is np.ndarray or not np.ma.is_masked(value):
        return as_numbers(value, name, infinity)
    values, infinite, rounded = as_numbers(value.filled(0), name, infinity)
    masked = np.ma.getmaskarray(value)
    return Numbers(values, masked if infinite is None else masked | infinite, rounded)


def column(value: Any, name: str, size: int, unit: str, infinity: float | None = None) -> Numbers:
    """One number for each of `size` things called `unit`. A scalar stands for all of them."""
    return _one_each(as_numbers(value, name, infinity), name, size, unit)


def cost_column(
    value: Any, name: str, size: int, unit: str = "arcs", infinity: float = math.inf
) -> Numbers:
    """A `column` that is read by `as_costs`."""
    return _one_each(as_costs(value, name, infinity), name, size, unit)


def _one_each(numbers: Numbers, name: str, size: int, unit: str) -> Numbers:
    values, infinite, rounded = numbers
    if values.ndim == 0:
        everywhere = None if infinite is None else np.ones(size, np.bool_)
        repeated = values.repeat(size) if values else np.zeros(size, values.dtype)  # no memory
        return Numbers(repeated, everywhere, rounded)
    if values.shape != (size,):
        found = f"{len(values)} entries" if values.ndim == 1 else f"shape {values.shape}"
        raise InputError(f"{name} has {found}, but there are {size} {unit}")
    if not values.flags.carray:
        values = values.copy()  # kernels are compiled for one layout only
    return Numbers(values, infinite, rounded)


def require_within(values: np.ndarray, name: str, limit: float, written: str) -> None:
    least, largest = span(values)
    if largest > limit or least < -limit:
        refuse(
            name, values, (values > limit) | (values < -limit), f"the limit is {written} in size"
        )


def counts(value: Any, name: str, size: int, unit: str, infinity: float | None = None) -> Numbers:
    """A `column` of whole numbers, none negative, as int64."""
    values, infinite, _ = column(value, name, size, unit, infinity)
    if values.dtype.kind == "f":
        if (bad := (values != np.floor(values)) | (values >= np.float64(2**63))).any():
            refuse(name, values, bad, "it must be a whole number below 2^63", axes_of(value))
        values = values.astype(np.int64)
    if span(values)[0]:
        refuse(name, values, values < 0, "it must not be negative", axes_of(value))
    return Numbers(values, infinite)


def arc_numbers(value: Any, arcs: int) -> I64:
    """The indices of one or some of so many arcs."""
    array = np.atleast_1d(as_array(value, "arcs"))
    if array.ndim > 1 or (array.dtype.kind not in "iu" and array.size):
        hint = "; for a mask, pass numpy.flatnonzero of it" * (array.dtype.kind == "b")
        raise InputError(
            f"arcs holds {array.dtype} of shape {array.shape}, not a list of indices{hint}"
        )
    indices = array.astype(np.int64)
    least, largest = span(indices)
    if least or largest >= arcs > 0 or (indices.size and not arcs):
        refuse(
            "arcs",
            array,
            (indices < 0) | (indices >= arcs),
            f"there are {arcs} arcs, numbered from 0",
        )
    return indices
