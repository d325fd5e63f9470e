"""Weighted bipartite matching and b-matching."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.network import Solution
from ..problem.matchings import MatchingData, MatrixMatching, matching_data, matrix_matching
from ..problem.records import MatchingProblem
from ..reduce.matchings import MatchingAnswer
from ..reduce.shortlists import CutOffError
from ..results import MatchingResult
from ..runtime.run import ProgressOption, Run
from ..settings import Settings
from ..warm_start import State
from .dense.single import dense_matching
from .listed_matching import by_paths, solve_listed
from .matrix_matching import solve_on_matrix
from .resuming import as_state, duals_in, potentials_of, resumable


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
    problem = MatchingProblem._of(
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
    partial: bool = False,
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
    partial : bool
        Take the degrees as the greatest, and choose the best of the largest sets of edges.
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
    problem = MatchingProblem._of(
        weights=weights,
        capacity=capacity,
        maximize=maximize,
        partial=partial,
        rows=rows,
        cols=cols,
        **degrees,
    )
    with Run(method, time_limit, progress, settings) as run:
        return solve_matching(problem, run, warm_start)


def solve_matching(problem: MatchingProblem, run: Run, warm_start: Any) -> MatchingResult:
    given = matrix_matching(problem) or matching_data(problem)
    if isinstance(given, MatrixMatching):
        if warm_start is not None:
            _state(warm_start, given)  # refuses one that does not fit
        if result := dense_matching(given, warm_start is not None, run):
            return result
        given = given.checked(run)
    edges = len(given.tail) if isinstance(given, MatchingData) else 0
    state = _state(warm_start, given)
    with resumable(run, "matching", edges, len(given.high), state):
        if isinstance(given, MatrixMatching):
            return _result(*solve_on_matrix(given, duals_in(state, given.side), run), run)
        try:
            start = Solution(state.flow, state.potential) if state else None
            found = None if start else by_paths(given, run)
            return _result(given, *(found or solve_listed(given, start, run)), run)
        except CutOffError as cut_off:
            raise cut_off.take_error() from None


def _state(warm_start: Any, given: MatchingData | MatrixMatching) -> State | None:
    if isinstance(warm_start, MatchingResult):
        warm_start = _state_of(warm_start, given)
    edges = len(given.tail) if isinstance(given, MatchingData) else None
    return as_state(warm_start, "matching", edges, len(given.high))


def _state_of(result: MatchingResult, data: MatchingData | MatrixMatching) -> State:
    """The edges may have changed, so only those still stored at the same place are kept."""
    potential = data.sign * potentials_of(result, data.rows.count, data.cols.count)
    if isinstance(data, MatrixMatching):
        return State(kind="matching", flow=np.zeros(0), potential=potential)
    flow = np.zeros(len(data.tail), np.int64)
    edge = result.edge if data.entry is None else np.searchsorted(data.entry, result.edge)
    known = (edge >= 0) & (edge < len(flow))
    flow[edge[known]] = result.count[known]
    return State(kind="matching", flow=flow, potential=potential)


def _result(data: MatchingData, answer: MatchingAnswer, cost: Any, run: Run) -> MatchingResult:
    rows, dual = data.rows.count, data.sign * answer.dual + 0
    used = answer.count.nonzero()[0]
    used = used[(data.tail[used].astype(np.int64) << 32 | data.head[used]).argsort(kind="stable")]
    count, edge = answer.count[used], used if data.entry is None else data.entry[used]
    return MatchingResult._of(
        row=data.rows.names(data.tail[used]),
        col=data.cols.names(data.head[used] - np.uint32(rows)),
        edge=edge,
        count=count,
        cost=data.sign * cost + 0,
        value=int(count.sum()),
        row_potential=dual[:rows],
        col_potential=dual[rows:],
        cut=None
        if answer.inside is None
        else data.rows.names(np.flatnonzero(answer.inside[:rows])),
        rows=data.rows.names(),
        cols=data.cols.names(),
        stats=run.stats(error_bound=answer.error),
        _index=None if data.index is None else data.index[edge],
    )
