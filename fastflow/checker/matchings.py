"""Check a matching or b-matching."""

from typing import Any

import numpy as np

from ..kernels.check_floats import POTENTIAL_ERROR
from ..kernels.types import I64, Mask
from ..problem.bounded_flow import BoundedFlow
from ..problem.matchings import MatchingData
from ..results import MatchingResult
from .arcs import check_arcs, cost_tolerance, float_cost, require_served_in_order
from .claims import claimed, claimed_cut, require, require_none, require_total


def check_matching(
    data: MatchingData, count: I64, dual: np.ndarray, cut: Mask | None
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
    totals = check_arcs(edges, data.cost, count, -side * dual, _gains_of_penalties(data, count))
    degree = side * totals.outflow
    _require_no_node((degree < data.low) | (degree > data.high), rows, "its degree is out of range")
    could_fall, could_rise = degree > data.low, degree < data.high
    if data.partial:
        assert cut is not None
        _check_most(data, cut, int(degree[:rows].sum()))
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


def _check_most(data: MatchingData, cut: Mask, size: int) -> None:
    """By Hall's theorem, rows with too few neighbours leave that many unmatched."""
    neighbours = np.zeros(len(data.high), np.bool_)
    neighbours[data.head[cut[data.tail] & (data.capacity > 0)]] = True
    most = data.rows.count - int(cut.sum()) + int(neighbours.sum())
    require(size == most, f"the matching has {size} pairs, but the cut allows {most}")


def verify_matching(data: MatchingData, result: MatchingResult) -> None:
    """Test a result as the caller sees it."""
    kind = np.float64 if data.cost.is_float else np.int64
    pairs = np.shape(result.edge)[:1]
    edge = _edges_of(data, claimed(result.edge, "edge", pairs, np.int64))
    rows = data.rows.names(data.tail[edge])
    cols = data.cols.names(data.head[edge] - np.uint32(data.rows.count))
    for name, names in (("row", rows), ("col", cols)):
        require(np.shape(getattr(result, name)) == pairs, f"{name} and edge differ in length")
        require_none(
            np.asarray(getattr(result, name) != names),
            "pair",
            f"its {name} is not that of its edge",
        )
    count = np.zeros(len(data.tail), np.int64)
    count[edge] = claimed(result.count, "count", pairs, np.int64)
    row_dual = claimed(result.row_potential, "row_potential", (data.rows.count,), kind)
    col_dual = claimed(result.col_potential, "col_potential", (data.cols.count,), kind)
    dual = np.concatenate((row_dual, col_dual))
    cut = claimed_cut(data.rows, result.cut) if data.partial else None
    require(data.cost.is_float or dual.min(initial=0) > -(2**63), "a potential is out of range")
    cost, slack = check_matching(data, count, data.sign * dual, cut)
    require_total("cost", result.cost, data.sign * cost, slack)
    require_total("value", result.value, int(count.sum()), 0)


def _edges_of(data: MatchingData, entry: np.ndarray) -> np.ndarray:
    stored = np.arange(len(data.tail)) if data.entry is None else data.entry
    edge = np.searchsorted(stored, entry)
    require_none(~np.isin(entry, stored), "pair", "it is not an allowed edge")
    require(len(np.unique(edge)) == len(edge), "an edge is listed twice")
    return edge
