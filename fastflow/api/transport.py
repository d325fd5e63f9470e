"""Optimal transport: a b-matching with real masses and no limit on any pair."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..checker.pairs import pairs_below
from ..checker.transports import check_transport
from ..dispatch.pairs import sketch_near_optimum, sketch_pairs
from ..engines.flow.rounding import cancel_cycles
from ..engines.matrix.nominating import with_idle_duals
from ..errors import CostRangeError, FastflowError
from ..graph.failures import CutError
from ..graph.network import Solution
from ..kernels.compiler.types import COST_LIMIT, I64
from ..problem.networks.convex import DEFAULT_GAP
from ..problem.records import TransportProblem
from ..problem.transports import TransportData, transport_data
from ..reduce.quadratic_pairs import solve_on_growing_list
from ..reduce.shortlists import CutOffError, Listed, solve_on_shortlists
from ..reduce.steps.costed import Optimum
from ..results import TransportResult
from ..runtime.run import OutOfTimeError, ProgressOption, Run, Start, without_state
from ..settings import Settings
from ..support.sums import float_dot
from ..warm_start import State
from . import explain
from .dense.single import dense_transport
from .flows.proved import solved_flow
from .flows.result import unmoved
from .resuming import as_state, duals_in, potentials_of, resumable


def transport(
    cost: Any,
    supply: Any = None,
    demand: Any = None,
    *,
    surplus: bool = False,
    partial: bool = False,
    rows: Any = None,
    cols: Any = None,
    shortage_cost: Any = None,
    quadratic: Any = None,
    gap: float | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> TransportResult:
    """Move the rows' masses to the columns at the least cost. This is optimal transport.

    Parameters
    ----------
    cost : array_like, sparse matrix or tuple
        The cost of one unit for each pair, in any form that `min_weight_matching` takes.
    supply, demand : array_like, mapping or scalar, optional
        The mass of each row, and of each column. By default they are equal and total 1. If all are
        integers, so are the amounts.
    surplus : bool
        Meet every demand, and leave extra supply where it is.
    partial : bool
        Move as much as possible, at the least cost for that amount.
    rows, cols
        See `min_weight_matching`.
    shortage_cost : array_like, mapping or scalar, optional
        The cost of each unit of a column's demand that goes unmet. With ``inf``, or left out, it
        must be met. Spare supply stays where it is.
    quadratic : scalar or array_like, optional
        A pair costs ``cost * amount + quadratic * amount**2``, which spreads the plan.
    gap : float, optional
        The cost may be this share above the optimum, which is much faster between large clouds.
        With `quadratic` the default is 1e-9.
    method, time_limit, progress, warm_start, settings
        See `solve`.

    Returns
    -------
    TransportResult

    Raises
    ------
    InfeasibleError
        If the masses do not balance, or the allowed pairs cannot carry them.

    Examples
    --------
    >>> result = transport([[1, 4], [2, 3]], supply=[3, 1], demand=[2, 2])
    >>> result.row, result.col, result.amount, result.cost
    (array([0, 0, 1]), array([0, 1, 1]), array([2, 1, 1]), 9)
    """
    problem = TransportProblem._of(
        cost=cost,
        supply=supply,
        demand=demand,
        surplus=surplus,
        partial=partial,
        rows=rows,
        cols=cols,
        shortage_cost=shortage_cost,
        quadratic=quadratic,
        gap=gap,
    )
    with Run(method, time_limit, progress, settings) as run:
        return solve_transport(problem, run, warm_start)


def solve_transport(problem: TransportProblem, run: Run, warm_start: Any) -> TransportResult:
    return _solved(transport_data(problem), warm_start, run)


def _solved(data: TransportData, warm_start: Any, run: Run) -> TransportResult:
    if data.source is not None:
        if warm_start is not None:
            _state(warm_start, data)  # refuses one that does not fit
        if not data.quadratic and (result := dense_transport(data, warm_start is not None, run)):
            return result
        data = data.checked(run)
        if warm_start is None and (result := _without_idle_nodes(data, run)):
            return result
    state, nodes = _state(warm_start, data), len(data.side)
    with resumable(run, "transport", 0, nodes, state):
        if data.source is None:
            edges, listed = _on_stored_edges(data, state, run)
            error = 0.0
        elif data.quadratic:
            edges, listed, error = _at_quadratic_costs(data, state, run)
        elif data.gap and (near := _within_gap(data, run)):
            data, (edges, listed, error) = replace(data, is_approximate=True), near
        else:
            edges, listed, error = _on_matrix(data, state, run)
        used = np.flatnonzero(listed.flow)
        answer = listed.answer
        cut = None if listed.inside is None else listed.inside[: data.rows.count]
        if data.source is not None:
            run.phase("check")
            claim = edges[used], listed.flow[used], listed.dual, cut
            worth = check_transport(data, *claim, run, answer.of_nodes.shortage)
            if data.is_approximate:
                answer.error, answer.cost, answer.value = worth.totals.gap, None, None
            answer.cost = worth.totals.cost if answer.cost is None else answer.cost
            answer.value = worth.value if answer.value is None else answer.value
            worth.confirm(answer.cost, answer.value)
    row, col, amount, first_edge = _by_pair(data, edges[used], listed.flow[used])
    index = None if data.stored is None else data.stored.index
    shortage, spare = unmoved(data, row, col, amount, answer.of_nodes.shortage)
    return TransportResult._of(
        shortage=shortage,
        spare=spare,
        row=data.rows.names(row),
        col=data.cols.names(col),
        amount=amount,
        cost=answer.cost,
        value=answer.value,
        row_potential=listed.dual[: data.rows.count],
        col_potential=listed.dual[data.rows.count :],
        cut=None if cut is None else data.rows.names(np.flatnonzero(cut)),
        rows=data.rows.names(),
        cols=data.cols.names(),
        stats=run.stats(error_bound=answer.error + error),
        _index=None if index is None else index[first_edge],
    )


def _without_idle_nodes(data: TransportData, run: Run) -> TransportResult | None:
    """A guess. If it fails, the whole problem gives the answer, or the error in its own terms."""
    if data.gap or not (reduced := data.without_idle_nodes()):
        return None
    (part, row, col), source = reduced, data.source
    assert source is not None
    with suppress(FastflowError, OutOfTimeError), run.attempt("without idle nodes"):
        plan = _solved(part, None, run)
        own = np.append(plan.row_potential, plan.col_potential)
        dual = with_idle_duals(source, row, col, own.astype(np.float64), run)
        if own.dtype == np.int64:  # an idle node's costs may all be stand-ins
            dual = dual.clip(-COST_LIMIT, COST_LIMIT).astype(np.int64)
        idle, rows = np.abs(data.supply.values), data.rows.count
        idle[row] = idle[rows + col] = 0
        row, col = row[plan.row], col[plan.col]
        run.phase("check")
        worth = check_transport(data, row * data.cols.count + col, plan.amount, dual, None, run)
        worth.confirm(plan.cost, plan.value)
        shortage, spare = unmoved(data, row, col, plan.amount)
        return replace(
            plan,
            shortage=shortage,
            spare=spare,
            row=data.rows.names(row),
            col=data.cols.names(col),
            row_potential=dual[:rows],
            col_potential=dual[rows:],
            rows=data.rows.names(),
            cols=data.cols.names(),
            stats=run.stats(plan.stats.error_bound + float_dot(np.abs(dual), idle)),
        )
    return None


Solved = Listed[Optimum]


def _solve_on(data: TransportData, edges: I64, start: Solution | None, run: Run) -> Solved:
    flows = data.as_flow(edges)
    try:
        answer = solved_flow(flows, start, run)
    except CutError as error:
        raise CutOffError(explain.infeasible_transport(data, error.cut), error.cut.nodes) from None
    except CostRangeError:
        raise explain.costs_out_of_range("cost", flows.cost.values, data.ends(edges)) from None
    dual = -data.side * answer.potential + 0
    return Listed(answer, flows.cost, answer.flow, dual, answer.cut)


def _on_stored_edges(data: TransportData, state: State | None, run: Run) -> tuple[I64, Solved]:
    edges, start = data.all_edges, None
    if state:
        flow = state.flow if state.flow.shape == edges.shape else np.zeros(len(edges))
        start = Solution(flow, state.potential)
    try:
        return edges, _solve_on(data, edges, start, run)
    except CutOffError as cut_off:
        raise cut_off.take_error() from None


def _on_matrix(data: TransportData, state: State | None, run: Run) -> tuple[I64, Solved, float]:
    pairs = data.as_pairs
    try:
        sketch = sketch_pairs(pairs, duals_in(state, data.side), run)
        return solve_on_shortlists(
            pairs, sketch, lambda edges, start: _solve_on(data, edges, start, run), run
        )
    except OutOfTimeError as stop:
        stop.state = Start(-data.side * stop.state.potential) if stop.state else None
        raise


def _within_gap(data: TransportData, run: Run) -> tuple[I64, Solved, float] | None:
    sketch = sketch_near_optimum(data.as_pairs, data.gap or 0.0, data.mass_error, run)
    if sketch is None:
        return None
    assert sketch.flow is not None and sketch.dual is not None and data.source is not None
    cost = data.source.reading(sketch.entries)
    flow: np.ndarray = sketch.flow
    if not data.supply.is_float:
        flows = data.as_flow(sketch.entries)
        flow = cancel_cycles(len(data.side), flows.tail, flows.head, flow, cost.values, run)
    answer = Optimum(flow, -data.side * sketch.dual)
    return sketch.entries, Listed(answer, cost, flow, sketch.dual, None), 0.0


def _at_quadratic_costs(
    data: TransportData, state: State | None, run: Run
) -> tuple[I64, Solved, float]:
    """The linear plan settles whether there is any, and where the quadratic one lies."""
    source, gap = data.source, data.gap or DEFAULT_GAP
    assert source is not None
    linear = replace(data, quadratic=None, gap=None, is_approximate=False)
    with without_state():
        plan = _solved(linear, state, run)
        row, col = data.rows.find(plan.row, "row"), data.cols.find(plan.col, "col")
        dual = np.append(plan.row_potential, plan.col_potential).astype(np.float64)
        finer = replace(data, gap=gap / 2)
        edges, answer = solve_on_growing_list(
            source,
            Solution(plan.amount.astype(np.float64), dual),
            row.astype(np.int64) * data.cols.count + col,
            data.quadratic_at,
            lambda dual: pairs_below(source, dual, run),
            lambda edges, start: _solve_on(finer, edges, start, run).answer,
            gap,
            run,
        )
    dual = -data.side * answer.potential + 0
    return edges, Listed(answer, source.reading(edges), answer.flow, dual, None), 0.0


def _by_pair(
    data: TransportData, edges: I64, amount: np.ndarray
) -> tuple[I64, I64, np.ndarray, I64]:
    """In order of row and then column, with parallel edges added to the first of them."""
    row, col = data.ends(edges)
    if data.stored is None:  # they are in order, and none is parallel
        return row, col, amount, edges
    entries, first, position = np.unique(
        row * data.cols.count + col, return_index=True, return_inverse=True
    )
    total = np.zeros(len(entries), amount.dtype)
    np.add.at(total, position, amount)
    return *np.divmod(entries, max(data.cols.count, 1)), total, edges[first]


def _state(warm_start: Any, data: TransportData) -> State | None:
    if isinstance(warm_start, TransportResult):
        warm_start = _state_of(warm_start, data)
    return as_state(warm_start, "transport", None, len(data.side))


def _state_of(result: TransportResult, data: TransportData) -> State:
    potential = potentials_of(result, data.rows.count, data.cols.count)
    edges = data.all_edges
    flow = np.zeros(len(edges), np.asarray(result.amount).dtype)
    if data.source is None:
        plan = result.to_sparse().tocoo()
        used = data.edges_between(plan.row.astype(np.int64), plan.col.astype(np.int64))
        flow[np.searchsorted(edges, used[used >= 0])] = plan.data[used >= 0]
    return State(kind="transport", flow=flow, potential=potential)
