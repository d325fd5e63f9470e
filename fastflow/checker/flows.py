"""Check a min-cost flow: plain, partial or maximum."""

from typing import Any, NamedTuple

import numpy as np

from ..kernels.check.integers import first_loose_arc
from ..kernels.check.rule import DRIFT, EPSILON, EXACT_IN_FLOATS, GAP
from ..kernels.compiler.types import F64, I64, INT_MAX, Mask
from ..kernels.input.floats import round_to_integers
from ..problem.bounded_flow import BoundedFlow
from ..problem.columns.reading import NumericColumn
from ..problem.flows import FlowData
from ..results import FlowResult
from ..runtime.team import ALONE, Team
from ..support.sums import exact_sum
from .arcs import Totals, Unlisted, add_up_flows, check_arcs, require_served_in_order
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
    per_unit: float = 0  # unless a float flow is tested in whole units
    if flow.dtype == np.float64 and (whole := _in_units(data, flow)) is not None:
        flow, per_unit = whole, data.amounts.per_unit
    is_whole = flow.dtype == np.int64
    problem = data.in_integers if is_whole else data.in_floats
    if cut is not None and data.cost.is_zero and not np.count_nonzero(potential):
        _check_cut(problem, flow, cut)  # which tests the bounds too
        totals = add_up_flows(problem, flow, 0.0 if data.cost.is_float or not is_whole else 0)
    else:
        if data.is_transport:
            unlisted = (unlisted or Unlisted())._replace(
                mass=np.abs(problem.supply, dtype=np.float64)
            )
        totals = check_arcs(problem, data.cost, flow, potential, team, unlisted)
        if cut is not None:
            _check_cut(problem, flow, cut)
    supply, outflow = problem.supply, totals.outflow
    low, high = _ranges(data, supply, cut)
    residue = 0.0
    if problem.precision is None:
        is_wrong = outflow != supply if low is high else (outflow < low) | (outflow > high)
        node = int(is_wrong.argmax()) if np.count_nonzero(is_wrong) else None
    else:
        node, residue = unbalanced_node(problem, data.cost.values, flow, totals, low, high)
    if node is not None:
        raise FaultError("node", node, _how_unbalanced(data, supply[node], outflow[node], cut))
    if low is not high and np.count_nonzero(potential):
        _require_cheapest_served(data, problem, totals, potential, residue)
    sent = (
        outflow.take(data.terminals[0])
        if data.terminals
        else (supply if low is high else outflow)[supply > 0]
    )
    if problem.precision is not None:
        value = float(sent.sum())
        return Worth(
            totals,
            value,
            DRIFT * max(problem.precision.largest, EPSILON) * (value + totals.driven) + residue,
        )
    if not per_unit:
        return Worth(totals, exact_sum(sent))
    value = exact_sum(sent) / per_unit
    return Worth(totals.per(per_unit, data.cost, flow), value, GAP * value)


def _in_units(data: FlowData, flow: F64) -> I64 | None:
    """The flow in the unit of the amounts, if they have one and it is whole in that."""
    amounts, whole = data.amounts, np.empty(len(flow), np.int64)
    if not amounts.per_unit or round_to_integers(flow, amounts.per_unit, whole) >= EXACT_IN_FLOATS:
        return None
    return (
        None if np.count_nonzero(amounts.from_integers(whole, data.in_integers) != flow) else whole
    )


def _ranges(data: FlowData, supply: np.ndarray, cut: Mask | None) -> tuple[np.ndarray, np.ndarray]:
    """Of each node's out-flow. Only supply inside the cut, and demand outside it, may be left."""
    if cut is None:  # a surplus is proved the most possible by the cut of all nodes
        return np.minimum(supply, 0) if data.surplus else supply, supply
    if not data.terminals:
        return np.where(cut & (supply > 0), 0, supply), np.where(~cut & (supply < 0), 0, supply)
    low, high = np.zeros(len(supply), supply.dtype), np.zeros(len(supply), supply.dtype)
    plenty = INT_MAX if supply.dtype.kind == "i" else np.inf
    sources, sinks = (ends.astype(np.intp) for ends in data.terminals)
    if np.count_nonzero(inside := cut[sources]) < len(sources):
        raise FaultError(
            "node", int(sources[inside.argmin()]), "it has supply left outside the cut"
        )
    if np.count_nonzero(inside := cut[sinks]):
        raise FaultError("node", int(sinks[inside.argmax()]), "it has demand left inside the cut")
    high[sources], low[sinks] = plenty, -plenty
    return low, high


def _how_unbalanced(data: FlowData, supply: Any, outflow: Any, cut: Mask | None) -> str:
    if cut is None and not data.surplus:
        return "its flows do not meet its supply"
    if not min(supply, 0) <= outflow <= max(supply, 0):
        return "its flows exceed its supply"
    if supply > 0:
        return "it has supply left outside the cut"
    return "it has demand left" + " inside the cut" * (cut is not None)


def _require_cheapest_served(
    data: FlowData, problem: BoundedFlow, totals: Totals, potential: np.ndarray, residue: float
) -> None:
    supply, outflow = problem.supply, totals.outflow
    slack: Any = 0
    if problem.precision is not None:  # so much of an out-flow may be rounding
        moved = np.minimum(totals.through, np.abs(outflow).sum() + totals.driven)
        slack = DRIFT * max(problem.precision.largest, EPSILON) * moved + residue
    if data.terminals:
        supply, plenty = np.zeros_like(supply), INT_MAX if problem.precision is None else np.inf
        supply[data.terminals[0]], supply[data.terminals[1]] = plenty, -plenty
    sending, unsent = (supply > 0) & (outflow > slack), (supply > 0) & (outflow + slack < supply)
    taking, unmet = (supply < 0) & (outflow < -slack), (supply < 0) & (outflow - slack > supply)
    require_served_in_order(potential, sending, unsent, totals.ceiling, "sources")
    require_served_in_order(potential, unmet, taking, totals.ceiling, "sinks")


def _check_cut(problem: BoundedFlow, flow: np.ndarray, cut: Mask) -> None:
    lower = flow[:0] if problem.lower is None else problem.lower
    arc = first_loose_arc(flow, lower, problem.capacity, problem.tail, problem.head, cut)
    if arc < 0:
        return
    if not problem.floor[arc] <= flow[arc] <= problem.capacity[arc]:
        raise FaultError("arc", arc, "its flow is out of its bounds")
    if cut[problem.tail[arc]]:
        raise FaultError("arc", arc, "it leaves the cut but has room")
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
