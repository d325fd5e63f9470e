"""A maximum flow with no costs needs none of the other reductions."""

import numpy as np

from ..engines.flow.acyclic import cancel_cycles_of
from ..engines.flow.max_flow import route_most
from ..engines.flow.two_trees import flow_by_trees
from ..graph.network import Network
from ..kernels.check.rule import EXACT_IN_FLOATS
from ..kernels.compiler.types import FLOW_LIMIT
from ..kernels.structures.arcs import largest_size
from ..problem.flows import FlowData
from ..runtime.run import Run
from ..support.extremes import span
from ..support.sampling import sample_of
from ..support.sizes import CACHED_ARCS
from ..support.sums import exact_sum
from .steps.costed import Optimum

TERMINAL_SHARE = 0.05  # If 5% of the arcs touch a terminal, as in a picture, most paths are short.


def is_plain(data: FlowData, run: Run) -> bool:
    if not data.terminals or data.cost.is_float or run.method not in ("auto", "combinatorial"):
        return False
    return data.cost.is_zero


def by_search_trees(data: FlowData, run: Run) -> Optimum | None:
    """Floats have no other engine of their own. For them, the proof may yet fail by rounding."""
    assert data.terminals is not None
    amounts, places = data.amounts, data.amounts.capacity.places
    if places is not None and len(data.tail) > CACHED_ARCS and not _has_short_paths(data):
        return None
    capacity = amounts.capacity.values.astype(np.float64, copy=False)
    if places:
        capacity = np.rint(capacity.clip(None, FLOW_LIMIT) * 10.0**places)
    if amounts.unlimited is not None:
        capacity = np.where(amounts.unlimited, np.inf, capacity)
    run.note("methods", "combinatorial")
    with run.attempt("search trees"):
        found = flow_by_trees(
            data.nodes.count, data.tail, data.head, capacity, *data.terminals, run
        )
        if found is None:
            return None
        flow, inside = found
        if not span(flow)[1] * len(flow) < (FLOW_LIMIT if places is None else EXACT_IN_FLOATS):
            run.give_up("the amounts are too large for floats")
            return None
    flow = flow.astype(np.int64) if amounts.are_whole else flow / 10.0**places if places else flow
    return Optimum(flow, np.zeros(data.nodes.count, np.int64), cut=inside)


def _has_short_paths(data: FlowData) -> bool:
    assert data.terminals is not None
    ends = np.concatenate((sample_of(data.tail), sample_of(data.head)))
    is_terminal = np.zeros(data.nodes.count, np.bool_)
    is_terminal[data.terminals[0]] = is_terminal[data.terminals[1]] = True
    return bool(2 * np.count_nonzero(is_terminal.take(ends)) > TERMINAL_SHARE * len(ends))


def by_pushing(data: FlowData, run: Run) -> Optimum | None:
    """For integers. None if the amounts are huge or without end."""
    assert data.terminals is not None
    problem, (sources, sinks) = data.in_integers, data.terminals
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
        tail=problem.tail,
        head=problem.head,
        cost=data.cost.values,
        capacity=capacity,
        supply=supply,
    )
    run.note("methods", "combinatorial")
    with run.attempt("no costs"):
        flow, inside, unsent = route_most(network, run)
    if plenty * len(sources) - unsent >= plenty:
        return None
    cancel_cycles_of(problem.nodes, problem.tail, problem.head, flow, run)
    return Optimum(flow, np.zeros(problem.nodes, np.int64), cut=inside)
