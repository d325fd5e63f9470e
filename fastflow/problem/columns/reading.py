"""What a column of numbers stands for, and how far each can be from what the caller meant.

docs/limits.md states these rules for users. Solvers and the checker both take them from here.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...kernels.check.rule import (
    AMOUNT_ERROR,
    EPSILON,
    bulk_of,
    find_bulk,
    measure_below,
    no_exponents,
)
from ...kernels.compiler.types import F64, I64, Mask
from ...support.lazy import cached_property
from .arrays import Numbers
from .scale import SHORT_DIGITS, in_units, widened

NARROW_EPSILON = 2.0**-23  # of float32
SUM_ERROR = 8  # in epsilons: masses are usually divided by their rounded sum
FEW_BITS = 8  # a binary fraction this short, such as 1/1024, was not rounded by float32


@dataclass(frozen=True)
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
        epsilon = float(np.finfo(numbers.values.dtype).eps)
        return cls(values, None if numbers.rounded else places, epsilon, numbers.rounded)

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

    @property
    def is_float(self) -> bool:
        return self.values.dtype == np.float64

    @property
    def as_floats(self) -> "NumericColumn":
        if self.is_float:
            return self
        values = self.values.astype(np.float64)
        rounded = any(float(whole) != whole for whole in self.values[abs(values) >= 2**53].tolist())
        return NumericColumn(values, 0, EPSILON, rounded)

    @cached_property
    def has_negatives(self) -> bool:
        return bool(self.values.min(initial=0) < 0)

    @cached_property
    def units(self) -> I64:
        """Integers or short decimals, as multiples of their last place. They saturate."""
        return in_units(self.values, self.places or 0) if self.is_float else self.values

    @cached_property
    def bulk(self) -> tuple[float, bool]:
        """A power of two above all but any stand-ins, and whether those below spread widely."""
        return find_bulk(self.as_floats.values, self.others().copy())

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

    def amount_precision(self, epsilons: float) -> F64:
        """Each amount's error as a share of it. Positive and negative ones are judged apart."""
        precision: F64 = self.inexact.astype(np.float64) * max(
            epsilons * self.epsilon, AMOUNT_ERROR
        )
        if self.epsilon == EPSILON and self.places is None:
            for side in (self.values > 0, self.values < 0):
                if _were_narrow(self.values[side & (np.abs(self.values) < 2**53)]):
                    precision[side & self.inexact] = epsilons * NARROW_EPSILON
        return precision


def _are_round(huge: F64, epsilon: float) -> bool:
    """Whether all, like 1e18, are exactly a short decimal times a power of ten."""
    itemsize = {EPSILON: 8, NARROW_EPSILON: 4}.get(epsilon, 2)
    digits = SHORT_DIGITS[itemsize]
    return all(len(str(int(abs(value))).rstrip("0")) <= digits for value in np.unique(huge))


def _were_narrow(values: F64) -> bool:
    """Whether these float64 values are, to all appearances, widened float32 ones."""
    bits = values.view(np.uint64)
    if not len(values) or (bits & np.uint64(2**29 - 1)).any():
        return False
    is_long = (bits & np.uint64(2 ** (53 - FEW_BITS) - 1)).any()
    return bool(is_long) and widened(values)[1] is None
