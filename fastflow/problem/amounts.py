"""Supplies, capacities and lower bounds as integers on one scale."""

import math
from dataclasses import dataclass

import numpy as np

from ..kernels.types import FLOW_LIMIT, I64, INT_MAX, Mask
from .columns import Numbers, require_within
from .integer import exact_sum
from .scale import WHOLE, Scale, as_decimals, bits_for, ordinary_ceiling

SUPPLY_BITS, CIRCULATION_BITS = 56, 60
OUTWARD = 16  # units: more than one float64 rounding of the largest amount


@dataclass(frozen=True)
class Amounts:
    """A shortfall of up to `slack` units is put down to the rounding of float input."""

    supply: I64
    capacity: I64
    lower: I64 | None
    unlimited: Mask | None
    scale: Scale = WHOLE
    slack: int = 0
    rounded: bool = False
    rebalanced: int = 0  # the units taken off the supplies to make them sum to zero


def scale_amounts(
    supply: Numbers, capacity: Numbers, lower: Numbers | None, may_fill: Mask | bool
) -> Amounts:
    """`may_fill` marks the arcs whose capacity can draw flow beyond what the supplies send."""
    columns = [supply.values, capacity.values, *([] if lower is None else [lower.values])]
    scale, slack, rounded = WHOLE, 0, False
    if any(values.dtype.kind == "f" for values in columns):
        fixed = sum(float(np.abs(values).sum(dtype=np.float64)) for values in columns[::2])
        drawn = _drawn(capacity.values, may_fill)
        decimals = as_decimals(columns)
        if decimals and (fixed + drawn) * 10.0 ** decimals[0] < FLOW_LIMIT / 2:
            scale, whole = Scale(supply.is_float or decimals[0] > 0, decimals[0]), decimals[1]
        else:
            bits = min(
                bits_for(fixed or drawn, SUPPLY_BITS), bits_for(fixed + drawn, CIRCULATION_BITS)
            )
            scale, rounded = Scale(True, bits=bits), True
            whole = [scale.nearest(values) for values in columns]
        if rounded and lower is not None:  # outward, so that rounding cannot make bounds conflict
            whole[1] = np.minimum(whole[1], INT_MAX - OUTWARD) + (whole[1] != 0) * OUTWARD
            whole[2] = whole[2] - (whole[2] != 0) * OUTWARD
        slack = _slack(columns, fixed, scale, rounded)
        columns = whole
    for name, values in zip(("supply", "lower"), columns[::2], strict=False):
        require_within(values, name, FLOW_LIMIT, "2^62 - 1")
    bounded = (
        columns[1]
        if capacity.infinite is None
        else np.where(capacity.infinite, INT_MAX, columns[1])
    )
    floor = columns[2] if lower is not None and columns[2].any() else None
    total = exact_sum(columns[0]) if slack else 0
    rebalanced = abs(total) if abs(total) <= slack else 0
    balanced = _balanced(columns[0], total) if rebalanced else columns[0]
    return Amounts(balanced, bounded, floor, capacity.infinite, scale, slack, rounded, rebalanced)


def _drawn(capacity: np.ndarray, may_fill: Mask | bool) -> float:
    """Huge stand-ins are left out: they would coarsen the scale, and saturate harmlessly."""
    sizes = np.abs(capacity.astype(np.float64))
    counted = may_fill & (sizes < max(ordinary_ceiling(sizes), 2.0**30))
    return float(sizes[counted].sum() if counted.any() else sizes[may_fill & (sizes > 0)].sum())


def _slack(columns: list[np.ndarray], fixed: float, scale: Scale, rounded: bool) -> int:
    if not (rounded or scale.places):
        return 0
    precision = max(
        float(np.finfo(values.dtype).eps) for values in columns if values.dtype.kind == "f"
    )
    relative = min(max(8 * precision, 1e-13), 1e-3)
    return int(math.ldexp(relative * fixed, scale.bits) * 10**scale.places) + rounded * sum(
        map(len, columns)
    )


def _balanced(supply: I64, total: int) -> I64:
    """Take the imbalance off the heavier side, in proportion."""
    sign = 1 if total > 0 else -1
    heavy = np.maximum(sign * supply, 0)
    running = np.cumsum(heavy)
    taken = np.diff(np.rint(running / running[-1] * abs(total)).astype(np.int64), prepend=0)
    return supply - sign * taken
