"""Dates, times and durations as labels. Python, NumPy and pandas hash them differently."""

import datetime
from typing import Any

import numpy as np

TIME_TYPES = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)
_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


def time_key(label: Any) -> Any:
    """One key for all ways to write an instant or a duration; any other label is its own key.

    A date is its midnight. A time with a zone is taken in UTC, as Arrow and Polars hand it over.
    """
    if not isinstance(label, TIME_TYPES):
        return label
    if hasattr(label, "to_numpy"):  # pandas keeps nanoseconds
        label = label.to_numpy()
    elif isinstance(label, datetime.datetime) and label.tzinfo is not None:
        label = label.astimezone(datetime.UTC).replace(tzinfo=None)
    is_duration = isinstance(label, datetime.timedelta | np.timedelta64)
    kind = np.timedelta64 if is_duration else np.datetime64
    value = np.array(kind(label))
    unit, step = np.datetime_data(value.dtype)
    if unit not in _NANOSECONDS:
        value, unit, step = value.astype(f"{kind.__name__}[s]"), "s", 1
    return kind, int(value.view(np.int64)) * step * _NANOSECONDS[unit]
