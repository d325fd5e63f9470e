"""Check a min-cost flow: plain, partial or maximum."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, VerificationError
from ..kernels.types import INT_MAX, U32, Mask
from ..problem.flows import FlowData
from ..problem.labels import label_column
from ..problem.nodes import Nodes
from ..results import FlowResult
from .arcs import (
    Arcs,
    Totals,
    check_arcs,
    claimed,
    require,
    require_cost,
    require_none,
    require_served_in_order,
)


class FlowClaim(NamedTuple):
    """With a `cut`, the claim is that no more could be routed."""

    flow: np.ndarray
    potential: np.ndarray
    cut: Mask | None = None


def check_flow(
    arcs: Arcs,
    supply: np.ndarray,
    terminals: tuple[U32, U32] | None,
    claim: FlowClaim,
    precision: float = 0,
) -> tuple[Totals, Any]:
    """Returns the totals and the flow's value."""
    totals = check_arcs(arcs, claim.flow, claim.potential, precision)
    outflow, slack = totals.outflow, totals.flow_slack
    if slack or precision:
        slack += max(precision, 1e-11) * float(np.abs(supply).sum())
        totals = totals._replace(flow_slack=slack)
    if claim.cut is None:
        wrong = np.abs(outflow - supply) > slack if slack else outflow != supply
        require_none(wrong, "node", "its flows do not meet its supply")
        return totals, np.maximum(supply, 0).sum().item()
    if terminals is not None:
        supply = np.zeros_like(supply)
        supply[terminals[0]], supply[terminals[1]] = INT_MAX, -INT_MAX
    _check_most(arcs, supply, totals, claim, claim.cut)
    return totals, sum(outflow[supply > 0].tolist())


def _check_most(
    arcs: Arcs, supply: np.ndarray, totals: Totals, claim: FlowClaim, cut: Mask
) -> None:
    outflow, slack = totals.outflow, totals.flow_slack
    low, high = np.minimum(supply, 0), np.maximum(supply, 0)
    require_none(
        (outflow < low - slack) | (outflow > high + slack), "node", "its flows exceed its supply"
    )
    leaving, entering = cut[arcs.tail] & ~cut[arcs.head], cut[arcs.head] & ~cut[arcs.tail]
    lower = 0 if arcs.lower is None else arcs.lower
    require_none(
        leaving & (claim.flow < arcs.capacity - slack), "arc", "it leaves the cut but has room"
    )
    require_none(
        entering & (claim.flow > lower + slack), "arc", "it carries flow back into the cut"
    )
    sending, unsent = outflow > slack, (supply > 0) & (outflow < high - slack)
    taking, unmet = outflow < -slack, (supply < 0) & (outflow > low + slack)
    require_none(unsent & ~cut, "node", "it has supply left outside the cut")
    require_none(unmet & cut, "node", "it has demand left inside the cut")
    require_served_in_order(claim.potential, sending, unsent, totals.price_slack, "sources")
    require_served_in_order(claim.potential, unmet, taking, totals.price_slack, "sinks")


def claimed_cut(nodes: Nodes, cut: Any) -> Mask:
    require(cut is not None, "the result has no cut to prove that its value is the most possible")
    inside = np.zeros(nodes.count, np.bool_)
    try:
        inside[nodes.find(label_column(cut, "cut"), "cut")] = True
    except InputError as error:
        raise VerificationError(str(error)) from None
    return inside


def precision_of(*columns: np.ndarray) -> float:
    return max(
        (8 * float(np.finfo(part.dtype).eps) for part in columns if part.dtype.kind == "f"),
        default=0,
    )


def verify_flow(data: FlowData, result: FlowResult) -> None:
    """Test a result as the caller sees it."""
    supply: np.ndarray
    amounts, given = data.amounts, [data.cost, data.supply.values, data.capacity.values]
    if exact := not amounts.scale.is_float and data.cost.dtype == np.int64:
        arcs = Arcs(
            data.tail, data.head, data.cost, amounts.lower, amounts.capacity, amounts.unlimited
        )
        supply = amounts.supply
    else:
        cost, supply, capacity = (values.astype(np.float64) for values in given)
        capacity[[] if amounts.unlimited is None else amounts.unlimited] = np.inf
        lower = None if data.lower is None else data.lower.values.astype(np.float64)
        arcs = Arcs(data.tail, data.head, cost, lower, capacity, None)
    flow = claimed(result.flow, "flow", data.tail.shape, supply.dtype)
    potential = claimed(result.potential, "potential", supply.shape, supply.dtype)
    cut = claimed_cut(data.nodes, result.cut) if data.partial or data.terminals else None
    precision = 0 if exact else precision_of(*given, *(data.lower or ())[:1])
    totals, value = check_flow(
        arcs, supply, data.terminals, FlowClaim(flow, potential, cut), precision
    )
    require_cost(result.cost, totals.cost, totals.cost_slack)
    require(
        abs(result.value - value) <= totals.flow_slack, f"the value is {value}, not {result.value}"
    )
