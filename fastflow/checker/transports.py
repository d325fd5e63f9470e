"""Check a transport plan, as the flow that it is."""

import numpy as np

from ..kernels.compiler.types import I64, Mask
from ..problem.transports import TransportData
from ..results import TransportResult
from ..runtime.run import Run
from .claims import (
    claimed,
    claimed_cut,
    claimed_indices,
    holds_integers,
    in_labels,
    require,
    require_none,
)
from .flows import FlowClaim, Worth, check_flow
from .pairs import doubtful_pairs, require_allowed, with_pairs_between


def check_transport(
    data: TransportData, used: I64, amount: np.ndarray, dual: np.ndarray, cut: Mask | None, run: Run
) -> Worth:
    """`used` holds the edges of `data`, and `cut` marks rows."""
    rows, edges, inside, unlisted = data.rows.count, data.all_edges, None, None
    if cut is not None:  # with the columns that those rows serve, or that want nothing
        inside = np.concatenate((cut, data.supply.values[rows:] == 0))
        row, col = data.ends(used)
        inside[rows + col[cut[row]]] = True
    if data.source is not None:
        most = np.minimum(np.abs(data.supply.values), amount.sum(dtype=np.float64))
        paid = data.source.reading(used)
        edges, unlisted = doubtful_pairs(data.source, used, paid, dual, most, run)
        if inside is not None:
            ends = np.concatenate((inside[:rows], ~inside[rows:]))
            edges = with_pairs_between(data.source, edges, ends, run)
    if inside is not None:  # and those whose demand is only residue
        row, col = data.ends(edges)
        inside[rows + col[inside[row]]] = True
    flow = np.zeros(len(edges), amount.dtype)
    flow[np.searchsorted(edges, used)] = amount
    flows = data.as_flow(edges)
    with in_labels(flows.tail, flows.head, data.rows, data.cols):
        return check_flow(flows, FlowClaim(flow, -data.side * dual, inside), unlisted=unlisted)


def verify_transport(data: TransportData, result: TransportResult, run: Run) -> None:
    """Test a result as the caller sees it."""
    pairs = np.shape(result.amount)[:1]
    row = claimed_indices(data.rows, result.row, "row", pairs)
    col = claimed_indices(data.cols, result.col, "col", pairs)
    used = data.edges_between(row, col)
    if data.source is not None:
        require_allowed(data.source, used)
    require_none(used < 0, "pair", "it is not an allowed edge")
    require(len(np.unique(used)) == len(used), "a pair is listed twice")
    whole_flow = not data.supply.is_float and holds_integers(result.amount)
    amount = claimed(result.amount, "amount", pairs, np.int64 if whole_flow else np.float64)
    whole_dual = not data.has_float_costs and holds_integers(result.row_potential)
    kind = np.int64 if whole_dual else np.float64
    row_dual = claimed(result.row_potential, "row_potential", (data.rows.count,), kind)
    col_dual = claimed(result.col_potential, "col_potential", (data.cols.count,), kind)
    dual = np.concatenate((row_dual, col_dual))
    require(not whole_dual or dual.min(initial=0) > -(2**63), "a potential is out of range")
    cut = claimed_cut(data.rows, result.cut) if data.partial else None
    check_transport(data, used, amount, dual, cut, run).confirm(result.cost, result.value)
