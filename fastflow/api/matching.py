"""Weighted bipartite matching and b-matching."""

from typing import Any

import numpy as np

from ..checker.claims import require_total
from ..checker.flows import check_round
from ..checker.matchings import check_matching
from ..errors import CostRangeError, InputError, VerificationError
from ..graph.failures import CycleError
from ..problem.matchings import MatchingData, matching_data
from ..problem.records import MatchingProblem
from ..reduce.matchings import MatchingAnswer, UnmetDegreesError, optimal_matching, with_least_duals
from ..results import MatchingResult
from ..runtime.run import ProgressOption, Run, Start
from ..settings import Settings
from ..warm_start import State
from . import explain
from .resuming import as_state, resumable


def min_weight_matching(
    weights: Any,
    *,
    maximize: bool = False,
    partial: bool = False,
    unmatched_cost: Any = None,
    rows: Any = None,
    cols: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> MatchingResult:
    """Match each row or column of the smaller side to its own partner, at the least weight.

    Parameters
    ----------
    weights : sparse matrix, array_like or tuple
        In a SciPy sparse matrix every stored entry is an edge, zeros too, and duplicates are
        parallel edges. ``inf`` (``-inf`` when maximizing) or a masked entry forbids a pair. A
        tuple is ``(row, col, weight)``, with indices or labels.
    maximize : bool
        Seek the greatest weight instead.
    partial : bool
        Match as many as possible, and the best among those matchings.
    unmatched_cost : scalar or tuple, optional
        Any row or column may stay out at this penalty. A tuple gives a value for rows and one for
        columns, each a scalar, array or mapping. One whose penalty is ``inf`` must be matched.
    rows, cols : int or array_like, optional
        Their number, or their labels in order.
    method, time_limit, progress, warm_start, settings
        See `solve`.

    Returns
    -------
    MatchingResult

    Raises
    ------
    InfeasibleError
        If the smaller side cannot be matched in full.

    Examples
    --------
    >>> result = min_weight_matching([[4, 1], [2, 8]])
    >>> result.col, result.cost
    (array([1, 0]), 3)
    """
    problem = MatchingProblem(
        weights=weights,
        maximize=maximize,
        partial=partial,
        unmatched_cost=unmatched_cost,
        rows=rows,
        cols=cols,
    )
    with Run(method, time_limit, progress, settings) as run:
        return solve_matching(problem, run, warm_start)


def min_weight_b_matching(
    weights: Any,
    row_degree: Any,
    col_degree: Any,
    *,
    row_min: Any = None,
    col_min: Any = None,
    capacity: Any = 1,
    maximize: bool = False,
    rows: Any = None,
    cols: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> MatchingResult:
    """Choose edges so that every row and column has its degree, at the least weight.

    Parameters
    ----------
    weights, maximize, rows, cols
        See `min_weight_matching`.
    row_degree, col_degree : int, array_like or mapping
        The exact degrees or, with a minimum, the greatest; then ``inf`` is allowed.
    row_min, col_min : int, array_like or mapping, optional
        The least degrees.
    capacity : int, array_like or None
        How often one edge may be used: one value for all, one for each stored entry, or a matrix
        shaped like `weights`. None and ``inf`` mean unlimited.
    method, time_limit, progress, warm_start, settings
        See `solve`.

    Returns
    -------
    MatchingResult

    Raises
    ------
    InfeasibleError
        If the degrees cannot be met.

    Examples
    --------
    >>> min_weight_b_matching([[1, 5], [2, 4], [3, 9]], 1, 2, col_min=1).cost
    8
    """
    if row_degree is None or col_degree is None:
        raise InputError("a b-matching needs both row_degree and col_degree")
    degrees = {
        "row_degree": row_degree,
        "col_degree": col_degree,
        "row_min": row_min,
        "col_min": col_min,
    }
    problem = MatchingProblem(
        weights=weights, capacity=capacity, maximize=maximize, rows=rows, cols=cols, **degrees
    )
    with Run(method, time_limit, progress, settings) as run:
        return solve_matching(problem, run, warm_start)


def solve_matching(problem: MatchingProblem, run: Run, warm_start: Any) -> MatchingResult:
    data = matching_data(problem)
    shape = "matching", len(data.tail), len(data.high)
    if isinstance(warm_start, MatchingResult):
        warm_start = _state_of(warm_start, data)
    state = as_state(warm_start, *shape)
    start = Start(state.potential, state.flow) if state else None
    try:
        with resumable(run, *shape, state):
            answer, cost = _proven(data, optimal_matching(data, start, run, check_round), run)
    except UnmetDegreesError as error:
        side = data.rows if error.shortfall > 0 else data.cols
        raise explain.infeasible_matching(
            side, error.members, error.shortfall, _hint(problem)
        ) from None
    except CostRangeError:
        raise explain.costs_out_of_range("weights", data.sign * data.cost.values) from None
    return _result(data, answer, cost, run)


def _hint(problem: MatchingProblem) -> str:
    if problem.row_degree is not None:
        return "give a lower row_min or col_min"
    if problem.unmatched_cost is not None:
        return "give them a finite unmatched_cost"
    return "pass partial=True to match as many as possible"


def _proven(data: MatchingData, answer: MatchingAnswer, run: Run) -> tuple[MatchingAnswer, Any]:
    """The answer and its cost. Float duals that have lost their digits are found again, smaller."""
    run.phase("check")
    explain.require_finite("weights", answer.cost or 0.0)
    try:
        cost, slack = check_matching(data, answer.count, answer.dual, answer.cut)
    except VerificationError as failure:
        if not data.cost.is_float:
            raise
        try:
            answer = with_least_duals(data, answer, run)
        except CycleError:
            raise failure from None
        run.phase("check")
        explain.require_finite("weights", answer.dual)
        cost, slack = check_matching(data, answer.count, answer.dual, answer.cut)
    if answer.cost is None:
        return answer, cost
    require_total("cost", answer.cost, cost, slack)
    return answer, answer.cost


def _state_of(result: MatchingResult, data: MatchingData) -> State:
    """The edges may have changed, so only those still stored at the same place are kept."""
    shape = len(result.row_potential), len(result.col_potential)
    if shape != (data.rows.count, data.cols.count):
        raise InputError(
            f"warm_start has shape {shape}, but the problem has {data.rows.count, data.cols.count}"
        )
    flow = np.zeros(len(data.tail), np.int64)
    edge = result.edge if data.entry is None else np.searchsorted(data.entry, result.edge)
    known = (edge >= 0) & (edge < len(flow))
    flow[edge[known]] = result.count[known]
    potential = data.sign * np.concatenate((-result.row_potential, result.col_potential))
    return State(kind="matching", flow=flow, potential=potential)


def _result(data: MatchingData, answer: MatchingAnswer, cost: Any, run: Run) -> MatchingResult:
    rows, dual, used = data.rows.count, data.sign * answer.dual + 0, np.flatnonzero(answer.count)
    used = used[(data.tail[used].astype(np.int64) << 32 | data.head[used]).argsort(kind="stable")]
    count = answer.count[used]
    return MatchingResult(
        row=data.rows.names(data.tail[used]),
        col=data.cols.names(data.head[used] - np.uint32(rows)),
        edge=used if data.entry is None else data.entry[used],
        count=count,
        cost=data.sign * cost + 0,
        value=int(count.sum()),
        row_potential=dual[:rows],
        col_potential=dual[rows:],
        cut=None if answer.cut is None else data.rows.names(np.flatnonzero(answer.cut)),
        rows=data.rows.names(),
        cols=data.cols.names(),
        stats=run.stats(error_bound=answer.error),
    )
