"""A matching or a transport on a matrix by the dense engines, if they take it and prove it."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...dispatch.dense import suits_dense
from ...kernels.check.rule import EPSILON, EXACT_IN_FLOATS
from ...kernels.compiler.types import F64
from ...kernels.input.masses import add_up_masses
from ...kernels.structures.plans import COST, ERROR, HEADER
from ...problem.columns.nodes import Nodes
from ...problem.columns.scale import total_of, widened
from ...problem.costs.dense import free_penalties, reads_alike_in_float64
from ...problem.costs.matrix import MatrixCosts
from ...problem.costs.source import CostSource
from ...problem.matchings import MatrixMatching
from ...problem.transports import TransportData
from ...results import MatchingResult, TransportResult
from ...runtime.run import Run
from ..flows.result import unmoved
from .plans import Plans, along_line, assigned, attempted, transported


def dense_matching(given: MatrixMatching, is_warm: bool, run: Run) -> MatchingResult | None:
    source, (rows, cols), sign = given.source, given.source.shape, given.sign
    if given.has_degrees or (source.on_line and rows == cols and not given.penalties):
        plans = _with_degrees(given, is_warm, run)
        if plans is None:
            return None
        row, col, amount = plans.sorted_pairs(cols)
    else:
        if not suits_dense(source.shape, run.method, is_warm, is_assignment=True):
            return None
        if not all(map(reads_alike_in_float64, given.penalties)):
            return None
        penalty = given.penalty_or_inf if given.penalties else None
        plans = attempted(
            "dense paths", "dense_assignment", run, assigned, source.as_matrix(), sign, penalty
        )
        if plans is None:
            return None
        row, col = plans.ends()
        amount = plans.numbers[HEADER : HEADER + len(row)]
    is_float = source.is_float or any(part.is_float for part in given.penalties)
    row_dual, col_dual = _duals(plans, sign, is_float)
    cost, count = sign * plans.numbers.item(COST) + 0, amount.astype(np.int64)
    return MatchingResult._of(
        row=given.rows.names(row),
        col=given.cols.names(col),
        edge=row * cols + col,
        count=count,
        cost=cost if is_float else int(cost),
        value=int(count.sum()) if given.has_degrees else len(row),
        row_potential=row_dual,
        col_potential=col_dual,
        cut=_cut(given.rows, *np.split(given.high, [rows])) if given.partial else None,
        rows=given.rows.names(),
        cols=given.cols.names(),
        stats=run.stats(plans.numbers.item(ERROR)),
    )


def _with_degrees(given: MatrixMatching, is_warm: bool, run: Run) -> Plans | None:
    """As a transport, if no pair's capacity can bind and at most one side has a choice."""
    problem, rows = given.as_pairs, given.rows.count
    is_optional = given.low[:rows] == 0, given.low[rows:] == 0
    if given.partial:
        optional = _larger_side(*np.split(given.high, [rows]))
    elif (problem.spare[rows:] == 0).all():
        optional = bool(is_optional[0].all()), False
    else:
        optional = False, bool(is_optional[1].all())
    spare = given.high * np.repeat(optional, given.source.shape)
    if problem.capacity < np.inf or not (given.partial or (spare == problem.spare).all()):
        return None
    return _as_transport(given.source, given.high, optional, is_warm, run)


def dense_transport(data: TransportData, is_warm: bool, run: Run) -> TransportResult | None:
    assert data.source is not None
    if data.shortage_cost:
        return _with_a_reserve(data, is_warm, run)
    rows, mass, optional = data.rows.count, np.abs(data.supply.values), (data.surplus, False)
    if data.partial:
        optional = _larger_side(mass[:rows], mass[rows:])
    if data.supply.rounded or not (
        plans := _as_transport(data.source, mass, optional, is_warm, run)
    ):
        return None
    row, col, amount = plans.sorted_pairs(data.cols.count)
    row_dual, col_dual = _duals(plans, 1, data.source.is_float)
    cost, moved = plans.numbers.item(COST), mass[rows:] if optional[0] else mass[:rows]
    is_whole = mass.dtype == np.int64
    amount = amount.astype(np.int64) if is_whole else amount
    shortage, spare = unmoved(data, row, col, amount)
    return TransportResult._of(
        shortage=shortage,
        spare=spare,
        row=data.rows.names(row),
        col=data.cols.names(col),
        amount=amount,
        cost=int(cost) if is_whole and not data.source.is_float else cost,
        value=_total_mass(moved),
        row_potential=row_dual,
        col_potential=col_dual,
        cut=_cut(data.rows, mass[:rows], mass[rows:]) if data.partial else None,
        rows=data.rows.names(),
        cols=data.cols.names(),
        stats=run.stats(plans.numbers.item(ERROR)),
    )


