"""A maximum flow in integers and with no costs needs none of the other reductions."""

import numpy as np

from ..engines.flow.max_flow import route_most
from ..graph.network import Network
from ..kernels.compiler.types import FLOW_LIMIT, I64, U32, Mask
from ..kernels.structures.arcs import largest_size
from ..problem.bounded_flow import BoundedFlow
from ..runtime.run import Run
from ..support.sums import exact_sum


def plain_max_flow(
    problem: BoundedFlow, cost: I64, sources: U32, sinks: U32, run: Run
) -> tuple[I64, Mask] | None:
    """The flow and the source side of a cut. None if the amounts are huge or without end."""
    capacity, unlimited = problem.capacity, problem.unlimited
    if unlimited is None:
        plenty = largest_size(capacity) * problem.arcs + 1
    else:
        plenty = exact_sum(capacity[~unlimited]) + 1
        capacity = np.minimum(capacity, min(plenty, FLOW_LIMIT))
    if plenty * (len(sources) + len(sinks)) >= FLOW_LIMIT:
        return None
    supply = np.zeros(problem.nodes, np.int64)
    supply[sources], supply[sinks] = plenty, -plenty
    network = Network(
        tail=problem.tail, head=problem.head, cost=cost, capacity=capacity, supply=supply
    )
    run.note("methods", "combinatorial")
    with run.attempt("no costs"):
        flow, inside, unsent = route_most(network, run)
    return (flow, inside) if plenty * len(sources) - unsent < plenty else None
