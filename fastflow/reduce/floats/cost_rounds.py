"""Costs as integers. Floats that are no short decimals are solved in rounds, as in Gabow's scaling.

Each round takes the leading bits of the costs as reduced by the rounds before. Costs are rounded
down, so the integer optimum is a lower bound, and the error is what that took off the used arcs.

Costs far above those in use are cut down to a ceiling, which gives the others more bits. An answer
that uses none of the arcs so cut is right as it is. That serves stand-ins and wide spreads alike.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from ...errors import CostRangeError
from ...graph.failures import CycleError
from ...kernels.check.rule import EPSILON, SEPARATE_BITS, measure_below, no_exponents
from ...kernels.compiler.types import COST_LIMIT, F64, I64, LONG_PATH, ROOMY_BITS, U32, Mask
from ...kernels.input import floats
from ...kernels.structures.arcs import largest_size
from ...problem.columns.reading import NumericColumn
from ...problem.columns.scale import WHOLE, Scale, bits_for, total_of
from ...support.lazy import cached_property
from ...support.sums import float_dot, float_sum

FIRST_BITS = COST_LIMIT.bit_length() - LONG_PATH.bit_length()


@dataclass(eq=False)
class CostRound:
    """`cost` is `given`, reduced by the potentials `offset`, in units of `scale`, and rounded."""

    given: np.ndarray
    cost: I64
    scale: Scale = WHOLE
    rest: F64 | None = None  # the signed parts below the unit; None if nothing was rounded
    offset: F64 | None = None  # None: the first round
    settled: I64 | None = None  # 1 where a cost was capped from above, and -1 where from below

    @property
    def unit(self) -> float:
        """Of a round that has a `rest`."""
        return math.ldexp(1.0, -self.scale.bits)

    def potential(self, whole: I64) -> Any:
        """In the caller's units. Infinite past the largest float."""
        if self.offset is None:
            return self.scale.array(whole)
        high = whole >> 32 << 32  # in two exact parts, since they may cancel the offset
        with np.errstate(over="ignore", invalid="ignore"):
            return self.offset + self.scale.array(high) + self.scale.array(whole - high)


class Verdict(NamedTuple):
    """What rounding the costs down did to an answer."""

    error: float | None  # in costs times flow; None if that is outside the rule
    ceiling: float = math.inf  # no optimum uses a dearer arc
    is_blind: bool = False  # whether most of the cost in use was rounded away


class Answer(Protocol):
    @property
    def flow(self) -> np.ndarray: ...

    @property
    def potential(self) -> I64: ...

    @property
    def verdict(self) -> Verdict: ...

    def uses_any(self, arcs: Mask) -> bool: ...


Solved = TypeVar("Solved", bound=Answer)
Solver = Callable[[CostRound, Solved | None], Solved]  # also gets the answer of the round before


class Outcome(NamedTuple, Generic[Solved]):
    answer: Solved
    last: CostRound
    error: float  # in costs times flow


def exact_round(cost: NumericColumn) -> CostRound | None:
    """Integers or short decimals as they are, if they are within the limit."""
    if cost.places is None or not 0 <= largest_size(cost.units) <= COST_LIMIT:
        return None
    return CostRound(cost.values, cost.units, Scale(True, cost.places) if cost.is_float else WHOLE)


