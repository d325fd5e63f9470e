"""Floats as multiples of one unit: a power of ten if they are short decimals, or else of two."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...kernels.compiler.types import F64, I64, INT_MAX, U8
from ...kernels.input import floats
from ...support.lazy import cached_property
from ...support.sums import float_sum

# For each float type, by its size in bytes. A decimal of more digits could match by chance.
SHORT_DIGITS = {2: 2, 4: 6, 8: 14}
EXACT_IN_FLOATS = 2**50  # Floats hold so many units, and sums of a few, to a fraction of a unit.


@dataclass(frozen=True)
class Scale:
    """An integer k stands for k / (10^places 2^bits). Integer input has `is_float` false."""

    is_float: bool = False
    places: int = 0
    bits: int = 0

    @cached_property
    def unit(self) -> Fraction:
        return Fraction(1 << max(-self.bits, 0), 10**self.places << max(self.bits, 0))

    def array(self, whole: I64) -> Any:
        """Infinite past the largest float."""
        if self.bits >= 0:
            return np.ldexp(whole / 10.0**self.places, -self.bits) if self.is_float else whole
        with np.errstate(over="ignore"):
            return np.ldexp(whole, -self.bits)

    def number(self, whole: int) -> Any:
        return float(whole * self.unit) if self.is_float else whole

    def nearest(self, values: np.ndarray) -> I64:
        """The nearest multiples of the unit, saturating."""
        if values.dtype == np.int64 and not self.places and not self.bits:
            return values
        whole = np.empty(len(values), np.int64)
        with np.errstate(over="ignore"):
            scaled = np.ldexp(values.astype(np.float64), self.bits)
        floats.round_to_integers(scaled, 10.0**self.places, whole)
        return whole


WHOLE = Scale()


def as_decimals(columns: list[np.ndarray]) -> tuple[int, list[I64]] | None:
    """The fewest places that hold all values at their precision, and the values times 10^places.

    Results saturate at the largest int64. None if some value is no such decimal.
    """
    parts = [_own_places(values) for values in columns]
    if min(most for most, _, _ in parts) < 0:
        return None
    wanted = max(most for most, _, _ in parts)
    for _, digits, places in parts:
        floats.pad_decimals(digits, places, wanted)
    return wanted, [digits for _, digits, _ in parts]


def in_units(values: F64, places: int) -> I64:
    """Short decimals of at most so many places, times 10^places. They saturate."""
    units = np.empty(len(values), np.int64)
    if floats.round_to_integers(values, 10.0**places, units) >= EXACT_IN_FLOATS and places:
        _, units, own = _own_places(values)
        floats.pad_decimals(units, own, places)
    return units


def _own_places(values: np.ndarray) -> tuple[int, I64, U8]:
    """The most places, or -1 if there are too many; and each value as digits / 10^places."""
    digits, places = np.empty(len(values), np.int64), np.zeros(len(values), np.uint8)
    if values.dtype.kind != "f":
        return 0, values.copy(), places
    mantissa_bits, longest = np.finfo(values.dtype).nmant, 10.0 ** SHORT_DIGITS[values.itemsize]
    wide = np.require(values, np.float64, ["C", "W"])
    return floats.find_decimals(wide, mantissa_bits, longest, digits, places), digits, places


def widened(values: np.ndarray) -> tuple[F64, int | None]:
    """Floats as float64, and their most places if they are all short decimals.

    Widening keeps a float32 0.1 the decimal 0.1.
    """
    most, digits, places = _own_places(values)
    wide = values.astype(np.float64, copy=False)
    if most > 0 and values.itemsize < 8:
        wide = np.where(places > 0, digits / 10.0 ** places.astype(np.float64), wide)
    return wide, None if most < 0 else most


def bits_for(magnitude: float, width: int) -> int:
    """The power of two that brings `magnitude` just below 2^width."""
    return width - math.frexp(magnitude)[1]


def total_of(values: np.ndarray) -> Any:
    """The exact sum of integers or short decimals, or else the correctly rounded one."""
    if values.dtype == np.int64:
        return sum(values.tolist())
    decimals = as_decimals([values])
    if decimals and np.abs(decimals[1][0]).max(initial=0) < INT_MAX:
        return Scale(True, decimals[0]).number(sum(decimals[1][0].tolist()))
    return float_sum(values)
