"""Check a min-cost flow: plain, partial or maximum."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import VerificationError
from ..kernels.check.integers import first_loose_arc
from ..kernels.check.rule import DRIFT, EPSILON, EXACT_IN_FLOATS, GAP, NARROW_EPSILON, SUM_ERROR
from ..kernels.compiler.types import F64, I64, INT_MAX, Mask
from ..kernels.input.floats import round_to_integers
from ..problem.bounded_flow import BoundedFlow
from ..problem.columns.arrays import Numbers
from ..problem.columns.reading import NumericColumn
from ..problem.columns.scale import total_of
from ..problem.flows import FlowData
from ..problem.networks.expansion import Expansion, NodeAnswers
from ..problem.networks.left_over import left_over, outflow_of
from ..results import FlowResult
from ..runtime.team import ALONE, Team
from ..support.sums import exact_sum
from .arcs import Totals, Unlisted, add_up_flows, check_arcs, dust_of, require_served_in_order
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
from .convex import check_real_flow, check_whole_flow


class FlowClaim(NamedTuple):
    """With a `cut`, the claim is that no more could be routed."""

    flow: np.ndarray
    potential: np.ndarray
    cut: Mask | None = None
    of_nodes: NodeAnswers = NodeAnswers()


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
    if not data.options:
        return check_plain_flow(data, claim, team, unlisted)
    expansion = Expansion(data)
    return _check_lifted(expansion, expansion.plain(), claim, team, unlisted)


def _check_lifted(
    expansion: Expansion,
    plain: FlowData,
    claim: FlowClaim,
    team: Team = ALONE,
    unlisted: Unlisted | None = None,
) -> Worth:
    flow, potential = expansion.lifted(claim.flow, claim.potential, claim.of_nodes)
    cut = None if claim.cut is None else expansion.lifted_cut(claim.cut, claim.of_nodes.full)
    try:
        worth = check_plain_flow(plain, FlowClaim(flow, potential, cut), team, unlisted)
    except FaultError as fault:
        raise _in_own_terms(fault, expansion) from None
    unmet = total_of(flow[expansion.reliefs])
    slack = GAP * worth.value if flow.dtype == np.float64 else 0
    return worth._replace(value=worth.value - unmet, value_slack=worth.value_slack + slack)


def _in_own_terms(fault: FaultError, expansion: Expansion) -> FaultError:
    index, nodes = fault.position, len(expansion.exit)
    if fault.place == "node":
        node = np.concatenate((np.arange(nodes), expansion.split, expansion.short[:1], [0]))[index]
        return FaultError("node", int(node), fault.reason)
    if index < expansion.reverses.stop:
        arc = expansion.own_arcs(np.array([index]), np.ones(1, np.int64))[0][0]
        return FaultError("arc", int(arc), fault.reason)
    node = np.append(expansion.split, expansion.short)[index - expansion.passages.start]
    what = "way through it" if index < expansion.passages.stop else "shortage"
    return FaultError("node", int(node), f"taken as an arc, the {what} fails: {fault.reason}")


def _check_convex(data: FlowData, claim: FlowClaim) -> Worth:
    def check_linear(pieces: FlowData, flow: I64, potential: np.ndarray) -> Totals:
        return check_plain_flow(pieces, FlowClaim(flow, potential)).totals

    assert data.terms is not None
    if data.terms.integer:
        totals = check_whole_flow(data, claim.flow, claim.potential, check_linear)
        return Worth(totals, -total_of(data.supply.values.clip(None, 0)))
    flow, potential = (part.astype(np.float64, copy=False) for part in claim[:2])
    value = 0.0 - total_of(data.in_floats.supply.clip(None, 0))
    precision = data.in_floats.precision
    slack = DRIFT * max(precision.largest if precision else 0, GAP) * value
    return Worth(check_real_flow(data, flow, potential), value, slack)


def check_plain_flow(
    data: FlowData, claim: FlowClaim, team: Team = ALONE, unlisted: Unlisted | None = None
) -> Worth:
    """For a problem with no `options`."""
    if data.terms:
        return _check_convex(data, claim)
    flow, potential, cut, _ = claim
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
        try:
            _require_cheapest_served(data, problem, totals, potential, residue)
        except VerificationError:  # as on arcs, dust counts in the gap alone
            spread = potential.max().item() - potential.min().item()
            harmless = GAP * totals.gross / problem.nodes / spread
            dust = min(dust_of(problem, flow, outflow), harmless)
            _require_cheapest_served(data, problem, totals, potential, residue + dust)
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
    expansion = Expansion(data) if data.options else None
    plain, nodes = expansion.plain() if expansion else data, (data.nodes.count,)
    amounts, is_real = plain.amounts, bool(data.terms and not data.terms.integer)
    all_integers = not (amounts.has_floats or plain.cost.is_float or data.terms)
    whole_flow = all_integers or (amounts.are_whole and holds_integers(result.flow))
    whole_flow = not is_real and (whole_flow or bool(data.terms))
    whole_potential = all_integers or (not plain.cost.is_float and holds_integers(result.potential))
    amount, level = (np.int64 if whole else np.float64 for whole in (whole_flow, whole_potential))
    flow = claimed(result.flow, "flow", data.tail.shape, amount)
    potential = claimed(result.potential, "potential", nodes, level)
    cut = claimed_cut(data.nodes, result.cut) if data.partial or data.terminals else None

    def of_nodes(name: str, kind: Any) -> np.ndarray | None:
        values = getattr(result, name)
        return None if values is None else claimed(values, name, nodes, kind)

    answers = NodeAnswers(
        of_nodes("through", amount),
        of_nodes("exit_potential", level),
        None if result.cut_nodes is None else claimed_cut(data.nodes, result.cut_nodes),
        of_nodes("shortage", amount),
    )
    with in_labels(data.tail, data.head, data.nodes):
        claim = FlowClaim(flow, potential, cut, answers)
        worth = (
            _check_lifted(expansion, plain, claim) if expansion else check_plain_flow(data, claim)
        )
        worth.confirm(result.cost, result.value)
        outflow = data.supply.values  # where all must balance, that has now been proved
        if data.partial or data.surplus:
            outflow = outflow_of(data.tail, data.head, flow, data.nodes.count)
        require_left_over(data.supply, outflow, answers.shortage, of_nodes("spare", amount))


def require_left_over(
    supply: Numbers, outflow: np.ndarray, shortage: np.ndarray | None, spare: np.ndarray | None
) -> None:
    """Floats may differ by what the balances were allowed to."""
    error = DRIFT * SUM_ERROR * NARROW_EPSILON
    slack = 0 if outflow.dtype == np.int64 else error * np.abs(outflow).sum(dtype=np.float64)
    for name, given, true in zip(
        ("shortage", "spare"), (shortage, spare), left_over(supply, outflow), strict=True
    ):
        if given is not None:
            own_slack = slack and slack + error * np.abs(supply.values)
            require_none(
                np.abs(given - true) > own_slack, "node", f"its {name} is not what its flows leave"
            )
