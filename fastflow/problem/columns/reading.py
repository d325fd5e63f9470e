"""What a column of numbers stands for, and how far each can be from what the caller meant.

docs/limits.md states these rules for users. Solvers and the checker both take them from here.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...kernels.check.rule import (
    AMOUNT_ERROR,
    EPSILON,
    EXACT_IN_FLOATS,
    GAP,
    NARROW_EPSILON,
    SEPARATE_BITS,
    bulk_of,
    find_bulk,
    measure_below,
    no_exponents,
)
from ...kernels.compiler.types import F64, I64, Mask
from ...kernels.input import decimals
from ...support.extremes import span
from ...support.lazy import cached_property
from .arrays import Numbers
from .scale import in_units, widened

_EPSILONS = {size: float(np.finfo(f"f{size}").eps) for size in (2, 4, 8)}


@dataclass
class NumericColumn:
    """`values` are int64 or float64. If `places` is not None, they are those short decimals."""

    values: np.ndarray
    places: int | None = 0
    epsilon: float = 0.0  # of the caller's own type; floats with 0 are meant as they stand
    rounded: bool = False
    others: Callable[[], Mask] = no_exponents  # gives the exponents of unlisted ones like these

    @classmethod
    def of(cls, numbers: Numbers) -> "NumericColumn":
        if not numbers.is_float:
            return cls(numbers.values)
        values, places = widened(numbers.values)
        epsilon = _EPSILONS[numbers.values.itemsize]
        return cls(values, None if numbers.rounded else places, epsilon, numbers.rounded)

    @classmethod
    def zeros(cls, values: I64) -> "NumericColumn":
        """Known to be so, which spares a pass over memory that has not been touched."""
        column = cls(values)
        column.span = 0, 0
        return column

    @classmethod
    def joined(cls, parts: list["NumericColumn"]) -> "NumericColumn":
        """One column of all. Beside floats, integers are floats too."""
        values = np.concatenate([part.values for part in parts])
        if values.dtype == np.int64:
            return cls(values)
        parts = [part.as_floats for part in parts]
        places = [part.places for part in parts if part.places is not None]
        return cls(
            values,
            places=max(places) if len(places) == len(parts) else None,
            epsilon=max([EPSILON, *(part.epsilon for part in parts if part.inexact.any())]),
            rounded=any(part.rounded for part in parts),
            others=parts[0].others,
        )

    def with_values(self, values: np.ndarray) -> "NumericColumn":
        """Numbers of the same kind: some of these, their negatives, or zeros."""
        return NumericColumn(values, self.places, self.epsilon, self.rounded, self.others)

    def __post_init__(self) -> None:
        self.is_float = self.values.dtype.kind == "f"

    @property
    def as_floats(self) -> "NumericColumn":
        return self if self.is_float else self._converted

    @cached_property
    def _converted(self) -> "NumericColumn":
        values = self.values.astype(np.float64)
        rounded = self.largest >= 2**53 and any(
            float(whole) != whole for whole in self.values[abs(values) >= 2**53].tolist()
        )
        return NumericColumn(values, 0, EPSILON, rounded)

    @cached_property
    def span(self) -> tuple[Any, Any]:
        """The least and the largest of these and 0."""
        return span(self.values)

    @property
    def has_negatives(self) -> bool:
        return bool(self.span[0])

    @property
    def is_zero(self) -> bool:
        return self.span == (0, 0)

    @property
    def largest(self) -> Any:
        """In size."""
        least, largest = self.span
        return max(-least, largest)

    @cached_property
    def units(self) -> I64:
        """Integers or short decimals, as multiples of their last place. They saturate."""
        return in_units(self.values, self.places or 0) if self.is_float else self.values

    @cached_property
    def bulk(self) -> tuple[float, bool]:
        """A power of two above all but any stand-ins, and whether those below spread widely."""
        _, largest, smallest = self._sizes
        if self.others is no_exponents and 0 < largest < smallest * 2**SEPARATE_BITS / 2:
            return math.ldexp(1.0, math.frexp(largest)[1]) if largest < 1e308 else math.inf, False
        return find_bulk(self.as_floats.values, self.others().copy())

    @cached_property
    def _sizes(self) -> tuple[float, float, float]:
        return measure_below(self.as_floats.values, np.inf)

    @property
    def needs_rounds(self) -> bool:
        """Whether, as costs, the small ones would lose too many digits in one round of integers."""
        if self.places is not None:
            return False
        total, largest, _ = self._sizes
        return self.bulk[1] or GAP * total * EXACT_IN_FLOATS < 4 * largest * len(self.values)

    @property
    def smallest(self) -> float:
        """In size, but for zeros."""
        return self._sizes[2]

    @property
    def bulk_total(self) -> float:
        """Of the amounts that may have a tail. Exact ones have none, and zeros set no limit."""
        total, largest, smallest = self._sizes
        if self.places is not None or not total:
            return smallest
        return total if largest < self.bulk[0] else measure_below(self.values, self.bulk[0])[0]

    def finest(self, in_use: Mask) -> float:
        """The largest in use within the bulk, or else within the smallest size that is in use."""
        used = self.values[in_use]
        top = bulk_of(used)[0]
        if (largest := measure_below(used, np.inf)[1]) < top:
            return largest
        return measure_below(used, max(top, self.bulk[0]))[1]

    @cached_property
    def inexact(self) -> Mask:
        """All but zeros, unless they are short decimals; and whole numbers with no digit to spare.

        Those are exact all the same if they are round stand-ins.
        """
        values = self.values
        if not self.epsilon:
            return np.zeros(len(values), np.bool_)
        is_huge = np.abs(values) >= 2 / self.epsilon
        inexact = is_huge if self.places is not None else values != 0
        if is_huge.any() and not self.rounded and _are_round(values[is_huge], self.epsilon):
            return inexact & ~is_huge
        return inexact

    @property
    def weight_error(self) -> F64:
        """A small weight is often a logarithm or a difference, which is as inexact as 1 is."""
        size = np.abs(self.values) * self.inexact
        as_a_logarithm = np.minimum(self.epsilon, self.epsilon**0.75 * size)
        return np.maximum(2 * self.epsilon * size, as_a_logarithm)

    @property
    def cycle_error(self) -> F64:
        """What each weight gains if a cycle is negative only within its rounding.

        Short decimals count as inexact here, since binary rounds cannot hold them.
        """
        return np.maximum(self.weight_error, NumericColumn(self.values, None, EPSILON).weight_error)

    def were_narrow(self, sign: int) -> bool:
        """Whether those of this sign came as float64, but were widened from float32 before."""
        has_any = self.epsilon == EPSILON and self.span[sign > 0] != 0
        return has_any and decimals.find_were_narrow(self.values, sign)

    def amount_precision(
        self, epsilons: float, is_beside_floats: bool = False
    ) -> tuple[F64, float]:
        """Each amount's error as a share of it, and the largest share.

        Positive and negative amounts are judged apart. Beside other floats, a short decimal is only
        its nearest float64.
        """
        values, share = self.values, max(epsilons * self.epsilon, AMOUNT_ERROR)
        has_huge = self.epsilon * self.largest >= 2
        if self.places is not None:
            precision = (
                np.where(self.inexact, share, 0.0) if has_huge else one_for_all(0.0, len(values))
            )
            if self.places and is_beside_floats:
                precision = np.where(values != np.floor(values), AMOUNT_ERROR, precision)
            return precision, span(precision)[1] if has_huge or (
                self.places and is_beside_floats
            ) else 0.0
        narrow = epsilons * NARROW_EPSILON
        shares = [narrow if self.were_narrow(sign) else share for sign in (-1, 1)]
        precision = one_for_all(shares[1], len(values))
        if shares[0] != shares[1]:
            precision = np.where(values < 0, *shares)
        return precision * self.inexact if has_huge else precision, max(shares)


def one_for_all(value: float, size: int) -> F64:
    """A column that takes no memory. A kernel needs a copy."""
    return np.ndarray(size, np.float64, np.array(value), strides=(0,))


def _are_round(huge: F64, epsilon: float) -> bool:
    """Whether all, like 1e18, are exactly a short decimal times a power of ten."""
    itemsize = {EPSILON: 8, NARROW_EPSILON: 4}.get(epsilon, 2)
    digits = decimals.SHORT_DIGITS[itemsize]
    return all(len(str(int(abs(value))).rstrip("0")) <= digits for value in np.unique(huge))


def joined_numbers(parts: Sequence[Numbers]) -> Numbers:
    """One column of amounts of several types, each of which keeps its own error."""
    values, rounded = [part.values for part in parts], any(part.rounded for part in parts)
    if len({part.dtype for part in values}) > 1:
        readings = [NumericColumn.of(part).as_floats for part in parts]
        are_decimals = all(reading.places is not None for reading in readings)
        values = [
            reading.values if are_decimals else given.astype(np.float64)
            for given, reading in zip(values, readings, strict=True)
        ]
        rounded = any(reading.rounded for reading in readings)
    if all(part.infinite is None for part in parts):
        return Numbers(np.concatenate(values), None, rounded)
    infinite = [np.zeros(len(own), np.bool_) if marks is None else marks for own, marks, _ in parts]
    return Numbers(np.concatenate(values), np.concatenate(infinite), rounded)
