"""Costs as integers. Floats that are no short decimals are solved in rounds, as in Gabow's scaling.

Each round takes the leading bits of the costs as reduced by the rounds before. Costs are rounded
down, so the integer optimum is a lower bound and the error is at most rest . usage.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from ...errors import CostRangeError
from ...graph.failures import CycleError
from ...kernels.compiler.types import COST_LIMIT, F64, I64, U32
from ...kernels.input import floats
from ...problem.columns.reading import EPSILON, NumericColumn
from ...problem.columns.scale import WHOLE, Scale, as_decimals, bits_for, total_of
from ...support.lazy import cached_property
from ...support.sums import float_dot, float_sum

RELATIVE_ERROR = 1e-12  # of the sum of |cost| times |flow|
FINEST_SHARE = 2.0**-32  # of each cost in use: the most that the last round may take off it
FIRST_BITS = 50  # leaves room for paths of 2,000 of the dearest arcs
STAND_IN_BITS = 20  # costs this far above all the others stand in for infinity
STAND_IN_PATH = 2**10  # of the dearest other arcs: what a stand-in is first cut down to


@dataclass(frozen=True, eq=False)
class CostRound:
    """`cost` is the costs as reduced by the potentials `offset`, in units of `scale`, rounded."""

    cost: I64
    scale: Scale = WHOLE
    rest: F64 | None = None  # the signed parts below the unit; None if the costs were whole
    offset: F64 | None = None  # None: the first round

    def potential(self, whole: I64) -> Any:
        """In the caller's units. Infinite past the largest float."""
        with np.errstate(over="ignore", invalid="ignore"):
            own = self.scale.array(whole)
            return own if self.offset is None else self.offset + own


class Answer(Protocol):
    @property
    def flow(self) -> np.ndarray: ...

    @property
    def usage(self) -> np.ndarray:
        """Each arc's flow above its lower bound."""

    @property
    def potential(self) -> I64: ...

    @property
    def is_beyond_doubt(self) -> bool:
        """Whether it is known to stay optimal however each cost changes by less than a unit."""


Solved = TypeVar("Solved", bound=Answer)
Solver = Callable[[CostRound, Solved | None], Solved]  # also gets the answer of the round before


class Outcome(NamedTuple, Generic[Solved]):
    answer: Solved
    last: CostRound
    error: float  # in costs times flow


