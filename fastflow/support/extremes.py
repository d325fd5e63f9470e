"""The range of an array. On small ones, NumPy's own reductions take several times as long."""

from typing import Any

import numpy as np

from ..kernels.input import floats

_FLOAT, _NARROW, _INTEGER = map(np.dtype, (np.float64, np.float32, np.int64))


def span(values: np.ndarray) -> tuple[Any, Any]:
    """The least and the largest of these and 0, as Python numbers. NaN shows in one of them."""
    if values.ndim == 1 and values.flags.c_contiguous and values.flags.aligned:
        if values.dtype is _INTEGER:
            return floats.span_of_integers(values)
        if values.dtype is _FLOAT:
            return floats.span_of_floats(values)
        if values.dtype is _NARROW:
            return floats.span_of_floats(values.astype(np.float64))
    return values.min(initial=0).item(), values.max(initial=0).item()
