"""Solve a problem on a matrix exactly, on a list of its pairs that grows until none is lacking.

The list only grows, so the rounds end. An answer is optimal once no other pair has a negative
reduced cost, and a cut is a proof once no other pair crosses it.
"""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..engines.matrix.nominating import allowed, nominate
from ..engines.shortlists import LARGEST_SHARE, MORE_PAIRS, solve_and_extend
from ..errors import InfeasibleError
from ..graph.network import Solution
from ..graph.pairs import PairProblem, Sketch, union
from ..kernels.check.rule import EXACT_IN_FLOATS, GAP, MARGIN, POTENTIAL_ERROR, RESOLUTION
from ..kernels.compiler.types import F64, I64, Mask
from ..problem.columns.reading import NumericColumn
from ..runtime.run import OutOfTimeError, Run, Start

VAST_PAIRS = 5e7  # too many to list, at 90 bytes each

Answer = TypeVar("Answer")


class Listed(NamedTuple, Generic[Answer]):
    """The optimum on a list of pairs. `inside` marks the supply side of a partial one's cut."""

    answer: Answer
    cost: NumericColumn
    flow: np.ndarray
    dual: np.ndarray
    inside: Mask | None


class CutOffError(Exception):
    """The listed pairs are too few, unless `error` is true of all pairs. Its cut is `nodes`."""

    def __init__(self, error: InfeasibleError, nodes: Mask) -> None:
        super().__init__()
        self._error, self.inside = error, nodes if error.shortfall > 0 else ~nodes

    def take_error(self) -> InfeasibleError:
        """It is given up, since an error that its own context holds cannot always be pickled."""
        return vars(self).pop("_error")


def solve_on_shortlists(
    problem: PairProblem,
    sketch: Sketch,
    solve: Callable[[I64, Solution | None], Listed[Answer]],
    run: Run,
) -> tuple[I64, Listed[Answer], float]:
    """The last list, its optimum, and by how much the pairs not on it might lower the cost."""
    shortlist = _ExactShortlist(problem, sketch, solve, run)
    try:
        solve_and_extend(shortlist.solve, shortlist.extend, run)
    except OutOfTimeError as stop:
        stop.state = Start(-shortlist.side * stop.state.potential) if stop.state else None
        raise
    assert isinstance(shortlist.outcome, Listed)
    return shortlist.entries, shortlist.outcome, shortlist.error


class _ExactShortlist(Generic[Answer]):
    """`outcome` is the optimum on `entries`, or the cut that they cannot cross."""

    outcome: Listed[Answer] | CutOffError

    def __init__(
        self,
        problem: PairProblem,
        sketch: Sketch,
        solve: Callable[[I64, Solution | None], Listed[Answer]],
        run: Run,
    ) -> None:
        self._problem, self._start, self._solve, self._run = problem, sketch, solve, run
        self.entries, self.error = sketch.entries, 0.0
        self.side = np.repeat([1, -1], problem.costs.shape)
        if sketch.is_complete and sketch.dual is not None:  # it lists only the pairs that it uses
            near = nominate(problem.costs, sketch.dual, 2 * MORE_PAIRS, run, below=np.inf)
            self.entries = union(self.entries, near)

    def solve(self) -> bool:
        known, start = self._start, None
        is_combinatorial = self._run.method in ("auto", "combinatorial")
        if known.flow is not None and known.dual is not None and is_combinatorial:
            start = Solution(np.zeros(len(self.entries), known.flow.dtype), -self.side * known.dual)
            start.flow[np.searchsorted(self.entries, known.entries)] = known.flow
        try:
            self.outcome = listed = self._solve(self.entries, start)
            self._start = Sketch(entries=self.entries, flow=listed.flow, dual=listed.dual)
        except CutOffError as cut_off:
            self.outcome = cut_off
        return True

    def extend(self, growth: int) -> int:
        problem, outcome, wanted = self._problem, self.outcome, growth * 2 * MORE_PAIRS
        if isinstance(outcome, Listed):
            lacking, self.error = _lacking(problem, self.entries, outcome, wanted, self._run)
        elif not len(lacking := _across(problem, outcome.inside, self.entries, wanted, self._run)):
            raise outcome.take_error() from None
        if len(lacking):
            self.entries = union(self.entries, lacking)
            if len(self.entries) > LARGEST_SHARE * problem.rows * problem.cols:
                self.entries = problem.costs.allowed_entries()
        return len(lacking)