class CostRounds:
    """Calls a solver for integer costs as often as these costs need.

    With `upward`, costs are rounded up, which makes no cycle negative, until nothing is rounded.
    """

    def __init__(
        self, cost: NumericColumn, tail: U32, head: U32, nodes: int, upward: bool = False
    ) -> None:
        self._cost, self._tail, self._head, self._nodes = cost, tail, head, nodes
        self._upward = upward
        self._first_rounds: dict[tuple[int, bool], CostRound] = {}

    def solve(self, solver: Solver[Solved]) -> Outcome[Solved]:
        """The solver's CycleError passes only if the cycle is negative beyond rounding error."""
        try:
            outcome, noise = self._as_given(solver), None
        except CycleError as cycle:
            if self._is_beyond_noise(cycle.arcs):
                raise
            outcome, noise = self._padded._as_given(solver), self._noise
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
    def _noise(self) -> F64:
        """Short decimals count as inexact here, since binary rounds cannot hold them."""
        as_binary = NumericColumn(self._cost.values, None, EPSILON)
        return np.maximum(self._cost.weight_error, as_binary.weight_error)

    @cached_property
    def _padded(self) -> "CostRounds":
        values = self._cost.values
        room = np.finfo(np.float64).max - np.maximum(values, 0)
        return self._like(
            NumericColumn(values + np.minimum(self._noise, room), None, EPSILON), True
        )

    def _like(self, cost: NumericColumn, upward: bool) -> "CostRounds":
        return CostRounds(cost, self._tail, self._head, self._nodes, upward)

    def _as_given(self, solver: Solver[Solved]) -> Outcome[Solved]:
        if self._exact:
            try:
                return Outcome(solver(self._exact, None), self._exact, 0.0)
            except CostRangeError:
                pass
        if outcome := self._without_stand_ins(solver):
            return outcome
        if not self._cost.is_float:
            raise CostRangeError
        try:
            return self._in_rounds(solver, FIRST_BITS)
        except CostRangeError:
            return self._in_rounds(solver, 58 - self._nodes.bit_length())

    @cached_property
    def _range(self) -> tuple[Any, Any]:
        return self._cost.values.min(initial=0), self._cost.values.max(initial=0)

    @cached_property
    def _exact(self) -> CostRound | None:
        whole, scale = self._cost.values, WHOLE
        if self._cost.is_float:
            if self._cost.places is None or not (decimals := as_decimals([whole])):
                return None
            scale, (whole,) = Scale(True, decimals[0]), decimals[1]
        fits = whole.min(initial=0) >= -COST_LIMIT and whole.max(initial=0) <= COST_LIMIT
        return CostRound(whole, scale) if fits else None

    def _without_stand_ins(self, solver: Solver[Solved]) -> Outcome[Solved] | None:
        """Cut huge costs down to merely large. An answer that uses none of them is right as is."""
        if (cheaper := self._cheaper) is None:
            return None
        lowered = cheaper._cost.values < self._cost.values
        try:
            outcome = cheaper._as_given(solver)
        except CycleError as cycle:
            if lowered[cycle.arcs].any():
                return None
            raise
        is_used = outcome.answer.flow[lowered].any() or outcome.answer.usage[lowered].any()
        return None if is_used else outcome

    @cached_property
    def _cheaper(self) -> "CostRounds | None":
        values = self._cost.values
        ordinary: float = _below_stand_ins(values)
        if self._cost.is_float:
            ceiling = max(ordinary * STAND_IN_PATH, 0 if self._cost.places is None else 1)
        else:  # integers have no later rounds, so the ceiling must pass every path
            ordinary = min(ordinary, int(np.abs(values[values < 2**58]).max(initial=1)))
            ceiling = int(min(2 * self._nodes * ordinary, COST_LIMIT))
        if self._range[1] <= ceiling or self._range[0] < -ceiling:
            return None
        return self._like(self._cost.with_values(np.minimum(values, ceiling)), self._upward)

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
        while (error := self._error(costs, answer, upward)) is None:
            costs = self._next_round(costs, answer.potential, upward)
            answer = solver(costs, answer)
        return Outcome(answer, costs, error)

    def _first_round(self, width: int, upward: bool) -> CostRound:
        if (width, upward) not in self._first_rounds:
            values = self._cost.values
            bits = bits_for(float(max(self._range[1], -self._range[0])), width)
            whole, rest = np.zeros(len(values), np.int64), values.copy()
            floats.split_fractions(whole, rest, bits, upward)
            self._first_rounds[width, upward] = CostRound(whole, Scale(True, bits=bits), rest)
        return self._first_rounds[width, upward]

    def _error(self, costs: CostRound, answer: Answer, upward: bool) -> float | None:
        """The error bound, or None if another round is needed."""
        assert costs.rest is not None
        if not costs.rest.any():
            return 0.0
        if upward:
            return None
        if answer.is_beyond_doubt:
            return 0.0
        used, unit = np.flatnonzero(answer.usage != 0), math.ldexp(1.0, -costs.scale.bits)
        values, usage = self._cost.values.take(used), answer.usage.take(used).astype(np.float64)
        lost, least = floats.weigh_rounding(values, costs.rest.take(used), unit, usage)
        with np.errstate(over="ignore"):
            total = np.abs(values * answer.flow.take(used)).sum()
        return lost if unit <= FINEST_SHARE * least and lost <= RELATIVE_ERROR * total else None

    def _next_round(self, costs: CostRound, potential: I64, upward: bool) -> CostRound:
        """An arc whose reduced cost is past twice the node count is settled, and gets capped."""
        assert costs.rest is not None
        shift, cap = min(40, 54 - self._nodes.bit_length()), 2 * self._nodes + 2
        unrounded = costs.cost - (costs.rest > 0) if upward else costs.cost + (costs.rest < 0)
        reduced = unrounded + (potential[self._tail] - potential[self._head])
        whole, rest = reduced.clip(-cap, cap) << shift, costs.rest.copy()
        bits = costs.scale.bits + shift
        floats.split_fractions(whole, rest, bits, upward)
        return CostRound(whole, Scale(True, bits=bits), rest, costs.potential(potential))


def _below_stand_ins(values: np.ndarray) -> float:
    """A power of two above all values but the huge stand-ins, or inf if there are none."""
    bits = values.astype(np.float64, copy=False).view(np.uint64)
    exponent = floats.exponent_below_gap(bits, STAND_IN_BITS, np.zeros(2048, np.bool_))
    return math.ldexp(1.0, exponent - 1022) if exponent else math.inf
