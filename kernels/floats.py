"""Sweeps that turn floats into integers."""

import numpy as np

from .jit import helper, kernel
from .types import F64, I64, INT_MAX, U8, U64, Mask

MOST_PLACES = 9


@helper
def _saturated(whole: float) -> int:
    if abs(whole) < 2.0**63:
        return np.int64(whole)
    return INT_MAX if whole > 0 else -INT_MAX if whole < 0 else 0


@kernel
def round_to_integers(values: F64, whole: I64) -> None:
    """To the nearest, saturating; NaN gives 0."""
    for index in range(len(values)):
        whole[index] = _saturated(np.rint(values[index]))


@kernel
def find_decimals(values: F64, mantissa_bits: int, digits: I64, places: U8) -> int:
    """Write each value as digits / 10^places, with the fewest places that round to it.

    Returns the most places needed, or -1 at the first value that is no short decimal.
    """
    most, splitter = 0, 2.0 ** (52 - mantissa_bits) + 1
    for index in range(len(values)):
        value, count, power = values[index], 0, 1.0
        scaled = np.rint(value)
        while scaled != value:
            count, power = count + 1, power * 10
            scaled = np.rint(value * power)
            if count > MOST_PLACES or abs(scaled) >= 2.0**53:
                return -1
            decimal = scaled / power
            if mantissa_bits < 52:  # Veltkamp's split rounds to the narrower type
                decimal = splitter * decimal - (splitter * decimal - decimal)
            if decimal == value:
                break
        digits[index], places[index], most = _saturated(scaled), count, max(most, count)
    return most


@kernel
def pad_decimals(digits: I64, places: U8, wanted: int) -> None:
    """Bring all to the same number of places, saturating."""
    for index in range(len(digits)):
        for _ in range(wanted - np.int64(places[index])):
            fits = abs(digits[index]) <= INT_MAX // 10
            digits[index] = digits[index] * 10 if fits else np.sign(digits[index]) * INT_MAX


@kernel
def exponent_below_gap(bits: U64, gap: int, present: Mask) -> int:
    """The biased exponent just below the highest gap this wide among non-zero values, or 0."""
    for word in bits:
        present[np.int64(word >> np.uint64(52)) & 2047] = True
    above = 0
    for exponent in range(2047, 0, -1):
        if present[exponent]:
            if above - exponent >= gap:
                return exponent
            above = exponent
    return 0


@kernel
def split_fractions(scaled: F64, upward: bool, whole: I64, remainder: F64) -> None:
    """Add the rounded values to `whole`. The remainder keeps its sign: 1 - 1e-30 is no float."""
    for index in range(len(scaled)):
        whole[index] += np.int64(np.ceil(scaled[index]) if upward else np.floor(scaled[index]))
        remainder[index] = scaled[index] - np.trunc(scaled[index])


@kernel
def weigh_rounding(cost: F64, remainder: F64, usage: I64) -> tuple[float, float, float]:
    """What rounding down took off the arcs in use, their |cost|, and the least non-zero one."""
    lost, total, least = 0.0, 0.0, np.inf
    for arc in range(len(cost)):
        if usage[arc]:
            lost += (remainder[arc] + (remainder[arc] < 0)) * usage[arc]
            total += abs(cost[arc]) * usage[arc]
            least = min(least, abs(cost[arc])) if cost[arc] else least
    return lost, total, least
