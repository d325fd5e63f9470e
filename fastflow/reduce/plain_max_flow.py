"""A maximum flow with no costs needs none of the other reductions."""

import math

import numpy as np

from ..engines.flow.locality import lie_far_apart
from ..engines.flow.max_flow import route_most
from ..engines.flow.two_trees import flow_by_trees
from ..graph.network import Network
from ..kernels.check.rule import EPSILON, EXACT_IN_FLOATS, TINY, measure_below
from ..kernels.compiler.types import FLOW_LIMIT, I64, Mask
from ..kernels.structures.arcs import largest_size
from ..problem.columns.amounts import LARGEST_AMOUNT
from ..problem.flows import FlowData
from ..runtime.run import Run
from ..support.extremes import span
from ..support.sampling import sample_of
from ..support.sizes import CACHED_ARCS, CACHED_NODES
from ..support.sums import exact_sum
from .steps.costed import Optimum

TERMINAL_SHARE = 0.05  # If 5% of the arcs touch a terminal, as in a picture, most paths are short.
THIN_DEGREE = 3.5  # With fewer than 3.5 n arcs, those included, a graph is nearly a tree.
LOOSE_BOUND = 64  # A unit from a bound of over 64 times the cut may be too coarse for the proof.


def is_plain(data: FlowData, run: Run) -> bool:
    if not data.terminals or data.cost.is_float or run.method not in ("auto", "combinatorial"):
        return False
    return data.cost.is_zero


def by_search_trees(data: FlowData, run: Run) -> Optimum | None:
    """Floats try it on any graph. For them, the proof may yet fail by rounding."""
    assert data.terminals is not None
    amounts, places = data.amounts, data.amounts.capacity.places
    if places is not None and len(data.tail) > CACHED_ARCS and not _suits_trees(data):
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


def _suits_trees(data: FlowData) -> bool:
    """Many nodes must touch a terminal, and their lists of arcs be short or near in memory."""
    assert data.terminals is not None
    nodes, tail, head = data.nodes.count, sample_of(data.tail), sample_of(data.head)
    is_terminal = np.zeros(nodes, np.bool_)
    is_terminal[data.terminals[0]] = is_terminal[data.terminals[1]] = True
    inner = np.flatnonzero(~(is_terminal.take(tail) | is_terminal.take(head)))
    if not 0 < len(inner) < (1 - TERMINAL_SHARE) * len(tail):
        return False
    tail, head, is_thin = tail.take(inner), head.take(inner), len(data.tail) < THIN_DEGREE * nodes
    if tail.max() < head.min():  # bipartite, where most paths have one arc
        return is_thin
    return not is_thin and not (nodes >= CACHED_NODES and lie_far_apart(tail, head, nodes))


def by_pushing(data: FlowData, run: Run) -> Optimum | None:
    """None if the amounts are huge or without end. For floats, the proof may yet fail."""
    amounts = data.amounts
    if not amounts.per_unit:
        return _in_binary_units(data, run)
    problem = data.in_integers
    if not (found := _push(data, problem.capacity, problem.unlimited, run)):
        return None
    if not amounts.are_whole:
        if largest_size(found.flow) >= EXACT_IN_FLOATS:
            return None
        found.flow = amounts.from_integers(found.flow, problem)
    return found


def _in_binary_units(data: FlowData, run: Run) -> Optimum | None:
    """Round the capacities down to a fine unit of a bound on the cut, and then of the cut found."""
    problem = data.in_floats
    finite = problem.capacity[problem.capacity < np.inf]
    bound = measure_below(finite, np.inf)[0]
    while TINY / EPSILON < bound < LARGEST_AMOUNT:
        assert data.terminals is not None
        unit = bound * 8 * sum(map(len, data.terminals)) / FLOW_LIMIT
        unit = math.ldexp(1.0, math.frexp(unit)[1])
        plenty = int(2 * bound / unit)
        units = (problem.capacity.clip(0, 2 * bound) / unit).astype(np.int64)
        if not (found := _push(data, units, None, run, plenty)):
            return None
        assert found.cut is not None
        leaving = problem.crossing(found.cut)[0]
        value = float(problem.capacity[leaving].sum())
        if not value or not value < bound / LOOSE_BOUND:
            found.flow = np.where(leaving, problem.capacity, found.flow * unit)
            return found
        bound = value
    return None


def _push(
    data: FlowData, capacity: I64, unlimited: Mask | None, run: Run, plenty: int = 0
) -> Optimum | None:
    """`plenty` is more than can flow, if that is known."""
    assert data.terminals is not None
    (sources, sinks), nodes = data.terminals, data.nodes.count
    if unlimited is not None:
        plenty = exact_sum(capacity[~unlimited]) + 1
        capacity = np.minimum(capacity, min(plenty, FLOW_LIMIT))
    plenty = plenty or largest_size(capacity) * len(capacity) + 1
    if plenty * (len(sources) + len(sinks)) >= FLOW_LIMIT:
        return None
    supply = np.zeros(nodes, np.int64)
    supply[sources], supply[sinks] = plenty, -plenty
    network = Network(
        tail=data.tail, head=data.head, cost=data.cost.values, capacity=capacity, supply=supply
    )
    run.note("methods", "combinatorial")
    with run.attempt("no costs"):
        flow, inside, unsent = route_most(network, run)
    if plenty * len(sources) - unsent >= plenty:
        return None
    return Optimum(flow, np.zeros(nodes, np.int64), cut=inside)
