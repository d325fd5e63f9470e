"""Sums that neither wrap nor lose digits."""

import math

import numpy as np

from ..kernels.compiler.types import I64


def exact_sum(values: I64) -> int:
    if len(values) < 64:
        return sum(values.tolist())
    if max(int(values.max(initial=0)), -int(values.min(initial=0))) * len(values) < 2**63:
        return int(values.sum())
    return (int((values >> 32).sum()) << 32) + int((values & np.int64(2**32 - 1)).sum())


def float_sum(values: np.ndarray) -> float:
    """Correctly rounded, and infinite only if the sum itself is past the largest float."""
    try:
        return math.fsum(values.tolist())
    except OverflowError:
        return math.fsum(np.ldexp(values, -64).tolist()) * 2.0**64


def float_dot(cost: np.ndarray, amount: np.ndarray) -> float:
    """Infinite or NaN if a product is past the largest float."""
    used = np.flatnonzero(amount != 0)
    with np.errstate(over="ignore", invalid="ignore"):
        terms = cost[used].astype(np.float64) * amount[used]
        return float_sum(terms) if np.isfinite(terms).all() else float(terms.sum())
