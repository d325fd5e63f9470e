"""Solve a flow with exact supplies at the caller's costs and amounts, in rounds if need be.

If a reduction has added nodes, the first of them gets potential 0.
"""

from fractions import Fraction
from functools import partial

import numpy as np

from ...engines.flow.taming import least_potentials
from ...errors import CostRangeError
from ...graph.failures import CycleError
from ...graph.network import Solution
from ...kernels.check.rule import (
    EPSILON,
    EXACT_IN_FLOATS,
    GAP,
    MARGIN,
    RESOLUTION,
    ceiling_for,
    measure_below,
)
from ...kernels.compiler.types import COST_LIMIT, I64, Mask
from ...kernels.input import floats
from ...kernels.structures.arcs import largest_size
from ...problem.bounded_flow import BoundedFlow
from ...problem.columns.scale import WHOLE
from ...runtime.run import OutOfTimeError, Run, Start, without_state
from ...support.extremes import span
from ...support.lazy import cached_property
from ..bounded import reductions_for, solve_bounded, solve_reduced
from ..steps.costed import CostedFlow, Optimum
from ..steps.driver import Step, WrongGuessError
from .amount_rounds import AmountRounds, Check, Routing
from .cost_rounds import CostRound, CostRounds, Verdict, exact_round


def without_rounds(given: CostedFlow, run: Run, is_warm: bool) -> Step | None:
    """Integer amounts at exact costs go straight to the engines, unless they leave the range."""
    if given.problem.precision is not None or not (costs := exact_round(given.cost)):
        return None
    problem, scale = given.problem.with_costs(costs.cost), costs.scale

    def restore(found: Solution) -> Solution:
        potential = _anchored(problem, found.potential)
        return Solution(found.flow, scale.array(potential))

    def finish(found: Solution) -> Optimum:
        if scale.is_float and measure_below(found.potential, np.inf)[1] > most:
            raise WrongGuessError
        return Optimum(found.flow, found.potential)

    most = EXACT_IN_FLOATS / 8 / 10**scale.places  # a later step may shift the potentials
    return Step(
        problem,
        translate=lambda start: Solution(WHOLE.nearest(start.flow), scale.nearest(start.potential)),
        restore=restore,
        finish=finish,
        explain=lambda error: WrongGuessError() if isinstance(error, CostRangeError) else error,
        then=reductions_for(problem, run, is_warm),
        solve=partial(solve_reduced, run=run),
    )


def solve_in_rounds(
    given: CostedFlow, start: Solution | None, run: Run, check: Check, has_twins: bool = False
) -> Optimum:
    """`check` sees every round that involves floats; the caller must check the final answer.

    `has_twins` says that there are opposite arcs of opposite costs, besides the listed twins.
    """
    return _Rounds(given, start, run, check, has_twins).solve()


def _anchored(problem: BoundedFlow, potential: I64) -> I64:
    """Done in each round's integers, since floats would lose the small differences."""
    return potential - potential[-problem.added_nodes] if problem.added_nodes else potential


