"""Solve a reduced flow problem at the caller's costs: in one round, or for floats in several."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .checker.arcs import Arcs
from .checker.flows import FlowClaim, check_flow
from .engine.bounded import solve_bounded
from .engine.most_flow import Reduction, priced_across
from .engine.network import Solution
from .kernels.types import I64
from .problem.prices import Prices, Pricing
from .problem.scale import Scale
from .run import OutOfTimeError, Run
from .warm_start import State


@dataclass(frozen=True)
class Priced:
    """An optimal flow on the original arcs, in integers.

    If the costs were integers or decimals, `whole_cost` holds them for the extension too, and
    `potential` is in units of `scale`; the caller must check the answer. Otherwise `potential` is
    a float array, and each round has been checked.
    """

    flow: I64
    potential: np.ndarray
    whole_cost: I64 | None
    scale: Scale
    error: float

    def in_units(self, potential: np.ndarray) -> Any:
        return potential if self.whole_cost is None else self.scale.array(potential)


@dataclass(frozen=True)
class _Round:
    flow: I64
    potential: I64
    usage: I64


class _Rounds:
    def __init__(self, reduction: Reduction, amounts: Scale, state: State | None, run: Run) -> None:
        self._original, self._extension, _ = reduction
        self._amounts, self._state, self._run = amounts, state, run
        self.problem = (
            self._extension.applied_to(self._original) if self._extension else self._original
        )
        self.arcs, self.nodes = len(self._original.tail), len(self._original.supply)

    def __call__(self, prices: Prices, before: _Round | None) -> _Round:
        problem = self.problem.with_costs(prices.cost)
        try:
            solution = solve_bounded(problem, self._run, self._start(prices, before))
        except OutOfTimeError as stop:
            if reached := stop.state:
                potential = self.original(prices.potential(reached.potential))
                stop.state = self._amounts.array(reached.flow[: self.arcs]), potential
            raise
        if prices.remainder is not None:
            self._run.phase("check")
            check_flow(
                Arcs.of(problem), problem.supply, None, FlowClaim(solution.flow, solution.potential)
            )
        usage = solution.flow if problem.lower is None else solution.flow - problem.lower
        return _Round(solution.flow, solution.potential, usage)

    def original(self, potential: np.ndarray) -> np.ndarray:
        """The original nodes' potentials, with that of the first new node as zero."""
        return potential[: self.nodes] - potential[self.nodes] if self._extension else potential

    def _start(self, prices: Prices, before: _Round | None) -> Solution | None:
        if before:  # its potentials are already in this round's costs
            return Solution(before.flow.copy(), np.zeros_like(before.potential))
        if not self._state:
            return None
        warm = Solution(
            self._amounts.nearest(self._state.flow), prices.scale.nearest(self._state.potential)
        )
        return (
            self._extension.extend(warm, self._original, prices.cost[self.arcs :])
            if self._extension
            else warm
        )


def solve_priced(
    reduction: Reduction, cost: np.ndarray, amounts: Scale, state: State | None, run: Run
) -> Priced:
    """`cost` may cover the extension's arcs too, which are otherwise free."""
    rounds = _Rounds(reduction, amounts, state, run)
    problem = rounds.problem
    if len(cost) < len(problem.tail):
        cost = np.concatenate((cost, np.zeros(len(problem.tail) - len(cost), cost.dtype)))
    answer, prices, error = Pricing(cost, problem.tail, problem.head, len(problem.supply)).solve(
        rounds
    )
    run.phase("check")
    exact = prices.remainder is None
    potential = rounds.original(answer.potential if exact else prices.potential(answer.potential))
    if reduction.inside is not None:
        costs = prices.cost if exact else cost
        potential = priced_across(reduction.problem, costs, potential, reduction.inside)
    error = error and error * float(amounts.unit)
    return Priced(
        answer.flow[: rounds.arcs], potential, prices.cost if exact else None, prices.scale, error
    )
