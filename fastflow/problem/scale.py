"""Floats as multiples of one unit: a power of ten if they are short decimals, or else of two."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..kernels.types import I64, INT_MAX

MOST_PLACES = 9
STAND_IN_BITS = 20  # values this far above all the others stand in for infinity


@dataclass(frozen=True)
class Scale:
    """An integer k stands for k / (10^places 2^bits). Integer input has `is_float` false."""

    is_float: bool = False
    places: int = 0
    bits: int = 0

    @property
    def unit(self) -> Fraction:
        return 1 / (10**self.places * Fraction(2) ** self.bits)

    def array(self, whole: I64) -> Any:
        return np.ldexp(whole / 10.0**self.places, -self.bits) if self.is_float else whole

    def number(self, whole: int) -> Any:
        return float(whole * self.unit) if self.is_float else whole

    def nearest(self, values: np.ndarray) -> I64:
        """The nearest multiples of the unit, saturating."""
        if values.dtype == np.int64 and not self.places and not self.bits:
            return values
        with np.errstate(over="ignore"):
            scaled = np.rint(
                np.nan_to_num(np.ldexp(values.astype(np.float64), self.bits) * 10.0**self.places)
            )
        fits = np.abs(scaled) < 2.0**63
        return np.where(
            fits,
            np.where(fits, scaled, 0).astype(np.int64),
            np.sign(scaled).astype(np.int64) * INT_MAX,
        )


WHOLE = Scale()


def as_decimals(columns: list[np.ndarray]) -> tuple[int, list[I64]] | None:
    """The fewest places that hold all values at their own precision, and the values times 10^places.

    Results saturate at the largest int64. None if some value is no such decimal.
    """
    if any(_own_places(values[:: max(1, len(values) // 32)]) is None for values in columns):
        return None
    parts = [part for values in columns if (part := _own_places(values))]
    if len(parts) < len(columns):
        return None
    places = max((int(own.max(initial=0)) for _, own in parts), default=0)
    return places, [
        _times_power(digits, places - own) if places else digits for digits, own in parts
    ]


def _own_places(values: np.ndarray) -> tuple[I64, np.ndarray] | None:
    """Each value as digits / 10^places, with the fewest places."""
    places = np.zeros(len(values), np.int8)
    if values.dtype.kind != "f":
        return values, places
    digits, left = WHOLE.nearest(values), np.flatnonzero(values != np.rint(values))
    for count in range(1, MOST_PLACES + 1):
        if not len(left):
            break
        rest = values[left]
        scaled = np.rint(rest.astype(np.float64) * 10.0**count)
        fits = ((scaled / 10.0**count).astype(values.dtype) == rest) & (np.abs(scaled) < 2.0**53)
        digits[left[fits]], places[left[fits]] = scaled[fits], count
        left = left[~fits]
    return None if len(left) else (digits, places)


def _times_power(digits: I64, exponent: np.ndarray) -> I64:
    factor = 10 ** exponent.astype(np.int64)
    fits = np.abs(digits) <= INT_MAX // factor
    return np.where(fits, np.where(fits, digits, 0) * factor, np.sign(digits) * INT_MAX)


def bits_for(magnitude: float, width: int) -> int:
    """The power of two that brings `magnitude` just below 2^width."""
    return width - math.frexp(magnitude)[1]


def ordinary_ceiling(values: np.ndarray) -> float:
    """A power of two above all values but the huge stand-ins, or inf if there are none."""
    exponents = np.frexp(values[values != 0].astype(np.float64))[1]
    present = np.flatnonzero(np.bincount(exponents + 1100)) - 1100
    gaps = np.flatnonzero(np.diff(present) >= STAND_IN_BITS)
    return math.ldexp(1.0, int(present[gaps[-1]])) if len(gaps) else math.inf


def total_of(values: np.ndarray) -> Any:
    """The exact sum of integers or short decimals, or else the correctly rounded one."""
    if values.dtype == np.int64:
        return sum(values.tolist())
    decimals = as_decimals([values])
    if decimals and np.abs(decimals[1][0]).max(initial=0) < INT_MAX:
        return Scale(True, decimals[0]).number(sum(decimals[1][0].tolist()))
    return math.fsum(values.tolist())


def float_dot(cost: np.ndarray, amount: np.ndarray) -> float:
    used = np.flatnonzero(amount)
    return math.fsum((cost[used].astype(np.float64) * amount[used]).tolist())


def common_type(columns: list[np.ndarray]) -> list[np.ndarray]:
    """Columns of one type. Widening keeps a float32 0.1 the decimal 0.1."""
    if len({values.dtype for values in columns}) == 1:
        return columns
    return [widened(values) for values in columns]


def widened(values: np.ndarray) -> np.ndarray:
    own = _own_places(values) if values.dtype.itemsize < 8 else None
    if own is None:
        return values.astype(np.float64)
    return np.where(own[1] > 0, own[0] / 10.0 ** own[1].astype(np.float64), values)
