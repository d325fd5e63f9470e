"""A flow's supplies and bounds, read together: as integers if they all are, and as floats."""

from dataclasses import dataclass

import numpy as np

from ...kernels.check.rule import AMOUNT_ERROR, measure_below
from ...kernels.compiler.types import F64, INT_MAX, U32, Mask
from ...support.lazy import cached_property
from ..bounded_flow import BoundedFlow, Precision
from .reading import SUM_ERROR, NumericColumn
from .scale import EXACT_IN_FLOATS, WHOLE

# Larger floats count as this, so that sums stay finite. No answer may move as much.
LARGEST_AMOUNT = 1e200


@dataclass(frozen=True, kw_only=True)
class Amounts:
    """Values are 0 on the arcs marked `unlimited` in capacity, or `free` of a lower bound."""

    supply: NumericColumn
    capacity: NumericColumn
    lower: NumericColumn | None
    unlimited: Mask | None
    free: Mask | None

    @property
    def _columns(self) -> list[NumericColumn]:
        return [self.supply, self.capacity, *([] if self.lower is None else [self.lower])]

    @property
    def has_floats(self) -> bool:
        return any(part.is_float for part in self._columns)

    @property
    def are_whole(self) -> bool:
        """Whole floats as bounds, such as those beside inf, still give an integer flow."""
        return not self.supply.is_float and all(part.places == 0 for part in self._columns)

    @property
    def places(self) -> int:
        """The decimal places that make all of them whole, or 0 if none do."""
        places = [part.places for part in self._columns if part.places is not None]
        return max(places) if len(places) == len(self._columns) else 0

    def as_integers(self, tail: U32, head: U32) -> BoundedFlow:
        """They must be whole. Infinite and larger bounds become INT_MAX in size."""
        lower = None
        if self.lower is not None:
            lower = _filled(WHOLE.nearest(self.lower.values), self.free, -INT_MAX)
        return BoundedFlow(
            tail=tail,
            head=head,
            supply=self.supply.values,
            capacity=_filled(WHOLE.nearest(self.capacity.values), self.unlimited, INT_MAX),
            lower=lower,
            unlimited=self.unlimited,
        )

    def as_floats(self, tail: U32, head: U32, places: int = 0) -> BoundedFlow:
        """In units of 10^-places, in which short decimals are whole and so exact."""
        supply, capacity, lower = (_in_units(part, places) for part in self._floats)
        capacity = _filled(capacity, self.unlimited, np.inf)
        lower = np.minimum(_filled(lower, self.free, -np.inf), capacity)
        columns = (supply, lower, capacity)
        precision = self._precision
        if places:
            shares = map(_past_exact_range, columns, precision[:3])
            precision = Precision(*shares, precision.bulk * 10.0**places)
        return BoundedFlow(
            tail=tail,
            head=head,
            supply=supply,
            capacity=capacity,
            lower=None if self.lower is None else lower,
            unlimited=self.unlimited,
            precision=precision,
        )

    @cached_property
    def _floats(self) -> list[NumericColumn]:
        lower = self.lower or NumericColumn(np.zeros(len(self.capacity.values), np.int64))
        return [part.as_floats for part in (self.supply, self.capacity, lower)]

    @cached_property
    def _precision(self) -> Precision:
        supply, capacity, lower = self._floats
        columns = supply, lower, capacity
        shares = supply.amount_precision(SUM_ERROR), lower.amount_precision(1)
        shares += (capacity.amount_precision(1),)
        if not self.places:  # beside other floats, a short decimal is only its nearest float64
            for part, own in zip(columns, shares, strict=True):
                if part.places:
                    own[part.values != np.floor(part.values)] = AMOUNT_ERROR
        is_exact = not any(own.any() for own in shares)
        if is_exact and not (self.places and any(map(self._passes_exact_range, columns))):
            return Precision(*shares, bulk=0.0)
        return Precision(*shares, bulk=min(map(_bulk_total, columns)))

    def _passes_exact_range(self, part: NumericColumn) -> bool:
        return bool(np.abs(part.values).max(initial=0) >= EXACT_IN_FLOATS / 10**self.places)


def _bulk_total(part: NumericColumn) -> float:
    """No amount of an exact column is part of a tail. A column of zeros sets no limit."""
    total, _, smallest = measure_below(part.values, part.bulk[0])
    return total if total and part.places is None else smallest


def _filled(values: np.ndarray, where: Mask | None, infinity: float) -> np.ndarray:
    return values if where is None else np.where(where, infinity, values)


def _in_units(reading: NumericColumn, places: int) -> F64:
    values = reading.values.clip(-LARGEST_AMOUNT, LARGEST_AMOUNT)
    return np.rint(values * 10.0**places) if places else values


def _past_exact_range(scaled: F64, precision: F64) -> F64:
    is_huge = (np.abs(scaled) >= EXACT_IN_FLOATS) & np.isfinite(scaled)
    return np.maximum(precision, is_huge * AMOUNT_ERROR)
