"""Turn the engines' proofs of failure into errors in the caller's own terms."""

from decimal import Decimal
from typing import Any

import numpy as np

from ..checker.paths import check_cycle
from ..errors import (
    CostRangeError,
    FloatRangeError,
    InfeasibleError,
    InputError,
    NegativeCycleError,
    UnboundedError,
)
from ..graph.failures import Cut, CycleError
from ..kernels.check.rule import RESOLUTION, ROUNDED_SHARE
from ..kernels.compiler.types import COST_LIMIT, I64, U32
from ..problem.columns.arrays import Numbers
from ..problem.columns.nodes import Nodes
from ..problem.columns.scale import total_of
from ..problem.columns.spelling import describe_stranded
from ..problem.flows import FlowData
from ..problem.transports import TransportData
from ..support.extremes import span
from ..support.sampling import SAMPLE_SIZE


def costs_out_of_range(
    name: str, given: np.ndarray, ends: tuple[Any, Any] | None = None
) -> InputError:
    """Name an integer stand-in if there is one, since the answer could not do without it.

    `ends` holds each cost's row and column, if that is how the caller knows it.
    """
    if given.dtype != np.int64 or not (bad := (given > COST_LIMIT) | (given < -COST_LIMIT)).any():
        return CostRangeError()
    index = int(bad.argmax())
    place = index if ends is None else f"{ends[0][index]}, {ends[1][index]}"
    return InputError(
        f"{name}[{place}] is {given[index]}; the limit is 2^61 in size, "
        "unless the answer can leave it unused; or pass floats"
    )


def require_finite(name: str, totals: Any) -> None:
    least, largest = span(totals) if isinstance(totals, np.ndarray) else (0, abs(totals))
    if not -np.inf < least <= largest < np.inf:
        raise FloatRangeError(
            f"the {name} that the answer uses add up past the largest float; "
            "scale them down, or write inf for what is forbidden"
        )


def infeasible_flow(data: FlowData, cut: Cut) -> InfeasibleError:
    members, shortfall = np.flatnonzero(cut.nodes), cut.shortfall
    who = f"node{'s' * (len(members) > 1)} {data.nodes.describe(members)}"
    if data.partial:
        way = "into" if shortfall > 0 else "out of"
        message = (
            f"lower bounds force {abs(shortfall)} more {way} {who} than arcs and supplies allow"
        )
    elif cut.nodes.all() and not data.surplus and cut.full is None:
        message = f"the supplies sum to {shortfall}, not 0{_if_rounded(data.supply, shortfall)}"
    elif shortfall > 0:
        message = f"{who} must send {shortfall} more than can leave"
    else:
        message = f"{who} must receive {-shortfall} more than can enter"
    if cut.full is not None:
        message += f", given the throughput of {data.nodes.describe(np.flatnonzero(cut.full))}"
    if not (data.partial or data.terms or (data.options and data.options.shortage_cost)):
        message = _with_advice(data, message, shortfall)
    return InfeasibleError(
        f"infeasible: {message}", cut=data.nodes.names(members), shortfall=shortfall
    )


def _if_rounded(supply: Numbers, shortfall: Any) -> str:
    """Advice for floats that miss their balance by no more than their last digits could."""
    if not supply.is_float:
        return ""
    written = [
        Decimal(str(value)).normalize() for value in supply.values[supply.values != 0][:SAMPLE_SIZE]
    ]
    last_places = [10.0 ** min(int(value.as_tuple().exponent), 0) for value in written]
    rounding = np.median(last_places) * np.count_nonzero(supply.values) / 2
    if not abs(shortfall) <= min(rounding, ROUNDED_SHARE * supply.values.clip(0).sum()):
        return ""
    return (
        ", as if they had been rounded for a file; if so, divide the supplies by their sum and the "
        "demands by theirs, or save them with all their digits"
    )


