"""Check a matching or b-matching."""

from typing import Any

import numpy as np

from ..kernels.types import Mask
from ..problem.matchings import MatchingData
from ..results import MatchingResult
from .arcs import (
    Arcs,
    check_arcs,
    claimed,
    require,
    require_cost,
    require_none,
    require_served_in_order,
)
from .flows import claimed_cut, precision_of


def check_matching(
    data: MatchingData,
    cost: np.ndarray,
    penalty: np.ndarray,
    count: np.ndarray,
    dual: np.ndarray,
    cut: Mask | None,
) -> tuple[Any, float]:
    """All in terms of minimizing. Returns the cost, and by how much floats may miss it."""
    rows, side, capacity = data.rows.count, data.side, data.capacity.astype(count.dtype, copy=False)
    arcs = Arcs(data.tail, data.head, cost, None, capacity, data.unlimited)
    totals = check_arcs(
        arcs, count, -side * dual, 0 if count.dtype == np.int64 else precision_of(data.cost)
    )
    degree, slack = side * totals.outflow, totals.price_slack
    _require_no_node((degree < data.low) | (degree > data.high), rows, "its degree is out of range")
    could_fall, could_rise = degree > data.low, degree < data.high
    if data.partial:
        assert cut is not None
        _check_most(data, cut, int(degree[:rows].sum()))
        for part, who in ((slice(rows), "rows"), (slice(rows, None), "columns")):
            require_served_in_order(dual[part], could_rise[part], could_fall[part], slack, who)
        return totals.cost, totals.cost_slack
    if not np.count_nonzero(could_fall | could_rise):
        return totals.cost, totals.cost_slack
    allowed = slack + 1e-9 * np.abs(penalty) if count.dtype == np.float64 else 0
    _require_no_node(
        could_fall & (dual > penalty + allowed), rows, "it would be better with fewer edges"
    )
    _require_no_node(
        could_rise & (dual < penalty - allowed), rows, "it would be better with more edges"
    )
    paying = np.flatnonzero(could_rise & (penalty != 0))
    charges = (penalty[paying] * (data.high - degree)[paying]).tolist()
    more_slack = 1e-6 * sum(map(abs, charges)) if count.dtype == np.float64 else 0
    return totals.cost + sum(charges), totals.cost_slack + more_slack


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
    kind = np.int64 if data.cost.dtype == np.int64 else np.float64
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
    count = np.zeros(len(data.tail), kind)
    count[edge] = claimed(result.count, "count", pairs, np.int64)
    row_dual = claimed(result.row_potential, "row_potential", (data.rows.count,), kind)
    col_dual = claimed(result.col_potential, "col_potential", (data.cols.count,), kind)
    dual = np.concatenate((row_dual, col_dual))
    cut = claimed_cut(data.rows, result.cut) if data.partial else None
    require(dual.min(initial=0) > -(2**63), "a potential is out of range")
    cost, slack = check_matching(
        data, data.cost.astype(kind), data.penalty.astype(kind), count, data.sign * dual, cut
    )
    require_cost(result.cost, data.sign * cost, slack)
    require(result.value == count.sum(), f"the value is {int(count.sum())}, not {result.value}")


def _edges_of(data: MatchingData, entry: np.ndarray) -> np.ndarray:
    stored = np.arange(len(data.tail)) if data.entry is None else data.entry
    edge = np.searchsorted(stored, entry)
    require_none(~np.isin(entry, stored), "pair", "it is not an allowed edge")
    require(len(np.unique(edge)) == len(edge), "an edge is listed twice")
    return edge
