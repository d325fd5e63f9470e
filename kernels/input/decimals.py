"""Which floats stand for short decimals. Each is a float64 that came with `size` bytes."""

import numpy as np

from ..check.rule import EPSILON, EXACT_IN_FLOATS, FEW_SIZES
from ..compiler.jit import helper, kernel, subroutine
from ..compiler.lanes import WIDTH
from ..compiler.types import F64, I64, INT_MAX, ReadOnlyF64
from .floats import saturated

MOST_PLACES = 9
# For each float type, by its size in bytes. A decimal of more digits could match by chance.
SHORT_DIGITS = {2: 2, 4: 6, 8: 14}
_LONGEST = tuple(10.0 ** SHORT_DIGITS[size] for size in (2, 4, 8))
_SPLITTERS = tuple(2.0 ** (52 - np.finfo(f"f{size}").nmant) + 1 for size in (2, 4, 8))
MOST_PARTS = 2**16  # Finer parts of an amount would fit most floats by chance.
FEW_BITS = 8  # A binary fraction this short, such as 1/1024, was not rounded by float32.


@helper
def _is_decimal(value: float, power: float, size: int) -> bool:
    """Veltkamp's split rounds to a narrower type. Its splitter 2 leaves float64 as it is."""
    digits, splitter = np.rint(value * power), _SPLITTERS[size // 4]
    decimal = digits / power
    is_nearest = splitter * decimal - (splitter * decimal - decimal) == value
    return (np.rint(value) == value) | (is_nearest & (abs(digits) < _LONGEST[size // 4]))


@helper
def _own_places(value: float, size: int) -> tuple[int, float]:
    """The fewest, or more than MOST_PLACES; and that power of ten."""
    places, power = 0, 1.0
    while places <= MOST_PLACES and not _is_decimal(value, power, size):
        places, power = places + 1, power * 10
    return places, power


@subroutine
def places_of(values: ReadOnlyF64, size: int) -> int:
    """The most places that any needs, or -1 if one is no short decimal. inf counts as whole."""
    most, most_power = 0, 1.0
    for start in range(0, len(values), 2 * WIDTH):
        block, misses = values[start : start + 2 * WIDTH], 0
        for index in range(len(block)):
            misses += not _is_decimal(block[index], most_power, size)
        for index in range(len(block) if misses else 0):
            if not _is_decimal(block[index], most_power, size):
                places, power = _own_places(block[index], size)
                if places > MOST_PLACES:
                    return -1
                most, most_power = max(most, places), max(most_power, power)
    return most


@kernel
def find_places(values: ReadOnlyF64, size: int) -> int:
    return places_of(values, size)


@helper
def as_units(value: float, size: int, power: float) -> float:
    """A short decimal of at most log10(power) places, times that power."""
    if abs(value * power) < _LONGEST[size // 4]:
        return np.rint(value * power)
    own = _own_places(value, size)[1]
    return np.rint(value * own) * (power / own)


@kernel
def rewrite_as_decimals(values: F64, size: int, count: int) -> int:
    """Take them `count` at a time. Short decimals become the float64 that is nearest to them.

    Returns the places of the last lot.
    """
    places = 0
    for start in range(0, len(values), count):
        lot = values[start : start + count]
        places = places_of(lot, size)
        power = 10.0**places
        longest, long_ones = _LONGEST[size // 4], 0
        for index in range(len(lot) if places > 0 else 0):  # with no call, it vectorizes
            digits = np.rint(lot[index] * power)
            lot[index] = digits / power if abs(digits) < longest else lot[index]
            long_ones += not abs(digits) < longest
        for index in range(len(lot) if long_ones else 0):
            if not abs(np.rint(lot[index] * power)) < longest:
                own = _own_places(lot[index], size)[1]
                lot[index] = np.rint(lot[index] * own) / own
    return places


@kernel
def count_large_units(values: ReadOnlyF64, places: int, units: I64) -> None:
    """Float64 short decimals times 10^places, without rounding. They saturate."""
    for index in range(len(values)):
        own, power = _own_places(values[index], 8)
        count = saturated(np.rint(values[index] * power))
        for _ in range(places - own):
            count = count * 10 if abs(count) <= INT_MAX // 10 else np.sign(count) * INT_MAX
        units[index] = count


@subroutine
def were_narrow(values: ReadOnlyF64, sign: int) -> bool:
    """Whether those of this sign are, to all appearances, widened float32 values."""
    bits, is_decimal = 0, True
    for index in range(len(values)):
        if 0 < sign * values[index] < 2.0**53:
            bits |= np.float64(values[index]).view(np.int64)
            if bits & (2**29 - 1):
                return False
            is_decimal = (
                is_decimal and _own_places(values[index], values.itemsize)[0] <= MOST_PLACES
            )
    return bits & (2 ** (53 - FEW_BITS) - 1) != 0 and not is_decimal


@kernel
def find_were_narrow(values: ReadOnlyF64, sign: int) -> bool:
    return were_narrow(values, sign)


@kernel
def find_divisor(values: ReadOnlyF64, unit: float, parts: int) -> int:
    """Into how many parts `unit` must be cut for all values to be whole numbers of them, or 0.

    That is a multiple of `parts`, and is found by continued fractions, to within rounding.
    """
    huge, huge_ones = 0.0, 0
    for index in range(len(values)):
        count = abs(values[index]) / unit * parts
        if count > EXACT_IN_FLOATS and values[index] != huge:
            huge, huge_ones = values[index], huge_ones + 1
            if huge_ones > FEW_SIZES + index // 2:  # a spread, and no stand-ins
                return 0
        before, times, rest = 0.0, 1.0, count - np.floor(count)
        while abs(count * times - np.rint(count * times)) > 4 * EPSILON * count * times:
            before, times = times, np.floor(1 / rest) * times + before
            rest = 1 / rest - np.floor(1 / rest)
            if not times * parts <= MOST_PARTS:
                return 0
        parts *= np.int64(times)
    return parts