def _with_advice(data: FlowData, message: str, shortfall: Any) -> str:
    supply, hint = data.supply.values, "partial=True to route as much as possible"
    names, ends = data.nodes.names(), (data.tail, data.head)
    stranded = describe_stranded(names, np.minimum(supply, 0), *ends)
    if not (stranded or data.surplus):
        stranded = describe_stranded(names, supply, *ends)
        if total_of(supply) >= shortfall * (1 - RESOLUTION) > 0:
            hint = f"surplus=True to leave the extra supply where it is, or {hint}"
    return "; ".join(filter(None, (stranded, message, f"pass {hint}")))


def infeasible_transport(data: TransportData, cut: Cut) -> InfeasibleError:
    """The cut holds rows that supply too much, or columns that demand too much."""
    rows, has_extra = data.rows.count, cut.shortfall > 0
    side, inside = (data.rows, cut.nodes[:rows]) if has_extra else (data.cols, cut.nodes[rows:])
    members, amount = np.flatnonzero(inside), abs(cut.shortfall)
    hint = "pass partial=True to move as much as possible"
    if cut.nodes.all():
        problem = f"the supplies total {amount} {'more' if has_extra else 'less'} than the demands"
        problem += _if_rounded(data.supply, amount)
        hint = "pass surplus=True to leave the extra where it is" if has_extra else hint
    elif has_extra:
        problem = f"rows {side.describe(members)} supply {amount} more than their columns demand"
    else:
        problem = f"columns {side.describe(members)} demand {amount} more than their rows supply"
    message = f"infeasible: {problem}; {hint}"
    return InfeasibleError(message, cut=side.names(members), shortfall=cut.shortfall)


def infeasible_matching(side: Nodes, members: I64, shortfall: int, hint: str) -> InfeasibleError:
    who, others = ("row", "columns") if shortfall > 0 else ("column", "rows")
    subject = (
        f"{who}s {side.describe(members)} want"
        if len(members) > 1
        else f"{who} {side.describe(members)} wants"
    )
    message = (
        f"no matching exists: {subject} {abs(shortfall)} more than the neighbouring {others} "
        f"offer; {hint}"
    )
    return InfeasibleError(message, cut=side.names(members), shortfall=shortfall)


def negative_cycle(
    kind: type[NegativeCycleError], nodes: Nodes, arcs: I64, start: U32, end: U32, cost: np.ndarray
) -> NegativeCycleError:
    """Each of the cycle's `arcs` is crossed from `start` to `end`. `cost` has all that it pays."""
    check_cycle(start, end, cost)
    first, weight = int(start.argmin()), total_of(cost)
    arcs, start = np.roll(arcs, -first), np.roll(start, -first)
    what = "there is a negative cycle"
    if kind is UnboundedError:
        what = "unbounded: unlimited arcs form a cycle"
    message = f"{what} of weight {weight} through nodes {nodes.describe(start)}"
    return kind(message, arcs=arcs, nodes=nodes.names(start), weight=weight)


def _crossed(data: FlowData, arcs: I64, signs: I64) -> tuple[U32, U32]:
    tail, head = data.tail[arcs], data.head[arcs]
    return np.where(signs > 0, tail, head), np.where(signs > 0, head, tail)


def unbounded_flow(data: FlowData, cycle: CycleError) -> NegativeCycleError:
    arcs, signs = cycle.arcs, cycle.signs
    cost = signs * data.cost.values[arcs] if cycle.weights is None else cycle.weights
    return negative_cycle(UnboundedError, data.nodes, arcs, *_crossed(data, arcs, signs), cost)


def open_path(data: FlowData, arcs: I64, signs: I64) -> UnboundedError:
    start, end = _crossed(data, arcs, signs)
    message = (
        "unbounded: unlimited arcs lead from a source to a sink, through nodes "
        f"{data.nodes.describe(np.append(start, end[-1]))}; give them a capacity"
    )
    weight = total_of(data.cost.values[arcs])
    return UnboundedError(message, arcs=arcs, nodes=data.nodes.names(start), weight=weight)
