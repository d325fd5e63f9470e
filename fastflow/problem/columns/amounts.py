"""A flow's supplies and bounds, read together: as integers if they all are, and as floats."""

import numpy as np

from ...kernels.check.rule import AMOUNT_ERROR, EPSILON, EXACT_IN_FLOATS, SUM_ERROR
from ...kernels.compiler.types import F64, FLOW_LIMIT, I64, INT_MAX, U32, Mask
from ...kernels.input.decimals import find_divisor
from ...kernels.input.floats import round_to_integers
from ...support.lazy import cached_property
from ..bounded_flow import BoundedFlow, Precision
from .reading import NumericColumn, one_for_all
from .scale import in_units

# Larger floats count as this, so that sums stay finite. No answer may move as much.
LARGEST_AMOUNT = 1e200


class Amounts:
    """Values are 0 on the arcs marked `unlimited` in capacity, or `free` of a lower bound."""

    def __init__(
        self,
        supply: NumericColumn,
        capacity: NumericColumn,
        lower: NumericColumn | None,
        unlimited: Mask | None,
        free: Mask | None,
    ) -> None:
        self.supply, self.capacity, self.lower = supply, capacity, lower
        self.unlimited, self.free = unlimited, free
        bounds = lower or capacity
        self.has_floats = supply.is_float or capacity.is_float or bounds.is_float
        places = supply.places, capacity.places, bounds.places
        self.are_decimals = None not in places
        self.places: int = max(places) if self.are_decimals else 0  # type: ignore[type-var, assignment]
        # Whole floats as bounds, such as those beside inf, still give an integer flow.
        self._forced = 0 if lower is None else max(lower.span[1], -capacity.span[0])
        is_huge = self.has_floats and self._forced > FLOW_LIMIT
        self.are_whole = self.are_decimals and not (supply.is_float or self.places or is_huge)

    @cached_property
    def per_unit(self) -> float:
        """What makes them all whole numbers that floats hold, but for any huge bounds; or else 0.

        That is a power of ten for short decimals. Other floats are often counts of some unit too,
        such as minutes in hours. Many groups of those balance exactly, and as floats each would
        leave a residue to route.
        """
        if self.are_whole:
            return 1
        per_unit: float = 10**self.places
        if not self.are_decimals:
            given = self.supply, self.capacity, self.lower
            columns = [part.as_floats for part in given if part and not part.is_zero]
            if any(part.epsilon != EPSILON for part in columns):
                return 0
            unit, parts = min([part.smallest for part in columns], default=0), 1
            for part in columns:
                parts = parts and find_divisor(part.values, unit, parts)
            if not parts or any(part.were_narrow(1) or part.were_narrow(-1) for part in columns):
                return 0
            per_unit = parts / unit if unit > 1 / LARGEST_AMOUNT else 0
        most = (
            EXACT_IN_FLOATS
            if self.are_decimals
            else 1 / (AMOUNT_ERROR * (self.supply.values.size + 1))
        )
        return per_unit if max(self.supply.largest, self._forced) * per_unit < most else 0

    def from_integers(self, flow: I64, integers: BoundedFlow) -> F64:
        """A flow of that problem in the caller's units, and exactly at the bounds that it is at."""
        floats = flow / self.per_unit
        if not self.are_decimals:
            np.copyto(floats, self.capacity.values, where=flow == integers.capacity)
            if self.lower is not None:
                np.copyto(floats, self.lower.values, where=flow == integers.lower)
        return floats

    def as_integers(self, tail: U32, head: U32) -> BoundedFlow:
        """Times `per_unit`. Infinite and larger bounds become INT_MAX in size."""
        lower = _filled(self._in_integers(self.lower), self.free, -INT_MAX) if self.lower else None
        return BoundedFlow(
            tail=tail,
            head=head,
            supply=self._in_integers(self.supply),
            capacity=_filled(self._in_integers(self.capacity), self.unlimited, INT_MAX),
            lower=lower,
            unlimited=self.unlimited,
        )

    def _in_integers(self, part: NumericColumn) -> I64:
        if self.are_decimals:
            return (
                in_units(part.as_floats.values, self.places)
                if part.is_float or self.places
                else part.values
            )
        units = np.empty(len(part.values), np.int64)
        round_to_integers(part.as_floats.values, self.per_unit, units)
        return units

    def as_floats(self, tail: U32, head: U32, places: int = 0) -> BoundedFlow:
        """In units of 10^-places, in which short decimals are whole and so exact."""
        supply, lower, precision = _in_units(self.supply, places), None, self._precision
        capacity = _filled(_in_units(self.capacity, places), self.unlimited, np.inf)
        if self.lower is not None:
            lower = np.minimum(_filled(_in_units(self.lower, places), self.free, -np.inf), capacity)
        if places:
            columns = supply, precision.lower if lower is None else lower, capacity
            of_supply, of_lower, of_capacity = map(_past_exact_range, columns, precision[:3])
            bulk = precision.bulk * 10.0**places
            precision = Precision(of_supply, of_lower, of_capacity, bulk, precision.largest)
        return BoundedFlow(
            tail=tail,
            head=head,
            supply=supply,
            capacity=capacity,
            lower=lower,
            unlimited=self.unlimited,
            precision=precision,
        )

    @cached_property
    def _precision(self) -> Precision:
        columns = [part.as_floats for part in (self.supply, self.capacity, self.lower) if part]
        read = [
            part.amount_precision(epsilons, not self.are_decimals)
            for part, epsilons in zip(columns, (SUM_ERROR, 1, 1), strict=False)
        ]
        largest = max([share for _, share in read])
        if (
            self.places
            and max([part.largest for part in columns]) >= EXACT_IN_FLOATS / 10**self.places
        ):
            largest = max(largest, AMOUNT_ERROR)
        bulk = min([part.bulk_total for part in columns]) if largest else 0.0
        lower = read[2][0] if self.lower else one_for_all(0.0, len(self.capacity.values))
        return Precision(read[0][0].copy(), lower, read[1][0], bulk, largest)


def _filled(values: np.ndarray, where: Mask | None, infinity: float) -> np.ndarray:
    return values if where is None else np.where(where, infinity, values)


def _in_units(part: NumericColumn, places: int) -> F64:
    values = part.as_floats.values
    if part.largest > LARGEST_AMOUNT:
        values = values.clip(-LARGEST_AMOUNT, LARGEST_AMOUNT)
    return np.rint(values * 10.0**places) if places else values


def _past_exact_range(scaled: F64, precision: F64) -> F64:
    is_huge = (np.abs(scaled) >= EXACT_IN_FLOATS) & np.isfinite(scaled)
    return np.maximum(precision, is_huge * AMOUNT_ERROR)
