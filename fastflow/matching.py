"""Weighted bipartite matching and b-matching."""

from typing import Any

import numpy as np

from .checker.matchings import check_matching
from .engine.bounded import largest_shortfalls
from .engine.extension import Extension
from .engine.most_flow import Reduction, reduce_partial
from .engine.network import NoFlowError
from .errors import InfeasibleError, InputError
from .explain import infeasible_matching
from .kernels.types import I64, Mask
from .problem.integer import IntegerFlow
from .problem.matchings import MatchingData, matching_data
from .problem.records import MatchingProblem
from .problem.scale import WHOLE, float_dot
from .results import MatchingResult
from .rounds import Priced, solve_priced
from .run import ProgressOption, Run
from .settings import Settings
from .warm_start import State, as_state, resumable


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
        parallel edges. In a dense one ``inf`` forbids a pair (``-inf`` when maximizing). A tuple
        is ``(row, col, weight)``, with indices or labels.
    maximize : bool
        Seek the greatest weight instead.
    partial : bool
        Match as many as possible, and the best among those matchings.
    unmatched_cost : scalar or tuple, optional
        Any row or column may stay out at this penalty. A tuple gives a value for rows and one for
        columns, each a scalar, array or mapping.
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
    state = as_state(
        _state_of(warm_start, data) if isinstance(warm_start, MatchingResult) else warm_start,
        *shape,
    )
    with resumable(run, *shape, state):
        reduction, cost = _reduce(data, run)
        try:
            answer = solve_priced(reduction, cost, WHOLE, state, run)
        except NoFlowError:
            raise _infeasibility(data, run) from None
    cut = None if reduction.inside is None else reduction.inside[: data.rows.count]
    return _result(data, answer, cut, run)


def _as_flow(data: MatchingData, degree: I64) -> IntegerFlow:
    """Rows supply their degrees and columns demand theirs."""
    capacity = data.capacity
    if capacity.max(initial=0) > 1:  # never full, and so as good as unlimited
        capacity = np.minimum(capacity, np.minimum(data.high[data.tail], data.high[data.head]) + 1)
    return IntegerFlow(
        data.tail, data.head, np.zeros(len(data.tail), np.int64), data.side * degree, capacity
    )


def _reduce(data: MatchingData, run: Run) -> tuple[Reduction, np.ndarray]:
    """A hub takes up the degrees that may go unused, at their penalties."""
    problem, spare = _as_flow(data, data.high), data.high - data.low
    if data.partial:
        return reduce_partial(problem, run), data.cost
    if not np.count_nonzero(spare):
        return Reduction(problem), data.cost
    hub = Extension.hub(problem, data.side * spare)
    return Reduction(problem, hub), np.concatenate((data.cost, data.penalty[spare != 0]))


def _infeasibility(data: MatchingData, run: Run) -> InfeasibleError:
    """The least degrees of one side must fail against the greatest of the other."""
    rows, is_row = data.rows.count, data.side > 0
    surplus = largest_shortfalls(_as_flow(data, np.where(is_row, data.low, data.high)), run)[0]
    if surplus.shortfall:
        return infeasible_matching(
            data.rows, np.flatnonzero(surplus.nodes[:rows]), surplus.shortfall, data.has_degrees
        )
    shortage = largest_shortfalls(_as_flow(data, np.where(is_row, data.high, data.low)), run)[1]
    return infeasible_matching(
        data.cols, np.flatnonzero(shortage.nodes[rows:]), shortage.shortfall, data.has_degrees
    )


def _state_of(result: MatchingResult, data: MatchingData) -> State:
    """The edges may have changed, so only those still stored at the same place are kept."""
    if (shape := (len(result.row_potential), len(result.col_potential))) != (
        data.rows.count,
        data.cols.count,
    ):
        raise InputError(
            f"warm_start has shape {shape}, but the problem has {data.rows.count, data.cols.count}"
        )
    flow = np.zeros(len(data.tail), np.int64)
    edge = result.edge if data.entry is None else np.searchsorted(data.entry, result.edge)
    known = (edge >= 0) & (edge < len(flow))
    flow[edge[known]] = result.count[known]
    potential = data.sign * np.concatenate((-result.row_potential, result.col_potential))
    return State(kind="matching", flow=flow, potential=potential)


def _checked_cost(data: MatchingData, answer: Priced, dual: np.ndarray, cut: Mask | None) -> Any:
    """Rounds of float costs leave only the degrees to be checked."""
    edges, penalty = len(data.tail), np.zeros(len(dual), np.int64)
    if answer.whole_cost is None:
        check_matching(data, np.zeros(edges, np.int64), penalty, answer.flow, penalty, cut)
        degree = np.bincount(data.tail, answer.flow, len(dual)) + np.bincount(
            data.head, answer.flow, len(dual)
        )
        return float_dot(
            np.concatenate((data.cost, data.penalty)),
            np.concatenate((answer.flow, data.high - degree)),
        )
    if not data.partial:
        penalty[data.high != data.low] = answer.whole_cost[edges:]
    return answer.scale.number(
        check_matching(data, answer.whole_cost[:edges], penalty, answer.flow, dual, cut)[0]
    )


def _result(data: MatchingData, answer: Priced, cut: Mask | None, run: Run) -> MatchingResult:
    rows, dual = data.rows.count, -data.side * answer.potential
    cost = _checked_cost(data, answer, dual, cut)
    dual, used = data.sign * answer.in_units(dual) + 0, (answer.flow != 0).nonzero()[0]
    used = used[(data.tail[used].astype(np.int64) << 32 | data.head[used]).argsort(kind="stable")]
    return MatchingResult(
        row=data.rows.names(data.tail[used]),
        col=data.cols.names(data.head[used] - np.uint32(rows)),
        edge=used if data.entry is None else data.entry[used],
        count=(count := answer.flow[used]),
        cost=data.sign * cost + 0,
        value=int(count.sum()),
        row_potential=dual[:rows],
        col_potential=dual[rows:],
        cut=None if cut is None else data.rows.names(np.flatnonzero(cut)),
        rows=data.rows.names(),
        cols=data.cols.names(),
        stats=run.stats(error_bound=answer.error),
    )
