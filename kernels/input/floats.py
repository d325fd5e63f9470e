"""Sweeps that turn floats into integers."""

import math

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.types import F64, I64, INT_MAX, U8, U64, Mask, ReadOnlyF64

MOST_PLACES = 9


@helper
def _saturated(whole: float) -> int:
    if abs(whole) < 2.0**63:
        return np.int64(whole)
    if np.isnan(whole):
        return 0
    return INT_MAX if whole > 0 else -INT_MAX


@kernel
def round_to_integers(values: F64, whole: I64) -> None:
    """To the nearest, saturating; NaN gives 0."""
    for index in range(len(values)):
        whole[index] = _saturated(np.rint(values[index]))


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


@helper
def _powers(bits: int) -> tuple[float, float]:
    """Two factors of 2^bits, which itself may be no float."""
    return math.ldexp(1.0, bits // 2), math.ldexp(1.0, bits - bits // 2)


@kernel
def split_fractions(whole: I64, rest: F64, bits: int, upward: bool) -> None:
    """Add `rest` to `whole` in units of 2^-bits, rounded down or up.

    What stays in `rest` is less than a unit and keeps its sign, since 1 - 1e-30 is no float.
    """
    (up, further_up), (down, further_down) = _powers(bits), _powers(-bits)
    for index in range(len(rest)):
        digits = np.trunc(rest[index] * up * further_up)
        left = rest[index] - digits * down * further_down
        rounding = np.int64(left > 0) if upward else -np.int64(left < 0)
        whole[index] += np.int64(digits) + rounding
        rest[index] = left


@kernel
def weigh_rounding(cost: F64, rest: F64, unit: float, usage: F64) -> tuple[float, float]:
    """What rounding down took off these arcs, and the least |cost| that it touched."""
    lost, least = 0.0, np.inf
    for arc in range(len(cost)):
        lost += (rest[arc] + unit * (rest[arc] < 0)) * usage[arc]
        least = min(least, abs(cost[arc]) if rest[arc] else np.inf)
    return lost, least


@kernel
def take_digits(whole: I64, rest: F64, old_bits: int, bits: int) -> None:
    """Recount whole / 2^old_bits + rest in the finer unit 2^-bits, leaving less than it in `rest`.

    An amount of about 2^61 units or more goes to `rest` altogether, as the nearest float.
    """
    (up, further_up), (down, further_down) = _powers(bits), _powers(-bits)
    shift = min(bits - old_bits, 62)
    for index in range(len(whole)):
        digits = np.trunc(rest[index] * up * further_up)
        if abs(digits) >= 2.0**61 or abs(whole[index]) > 2**61 >> shift:
            if whole[index]:
                rest[index] += math.ldexp(float(whole[index]), -old_bits)
            whole[index] = 0
        else:
            whole[index] = (whole[index] << shift) + np.int64(digits)
            rest[index] -= digits * down * further_down
