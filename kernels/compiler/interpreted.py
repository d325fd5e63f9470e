"""Kernels as plain Python, for NUMBA_DISABLE_JIT=1."""

from collections.abc import Callable
from typing import Any

import numpy as np


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """Give it records with attributes, let its sums wrap quietly, and return Python scalars."""

    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return _plain(function(*map(_with_records, arguments)))

    return call


def _with_records(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view((np.record, value.dtype))
    if hasattr(value, "_fields"):
        return type(value)(*map(_with_records, value))
    return value


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
