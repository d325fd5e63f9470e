"""Check a matching or b-matching."""

import numpy as np

from ..kernels.compiler.types import I64, Mask
from ..problem.bounded_flow import BoundedFlow
from ..problem.matchings import MatchingData, MatrixMatching
from ..results import MatchingResult
from ..runtime.run import Run
from ..runtime.team import ALONE, Team
from .arcs import (
    SHOULD_FALL,
    Totals,
    Unlisted,
    add_up_flows,
    check_arcs,
    require_served_in_order,
)
from .claims import (
    FaultError,
    claimed,
    claimed_cut,
    in_labels,
    require,
    require_none,
    require_total,
)
from .pairs import doubtful_pairs, require_allowed, with_pairs_between


def check_matching(
    data: MatchingData,
    count: I64,
    dual: np.ndarray,
    cut: Mask | None,
    team: Team = ALONE,
    unlisted: Unlisted | None = None,
) -> Totals:
    """All in terms of minimizing."""
    rows, side, unlisted = data.rows.count, data.side, unlisted or Unlisted()
    edges = BoundedFlow(
        tail=data.tail,
        head=data.head,
        supply=side,
        capacity=data.capacity,
        unlimited=data.unlimited,
    )
    if not data.partial and len(optional := np.flatnonzero(data.low != data.high)):
        degree = _checked_degrees(data, add_up_flows(edges, count, 0))
        return _check_with_hub(data, edges, count, dual, optional, degree, team, unlisted)
    totals = check_arcs(edges, data.cost, count, -side * dual, team, unlisted)
    degree = _checked_degrees(data, totals)
    if data.partial:
        assert cut is not None
        _check_most(data, cut[:rows], int(degree[:rows].sum()))
        for part, who in ((slice(rows), "rows"), (slice(rows, None), "columns")):
            order = dual[part], (degree < data.high)[part], (degree > data.low)[part]
            require_served_in_order(*order, totals.ceiling, who)
    return totals


def _checked_degrees(data: MatchingData, totals: Totals) -> I64:
    degree = data.side * totals.outflow
    is_wrong = (degree < data.low) | (degree > data.high)
    _require_no_node(is_wrong, data.rows.count, "its degree is out of range")
    return degree


def _check_with_hub(
    data: MatchingData,
    edges: BoundedFlow,
    count: I64,
    dual: np.ndarray,
    optional: I64,
    degree: I64,
    team: Team,
    unlisted: Unlisted,
) -> Totals:
    """What each `optional` node leaves unused is a flow at its penalty, to or from a hub."""
    rows, hub, nodes = data.rows.count, np.uint32(len(dual)), optional.astype(np.uint32)
    extended = BoundedFlow(
        tail=np.concatenate((edges.tail, np.where(nodes < rows, nodes, hub))),
        head=np.concatenate((edges.head, np.where(nodes < rows, hub, nodes))),
        supply=np.append(edges.supply, 0),
        capacity=np.concatenate((edges.capacity, (data.high - data.low)[optional])),
        unlimited=None if edges.unlimited is None else np.pad(edges.unlimited, (0, len(nodes))),
    )
    cost = data.cost.with_values(np.concatenate((data.cost.values, data.penalty[optional])))
    flow = np.concatenate((count, (data.high - degree)[optional]))
    try:
        return check_arcs(extended, cost, flow, np.append(-data.side * dual, 0), team, unlisted)
    except FaultError as fault:
        if fault.place != "arc" or fault.position < edges.arcs:
            raise
        node = int(optional[fault.position - edges.arcs])
        place = ("row", node) if node < rows else ("column", node - rows)
        change = "more" if fault.reason == SHOULD_FALL else "fewer"
        raise FaultError(*place, f"it would be better with {change} edges") from None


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
) -> Totals:
    """Like `check_matching` for the entries `used`."""
    paid = matrix.listing(np.sort(used))
    cost = paid.cost.with_values(np.concatenate((paid.cost.values, paid.penalty)))
    entries, unlisted = doubtful_pairs(matrix.source, used, cost, dual, matrix.high, run)
    if cut is not None:
        rows = cut[: matrix.rows.count]
        has_room = _offers(paid, rows) < matrix.high
        ends = np.concatenate((rows, has_room[len(rows) :]))
        entries = with_pairs_between(matrix.source, entries, ends, run)
    listed = np.zeros(len(entries), np.int64)
    listed[np.searchsorted(entries, used)] = count
    data = matrix.listing(entries)
    with in_labels(data.tail, data.head, data.rows, data.cols):
        return check_matching(data, listed, dual, cut, unlisted=unlisted)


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
        totals = check_on_matrix(data, entry, used, data.sign * dual, cut, run)
    else:
        count = np.zeros(len(data.tail), np.int64)
        count[edge] = used
        with in_labels(data.tail, data.head, data.rows, data.cols):
            totals = check_matching(data, count, data.sign * dual, cut)
    require_total("cost", result.cost, data.sign * totals.cost, totals.cost_slack)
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
