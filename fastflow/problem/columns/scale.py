"""Floats as multiples of one unit: a power of ten if they are short decimals, or else of two."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...kernels.check.rule import EXACT_IN_FLOATS
from ...kernels.compiler.types import F64, I64, INT_MAX
from ...kernels.input import decimals, floats
from ...support.lazy import cached_property
from ...support.sums import float_sum


@dataclass(eq=False)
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


def in_units(values: F64, places: int) -> I64:
    """Short decimals of at most so many places, times 10^places. They saturate."""
    units = np.empty(len(values), np.int64)
    if floats.round_to_integers(values, 10.0**places, units) >= EXACT_IN_FLOATS and places:
        decimals.count_large_units(values, places, units)
    return units


def widened(values: np.ndarray) -> tuple[F64, int | None]:
    """Floats as float64, and their most places if they are all short decimals.

    Widening keeps a float32 0.1 the decimal 0.1.
    """
    wide = np.ascontiguousarray(values, np.float64)
    if values.itemsize < 8:
        places = decimals.rewrite_as_decimals(wide, values.itemsize, len(wide) or 1)
    else:
        places = decimals.find_places(wide, 8)
    return wide, None if places < 0 else places


def bits_for(magnitude: float, width: int) -> int:
    """The power of two that brings `magnitude` just below 2^width."""
    return width - math.frexp(magnitude)[1]


def total_of(values: np.ndarray) -> Any:
    """The exact sum of integers or short decimals, or else the correctly rounded one."""
    if values.dtype == np.int64:
        return sum(values.tolist())
    wide, places = widened(values)
    if places is not None and np.abs(units := in_units(wide, places)).max(initial=0) < INT_MAX:
        return Scale(True, places).number(sum(units.tolist()))
    return float_sum(values)