def _across(problem: PairProblem, inside: Mask, entries: I64, wanted: int, run: Run) -> I64:
    """Pairs not yet listed, from the rows inside to the columns outside.

    Some are drawn at random, since the cheapest often share a few ends.
    """
    run.phase("shortlist")
    ends = np.concatenate((inside[: problem.rows], ~inside[problem.rows :]))
    row, col = (np.flatnonzero(side) for side in np.split(ends, [problem.rows]))
    if not (len(row) and len(col)):
        return entries[:0]
    cheap = nominate(problem.costs, np.where(ends, 0.0, -np.inf), wanted, run, entries, np.inf)
    if not len(cheap):
        return cheap
    rng, count = np.random.default_rng(len(entries)), MORE_PAIRS * (len(row) + len(col))
    scattered = rng.choice(row, count) * problem.cols + rng.choice(col, count)
    return union(cheap, allowed(problem.costs, scattered))


def _lacking(
    problem: PairProblem, entries: I64, listed: Listed[Answer], wanted: int, run: Run
) -> tuple[I64, float]:
    """The pairs to add, and the error of leaving out those within rounding of being lacking."""
    run.phase("shortlist")
    costs, dual = problem.costs, listed.dual.astype(np.float64)
    rounding, small, is_coarse = _tolerances(problem, listed, dual)
    with np.errstate(over="ignore"):
        raised, lowered = (np.nan_to_num(dual + sign * rounding) for sign in (1, -1))
    lacking, error = entries[:0], 0.0
    if is_coarse:  # floats cannot tell, so all that is near gets listed
        lacking = nominate(costs, raised, wanted, run, entries)
        if len(lacking) > len(dual) and problem.rows * problem.cols <= VAST_PAIRS:
            run.breakdown("floats cannot tell these costs apart in a scan, so all pairs are listed")
            return costs.allowed_entries(), 0.0
    if not is_coarse or (listed.cost.is_float and len(lacking) > len(dual)):
        lacking = nominate(costs, lowered, wanted, run, entries, -small, amount=problem.amount)
        if listed.cost.places is None or costs.places is None:
            row, col = np.divmod(entries, problem.cols)
            error = float((small + rounding[row] + rounding[problem.rows + col]) @ listed.flow)
    if listed.inside is not None:
        lacking = union(lacking, _across(problem, listed.inside, entries, wanted, run))
    return lacking, error


def _tolerances(problem: PairProblem, listed: Listed[Answer], dual: F64) -> tuple[F64, float, bool]:
    """Each dual's rounding, by how much more a pair may lack, and whether the first is too much."""
    cost, size = listed.cost, np.abs(dual)
    rounding = POTENTIAL_ERROR / 4 * size
    if cost.places is not None and problem.costs.places is not None:
        is_coarse = size.max() >= EXACT_IN_FLOATS / 8 / 10**cost.places
        return rounding, 0.0 if is_coarse else 10.0**-cost.places / 4, is_coarse
    in_use, most = listed.flow != 0, np.minimum(problem.amount, listed.flow.sum())
    with np.errstate(over="ignore"):
        budget = MARGIN * GAP / 2 * float(np.abs(cost.values[in_use]) @ listed.flow[in_use])
    finest = MARGIN * RESOLUTION * cost.finest(in_use)
    is_coarse = rounding.max() > finest or rounding @ most > budget
    return rounding, min(budget / (most.sum() or 1), finest), bool(is_coarse)
