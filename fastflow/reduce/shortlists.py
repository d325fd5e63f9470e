"""Solve a problem on a matrix exactly, on a list of its pairs that grows until none is lacking.

The list only grows, so the rounds end. An answer is optimal once no other pair has a negative
reduced cost, and a cut is a proof once no other pair crosses it.
"""

import math
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..engines.matrix.nominating import all_pairs, allowed, nominate, reduced_costs, union
from ..engines.shortlists import LARGEST_SHARE, solve_and_extend
from ..errors import InfeasibleError
from ..graph.network import Solution
from ..graph.pairs import PairProblem, Sketch
from ..kernels.compiler.types import F64, I64, Mask
from ..problem.columns.reading import NumericColumn
from ..runtime.run import OutOfTimeError, Run, Start

MORE_PAIRS = 8  # Each round adds up to this many pairs for each row.
# A cut also gets 4 random pairs for each node, since its cheapest ones often share a few ends.
SCATTERED_PAIRS = 4
# A pair is lacking if its reduced cost is below minus these shares of its cost and of its duals.
COST_SHARE, DUAL_SHARE = 2.0**-41, 2.0**-50
# Ties that only rounding breaks are too many to list. Once no pair lacks more than the first share
# of the largest dual, the second share of its cost is let pass, which the checker allows.
NOISE_SHARE, TIED_SHARE = 2.0**-43, 2.0**-32
BLUR = 2.0**32  # duals this far above a cost in use could not tell it from its rivals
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
            near = nominate(problem.costs, sketch.dual, MORE_PAIRS, run, below=np.inf)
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
        problem, outcome, wanted = self._problem, self.outcome, growth * MORE_PAIRS
        if isinstance(outcome, Listed):
            lacking, self.error = _lacking(problem, self.entries, outcome, wanted, self._run)
        elif not len(lacking := _across(problem, outcome.inside, self.entries, wanted, self._run)):
            raise outcome.take_error() from None
        if len(lacking):
            self.entries = union(self.entries, lacking)
            if len(self.entries) > LARGEST_SHARE * problem.rows * problem.cols:
                self.entries = all_pairs(problem.costs)
        return len(lacking)


def _across(problem: PairProblem, inside: Mask, entries: I64, wanted: int, run: Run) -> I64:
    """Pairs not yet listed, from the rows inside to the columns outside."""
    run.phase("shortlist")
    ends = np.concatenate((inside[: problem.rows], ~inside[problem.rows :]))
    row, col = (np.flatnonzero(side) for side in np.split(ends, [problem.rows]))
    if not (len(row) and len(col)):
        return entries[:0]
    cheap = nominate(problem.costs, np.where(ends, 0.0, -np.inf), wanted, run, entries, np.inf)
    if not len(cheap):
        return cheap
    rng, count = np.random.default_rng(len(entries)), SCATTERED_PAIRS * (len(row) + len(col))
    scattered = rng.choice(row, count) * problem.cols + rng.choice(col, count)
    return union(cheap, allowed(problem.costs, scattered))


def _lacking(
    problem: PairProblem, entries: I64, listed: Listed[Answer], wanted: int, run: Run
) -> tuple[I64, float]:
    """The pairs to add, and the error of leaving out those within rounding of being lacking."""
    run.phase("shortlist")
    dual = listed.dual.astype(np.float64)
    cost_share, dual_share = _shares(problem, listed, dual)
    with np.errstate(over="ignore"):
        lowered = np.nan_to_num(dual - dual_share * np.abs(dual))
    lacking = nominate(problem.costs, lowered, wanted, run, entries, share=cost_share)
    if dual_share < 0 and len(lacking) > len(dual) and not _is_vast(problem):
        run.breakdown("floats cannot tell these costs apart in a scan, so all pairs are listed")
        return all_pairs(problem.costs), 0.0
    noise = 0.0
    if cost_share and len(lacking) and _is_vast(problem):
        worst = -float(reduced_costs(problem.costs, lacking, dual).min())
        if worst <= NOISE_SHARE * np.abs(dual).max():
            lowered, noise = dual - 2 * dual_share * np.abs(dual), worst * float(listed.flow.sum())
            lacking = nominate(problem.costs, lowered, wanted, run, entries, share=TIED_SHARE)
    if listed.inside is not None:
        lacking = union(lacking, _across(problem, listed.inside, entries, wanted, run))
    if dual_share <= 0 or (listed.cost.places is not None and problem.costs.places is not None):
        return lacking, 0.0
    row, col = np.divmod(entries, problem.cols)
    sizes = dual_share * (np.abs(dual[row]) + np.abs(dual[problem.rows + col]))
    return lacking, noise + float((cost_share * np.abs(listed.cost.values) + sizes) @ listed.flow)


def _is_vast(problem: PairProblem) -> bool:
    return problem.rows * problem.cols > VAST_PAIRS


def _shares(problem: PairProblem, listed: Listed[Answer], dual: F64) -> tuple[float, float]:
    """Where floats cannot tell, the dual's share is negative: all that is near gets listed."""
    largest, cost = float(np.abs(dual).max()), listed.cost
    if not cost.is_float:
        return 0.0, 0.0 if largest < 2**51 else -DUAL_SHARE
    used = np.abs(cost.values[listed.flow != 0])
    finest = BLUR * float(used[used > 0].min(initial=math.inf))
    if cost.places is not None:
        finest = min(finest, 10.0**-cost.places / (8 * DUAL_SHARE))
    if _is_vast(problem):  # some two points nearly coincide; only the total can be that fine
        finest = max(finest, float(used.sum())) if cost.places is None else finest
    if largest > finest:
        return 0.0, -DUAL_SHARE
    return COST_SHARE if cost.places is None else 0.0, DUAL_SHARE
