"""Costs as integers. Floats that are no short decimals are solved in rounds, as in Gabow's scaling.

Each round takes the leading bits of the costs as reduced by the rounds before. Costs are rounded
down, so the integer optimum is a lower bound and the error is at most remainder . flow.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np

from ..kernels import floats
from ..kernels.types import F64, I64, PRICE_LIMIT, U32
from ..lazy import cached_property
from .integer import CycleError, PriceRangeError
from .scale import WHOLE, Scale, as_decimals, bits_for, ordinary_ceiling

RELATIVE_ERROR = 1e-12
FINEST_SHARE, FINE_ROUNDS = 1e-9, 14  # the unit against the least cost used, and the rounds it gets
FIRST_BITS = 50  # leaves room for paths of 2,000 of the dearest arcs


@dataclass(frozen=True, eq=False)
class Prices:
    """One round. `cost` is the costs as reduced by `offset`, in units of `scale`, rounded."""

    cost: I64
    scale: Scale = WHOLE
    remainder: F64 | None = None  # the signed fractions that were rounded; None if exact
    offset: F64 | None = None  # None: the first round

    def potential(self, whole: I64) -> Any:
        return (
            self.scale.array(whole)
            if self.offset is None
            else self.offset + self.scale.array(whole)
        )


class Answer(Protocol):
    @property
    def usage(self) -> np.ndarray:
        """Each arc's flow above its lower bound."""

    @property
    def potential(self) -> I64: ...


Solved = TypeVar("Solved", bound=Answer)


class Pricing:
    """Calls a solver for integer costs as often as these costs need."""

    def __init__(self, cost: np.ndarray, tail: U32, head: U32, nodes: int) -> None:
        self._cost, self._tail, self._head, self._nodes = cost, tail, head, nodes
        self._first_rounds: dict[tuple[int, bool], Prices] = {}

    def solve(
        self, solver: Callable[[Prices, Solved | None], Solved]
    ) -> tuple[Solved, Prices, float]:
        """The last round's answer and prices, and the error bound in costs times usage.

        The solver gets the answer of the round before. Its CycleError passes only if it is real.
        """
        if self._exact:
            try:
                return solver(self._exact, None), self._exact, 0.0
            except PriceRangeError:
                if not self._exact.scale.is_float:
                    raise
        if cheaper := self._without_stand_ins:
            lowered = cheaper._cost < self._cost
            try:
                answer, prices, error = cheaper.solve(solver)
                if not answer.usage[lowered].any():
                    return answer, prices, error
            except CycleError as cycle:
                if not lowered[cycle.arcs].any():
                    raise
        try:
            return self._in_rounds(solver, FIRST_BITS)
        except PriceRangeError:
            return self._in_rounds(solver, 58 - self._nodes.bit_length())

    @cached_property
    def _exact(self) -> Prices | None:
        if self._cost.dtype == np.int64:
            return Prices(self._cost)
        decimals = as_decimals([self._cost])
        if not decimals or np.abs(decimals[1][0]).max(initial=0) > PRICE_LIMIT:
            return None
        return Prices(decimals[1][0], Scale(True, decimals[0]))

    @cached_property
    def _without_stand_ins(self) -> "Pricing | None":
        """Huge costs cut down to merely large. An answer that uses none of them is right as is."""
        ceiling = ordinary_ceiling(self._cost) * 2**10
        if ceiling == math.inf or self._cost.min() < -ceiling:
            return None
        return Pricing(np.minimum(self._cost, ceiling), self._tail, self._head, self._nodes)

    def _in_rounds(
        self, solver: Callable[[Prices, Solved | None], Solved], width: int
    ) -> tuple[Solved, Prices, float]:
        try:
            return self._refine(solver, self._first_round(width, False), False)
        except CycleError as cycle:
            if math.fsum(self._cost[cycle.arcs].tolist()) < 0:
                raise
        # Rounding down made the cycle. Rounding up makes none, but is sure only with no remainder.
        return self._refine(solver, self._first_round(width, True), True)

    def _first_round(self, width: int, upward: bool) -> Prices:
        if (width, upward) not in self._first_rounds:
            bits = bits_for(float(np.abs(self._cost).max()), width)
            scaled = np.ldexp(self._wide_cost, bits)
            self._first_rounds[width, upward] = _split(
                np.zeros(len(scaled), np.int64), scaled, Scale(True, bits=bits), upward, None
            )
        return self._first_rounds[width, upward]

    def _refine(
        self, solver: Callable[[Prices, Solved | None], Solved], prices: Prices, upward: bool
    ) -> tuple[Solved, Prices, float]:
        answer, rounds = solver(prices, None), 1
        while (error := self._error(prices, answer.usage, upward, rounds)) is None:
            prices = self._next_round(prices, answer.potential, upward)
            answer, rounds = solver(prices, answer), rounds + 1
        return answer, prices, error

    def _error(self, prices: Prices, usage: np.ndarray, upward: bool, rounds: int) -> float | None:
        """The error bound, or None if another round is needed."""
        assert prices.remainder is not None
        if not prices.remainder.any():
            return 0.0
        lost, total, least = floats.weigh_rounding(self._wide_cost, prices.remainder, usage)
        error, unit = math.ldexp(lost, -prices.scale.bits), math.ldexp(1.0, -prices.scale.bits)
        flattened = rounds < FINE_ROUNDS and unit > FINEST_SHARE * least
        return None if upward or flattened or error > RELATIVE_ERROR * total else error

    @cached_property
    def _wide_cost(self) -> F64:
        return self._cost.astype(np.float64, copy=False)

    def _next_round(self, prices: Prices, potential: I64, upward: bool) -> Prices:
        """An arc whose reduced cost is past twice the node count is settled, and gets capped."""
        assert prices.remainder is not None
        shift, cap = min(40, 54 - self._nodes.bit_length()), 2 * self._nodes + 2
        whole = prices.cost - (np.ceil if upward else np.floor)(prices.remainder).astype(np.int64)
        reduced = (whole + potential[self._tail] - potential[self._head]).clip(-cap, cap)
        scale = Scale(True, bits=prices.scale.bits + shift)
        return _split(
            reduced << shift,
            np.ldexp(prices.remainder, shift),
            scale,
            upward,
            prices.potential(potential),
        )


def _split(whole: I64, scaled: F64, scale: Scale, upward: bool, offset: F64 | None) -> Prices:
    """Both arrays become the round's own."""
    floats.split_fractions(scaled, upward, whole, scaled)
    return Prices(whole, scale, scaled, offset)