def _total_mass(mass: np.ndarray) -> Any:
    if mass.dtype == np.int64:
        return total_of(mass)
    wide, places = widened(mass)
    return add_up_masses(wide) if places is None else total_of(wide)


def _with_a_reserve(data: TransportData, is_warm: bool, run: Run) -> TransportResult | None:
    """A last row that covers any shortage. It is never used up, so its dual is 0."""
    source, penalty, rows = data.source, data.shortage_cost, data.rows.count
    assert source is not None and penalty is not None and penalty.infinite is not None
    if not suits_dense(source.shape, run.method, is_warm, is_assignment=False) or penalty.rounded:
        return None
    matrix, reserve = source.as_matrix(), penalty.values[rows:]
    if penalty.infinite[rows:].any():
        reserve = np.where(penalty.infinite[rows:], np.inf, reserve)
    matrix = np.vstack((matrix, reserve))
    if source.epsilon != EPSILON or (matrix.dtype.kind == "f") != data.has_float_costs:
        return None
    if penalty.is_float and penalty.values.dtype != np.float64:
        return None
    supply, needed = data.supply.values, -data.supply.values[rows:].sum(dtype=np.float64)
    if not needed < EXACT_IN_FLOATS:
        return None
    extended = replace(
        data,
        rows=Nodes(rows + 1),
        cols=Nodes(data.cols.count),
        source=MatrixCosts(matrix, 1),
        supply=data.supply._replace(values=np.insert(supply, rows, math.ceil(2 * needed))),
        shortage_cost=None,
    )
    if not (found := dense_transport(extended, is_warm, run)) or found.row_potential[rows]:
        return None
    is_real, shortage = found.row < rows, np.zeros(data.cols.count, found.amount.dtype)
    shortage[found.col[~is_real]] = found.amount[~is_real]
    return replace(
        found,
        row=data.rows.names(found.row[is_real]),
        col=data.cols.names(found.col[is_real]),
        amount=found.amount[is_real],
        value=total_of(found.amount[is_real]),
        row_potential=found.row_potential[:rows],
        rows=data.rows.names(),
        cols=data.cols.names(),
        shortage=shortage,
        spare=found.spare[:rows],
    )


def _as_transport(
    source: CostSource, mass: np.ndarray, optional: tuple[bool, bool], is_warm: bool, run: Run
) -> Plans | None:
    if run.method in ("auto", "combinatorial") and not any(optional) and (line := source.on_line):
        return attempted("sorted line", "sorted_line", run, along_line, *line, mass)
    if not suits_dense(source.shape, run.method, is_warm, is_assignment=False):
        return None
    given = source.as_matrix(), source.sign, mass, free_penalties(*source.shape, optional)
    return attempted("dense simplex", "dense_simplex", run, transported, *given)


def _larger_side(supply: np.ndarray, demand: np.ndarray) -> tuple[bool, bool]:
    """If all of the smaller side can move, no more is possible."""
    are_rows = bool(supply.sum(dtype=np.float64) > demand.sum(dtype=np.float64))
    return are_rows, not are_rows


def _cut(rows: Nodes, supply: np.ndarray, demand: np.ndarray) -> Any:
    return rows.names(np.arange(rows.count * _larger_side(supply, demand)[0]))


def _duals(plans: Plans, sign: int, is_float: bool) -> tuple[F64, F64]:
    row_dual, col_dual = plans.duals(plans.numbers)
    if sign < 0:
        row_dual, col_dual = 0 - row_dual, 0 - col_dual
    return (
        (row_dual, col_dual) if is_float else (row_dual.astype(np.int64), col_dual.astype(np.int64))
    )
