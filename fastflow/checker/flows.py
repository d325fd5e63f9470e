"""Check a min-cost flow: plain, partial or maximum."""

from typing import Any, NamedTuple

import numpy as np

from ..kernels.check.integers import first_loose_arc
from ..kernels.check.rule import DRIFT
from ..kernels.compiler.types import F64, INT_MAX, Mask
from ..problem.bounded_flow import BoundedFlow, Precision
from ..problem.columns.reading import NumericColumn
from ..problem.flows import FlowData
from ..results import FlowResult
from ..runtime.team import ALONE, Team
from ..support.sums import exact_sum
from .arcs import Totals, Unlisted, check_arcs, require_served_in_order
from .balance import unbalanced_node
from .claims import (
    FaultError,
    claimed,
    claimed_cut,
    holds_integers,
    in_labels,
    require_none,
    require_total,
)


class FlowClaim(NamedTuple):
    """With a `cut`, the claim is that no more could be routed."""

    flow: np.ndarray
    potential: np.ndarray
    cut: Mask | None = None


class Worth(NamedTuple):
    """What a checked flow costs and routes, and by how much floats may miss that."""

    totals: Totals
    value: Any
    value_slack: float = 0

    def confirm(self, cost: Any, value: Any) -> None:
        require_total("cost", cost, self.totals.cost, self.totals.cost_slack)
        require_total("value", value, self.value, self.value_slack)


def check_round(problem: BoundedFlow, solution: Any) -> int:
    """Test one round's integer flow and potentials exactly. Returns its cost."""
    totals = check_arcs(problem, NumericColumn(problem.cost), solution.flow, solution.potential)
    require_none(totals.outflow != problem.supply, "node", "its flows do not meet its supply")
    return totals.cost


def check_flow(
    data: FlowData, claim: FlowClaim, team: Team = ALONE, unlisted: Unlisted | None = None
) -> Worth:
    """Test a claim against the caller's own numbers."""
    flow, potential, cut = claim
    is_whole = flow.dtype == np.int64
    problem = data.in_integers if is_whole else data.in_floats
    unlisted = unlisted or (Unlisted() if data.is_acyclic else None)
    totals = check_arcs(problem, data.cost, flow, potential, team, unlisted)
    supply, outflow = problem.supply, totals.outflow
    if data.terminals:
        supply, plenty = np.zeros_like(supply), INT_MAX if is_whole else np.inf
        supply[data.terminals[0]], supply[data.terminals[1]] = plenty, -plenty
    low = high = supply
    if cut is not None:
        _check_cut(problem, flow, cut)
        low, high = np.where(cut & (supply > 0), 0, low), np.where(~cut & (supply < 0), 0, high)
    elif data.surplus:  # a partial flow, proved the most possible by the cut of all nodes
        low = np.minimum(supply, 0)
    slack: Any = 0
    if problem.precision is None:
        is_wrong = outflow != supply if low is high else (outflow < low) | (outflow > high)
        node = int(is_wrong.argmax()) if np.count_nonzero(is_wrong) else None
    else:
        node, residue = unbalanced_node(problem, data.cost.values, flow, totals, low, high)
        slack = _dust(problem.precision, totals) + residue
    if node is not None:
        raise FaultError("node", node, _how_unbalanced(data, supply[node], outflow[node], cut))
    if low is not high:
        _require_cheapest_served(supply, totals, potential, slack)
    sent = (supply if low is high else outflow)[sources := supply > 0]
    if is_whole:
        return Worth(totals, exact_sum(sent))
    return Worth(totals, float(sent.sum()), float(slack[sources].sum()))


def _dust(precision: Precision, totals: Totals) -> F64:
    """How much of each node's out-flow may be rounding."""
    share = max(part.max(initial=precision.flow) for part in precision[:3])
    moved = np.abs(totals.outflow).sum() + totals.driven
    return DRIFT * share * np.minimum(totals.through, moved)


def _how_unbalanced(data: FlowData, supply: Any, outflow: Any, cut: Mask | None) -> str:
    if cut is None and not data.surplus:
        return "its flows do not meet its supply"
    if not min(supply, 0) <= outflow <= max(supply, 0):
        return "its flows exceed its supply"
    if supply > 0:
        return "it has supply left outside the cut"
    return "it has demand left" + " inside the cut" * (cut is not None)


def _require_cheapest_served(
    supply: np.ndarray, totals: Totals, potential: np.ndarray, slack: Any
) -> None:
    outflow = totals.outflow
    sending, unsent = (supply > 0) & (outflow > slack), (supply > 0) & (outflow + slack < supply)
    taking, unmet = (supply < 0) & (outflow < -slack), (supply < 0) & (outflow - slack > supply)
    require_served_in_order(potential, sending, unsent, totals.ceiling, "sources")
    require_served_in_order(potential, unmet, taking, totals.ceiling, "sinks")


def _check_cut(problem: BoundedFlow, flow: np.ndarray, cut: Mask) -> None:
    lower = flow[:0] if problem.lower is None else problem.lower
    arc = first_loose_arc(flow, lower, problem.capacity, problem.tail, problem.head, cut)
    if arc >= 0 and cut[problem.tail[arc]]:
        raise FaultError("arc", arc, "it leaves the cut but has room")
    if arc >= 0:
        raise FaultError("arc", arc, "it carries flow back into the cut")


def verify_flow(data: FlowData, result: FlowResult) -> None:
    """Test a result as the caller sees it."""
    all_integers = not (data.amounts.has_floats or data.cost.is_float)
    whole_flow = all_integers or (data.amounts.are_whole and holds_integers(result.flow))
    whole_potential = all_integers or (not data.cost.is_float and holds_integers(result.potential))
    flow = claimed(result.flow, "flow", data.tail.shape, np.int64 if whole_flow else np.float64)
    kind = np.int64 if whole_potential else np.float64
    potential = claimed(result.potential, "potential", (data.nodes.count,), kind)
    cut = claimed_cut(data.nodes, result.cut) if data.partial or data.terminals else None
    with in_labels(data.tail, data.head, data.nodes):
        check_flow(data, FlowClaim(flow, potential, cut)).confirm(result.cost, result.value)
