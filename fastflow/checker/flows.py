"""Check a min-cost flow: plain, partial or maximum."""

from typing import Any, NamedTuple

import numpy as np

from ..kernels.check.integers import mark_crossing
from ..kernels.compiler.types import INT_MAX, U32, Mask
from ..problem.bounded_flow import BoundedFlow
from ..problem.columns.reading import NumericColumn
from ..problem.flows import FlowData
from ..results import FlowResult
from ..runtime.team import ALONE, Team
from .arcs import Totals, check_arcs, require_served_in_order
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

    cost: Any
    value: Any
    cost_slack: float
    value_slack: float

    def confirm(self, cost: Any, value: Any) -> None:
        require_total("cost", cost, self.cost, self.cost_slack)
        require_total("value", value, self.value, self.value_slack)


def check_round(problem: BoundedFlow, solution: Any) -> int:
    """Test one round's integer flow and potentials exactly. Returns its cost."""
    claim = FlowClaim(solution.flow, solution.potential)
    return _check(problem, NumericColumn(problem.cost), None, claim).cost


def check_flow(data: FlowData, claim: FlowClaim, team: Team = ALONE) -> Worth:
    """Test a claim against the caller's own numbers."""
    problem = data.in_integers if claim.flow.dtype == np.int64 else data.in_floats
    return _check(problem, data.cost, data.terminals, claim, data.surplus, team)


def _check(
    problem: BoundedFlow,
    cost: NumericColumn,
    terminals: tuple[U32, U32] | None,
    claim: FlowClaim,
    surplus: bool = False,
    team: Team = ALONE,
) -> Worth:
    totals = check_arcs(problem, cost, claim.flow, claim.potential, team=team)
    supply, outflow, slack = problem.supply, totals.outflow, totals.node_slack
    is_exact = problem.precision is None
    if surplus:  # a partial flow, proved the most possible by the cut of all nodes
        _check_most(problem, supply, totals, claim, np.ones(problem.nodes, np.bool_))
        sent = outflow
    elif claim.cut is None:
        wrong = outflow != supply if is_exact else np.abs(outflow - supply) > slack
        require_none(wrong, "node", "its flows do not meet its supply")
        sent = supply
    else:
        if terminals is not None:
            supply, plenty = np.zeros_like(supply), INT_MAX if is_exact else np.inf
            supply[terminals[0]], supply[terminals[1]] = plenty, -plenty
        _check_most(problem, supply, totals, claim, claim.cut)
        sent = outflow
    sources = np.flatnonzero(supply > 0)
    if is_exact:
        high, low = sent[sources] >> 32, sent[sources] & (2**32 - 1)
        return Worth(totals.cost, (int(high.sum()) << 32) + int(low.sum()), totals.cost_slack, 0)
    return Worth(totals.cost, sent[sources].sum(), totals.cost_slack, slack[sources].sum())


def _check_most(
    problem: BoundedFlow, supply: np.ndarray, totals: Totals, claim: FlowClaim, cut: Mask
) -> None:
    outflow, slack = totals.outflow, totals.node_slack
    low, high = np.minimum(supply, 0), np.maximum(supply, 0)
    exceeding = (outflow < low - slack) | (outflow > high + slack)
    require_none(exceeding, "node", "its flows exceed its supply")
    _check_cut(problem, totals, claim.flow, cut)
    sending, unsent = outflow > slack, (supply > 0) & (outflow < high - slack)
    taking, unmet = outflow < -slack, (supply < 0) & (outflow > low + slack)
    require_none(unsent & ~cut, "node", "it has supply left outside the cut")
    require_none(
        unmet & cut, "node", "it has demand left" + " inside the cut" * (claim.cut is not None)
    )
    require_served_in_order(claim.potential, sending, unsent, totals.ceiling, "sources")
    require_served_in_order(claim.potential, unmet, taking, totals.ceiling, "sinks")


def _check_cut(problem: BoundedFlow, totals: Totals, flow: np.ndarray, cut: Mask) -> None:
    crosses = np.empty(problem.arcs, np.bool_)
    mark_crossing(problem.tail, problem.head, cut, crosses)
    arcs = np.flatnonzero(crosses)
    if totals.can_rise is None:
        floor = 0 if problem.lower is None else problem.lower[arcs]
        rising, falling = flow[arcs] < problem.capacity[arcs], flow[arcs] > floor
    else:
        rising, falling = totals.can_rise[arcs], totals.can_fall[arcs]
    leaves = cut[problem.tail[arcs]]
    if len(loose := arcs[leaves & rising]):
        raise FaultError("arc", int(loose[0]), "it leaves the cut but has room")
    if len(loose := arcs[~leaves & falling]):
        raise FaultError("arc", int(loose[0]), "it carries flow back into the cut")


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
