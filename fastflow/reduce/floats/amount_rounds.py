"""Float amounts at integer costs, in rounds from coarse to fine.

Each round solves for the change in flow that the next bits of the amounts call for. The rounds end
when what the supplies and bounds still lack, beyond their own rounding errors, is within the
residue. So a continuous spread takes one round or two, and each separate size one more.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...engines.flow.acyclic import cancel_cycles_of
from ...errors import TooFineError
from ...graph.failures import NoFlowError
from ...graph.network import Solution
from ...kernels.check.rule import MARGIN
from ...kernels.compiler.types import F64, I64
from ...kernels.input.ledger import add_up_sizes
from ...kernels.structures.arcs import reduce_costs
from ...problem.bounded_flow import BoundedFlow
from ...problem.columns.scale import Scale
from ...runtime.run import OutOfTimeError, Run, Start
from ...support.sums import float_sum
from ..bounded import solve_bounded
from .ledger import Ledger
from .leeway import ShortCutError, balanced, fitted
from .residue import penalties_for_residue

WINDOW = 8  # times what is owed: the leeway can at most double each of its two sides

Check = Callable[[BoundedFlow, Solution], int]  # proves a solution optimal, and gives its cost


class Routing(NamedTuple):
    flow: np.ndarray
    potential: I64
    missed: float  # the sum of what the flow leaves unmet of supplies and binding bounds
    exact_cost: Fraction | None  # if one round met everything


class AmountRounds:
    """Routes one problem at the integer costs of each round. `cost` holds the caller's own."""

    def __init__(self, problem: BoundedFlow, cost: np.ndarray, run: Run, check: Check) -> None:
        self._problem, self._cost = problem, cost
        self._run, self._check = run, check
        self._penalty: I64 | None = None
        self._first_round: BoundedFlow | None = None  # once it is known to be feasible
        self._total = add_up_sizes(problem.supply) + add_up_sizes(problem.capacity)
        if problem.lower is not None:
            self._total += 2 * add_up_sizes(problem.lower)
        _require_balanced(problem)

    def route(self, cost: I64, start: Start | None) -> Routing:
        """Raises ShortCutError if there is no flow, or CycleError if the cost is unbounded."""
        routing = self._in_rounds(cost, start)
        if self._penalty is None and self._problem.precision.bulk:  # type: ignore[union-attr]
            self._penalty = penalties_for_residue(self._problem, self._cost, routing.flow)
            if self._penalty is not None:
                self._first_round = None
                return self._in_rounds(cost, Start(routing.potential, routing.flow))
        return routing

    def with_settled_arcs(self, cost: I64, settled: I64, routing: Routing) -> Routing:
        """A capped cost keeps its arc at a bound only while the amounts give way as before.

        If such an arc has moved, solve again with all of them held there, to within their errors.
        """
        problem, shares, is_full = self._problem, self._problem.precision, settled < 0
        assert shares is not None
        bound = np.where(settled, np.where(is_full, problem.capacity, problem.floor), routing.flow)
        if (bound == routing.flow).all():
            return routing
        share = np.where(is_full, shares.capacity, shares.lower)
        give = share * np.abs(bound)
        held = replace(
            problem,
            lower=np.where(is_full, bound - give, problem.floor),
            capacity=np.where(settled > 0, bound + give, problem.capacity),
            unlimited=None if problem.unlimited is None else problem.unlimited & (settled == 0),
            precision=shares._replace(lower=np.where(is_full, share, shares.lower)),
        )
        try:
            rounds = AmountRounds(held, self._cost, self._run, self._check)
            routing = rounds.route(cost * (settled == 0), None)
        except NoFlowError:  # by mere residue, which the proof may yet allow
            return routing
        flow = np.where(settled, bound, routing.flow)
        missed = routing.missed + float_sum(np.abs(flow - routing.flow))
        return Routing(flow, routing.potential, missed, None)

    def _in_rounds(self, cost: I64, start: Start | None) -> Routing:
        problem, warm = self._problem, None
        ledger, reduced = Ledger(problem, self._total), np.empty_like(cost)
        if start is not None and start.flow is not None:
            warm = Solution(Scale(True, bits=ledger.bits).nearest(start.flow), start.potential)
        while True:
            solution, total = self._solve_round(ledger, cost, warm)
            reduce_costs(problem.tail, problem.head, cost, solution.potential, reduced)
            ledger.book(self._without_cycles(ledger, solution.flow, cost, reduced))
            flow, missed = ledger.flow(reduced)
            if not (missed and (owed := self._owed(ledger, reduced))):
                break
            was_full = flow == problem.capacity
            if not ledger.refine(WINDOW * owed):
                raise TooFineError
            warm = Solution(ledger.target(ledger.capacity) * was_full, solution.potential)
        exact_cost = None
        if total is not None and ledger.is_first and not missed:
            exact_cost = total * Scale(True, bits=ledger.bits).unit
        return Routing(flow, solution.potential, missed, exact_cost)

    def _owed(self, ledger: Ledger, reduced: I64) -> float:
        """What must still move, or 0 if that is within the residue. Half of it is shared out."""
        assert self._problem.precision is not None
        ledger.allow(0.0)
        if not ledger.owed(reduced):
            return 0.0
        booked = ledger.flow(np.zeros_like(reduced))[0]
        residue = MARGIN * self._problem.precision.residue(self._moved(booked))
        ledger.allow(residue / 2)
        owed = ledger.owed(reduced)
        return owed if 2 * owed > residue / 2 else 0.0  # an arc's shortfall counts at both ends

    def _moved(self, flow: F64) -> float:
        """As the checker counts it, without the arcs that a reduction added."""
        problem, own = self._problem, slice(self._problem.arcs - self._problem.added_arcs)
        tail, head, flow = problem.tail[own], problem.head[own], flow[own]
        outflow = np.bincount(tail, flow, problem.nodes) - np.bincount(head, flow, problem.nodes)
        return max(outflow.clip(0).sum(), flow[self._cost[own] < 0].max(initial=0))

    def _without_cycles(self, ledger: Ledger, change: I64, cost: I64, reduced: I64) -> I64:
        """The change, less what the whole flow would then send round cycles of tight arcs."""
        if np.count_nonzero(cost > 0) == len(cost) and ledger.problem.lower is None:
            return change
        problem = self._problem
        rest: I64 | int = 0
        if not ledger.is_first or problem.lower is not None:
            lower, capacity = ledger.target(ledger.lower), ledger.target(ledger.capacity)
            rest = np.minimum(np.maximum(ledger.target(ledger.zero), lower), capacity)
        spare = (change - rest) * (reduced == 0)
        fixed = change - spare
        cancel_cycles_of(problem.nodes, problem.tail, problem.head, spare, self._run)
        return fixed + spare

    def _solve_round(
        self, ledger: Ledger, cost: I64, warm: Solution | None
    ) -> tuple[Solution, int | None]:
        """Also gives its exact cost and proves it, unless the last check will see all of that."""
        self._run.counts["amount_rounds"] += 1
        problem, solution = self._first_round if ledger.is_first else None, None
        try:
            if problem is None and self._penalty is None:
                try:
                    problem = balanced(ledger.round(), ledger)
                    solution = solve_bounded(problem.with_costs(cost), self._run, warm)
                except NoFlowError:
                    problem = None
            if problem is None:
                problem = fitted(ledger.round(), ledger, self._penalty, self._run)
            solution = solution or solve_bounded(problem.with_costs(cost), self._run, warm)
        except OutOfTimeError as stop:
            if stop.state and stop.state.flow is not None:
                ledger.book(stop.state.flow)
                stop.state = Start(stop.state.potential, ledger.flow(np.zeros_like(cost))[0])
            raise
        if ledger.is_first:
            self._first_round = problem
        is_alone = self._run.counts["amount_rounds"] == 1 and self._problem.precision.bulk  # type: ignore[union-attr]
        return solution, None if is_alone else self._check(problem.with_costs(cost), solution)


def _require_balanced(problem: BoundedFlow) -> None:
    assert problem.precision is not None
    total = float_sum(problem.supply[problem.supply != 0])
    if abs(total) > np.abs(problem.supply) @ problem.precision.supply:
        raise ShortCutError(np.ones(problem.nodes, np.bool_), total > 0)
