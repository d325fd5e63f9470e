"""An assignment on a matrix, by shortest augmenting paths (Jonker and Volgenant, 1987).

That costs O(n^3) at worst, but a search reads only each row's best few columns until a bound shows
that it needs more. If the paths grow long, an auction (Bertsekas, 1988) brings the prices near
their optimum first.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...graph.pairs import PairProblem, Sketch, transposed_entries
from ...kernels.check.rule import EXACT_IN_FLOATS, GAP, RESOLUTION
from ...kernels.compiler.lanes import ENTRIES_A_STEP, padded
from ...kernels.compiler.types import (
    CURSOR,
    DONE,
    F64,
    I64,
    PATHS,
    PAUSED,
    SCANS,
    STUCK,
    WORK,
    new_counters,
)
from ...kernels.matrix import augmenting, bidding, candidates
from ...kernels.matrix.augmenting import FREE, Pairing
from ...runtime.run import UNLIMITED, OutOfTimeError, Run, Start
from ...support.sizes import QUICK_PASSES, SOLVE_PASSES

# Work counts in passes over the matrix. A small matrix's pass also pays for each row's steps.
ROW_WORK = 1_000
# Paths alone go on while they have matched these shares of the rows within so many passes.
MILESTONES = ((1, 0.6), (2, 0.85), (5, 1))
FALL = 5  # Epsilon falls by this factor in each phase.
# A bid is at most 1,000 epsilon, so that a row with one good column cannot make its price huge.
LARGEST_BID = 1000
QUIET_PHASE = 1.5  # After a phase of fewer passes, prices hardly move and paths can finish.


class PairAssignment:
    """Works on the transpose if that has the fewer rows, or lies better in memory."""

    def __init__(self, problem: PairProblem, run: Run) -> None:
        self._problem, self._run = problem, run
        self._is_transposed = is_turned(problem)
        self._costs = problem.costs.transposed if self._is_transposed else problem.costs
        self._row_side, self._col_side = choosing_and_chosen(problem)
        self._rows, self._cols = self._costs.shape
        self.is_stuck = False
        self._pass = self._rows * (self._cols + ROW_WORK)
        self._cells, self._pairing = self._costs.cells(), self._unmatched(self._rows, None)

    def _unmatched(self, rows: int, price: F64 | None) -> Pairing:
        problem, penalty = self._problem, np.full(rows, np.inf)
        is_optional = problem.spare[self._row_side] > 0
        penalty[: self._rows][is_optional] = problem.penalty[self._row_side][is_optional]
        if price is None:
            price = np.full(padded(self._cols), np.inf)
            price[: self._cols] = -problem.penalty[self._col_side]
        return Pairing(
            np.full(rows, FREE), np.full(self._cols, FREE), np.zeros(rows), price, penalty
        )

    def start_from(self, dual: F64) -> None:
        """Only for a problem that the auction can take, since it pads the matrix to a square."""
        price = dual[self._col_side].max() - dual[self._col_side]
        self._pairing.price[: self._cols] = price if self._costs.is_float else np.floor(price)
        self._pairing = self._unmatched(self._cols, self._pairing.price)

    def by_paths(self, is_patient: bool) -> bool:
        """Returns whether all rows are placed. Unless patient, it stops once that looks slow."""
        self._run.enter("augmenting_paths")
        self._survey()
        return self._augment(((UNLIMITED, 1),) if is_patient else MILESTONES)

    def _survey(self) -> None:
        rows, price = len(self._pairing.col_of), self._pairing.price
        self._kept = kept = candidates.no_candidates(rows)

        def survey(begin: int, end: int) -> None:
            scratch = candidates.new_scratch()
            candidates.survey_rows(self._costs.cells(), price, kept, scratch, begin, end)

        self._run.over_rows(survey, (rows, self._cols))
        self._run.counts["matrix_scans"] += 1

    def _augment(self, milestones: tuple[tuple[float, float], ...]) -> bool:
        pairing, run, counters = self._pairing, self._run, new_counters()
        state = self._cells, self._kept, pairing, augmenting.new_search(pairing), counters
        rows, status = len(pairing.col_of), PAUSED

        def resume(until: int) -> int:
            done = counters[CURSOR]
            run.report("rows left", rows - done, done / rows)
            return augmenting.match_rows(*state, until)

        for passes, share in milestones:
            budget = min(passes * self._pass - int(counters[WORK]), UNLIMITED)
            status = self._drive(resume, counters, budget)
            if status != PAUSED or counters[CURSOR] < share * rows:
                break
        run.counts["repair_paths"] += int(counters[PATHS])
        run.counts["matrix_scans"] += round(counters[SCANS] / rows)
        self.is_stuck = status == STUCK
        if status == PAUSED:
            return run.give_up("the paths are growing long")
        return status == DONE or run.give_up("a row has no path to a free column")

    def _drive(self, resume: Callable[[int], int], counters: I64, budget: float) -> int:
        try:
            return self._run.drive(resume, counters, budget, ENTRIES_A_STEP)
        except OutOfTimeError as stop:
            stop.state = Start(self._duals())
            raise

    def by_auction(self) -> bool:
        """Bring the prices near their optimum, and then place all rows anew by paths."""
        run, price = self._run, self._pairing.price
        run.enter("pair_auction")
        if len(self._pairing.col_of) < self._cols:
            self._pairing = self._unmatched(self._cols, price)
            self._survey()
        with np.errstate(over="ignore", invalid="ignore"):
            if (epsilon := self._bid_until_quiet()) is None:
                return run.give_up("a phase became a price war")
            if (places := self._costs.places) is not None:  # prices in whole units keep the ties
                price[:] = np.ceil(price * 10.0**places) / 10.0**places
            self._release_loose_rows(epsilon)
        run.enter("augmenting_paths")
        return self._augment(((UNLIMITED, 1),))

    def _bid_until_quiet(self) -> float | None:
        """The last epsilon, or None. Ties keep the bidding going until it is all but exact."""
        price = self._pairing.price[: self._cols]
        epsilon = first = float(np.ptp(price)) / 2 or 1.0
        for phase in itertools.count():
            epsilon, passes = self._bid(epsilon, is_first=not phase)
            first, spread = max(first, epsilon), float(np.ptp(price))
            if passes > SOLVE_PASSES or not spread < 1e290:  # rounding scales prices by up to 1e9
                return None
            finest = self._finest_epsilon(float(price.max()))
            if (phase and passes < QUIET_PHASE) or epsilon <= finest:
                break
            epsilon = max(epsilon / FALL, finest)
            fraction = math.log(first / epsilon) / math.log(first / finest)
            self._run.report("epsilon", epsilon, fraction)
        return epsilon

    def _finest_epsilon(self, highest_price: float) -> float:
        """Half of the costs' unit, or else what the rule for floats cannot tell."""
        if self._costs.places is None:
            needed = GAP / 8 * float(np.abs(self._held_costs()).mean())
        else:
            needed = 0.5 / 10**self._costs.places
        return max(needed, highest_price / EXACT_IN_FLOATS, 1e-300)

    def _held_costs(self) -> F64:
        row = np.arange(self._rows)
        return self._costs.at(row * self._cols + self._pairing.col_of[row]).astype(np.float64)

    def _release_loose_rows(self, epsilon: float) -> None:
        """Only a row for which epsilon is mere rounding keeps its column."""
        held, col_of = self._held_costs(), self._pairing.col_of
        is_tight = (epsilon <= GAP / 8 * np.abs(held).mean()) & (
            epsilon <= RESOLUTION / 64 * np.abs(held)
        )
        row = np.flatnonzero(is_tight & (self._costs.places is None))
        self._pairing = pairing = self._unmatched(self._cols, self._pairing.price)
        pairing.col_of[row], pairing.row_of[col_of[row]] = col_of[row], row
        pairing.dual[row] = held[row] + pairing.price[col_of[row]]

    def _bid(self, epsilon: float, is_first: bool) -> tuple[float, float]:
        """One phase. Returns its last epsilon, which a long first phase raises, and its passes."""
        self._pairing = self._unmatched(self._cols, self._pairing.price)
        state = self._cells, self._kept, self._pairing, candidates.new_scratch()
        counters, status = new_counters(), PAUSED
        while status == PAUSED and counters[WORK] <= SOLVE_PASSES * self._pass:
            bid = partial(bidding.bid_for_columns, *state, epsilon, LARGEST_BID * epsilon, counters)
            status = self._drive(bid, counters, QUICK_PASSES * self._pass)
            if status == PAUSED and is_first:
                epsilon *= FALL
        self._run.counts["matrix_scans"] += round(counters[SCANS] / self._cols)
        return epsilon, counters[WORK] / self._pass if status == DONE else math.inf

    def _duals(self) -> F64:
        dual = np.empty(self._rows + self._cols)
        dual[self._row_side] = self._pairing.dual[: self._rows]
        dual[self._col_side] = -self._pairing.price[: self._cols]
        return dual

    def _entries(self, row: I64, col: I64) -> I64:
        entries = row * self._cols + col
        return transposed_entries(entries, self._costs.shape) if self._is_transposed else entries

    def sketch(self) -> Sketch:
        """Once all rows are placed. Each dual is worked out anew, without the search's drift."""
        pairing, rows = self._pairing, self._rows
        price, col_of = pairing.price[: self._cols], pairing.col_of[:rows]
        row = np.flatnonzero(col_of >= 0)
        with np.errstate(over="ignore", invalid="ignore"):
            if len(pairing.col_of) > rows:  # columns that the padding holds are free, at price 0
                price -= price.min()
                price[pairing.col_of[rows:]] = 0
            pairing.dual[:] = pairing.penalty
            pairing.dual[row] = self._costs.at(row * self._cols + col_of[row]) + price[col_of[row]]
        entries = np.sort(self._entries(row, col_of[row]))
        return Sketch(entries=entries, flow=np.ones(len(row)), dual=self._duals(), is_complete=True)


def is_turned(problem: PairProblem) -> bool:
    """Whether the columns do the choosing."""
    if problem.rows != problem.cols:
        return problem.rows > problem.cols
    return not problem.costs.lies_by_rows


def choosing_and_chosen(problem: PairProblem) -> tuple[slice, slice]:
    """The nodes of the two sides."""
    rows, cols = slice(problem.rows), slice(problem.rows, None)
    return (cols, rows) if is_turned(problem) else (rows, cols)