class CostRounds:
    """Calls a solver for integer costs as often as these costs need.

    With `upward`, costs are rounded up, which makes no cycle negative, until nothing is rounded.
    """

    def __init__(
        self, cost: NumericColumn, tail: U32, head: U32, nodes: int, upward: bool = False
    ) -> None:
        self._cost, self._tail, self._head, self._nodes = cost, tail, head, nodes
        self._upward, self._exact = upward, exact_round(cost)
        self._first_rounds: dict[tuple[int, bool], CostRound] = {}

    def solve(self, solver: Solver[Solved]) -> Outcome[Solved]:
        """The solver's CycleError passes only if the cycle is negative beyond rounding error."""
        try:
            outcome, noise = self._as_given(solver), None
        except CycleError as cycle:
            if self._is_beyond_noise(cycle.arcs):
                raise
            outcome, noise = self._padded._as_given(solver), self._cost.cycle_error
        if noise is None and self._cost.rounded:
            noise = 2 * EPSILON * np.abs(self._cost.values)
        if noise is None:
            return outcome
        return outcome._replace(error=outcome.error + float_dot(noise, np.abs(outcome.answer.flow)))

    def _is_beyond_noise(self, cycle: I64) -> bool:
        cost = self._cost.with_values(self._cost.values[cycle])
        if not (cost.is_float and cost.epsilon):
            return True
        total = float_sum(cost.values) if cost.places is None else total_of(cost.values)
        return total + cost.weight_error.sum() < 0

    @cached_property
    def _padded(self) -> "CostRounds":
        values = self._cost.values
        room = np.finfo(np.float64).max - np.maximum(values, 0)
        padded = values + np.minimum(self._cost.cycle_error, room)
        return self._like(NumericColumn(padded, None, EPSILON), True)

    def _like(self, cost: NumericColumn, upward: bool) -> "CostRounds":
        return CostRounds(cost, self._tail, self._head, self._nodes, upward)

    def _under(self, ceiling: float) -> "CostRounds":
        cut = np.minimum(self._cost.values, ceiling)
        return self._like(self._cost.with_values(cut), self._upward)

    def _as_given(self, solver: Solver[Solved], may_guess: bool = True) -> Outcome[Solved]:
        if self._exact:
            try:
                return Outcome(solver(self._exact, None), self._exact, 0.0)
            except CostRangeError:
                pass
        cheaper = self._without_stand_ins if may_guess else None
        if cheaper and (outcome := self._by_cheaper(cheaper, solver, True)):
            return outcome
        if not self._cost.is_float:
            raise CostRangeError
        try:
            return self._in_rounds(solver, FIRST_BITS)
        except CostRangeError:
            return self._in_rounds(solver, 58 - self._nodes.bit_length())

    def _by_cheaper(
        self, cheaper: "CostRounds", solver: Solver[Solved], may_guess: bool
    ) -> Outcome[Solved] | None:
        """The answer at costs that were cut down, unless it uses one of those."""
        is_cut = cheaper._cost.values < self._cost.values
        try:
            outcome = cheaper._as_given(solver, may_guess)
        except CycleError as cycle:
            if is_cut[cycle.arcs].any():
                return None
            raise
        return None if outcome.answer.uses_any(is_cut) else outcome

    @cached_property
    def _without_stand_ins(self) -> "CostRounds | None":
        """A guess that the largest size is not needed."""
        cost = self._cost
        if cost.places is None and cost.largest < cost.bulk[0]:
            return None
        ordinary = floats.top_below_gap(cost.as_floats.values, no_exponents())
        if not cost.is_float:  # integers have no later rounds, so the ceiling must pass every path
            ordinary = min(ordinary, int(np.abs(cost.values[cost.values < 2**58]).max(initial=1)))
            ceiling: float = int(min(2 * self._nodes * ordinary, COST_LIMIT))
        elif ordinary == math.inf or (cost.places is None and ordinary < cost.bulk[0]):
            return None
        else:
            ceiling = max(ordinary * LONG_PATH, 0 if cost.places is None else 1)
        return self._under(ceiling) if self._cost.span[1] > ceiling >= -self._cost.span[0] else None

    def _in_rounds(self, solver: Solver[Solved], width: int) -> Outcome[Solved]:
        if not self._upward:
            try:
                return self._refine(solver, width, False)
            except CycleError as cycle:
                if float_sum(self._cost.values[cycle.arcs]) < 0:  # or else rounding down made it
                    raise
        return self._refine(solver, width, True)

    def _refine(self, solver: Solver[Solved], width: int, upward: bool) -> Outcome[Solved]:
        costs = self._first_round(width, upward)
        answer = solver(costs, None)
        if self._error(costs, answer, upward) is None and (outcome := self._closer(answer, solver)):
            return outcome
        while (error := self._error(costs, answer, upward)) is None:
            costs = self._next_round(costs, answer.potential, upward)
            answer = solver(costs, answer)
        return Outcome(answer, costs, error)

    def _error(self, costs: CostRound, answer: Answer, upward: bool) -> float | None:
        """The error bound, or None if another round is needed."""
        if upward:
            return None if np.any(costs.rest) else 0.0
        return answer.verdict.error

    def _closer(self, answer: Answer, solver: Solver[Solved]) -> Outcome[Solved] | None:
        """Start again under a ceiling, if the costs in use are far below the largest."""
        _, ceiling, is_blind = answer.verdict
        if not 0 < ceiling < self._cost.span[1] / 2**SEPARATE_BITS:
            return None
        if is_blind and (roots := self._roots(ceiling)):
            ceiling = min(ceiling, solver(roots, None).verdict.ceiling or ceiling)
        return self._by_cheaper(self._under(ceiling), solver, False)

    def _roots(self, ceiling: float) -> CostRound | None:
        """A root of each cost, high enough for one round to see them all, if that takes any.

        Its optimum comes near the least possible dearest arc, so the rounds do not grow in number
        with the spread.
        """
        values = self._cost.values
        lowest, highest = (
            math.frexp(end)[1] for end in (measure_below(values, ceiling)[2], ceiling)
        )
        if highest - lowest < FIRST_BITS:
            return None
        by_exponent = np.exp2(np.linspace(0, ROOMY_BITS, highest - lowest + 1)).astype(np.int64)
        roots = by_exponent.take(np.frexp(values)[1] - lowest, mode="clip") * (values > 0)
        return CostRound(values, roots, Scale(True, bits=bits_for(ceiling, ROOMY_BITS)))

    def _first_round(self, width: int, upward: bool) -> CostRound:
        if (width, upward) not in self._first_rounds:
            values = self._cost.values
            bits = bits_for(float(max(self._cost.span[1], -self._cost.span[0])), width)
            whole, rest = np.zeros(len(values), np.int64), values.copy()
            floats.split_fractions(whole, rest, bits, upward)
            self._first_rounds[width, upward] = CostRound(values, whole, Scale(True, 0, bits), rest)
        return self._first_rounds[width, upward]

    def _next_round(self, costs: CostRound, potential: I64, upward: bool) -> CostRound:
        """An arc whose reduced cost is past twice the node count is settled, and gets capped."""
        assert costs.rest is not None
        shift, cap = min(ROOMY_BITS, 54 - self._nodes.bit_length()), 2 * self._nodes + 2
        unrounded = costs.cost - (costs.rest > 0) if upward else costs.cost + (costs.rest < 0)
        reduced = unrounded + (potential[self._tail] - potential[self._head])
        whole, rest = reduced.clip(-cap, cap) << shift, costs.rest.copy()
        scale = Scale(True, bits=costs.scale.bits + shift)
        floats.split_fractions(whole, rest, scale.bits, upward)
        settled = np.sign(reduced) * (np.abs(reduced) > cap)
        return CostRound(costs.given, whole, scale, rest, costs.potential(potential), settled)
