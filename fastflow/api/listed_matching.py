"""A matching on listed edges: solved, proved, or explained."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..checker.arcs import Totals
from ..checker.claims import require_total
from ..checker.flows import check_round
from ..checker.matchings import check_matching
from ..engines.matrix.listed import match_by_paths
from ..errors import CostRangeError, InfeasibleError, VerificationError
from ..graph.failures import Cut
from ..graph.network import Solution
from ..kernels.check.rule import (
    EPSILON,
    EXACT_IN_FLOATS,
    GAP,
    MARGIN,
    POTENTIAL_ERROR,
    RESOLUTION,
    exponents_of,
    measure_below,
    no_exponents,
)
from ..kernels.compiler.types import F64, I64, Mask
from ..problem.columns.reading import NumericColumn
from ..problem.costs.dense import free_penalties, turned
from ..problem.matchings import MatchingData
from ..reduce.matchings import MatchingAnswer, UnmetDegreesError, optimal_matching
from ..reduce.shortlists import CutOffError
from ..runtime.run import Run, without_state
from ..support.sizes import CACHED_ARCS, SOLVE_PASSES, TRIAL_PASSES
from . import explain

SPREAD_PASSES = 1_500  # The budget where widely spread costs would take the auction many rounds.


def solve_listed(
    data: MatchingData, start: Solution | None, run: Run
) -> tuple[MatchingAnswer, Any]:
    """The answer and its cost, or a CutOffError."""
    try:
        return _proven(data, optimal_matching(data, start, run, check_round), run)
    except UnmetDegreesError as error:
        raise CutOffError(_infeasible(data, error.cut), error.cut.nodes) from None
    except CostRangeError:
        ends = data.tail, data.head - np.uint32(data.rows.count)
        raise explain.costs_out_of_range("weights", data.sign * data.cost.values, ends) from None


def by_paths(data: MatchingData, run: Run) -> tuple[MatchingAnswer, Any] | None:
    """An assignment that is small, or whose costs spread too widely for one round of integers."""
    rows, cols, cost = data.rows.count, data.cols.count, data.cost
    if (
        data.has_degrees
        or run.method != "auto"
        or not (len(data.tail) and np.count_nonzero(data.capacity) == len(data.tail))
    ):
        return None
    if len(data.tail) > CACHED_ARCS and not cost.needs_rounds:
        return None
    penalty = free_penalties(rows, cols, (rows > cols, rows < cols))
    if data.penalties:
        penalty = np.where(data.low, np.inf, data.penalty)
    ends = data.tail, data.head
    if is_turned := (data.penalties or rows != cols) and np.inf in penalty[rows:]:
        if np.inf in penalty[:rows]:
            return None
        ends = (data.head - np.uint32(rows), data.tail + np.uint32(cols))
        penalty = turned(penalty, rows)
    run.note("methods", "combinatorial")
    with run.attempt("listed paths"), without_state():
        has_tail = cost.needs_rounds and not (cost.has_negatives or data.penalties)
        given = cols if is_turned else rows, ends[0], ends[1], cost.as_floats.values, penalty
        passes = SPREAD_PASSES if has_tail else SOLVE_PASSES if cost.needs_rounds else TRIAL_PASSES
        found = match_by_paths(*given, MARGIN * GAP / 2 * has_tail, passes, run)
        if found is None:
            return None
        count, dual = np.zeros(len(data.tail), np.int64), found[1]
        count[found[0]] = 1
        check = partial(check_matching, data, count)
        return proved_in_floats(data, count, turned(dual, cols) if is_turned else dual, check, run)


def paid_costs(data: MatchingData, count: I64) -> np.ndarray:
    """Those of an assignment's edges, and its penalties."""
    used = count.nonzero()[0]
    if not data.penalties:
        return data.cost.values.take(used)
    is_out = np.ones(len(data.high), np.bool_)
    is_out[data.tail.take(used)] = is_out[data.head.take(used)] = False
    return np.concatenate((data.cost.values.take(used), data.penalty[is_out]))


