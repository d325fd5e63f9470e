"""A matching on listed edges: solved, proved, or explained."""

from typing import Any

import numpy as np

from ..checker.claims import require_total
from ..checker.flows import check_round
from ..checker.matchings import check_matching
from ..errors import CostRangeError, InfeasibleError
from ..graph.failures import Cut
from ..graph.network import Solution
from ..kernels.compiler.types import Mask
from ..problem.matchings import MatchingData
from ..reduce.matchings import MatchingAnswer, UnmetDegreesError, optimal_matching
from ..reduce.shortlists import CutOffError
from ..runtime.run import Run
from . import explain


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
