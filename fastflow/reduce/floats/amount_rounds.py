"""Float amounts at integer costs, in rounds from coarse to fine.

Each round solves for the change in flow that the next bits of the amounts call for. The rounds end
when every supply, and every bound that matters, is met to within its own rounding error.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...errors import TooFineError
from ...graph.failures import NoFlowError
from ...graph.network import Solution
from ...kernels.compiler.types import F64, I64
from ...problem.bounded_flow import BoundedFlow
from ...problem.columns.reading import EPSILON
from ...problem.columns.scale import Scale
from ...runtime.run import OutOfTimeError, Run, Start
from ...support.sums import float_sum
from ..bounded import solve_bounded
from ..steps.twins import Twins
from .ledger import SETTLED, Ledger
from .leeway import ShortCutError, balanced, fitted
from .residue import penalties_for_residue

WINDOW = 8  # times what is owed: the leeway can at most double each of its two sides

Check = Callable[[BoundedFlow, Solution], int]  # proves a solution optimal, and gives its cost


@dataclass(frozen=True, kw_only=True)
class Routing:
    flow: F64
    potential: I64
    missed: float  # the sum of what the flow leaves unmet of supplies and binding bounds
    exact_cost: Fraction | None  # if one round met everything


class AmountRounds:
    """Routes one problem at the integer costs of each round. `cost` holds the caller's own."""

    def __init__(
        self, problem: BoundedFlow, cost: np.ndarray, twins: Twins, run: Run, check: Check
    ) -> None:
        self._problem, self._cost, self._twins = problem, cost, twins
        self._run, self._check = run, check
        self._penalty: I64 | None = None
        self._first_round: BoundedFlow | None = None  # once it is known to be feasible
        finite = problem.capacity[np.isfinite(problem.capacity)]
        sizes = (np.abs(part).sum() for part in (problem.supply, 2 * problem.floor, finite))
        self._total = float(sum(sizes))
        _require_balanced(problem)

    def route(self, cost: I64, start: Start | None) -> Routing:
        """Raises ShortCutError if there is no flow, or CycleError if the cost is unbounded."""
        routing = self._in_rounds(cost, start)
        if self._penalty is None:
            self._penalty = penalties_for_residue(self._problem, self._cost, routing.flow)
            if self._penalty is not None:
                self._first_round = None
                return self._in_rounds(cost, Start(routing.potential, routing.flow))
        return routing

    def _in_rounds(self, cost: I64, start: Start | None) -> Routing:
        ledger, flow = Ledger(self._problem, self._total), np.zeros(self._problem.arcs)
        warm = None
        if start is not None and start.flow is not None:
            warm = Solution(Scale(True, bits=ledger.bits).nearest(start.flow), start.potential)
        while True:
            unit = Scale(True, bits=ledger.bits)
            try:
                solution, total = self._solve_round(ledger, cost, warm)
            except OutOfTimeError as stop:
                if stop.state and stop.state.flow is not None:
                    stop.state = Start(stop.state.potential, flow + unit.array(stop.state.flow))
                raise
            ledger.book(solution.flow)
            flow += unit.array(self._twins.netted(solution.flow))
            potential = solution.potential
            reduced = cost + potential[self._problem.tail] - potential[self._problem.head]
            owed = np.abs(ledger.excess.owed).sum() + ledger.to_meet_bounds(
                reduced < 0, reduced > 0
            )
            if not owed:
                break
            was_full = (ledger.capacity.left < unit.number(1)) & (flow > 0)
            if not ledger.refine(WINDOW * owed):
                raise TooFineError
            warm = Solution(ledger.capacity.target(ledger.window) * was_full, potential)
        flow, missed = _on_bounds(self._twins.parted(flow), ledger)
        is_exact = ledger.is_first and not missed
        exact_cost = total * unit.unit if is_exact else None
        return Routing(flow=flow, potential=potential, missed=missed, exact_cost=exact_cost)

    def _solve_round(
        self, ledger: Ledger, cost: I64, warm: Solution | None
    ) -> tuple[Solution, int]:
        self._run.counts["amount_rounds"] += 1
        problem, solution = self._first_round if ledger.is_first else None, None
        if problem is None and self._penalty is None:
            try:
                problem = balanced(ledger.round(), ledger)
                solution = solve_bounded(problem.with_costs(cost), self._run, warm)
            except NoFlowError:
                problem = None
        if problem is None:
            problem = fitted(ledger.round(), ledger, self._penalty, self._run)
        solution = solution or solve_bounded(problem.with_costs(cost), self._run, warm)
        if ledger.is_first:
            self._first_round = problem
        return solution, self._check(problem.with_costs(cost), solution)


def _require_balanced(problem: BoundedFlow) -> None:
    assert problem.precision is not None
    total = float_sum(problem.supply[problem.supply != 0])
    if abs(total) > (np.abs(problem.supply) * problem.precision.supply).sum():
        raise ShortCutError(np.ones(problem.nodes, np.bool_), total > 0)


def _on_bounds(flow: F64, ledger: Ledger) -> tuple[F64, float]:
    """Put each flow that is within rounding of a bound on it. Also adds up what was missed."""
    problem, missed = ledger.problem, float(np.abs(ledger.excess.left).sum())
    for account, bound in ((ledger.lower, problem.floor), (ledger.capacity, problem.capacity)):
        arcs = np.flatnonzero((account.owed == 0) & (bound != 0))
        allowed = SETTLED * account.error[arcs] + 4 * EPSILON * np.abs(bound[arcs])
        arcs = arcs[np.abs(flow[arcs] - bound[arcs]) <= allowed]
        flow[arcs] = bound[arcs]
        missed += float(np.abs(account.left[arcs]).sum())
    return flow.clip(problem.floor, problem.capacity), missed
