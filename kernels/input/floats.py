"""Sweeps that turn floats into integers."""

import math

import numpy as np

from ..check.rule import EXPONENTS, mark_exponents, size_below
from ..compiler.jit import amounts_kernel, helper, kernel
from ..compiler.types import F64, I64, INT_MAX, U8, Amounts, Mask, ReadOnlyF64

MOST_PLACES = 9


@helper
def _saturated(whole: float) -> int:
    if abs(whole) < 2.0**63:
        return np.int64(whole)
    if np.isnan(whole):
        return 0
    return INT_MAX if whole > 0 else -INT_MAX


@kernel
def round_to_integers(values: ReadOnlyF64, factor: float, whole: I64) -> int:
    """Times `factor`, to the nearest, saturating; NaN gives 0. Returns the largest size."""
    largest = 0
    for index in range(len(values)):
        whole[index] = _saturated(np.rint(values[index] * factor))
        largest = max(largest, abs(whole[index]))
    return largest


@kernel
def count_places(values: ReadOnlyF64, longest: float) -> int:
    """The most places of float64 short decimals, or -1. inf counts as whole, and NaN as none."""
    most = 0
    for index in range(len(values)):
        value, count, power = values[index], 0, 1.0
        while np.rint(value * power) / power != value:
            count, power = count + 1, power * 10
            if count > MOST_PLACES or abs(np.rint(value * power)) >= longest:
                return -1
        most = count if count > most else most
    return most


@helper
def _stands_for(value: float, scaled: float, power: float, splitter: float) -> bool:
    """Veltkamp's split rounds to a narrower type. A `splitter` of 2 leaves float64 as it is."""
    decimal = scaled / power
    return splitter * decimal - (splitter * decimal - decimal) == value


@kernel
def find_decimals(values: F64, mantissa_bits: int, longest: float, digits: I64, places: U8) -> int:
    """Write each value as digits / 10^places. Returns the most places that any needs.

    That is -1 at the first fraction whose digits reach `longest`. The most so far are tried first,
    as the fewest cannot be predicted; both give the same number, since its digits are short.
    """
    most, most_power, splitter = 0, 1.0, 2.0 ** (52 - mantissa_bits) + 1
    for index in range(len(values)):
        value, count, power = values[index], most, most_power
        scaled = np.rint(value * power)
        if not (abs(scaled) < longest and _stands_for(value, scaled, power, splitter)):
            count, power, scaled = 0, 1.0, np.rint(value)
            is_found = scaled == value
            while not is_found:
                count, power = count + 1, power * 10
                scaled = np.rint(value * power)
                if count > MOST_PLACES or abs(scaled) >= longest:
                    return -1
                is_found = _stands_for(value, scaled, power, splitter)
            if count > most:
                most, most_power = count, power
        digits[index], places[index] = _saturated(scaled), count
    return most


@kernel
def pad_decimals(digits: I64, places: U8, wanted: int) -> None:
    """Bring all to the same number of places, saturating."""
    for index in range(len(digits)):
        for _ in range(wanted - np.int64(places[index])):
            fits = abs(digits[index]) <= INT_MAX // 10
            digits[index] = digits[index] * 10 if fits else np.sign(digits[index]) * INT_MAX


@kernel
def top_below_gap(values: F64, present: Mask) -> float:
    """A power of two above all values but those of the largest size, or inf if there is one size."""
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
