"""Round a fractional flow to an integer one."""

from typing import Any

import numpy as np

from ..engines.flow.rounding import cancel_cycles
from ..errors import InputError
from ..kernels.compiler.types import F64, U32
from ..problem.columns.arrays import column, cost_column, refuse, require_within
from ..problem.columns.indexes import shared_index
from ..problem.columns.nodes import Nodes, index_ends
from ..runtime.run import Run

NOISE = 1e-7  # a flow this near an integer is that integer
BALANCE_NOISE = 1e-5


def round_flow(tail: Any, head: Any, flow: Any, cost: Any = None) -> np.ndarray:
    """Round each arc's flow up or down, keeping every node's balance and not raising the cost.

    It cancels fractional cycles on link-cut trees, in O(m log n). Arcs without flow get none, and
    integer bounds that the flow met still hold.

    Parameters
    ----------
    tail, head : array_like
        Each arc's ends: indices or labels.
    flow : array_like
        Each node's out-flow minus in-flow must be an integer, up to rounding error. A flow
        within 1e-7 of an integer counts as that integer.
    cost : array_like or scalar, optional
        The cost of one unit on each arc, compared in float64.

    Returns
    -------
    ndarray of int64

    Examples
    --------
    >>> round_flow([0, 0], [1, 1], [0.5, 0.5], cost=[3, 1])
    array([0, 1])
    """
    ends = {"tail": tail, "head": head}
    shared_index(ends, {"flow": flow, "cost": cost})
    nodes, (tail, head) = index_ends(ends, None)
    given = column(flow, "flow", len(tail), "arcs").values
    cost, forbidden, _ = cost_column(0 if cost is None else cost, "cost", len(tail))
    if forbidden is not None and (bad := forbidden & (given != 0)).any():
        refuse("flow", given, bad, "its arc is forbidden")
    if given.dtype == np.int64:
        return given.copy()
    flow = given.astype(np.float64)
    require_within(flow, "flow", 2.0**53, "2^53")
    gross = sum(np.bincount(end, np.abs(flow), nodes.count) for end in (tail, head))
    balance = _outflow(nodes, tail, head, flow)
    allowed = BALANCE_NOISE + 4 * np.finfo(given.dtype).eps * gross
    _require_balanced(nodes, balance, np.abs(balance - np.rint(balance)) > allowed)
    nearest = np.rint(flow)
    with Run() as run:
        whole = cancel_cycles(
            nodes.count,
            tail,
            head,
            np.where(np.abs(flow - nearest) <= NOISE, nearest, flow),
            cost,
            run,
        )
    _require_balanced(nodes, balance, np.abs(_outflow(nodes, tail, head, whole - flow)) >= 0.5)
    return whole


def _outflow(nodes: Nodes, tail: U32, head: U32, flow: F64) -> F64:
    return np.bincount(tail, flow, nodes.count) - np.bincount(head, flow, nodes.count)  # type: ignore[return-value]


def _require_balanced(nodes: Nodes, balance: F64, bad: np.ndarray) -> None:
    if bad.any():
        node = int(bad.argmax())
        raise InputError(
            f"flow leaves node {nodes.describe([node])} a balance of {balance[node]}, "
            "too far from an integer"
        )