def _exponents(data: MatchingData) -> Mask:
    """Of all costs and penalties, paid or not: together they decide what is a separate size."""
    cost = data.cost
    present = exponents_of(cost.values) if cost.others is no_exponents else cost.others()
    return present | exponents_of(data.penalty.astype(np.float64)) if data.penalties else present


def proved_in_floats(
    data: MatchingData, count: I64, dual: F64, check: Callable[..., Totals], run: Run
) -> tuple[MatchingAnswer, Any] | None:
    """An assignment as an engine found it in floats, which are enough unless stand-ins blur it."""
    run.phase("check")
    cost, inside, (sizes, largest, _) = data.cost, None, measure_below(dual, np.inf)
    if cost.places is not None:
        is_sharp = largest * 10.0**cost.places < EXACT_IN_FLOATS
    else:
        paid = NumericColumn(paid_costs(data, count), None, others=partial(_exponents, data))
        is_sharp = POTENTIAL_ERROR * largest <= RESOLUTION * paid.finest(paid.values != 0)
    if not (is_sharp and np.count_nonzero(np.isfinite(dual)) == len(dual)):
        run.give_up("the duals are too large for floats to tell the small costs apart")
        return None
    dual = dual if cost.is_float else np.rint(dual).astype(np.int64)
    if data.partial:  # one side is matched in full
        inside = np.full(len(dual), data.rows.count > data.cols.count)
    try:
        totals = check(dual, inside)
    except VerificationError as failure:
        run.give_up(f"rounding spoilt the proof: {failure}")
        return None
    error = totals.gap + EPSILON * sizes if cost.places is None else 0.0
    if error > GAP * totals.gross or (cost.is_float and not abs(totals.cost) < np.inf):
        run.give_up("rounding left too wide a gap")
        return None
    return MatchingAnswer(
        count=count, dual=dual, inside=inside, cost=totals.cost, error=error
    ), totals.cost


def _infeasible(data: MatchingData, cut: Cut) -> InfeasibleError:
    rows, hint = data.rows.count, "pass partial=True to match as many as possible"
    are_rows = cut.shortfall > 0
    if data.has_degrees:
        hint = _advice_on_degrees(data, cut.nodes & ((data.side > 0) == are_rows), are_rows)
    elif data.penalties:
        hint = "give them a finite unmatched_cost"
    side, inside = (data.rows, cut.nodes[:rows]) if are_rows else (data.cols, cut.nodes[rows:])
    return explain.infeasible_matching(side, np.flatnonzero(inside), int(cut.shortfall), hint)


def _advice_on_degrees(data: MatchingData, wanting: Mask, are_rows: bool) -> str:
    own, other = ("row", "col") if are_rows else ("col", "row")
    near, far = (data.tail, data.head) if are_rows else (data.head, data.tail)
    edges, is_own = wanting[near], (data.side > 0) == are_rows
    wanted, places = int(data.low[is_own].sum()), int(data.high[~is_own].sum())
    is_exact = (data.low == data.high)[is_own].all()
    ease = f"give {own}_min=0 to make {own}_degree a limit" if is_exact else f"lower {own}_min"
    if (data.low == data.high).all():
        ease += ", or pass partial=True"
    if wanted > places:
        return f"there are too few places, {places} for {wanted}; raise {other}_degree, or {ease}"
    if data.high[np.unique(far[edges])].sum() >= data.low[wanting].sum() and edges.any():
        least = data.capacity[edges].min()
        return f"an edge's capacity={least} limits how often its pair is used; raise capacity"
    return f"their pairs lead to too few places; allow more, raise {other}_degree, or {ease}"


def _proven(data: MatchingData, answer: MatchingAnswer, run: Run) -> tuple[MatchingAnswer, Any]:
    """The answer and its cost."""
    run.phase("check")
    if data.cost.is_float:
        explain.require_finite("weights", answer.dual)
    totals = check_matching(data, answer.count, answer.dual, answer.inside, run.team)
    if data.cost.is_float:
        explain.require_finite("weights", totals.cost)
    if answer.cost is None:
        return answer, totals.cost
    require_total("cost", answer.cost, totals.cost, totals.cost_slack)
    return answer, answer.cost