class _Answer:
    """One round of costs."""

    def __init__(self, given: CostedFlow, costs: CostRound, routing: Routing, run: Run) -> None:
        self._given, self._costs, self._run = given, costs, run
        self.flow, self._potential, self.missed, self.exact_cost = routing

    def uses_any(self, arcs: Mask) -> bool:
        lower = self._given.problem.lower
        return bool(self.flow[arcs].any() or (lower is not None and lower[arcs].any()))

    @cached_property
    def _sums(self) -> tuple[float, float, float, float]:
        costs, lower = self._costs, self._given.problem.lower
        amounts = self.flow, self.flow[:0] if lower is None else lower
        if costs.rest is None:
            return floats.weigh_rounding(
                *amounts, costs.given.astype(np.float64), np.zeros(len(costs.given)), 0.0
            )
        return floats.weigh_rounding(*amounts, costs.given, costs.rest, costs.unit)

    @property
    def gross(self) -> float:
        return self._sums[1]

    @cached_property
    def verdict(self) -> Verdict:
        lost, gross, gains, least = self._sums
        blur = self._costs.unit / (MARGIN * RESOLUTION)
        is_within_rule = lost <= MARGIN * GAP * gross and (
            blur <= least or blur <= self._given.cost.finest(self.flow != 0)
        )
        return Verdict(lost if is_within_rule else None, 2 * gains, 2 * lost > gross)

    @cached_property
    def potential(self) -> I64:
        """No larger than the costs in use call for, so that floats keep their digits."""
        problem, costs, potential = self._given.problem, self._costs, self._potential
        if not (self._given.cost.is_float and len(potential)):
            return _anchored(problem, potential)
        potential = _anchored(problem, potential - (span(potential)[1] or potential.max()))
        if costs.rest is None and largest_size(potential) <= EXACT_IN_FLOATS / 8:
            return potential
        if max(map(abs, span(costs.potential(potential)))) <= ceiling_for(self._sums[2]):
            return potential
        most = np.zeros_like(potential)
        if costs.offset is not None:  # take back what the coarser rounds added in vain
            top = costs.offset.max() if problem.added_nodes else 0.0
            most = costs.scale.nearest(top - costs.offset).clip(0, COST_LIMIT // 32)
        arcs = problem.tail, problem.head, costs.cost
        has_room, is_used = self.flow < problem.capacity, self.flow > problem.floor
        if problem.precision is not None:  # a tight arc of no cost may be full only by rounding
            is_level = potential[problem.tail] == potential[problem.head]
            has_room |= is_used & is_level & (costs.cost == 0)
        with without_state():
            potential = least_potentials(*arcs, has_room, is_used, potential, most, self._run)
        return _anchored(problem, potential)


class _Rounds:
    def __init__(
        self, given: CostedFlow, start: Solution | None, run: Run, check: Check, has_twins: bool
    ) -> None:
        problem, cost, twins = given
        self._given, self._start, self._run, self._check = given, start, run, check
        self._amounts = problem.precision and AmountRounds(problem, cost.values, run, check)
        # Rounding down would make a negative cycle of each pair of twins.
        upward = has_twins or bool(len(twins.forward))
        self._costs = CostRounds(cost, problem.tail, problem.head, problem.nodes, upward)

    def solve(self) -> Optimum:
        try:
            answer, last, error = self._costs.solve(self._solve_round)
        except CycleError:
            if self._amounts:  # infeasible outranks unbounded, and may show only in a fine round
                self._amounts.route(np.zeros(self._given.problem.arcs, np.int64), None)
            raise
        potential, exact_cost = last.potential(answer.potential), None
        if answer.exact_cost is None and self._amounts:
            error += self._error_of_amounts(answer, potential)
        elif answer.exact_cost is not None and last.rest is None:
            exact_cost = answer.exact_cost * last.scale.unit
        return Optimum(answer.flow, potential, error, exact_cost)

    def _error_of_amounts(self, answer: _Answer, potential: np.ndarray) -> float:
        """What the missed amounts are worth at these potentials, and the flow's own rounding."""
        least, largest = span(potential)
        dearest = float(self._given.cost.largest)
        if answer.missed and dearest > self._given.cost.bulk[0]:  # leave out unused stand-ins
            dearest = float(np.abs(self._given.cost.values[answer.flow != 0]).max(initial=0))
        own = EPSILON * answer.gross
        return own + answer.missed * (float(largest) - least + dearest) if answer.missed else own

    def _solve_round(self, costs: CostRound, before: _Answer | None) -> _Answer:
        start = None
        if before:  # its potentials are already in this round's costs
            start = Start(np.zeros(self._given.problem.nodes, np.int64), before.flow)
        elif self._start:
            start = Start(costs.scale.nearest(self._start.potential), self._start.flow)
        if costs.scale.bits or costs.rest is not None:
            self._run.counts["cost_rounds"] += 1
        try:
            routing = self._route(costs.cost, start)
            if self._amounts and costs.settled is not None:
                routing = self._amounts.with_settled_arcs(costs.cost, costs.settled, routing)
            return _Answer(self._given, costs, routing, self._run)
        except OutOfTimeError as stop:
            if reached := stop.state:
                potential = _anchored(self._given.problem, reached.potential)
                stop.state = Start(costs.potential(potential), reached.flow)
            raise

    def _route(self, cost: I64, start: Start | None) -> Routing:
        if self._amounts:
            return self._amounts.route(cost, start)
        warm, problem = None, self._given.problem.with_costs(cost)
        if start and start.flow is not None:
            warm = Solution(WHOLE.nearest(start.flow), start.potential)
        solution = solve_bounded(problem, self._run, warm)
        is_plain = self._given.cost.places is None and self._run.counts["cost_rounds"] == 1
        needs_proof = self._given.cost.is_float and not is_plain  # floats may not hold its proof
        total = Fraction(self._check(problem, solution)) if needs_proof else None
        return Routing(solution.flow, solution.potential, 0.0, total)
