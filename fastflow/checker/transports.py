"""Check a transport plan, as the flow that it is."""

from dataclasses import replace

import numpy as np

from ..errors import VerificationError
from ..graph.pairs import union
from ..kernels.compiler.types import I64, Mask
from ..problem.columns.reading import NumericColumn
from ..problem.networks.expansion import NodeAnswers
from ..problem.networks.left_over import outflow_of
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
from .flows import FlowClaim, Worth, check_flow, require_left_over
from .pairs import doubtful_pairs, pairs_below, require_allowed, with_pairs_between


def check_transport(
    data: TransportData,
    used: I64,
    amount: np.ndarray,
    dual: np.ndarray,
    cut: Mask | None,
    run: Run,
    shortage: np.ndarray | None = None,
) -> Worth:
    """`used` holds the edges of `data`, `cut` marks rows, and `shortage` is by node."""
    rows, edges, inside, unlisted = data.rows.count, data.all_edges, None, None
    if cut is not None:  # with the columns that those rows serve, or that want nothing
        inside = np.concatenate((cut, data.supply.values[rows:] == 0))
        row, col = data.ends(used)
        inside[rows + col[cut[row]]] = True
    if data.source is not None and data.is_approximate:
        edges = union(used, pairs_below(data.source, dual.astype(np.float64), run))
    elif data.source is not None:
        most = np.minimum(np.abs(data.supply.values), amount.sum(dtype=np.float64))
        paid = data.source.reading(used)
        if data.shortage_cost:
            paid = NumericColumn.joined([paid, NumericColumn.of(data.shortage_cost)])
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
        claim = FlowClaim(flow, -data.side * dual, inside, NodeAnswers(shortage=shortage))
        return check_flow(flows, claim, unlisted=unlisted)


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
    whole_flow = not (data.supply.is_float or data.quadratic) and holds_integers(result.amount)
    amount = claimed(result.amount, "amount", pairs, np.int64 if whole_flow else np.float64)
    whole_dual = not (data.has_float_costs or data.quadratic) and holds_integers(
        result.row_potential
    )
    kind = np.int64 if whole_dual else np.float64
    row_dual = claimed(result.row_potential, "row_potential", (data.rows.count,), kind)
    col_dual = claimed(result.col_potential, "col_potential", (data.cols.count,), kind)
    dual = np.concatenate((row_dual, col_dual))
    require(not whole_dual or dual.min(initial=0) > -(2**63), "a potential is out of range")
    cut = claimed_cut(data.rows, result.cut) if data.partial else None
    shortage, spare = (
        None
        if given is None
        else np.pad(claimed(given, name, (side.count,), amount.dtype), padding)
        for name, given, side, padding in (
            ("shortage", result.shortage, data.cols, (data.rows.count, 0)),
            ("spare", result.spare, data.rows, (0, data.cols.count)),
        )
    )
    claim = used, amount, dual, cut, run, shortage
    try:
        worth = check_transport(data, *claim)
    except VerificationError:
        if not data.gap or data.is_approximate or data.partial:
            raise
        worth = check_transport(replace(data, is_approximate=True), *claim)
    worth.confirm(result.cost, result.value)
    with in_labels(row, col, data.rows, data.cols):
        outflow = outflow_of(row, data.rows.count + col, amount, len(dual))
        require_left_over(data.supply, outflow, shortage, spare)
