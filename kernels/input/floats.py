"""Sweeps that turn floats into integers."""

import math

import numpy as np

from ..check.rule import EXPONENTS, mark_exponents, size_below
from ..compiler.jit import amounts_kernel, helper, kernel
from ..compiler.types import F64, I64, INT_MAX, Amounts, Mask, ReadOnlyF64, ReadOnlyI64


@helper
def saturated(whole: float) -> int:
    if abs(whole) < 2.0**63:
        return np.int64(whole)
    if np.isnan(whole):
        return 0
    return INT_MAX if whole > 0 else -INT_MAX


@kernel
def span_of_integers(values: ReadOnlyI64) -> tuple[int, int]:
    least = largest = 0
    for index in range(len(values)):
        least, largest = min(least, values[index]), max(largest, values[index])
    return least, largest


@kernel
def span_of_floats(values: ReadOnlyF64) -> tuple[float, float]:
    """It compares their bits, which vectorizes, and in which NaN passes inf."""
    least = largest = 0
    for index in range(len(values)):
        bits = np.float64(values[index]).view(np.int64)
        least, largest = max(least, bits ^ ~INT_MAX), max(largest, bits)
    return 0.0 - np.int64(least).view(np.float64), np.int64(largest).view(np.float64)


@kernel
def round_to_integers(values: ReadOnlyF64, factor: float, whole: I64) -> int:
    """Times `factor`, to the nearest, saturating; NaN gives 0. Returns the largest size."""
    largest = 0
    for index in range(len(values)):
        whole[index] = saturated(np.rint(values[index] * factor))
        largest = max(largest, abs(whole[index]))
    return largest


@kernel
def top_below_gap(values: F64, present: Mask) -> float:
    """A power of two above all but the largest size, or inf if there is only one size."""
    mark_exponents(values, present)
    top = size_below(present, size_below(present, EXPONENTS - 1)[1])[0]
    return math.ldexp(1.0, top - 1022) if top >= 0 else np.inf


@helper
def powers_of_two(bits: int) -> tuple[float, float]:
    """Two factors of 2^bits, which itself may be no float."""
    return math.ldexp(1.0, bits // 2), math.ldexp(1.0, bits - bits // 2)


@kernel
def split_fractions(whole: I64, rest: F64, bits: int, upward: bool) -> None:
    """Add `rest` to `whole` in units of 2^-bits, rounded down or up.

    What stays in `rest` is less than a unit and keeps its sign, since 1 - 1e-30 is no float.
    """
    (up, further_up), (down, further_down) = powers_of_two(bits), powers_of_two(-bits)
    for index in range(len(rest)):
        digits = np.trunc(rest[index] * up * further_up)
        left = rest[index] - digits * down * further_down
        rounding = np.int64(left > 0) if upward else -np.int64(left < 0)
        whole[index] += np.int64(digits) + rounding
        rest[index] = left


@amounts_kernel
def weigh_rounding(
    flow: Amounts, lower: Amounts, cost: F64, rest: F64, unit: float
) -> tuple[float, float, float, float]:
    """What rounding down took off the flow above `lower`, which may be empty.

    Then the sum of |cost| times |flow|, that of the costs in use and the negative ones, and the
    least |cost| in use that was rounded.
    """
    lost, gross, gains, least = 0.0, 0.0, 0.0, np.inf
    for arc in range(len(cost)):
        usage = flow[arc] - (lower[arc] if len(lower) else 0)
        gross += abs(cost[arc] * flow[arc])
        gains += abs(cost[arc]) if (flow[arc] != 0) | (usage != 0) | (cost[arc] < 0) else 0.0
        lost += (rest[arc] + unit * (rest[arc] < 0)) * usage
        least = min(least, abs(cost[arc]) if (usage != 0) & (rest[arc] != 0) else np.inf)
    return lost, gross, gains, least
