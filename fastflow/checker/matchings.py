"""Check a matching or b-matching."""

from typing import Any

import numpy as np

from ..kernels.check.floats import POTENTIAL_ERROR
from ..kernels.compiler.types import I64, Mask
from ..problem.bounded_flow import BoundedFlow
from ..problem.matchings import MatchingData, MatrixMatching
from ..results import MatchingResult
from ..runtime.run import Run
from ..runtime.team import ALONE, Team
from .arcs import check_arcs, cost_tolerance, float_cost, require_served_in_order
from .claims import claimed, claimed_cut, in_labels, require, require_none, require_total
from .pairs import doubtful_pairs, require_allowed, with_pairs_between


def check_matching(
    data: MatchingData, count: I64, dual: np.ndarray, cut: Mask | None, team: Team = ALONE
) -> tuple[Any, float]:
    """All in terms of minimizing. Returns the cost, and by how much floats may miss it."""
    rows, side, penalty = data.rows.count, data.side, data.penalty
    edges = BoundedFlow(
        tail=data.tail,
        head=data.head,
        supply=side,
        capacity=data.capacity,
        unlimited=data.unlimited,
    )
    gains = _gains_of_penalties(data, count)
    totals = check_arcs(edges, data.cost, count, -side * dual, gains, team)
    degree = side * totals.outflow
    _require_no_node((degree < data.low) | (degree > data.high), rows, "its degree is out of range")
    could_fall, could_rise = degree > data.low, degree < data.high
    if data.partial:
        assert cut is not None
        _check_most(data, cut[:rows], int(degree[:rows].sum()))
        for part, who in ((slice(rows), "rows"), (slice(rows, None), "columns")):
            order = dual[part], could_rise[part], could_fall[part]
            require_served_in_order(*order, totals.ceiling, who)
        return totals.cost, totals.cost_slack
    if not np.count_nonzero(could_fall | could_rise):
        return totals.cost, totals.cost_slack
    too_high, too_low = dual > penalty, dual < penalty
    if data.cost.is_float:
        allowed = cost_tolerance(data.cost) * np.abs(penalty)
        allowed += POTENTIAL_ERROR * np.minimum(np.abs(dual), totals.ceiling)
        differs = np.abs(dual / 2 - penalty / 2) > allowed / 2
        too_high, too_low = too_high & differs, too_low & differs
    _require_no_node(could_fall & too_high, rows, "it would be better with fewer edges")
    _require_no_node(could_rise & too_low, rows, "it would be better with more edges")
    missing = data.high - degree
    if data.cost.is_float:
        charges, slack = float_cost(data.cost.with_values(penalty), missing)
        return totals.cost + charges, totals.cost_slack + slack
    paying = np.flatnonzero(could_rise & (penalty != 0))
    return totals.cost + sum(penalty[paying].astype(object) * missing[paying].astype(object)), 0


def _gains_of_penalties(data: MatchingData, count: I64) -> float:
    """What changing the degrees could save. Float potentials may have to be that large."""
    if not (data.cost.is_float and data.penalty.any()):
        return 0
    nodes = len(data.high)
    degree = np.bincount(data.tail, count, nodes) + np.bincount(data.head, count, nodes)
    gaining = np.where(data.penalty > 0, degree < data.high, degree > data.low)
    with np.errstate(over="ignore"):
        return float(np.abs(data.penalty[gaining]).sum())


def _require_no_node(bad: Mask, rows: int, message: str) -> None:
    if np.count_nonzero(bad):
        require_none(bad[:rows], "row", message)
        require_none(bad[rows:], "column", message)


def _offers(data: MatchingData, cut: Mask) -> I64:
    """How much of each column's degree the rows of the cut could take up."""
    offered, edges = np.zeros(len(data.high), object), np.flatnonzero(cut[data.tail])
    room = np.minimum(data.capacity[edges], data.high[data.head[edges]])
    if room.sum(dtype=np.float64) < 2**62:
        offered = offered.astype(np.int64)
    np.add.at(offered, data.head[edges], room.astype(offered.dtype))
    return np.minimum(offered, data.high).astype(np.int64)


