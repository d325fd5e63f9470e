"""Turn the engines' proofs of failure into errors in the caller's own terms."""

import math

import numpy as np

from .checker.paths import check_cycle
from .engine.bounded import Cut
from .errors import InfeasibleError, NegativeCycleError, UnboundedError
from .kernels.types import I64, U32
from .problem.flows import FlowData
from .problem.nodes import Nodes
from .problem.scale import total_of


def infeasible_flow(data: FlowData, cut: Cut) -> InfeasibleError:
    members, shortfall = np.flatnonzero(cut.nodes), data.amounts.scale.number(cut.shortfall)
    who = f"node{'s' * (len(members) > 1)} {data.nodes.describe(members)}"
    if data.partial:
        way = "into" if shortfall > 0 else "out of"
        message = (
            f"lower bounds force {abs(shortfall)} more {way} {who} than arcs and supplies allow"
        )
    elif cut.nodes.all():
        message = f"the supplies sum to {shortfall}, not 0"
    elif shortfall > 0:
        message = f"{who} must send {shortfall} more than can leave"
    else:
        message = f"{who} must receive {-shortfall} more than can enter"
    hint = "" if data.partial else "; pass partial=True to route as much as possible"
    return InfeasibleError(
        f"infeasible: {message}{hint}", cut=data.nodes.names(members), shortfall=shortfall
    )


def infeasible_matching(
    side: Nodes, members: I64, shortfall: int, has_degrees: bool
) -> InfeasibleError:
    who, others = ("row", "columns") if shortfall > 0 else ("column", "rows")
    subject = (
        f"{who}s {side.describe(members)} want"
        if len(members) > 1
        else f"{who} {side.describe(members)} wants"
    )
    hint = (
        "give a lower row_min or col_min"
        if has_degrees
        else "pass partial=True to match as many as possible"
    )
    message = (
        f"no matching exists: {subject} {abs(shortfall)} more than the neighbouring {others} "
        f"offer; {hint}"
    )
    return InfeasibleError(message, cut=side.names(members), shortfall=shortfall)


def negative_cycle(
    kind: type[NegativeCycleError], nodes: Nodes, tail: U32, head: U32, cost: np.ndarray, arcs: I64
) -> NegativeCycleError:
    arcs, weight = np.roll(arcs, -int(tail[arcs].argmin())), total_of(cost[arcs])
    if weight >= 0:  # as decimals it is not negative, but other costs made them all count as binary
        weight = math.fsum(cost[arcs].tolist())
    check_cycle(tail, head, arcs, weight)
    start = (
        "unbounded: unlimited arcs form a cycle"
        if kind is UnboundedError
        else "there is a negative cycle"
    )
    message = f"{start} of weight {weight} through nodes {nodes.describe(tail[arcs])}"
    return kind(message, arcs=arcs, nodes=nodes.names(tail[arcs]), weight=weight)


def open_path(data: FlowData, arcs: I64) -> UnboundedError:
    through = data.nodes.describe(np.append(data.tail[arcs], data.head[arcs[-1]]))
    message = (
        f"unbounded: unlimited arcs lead from a source to a sink, through nodes {through}; "
        "give them a capacity"
    )
    return UnboundedError(
        message,
        arcs=arcs,
        nodes=data.nodes.names(data.tail[arcs]),
        weight=total_of(data.cost[arcs]),
    )
