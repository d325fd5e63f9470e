"""Columns of node names, and their numbering in order of first appearance."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Set
from itertools import count
from numbers import Integral
from typing import Any

import numpy as np

from ...errors import InputError
from ...kernels.compiler.types import I64, INT_MAX
from ...kernels.input import numbering
from ...support.sizes import CACHED_ARCS
from ...support.times import TIME_TYPES, time_key
from .arrays import as_array, refuse

MISSING = "NaN and missing values are not allowed"


def label_column(value: Any, name: str) -> np.ndarray:
    """A one-dimensional array: int64 if every entry is a whole number, otherwise of objects."""
    if type(value) is np.ndarray and value.ndim == 1 and value.dtype.kind == "i":
        return np.ascontiguousarray(value, np.int64)
    if isinstance(value, Set | Mapping) or (isinstance(value, Collection) and not _is_array(value)):
        value = value if isinstance(value, str | bytes) else list(value)
    if isinstance(value, list):  # NumPy would make strings of [1, "a"], and rows of tuples
        array = np.fromiter(value, object, len(value))
    else:
        array = as_array(value, name)
    if array.ndim != 1:
        found = f"has shape {array.shape}" if array.ndim else f"is {value!r}"
        raise InputError(f"{name} {found}; it must be a one-dimensional column")
    if array.dtype.kind == "O":
        array = _unboxed(array)
    if array.dtype.kind in "fMm" and (array != array).any():
        refuse(name, array, array != array, MISSING)
    if _all_whole(array):
        return array.astype(np.int64, copy=False)
    return (
        np.fromiter(array, object, len(array))
        if array.dtype.kind in "Mm"
        else array.astype(object, copy=False)
    )


def _is_array(value: Any) -> bool:
    return hasattr(value, "__array__")


def _unboxed(array: np.ndarray) -> np.ndarray:
    """Objects that are all numbers as a numeric array, where that loses nothing."""
    if len(array) and isinstance(array[0], str):
        return array
    kinds = set(map(type, array))
    if np.timedelta64 in kinds:  # NumPy counts it as an integer
        return array
    try:
        if all(issubclass(kind, Integral) for kind in kinds):
            return array.astype(np.int64)
        if all(issubclass(kind, Integral | float | np.floating) for kind in kinds):
            floats = array.astype(np.float64)
            return array if (np.abs(floats) >= 2**53).any() else floats
    except OverflowError:
        pass
    return array


def _all_whole(array: np.ndarray) -> bool:
    if array.dtype.kind == "f":
        return bool(((array == np.floor(array)) & (np.abs(array) < np.float64(2**63))).all())
    if array.dtype.kind == "u":
        return int(array.max(initial=0)) <= INT_MAX
    return array.dtype.kind in "bi" or not len(array)


def number_labels(
    columns: dict[str, np.ndarray], keys: np.ndarray | None = None
) -> tuple[np.ndarray, list[I64]]:
    """The distinct labels, and each column's numbers, by one hash of each entry.

    The columns are equally long, and are read row by row. Any `keys` of the supplies come last.
    """
    parts, named = list(columns.values()), columns
    size = len(parts) * len(parts[0])
    if keys is not None:
        named = {**columns, "supply.keys()": keys}
    entries = np.empty(size + (0 if keys is None else len(keys)), np.result_type(*named.values()))
    places = [slice(start, size, len(parts)) for start in range(len(parts))] + [slice(size, None)]
    for place, part in zip(places, named.values(), strict=False):
        entries[place] = part
    labels, numbers = (
        _number_integers(entries) if entries.dtype == np.int64 else _number_objects(entries, named)
    )
    return labels, [numbers[place] for place in places[: len(named)]]


def _number_integers(entries: I64) -> tuple[I64, I64]:
    labels, numbers = np.empty((2, len(entries)), np.int64)
    table = np.zeros(2 << len(entries).bit_length(), np.uint32)
    return labels[: numbering.number_keys(entries, table, labels, numbers)].copy(), numbers


def _number_objects(entries: np.ndarray, columns: dict[str, np.ndarray]) -> tuple[np.ndarray, I64]:
    try:
        found = _number_hashes(entries) if len(entries) > CACHED_ARCS else None
        labels, numbers = found or _number_in_a_dictionary(entries)
    except TypeError:
        _refuse_first(columns, _unhashable, "a label must be hashable")
        _refuse_first(columns, _missing, MISSING)
        raise
    kinds = set(map(type, labels))
    if kinds <= {str, int, tuple}:
        return labels, numbers
    if any(map(_missing, labels)):
        _refuse_first(columns, _missing, MISSING)
    if any(issubclass(kind, TIME_TYPES) for kind in kinds):
        return _with_equal_times_merged(labels, numbers)
    return labels, numbers


def _number_hashes(entries: np.ndarray) -> tuple[np.ndarray, I64] | None:
    """None if two labels share a hash."""
    numbers = _number_integers(np.fromiter(map(hash, entries), np.int64, len(entries)))[1]
    labels = entries[np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))]
    return (labels, numbers) if (labels[numbers] == entries).all() else None


def _number_in_a_dictionary(entries: np.ndarray) -> tuple[np.ndarray, I64]:
    known = defaultdict(count().__next__)  # type: ignore[var-annotated]
    numbers = np.fromiter(map(known.__getitem__, entries.tolist()), np.int64, len(entries))
    return np.fromiter(known, object, len(known)), numbers


def _with_equal_times_merged(labels: np.ndarray, numbers: I64) -> tuple[np.ndarray, I64]:
    known: dict[Any, int] = {}
    merged = np.array([known.setdefault(time_key(label), len(known)) for label in labels])
    return labels[np.unique(merged, return_index=True)[1]], merged[numbers]


def _unhashable(label: Any) -> bool:
    try:
        hash(label)
    except TypeError:
        return True
    return False


def _missing(label: Any) -> bool:
    """None, NaN and pandas' NA and NaT."""
    same = label == label
    return label is None or not isinstance(same, bool | np.bool_) or not same


def _refuse_first(columns: dict[str, np.ndarray], is_bad: Any, reason: str) -> None:
    for name, values in columns.items():
        if any(bad := list(map(is_bad, values))):
            refuse(name, values, bad, reason)