def _check_most(data: MatchingData, cut: Mask, size: int) -> None:
    """By Hall's theorem, rows whose neighbours offer too little leave that much unmatched."""
    most = int(data.high[: data.rows.count][~cut].sum()) + int(_offers(data, cut).sum())
    require(size == most, f"the matching has {size} pairs, but the cut allows {most}")


def check_on_matrix(
    matrix: MatrixMatching, used: I64, count: I64, dual: np.ndarray, cut: Mask | None, run: Run
) -> tuple[Any, float, float]:
    """Like `check_matching` for the entries `used`. Also gives the gap that rounding left."""
    with np.errstate(over="ignore"):
        gains = float(np.abs(matrix.penalty).sum()) if matrix.penalties else 0.0
    entries, gap = doubtful_pairs(matrix.source, used, dual, gains, run)
    if cut is not None:
        rows = cut[: matrix.rows.count]
        has_room = _offers(matrix.listing(np.sort(used)), rows) < matrix.high
        ends = np.concatenate((rows, has_room[len(rows) :]))
        entries = with_pairs_between(matrix.source, entries, ends, run)
    listed = np.zeros(len(entries), np.int64)
    listed[np.searchsorted(entries, used)] = count
    data = matrix.listing(entries)
    with in_labels(data.tail, data.head, data.rows, data.cols):
        return *check_matching(data, listed, dual, cut), gap


def verify_matching(data: MatchingData | MatrixMatching, result: MatchingResult, run: Run) -> None:
    """Test a result as the caller sees it."""
    pairs = np.shape(result.edge)[:1]
    entry = claimed(result.edge, "edge", pairs, np.int64)
    if isinstance(data, MatrixMatching):
        require_allowed(data.source, entry)
    listed = data.listing(np.unique(entry)) if isinstance(data, MatrixMatching) else data
    edge = _edges_of(listed, entry)
    _require_own_ends(listed, edge, result)
    used = claimed(result.count, "count", pairs, np.int64)
    kind = np.float64 if listed.cost.is_float else np.int64
    row_dual = claimed(result.row_potential, "row_potential", (data.rows.count,), kind)
    col_dual = claimed(result.col_potential, "col_potential", (data.cols.count,), kind)
    dual = np.concatenate((row_dual, col_dual))
    cut = claimed_cut(data.rows, result.cut) if data.partial else None
    require(listed.cost.is_float or dual.min(initial=0) > -(2**63), "a potential is out of range")
    if isinstance(data, MatrixMatching):
        cost, slack, _ = check_on_matrix(data, entry, used, data.sign * dual, cut, run)
    else:
        count = np.zeros(len(data.tail), np.int64)
        count[edge] = used
        with in_labels(data.tail, data.head, data.rows, data.cols):
            cost, slack = check_matching(data, count, data.sign * dual, cut)
    require_total("cost", result.cost, data.sign * cost, slack)
    require_total("value", result.value, int(used.sum()), 0)


def _require_own_ends(data: MatchingData, edge: I64, result: MatchingResult) -> None:
    rows = data.rows.names(data.tail[edge])
    cols = data.cols.names(data.head[edge] - np.uint32(data.rows.count))
    for name, names in (("row", rows), ("col", cols)):
        given = getattr(result, name)
        require(np.shape(given) == edge.shape, f"{name} and edge differ in length")
        require_none(np.asarray(given != names), "pair", f"its {name} is not that of its edge")


def _edges_of(data: MatchingData, entry: np.ndarray) -> np.ndarray:
    stored = np.arange(len(data.tail)) if data.entry is None else data.entry
    edge = np.searchsorted(stored, entry)
    require_none(~np.isin(entry, stored), "pair", "it is not an allowed edge")
    require(len(np.unique(edge)) == len(edge), "an edge is listed twice")
    return edge
