"""A matching on listed edges: solved, proved, or explained."""

from typing import Any

import numpy as np

from ..checker.claims import require_total
from ..checker.flows import check_round
from ..checker.matchings import check_matching
from ..errors import CostRangeError, InfeasibleError, VerificationError
from ..graph.failures import CycleError
from ..problem.matchings import MatchingData
from ..reduce.bounded import Cut
from ..reduce.matchings import MatchingAnswer, UnmetDegreesError, optimal_matching, with_least_duals
from ..reduce.shortlists import CutOffError
from ..runtime.run import Run, Start
from . import explain


def solve_listed(data: MatchingData, start: Start | None, run: Run) -> tuple[MatchingAnswer, Any]:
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
    if data.has_degrees:
        hint = "give a lower row_min or col_min, or pass partial=True"
    elif data.penalties:
        hint = "give them a finite unmatched_cost"
    side, inside = (
        (data.rows, cut.nodes[:rows]) if cut.shortfall > 0 else (data.cols, cut.nodes[rows:])
    )
    return explain.infeasible_matching(side, np.flatnonzero(inside), int(cut.shortfall), hint)


def _proven(data: MatchingData, answer: MatchingAnswer, run: Run) -> tuple[MatchingAnswer, Any]:
    """The answer and its cost. Float duals that have lost their digits are found again, smaller."""
    run.phase("check")
    explain.require_finite("weights", answer.cost or 0.0)
    try:
        cost, slack = check_matching(data, answer.count, answer.dual, answer.inside)
    except VerificationError as failure:
        if not data.cost.is_float:
            raise
        try:
            answer = with_least_duals(data, answer, run)
        except CycleError:
            raise failure from None
        run.phase("check")
        explain.require_finite("weights", answer.dual)
        cost, slack = check_matching(data, answer.count, answer.dual, answer.inside)
    if answer.cost is None:
        return answer, cost
    require_total("cost", answer.cost, cost, slack)
    return answer, answer.cost
