"""Solve a flow with exact supplies at the caller's costs and amounts, in rounds if need be."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...graph.failures import CycleError
from ...graph.network import Solution
from ...kernels.compiler.types import I64
from ...problem.columns.reading import EPSILON
from ...problem.columns.scale import WHOLE
from ...runtime.run import OutOfTimeError, Run, Start
from ...support.sums import float_dot
from ..bounded import solve_bounded
from ..steps.costed import CostedFlow, Optimum
from .amount_rounds import AmountRounds, Check
from .cost_rounds import CostRound, CostRounds


def solve_in_rounds(given: CostedFlow, start: Solution | None, run: Run, check: Check) -> Optimum:
    """If a reduction has added nodes, the first of them gets potential 0.

    `check` sees every round that involves floats; the caller must check the final answer.
    """
    return _Rounds(given, start, run, check).solve()


@dataclass(frozen=True, kw_only=True)
class _Answer:
    """One round of costs."""

    flow: np.ndarray
    usage: np.ndarray
    potential: I64
    missed: float = 0.0
    exact_cost: Fraction | int | None = None
    is_beyond_doubt = False


class _Rounds:
    def __init__(self, given: CostedFlow, start: Solution | None, run: Run, check: Check) -> None:
        problem, cost, twins = given
        self._problem, self._cost, self._start = problem, cost, start
        self._run, self._check, self._has_twins = run, check, bool(len(twins.forward))
        self._amounts = problem.precision and AmountRounds(problem, cost.values, twins, run, check)

    def solve(self) -> Optimum:
        problem = self._problem
        # Rounding down would make a negative cycle of each pair of twins.
        rounds = CostRounds(self._cost, problem.tail, problem.head, problem.nodes, self._has_twins)
        try:
            answer, last, error = rounds.solve(self._solve_round)
        except CycleError:
            if self._amounts:  # infeasible outranks unbounded, and may show only in a fine round
                self._amounts.route(np.zeros(problem.arcs, np.int64), None)
            raise
        potential, exact_cost = last.potential(answer.potential), None
        if answer.exact_cost is None and self._amounts:
            error += self._error_of_amounts(answer, potential)
        elif answer.exact_cost is not None and last.rest is None:
            exact_cost = answer.exact_cost * last.scale.unit
        return Optimum(flow=answer.flow, potential=potential, error=error, exact_cost=exact_cost)

    def _error_of_amounts(self, answer: _Answer, potential: np.ndarray) -> float:
        """What the missed amounts are worth at these potentials, and the flow's own rounding."""
        gross = float_dot(np.abs(self._cost.values * EPSILON), np.abs(answer.flow))
        if not answer.missed:
            return gross
        spread = float(potential.max()) - float(potential.min())
        dearest = float(np.abs(self._cost.values[answer.flow != 0]).max(initial=0))
        return gross + answer.missed * spread + answer.missed * dearest

    def _solve_round(self, costs: CostRound, before: _Answer | None) -> _Answer:
        start = None
        if before:  # its potentials are already in this round's costs
            start = Start(np.zeros_like(before.potential), before.flow)
        elif self._start:
            start = Start(costs.scale.nearest(self._start.potential), self._start.flow)
        if costs.rest is not None:
            self._run.counts["cost_rounds"] += 1
        try:
            return self._route(costs, start)
        except OutOfTimeError as stop:
            if reached := stop.state:
                stop.state = Start(costs.potential(self._anchored(reached.potential)), reached.flow)
            raise

    def _route(self, costs: CostRound, start: Start | None) -> _Answer:
        problem, missed = self._problem, 0.0
        exact_cost: Fraction | int | None = None
        flow: np.ndarray
        if self._amounts:
            routing = self._amounts.route(costs.cost, start)
            flow, potential = routing.flow, routing.potential
            missed, exact_cost = routing.missed, routing.exact_cost
        else:
            warm = None
            if start and start.flow is not None:
                warm = Solution(WHOLE.nearest(start.flow), start.potential)
            problem = problem.with_costs(costs.cost)
            solution = solve_bounded(problem, self._run, warm)
            flow, potential = solution.flow, solution.potential
            if self._cost.is_float:
                exact_cost = self._check(problem, solution)
        return _Answer(
            flow=flow,
            usage=flow if problem.lower is None else flow - problem.lower,
            potential=self._anchored(potential),
            missed=missed,
            exact_cost=exact_cost,
        )

    def _anchored(self, potential: I64) -> I64:
        """Done in each round's integers, since floats would lose the small differences."""
        added = self._problem.added_nodes
        return potential - potential[-added] if added else potential
