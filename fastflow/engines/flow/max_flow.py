"""A maximum flow, costs aside: a feasible flow, or the cut that rules one out.

The method is push-relabel (Goldberg and Tarjan, 1988), in O(n^2 m) at worst.
"""

import math
from functools import partial

import numpy as np

from ...graph.failures import NoFlowError
from ...graph.network import HUB_DEGREE, Network
from ...kernels.compiler.types import FLOW_LIMIT, I64, NONE, PAUSED, U32, Mask, new_counters
from ...kernels.flow import max_flow
from ...kernels.structures import residual, tree_sweep
from ...kernels.structures.arcs import sum_of_positives
from ...kernels.structures.residual import Residual
from ...runtime.run import Run
from ...support.sampling import sample_of
from ...support.sizes import CACHED_ARCS, START_WORK
from .acyclic import cancel_cycles_of
from .residual import read_flow, residual_graph

# Arcs of over 64 times the median capacity are used first, if they are under 30% of all arcs.
WIDE, WIDE_SHARE = 64, 0.3
THIN_DEPTH = 4  # A thin graph is over 4 sqrt(n) hops deep, which is twice a square grid's depth.


def hops_from(graph: Residual, excess: I64, direction: int) -> U32:
    """Residual hops from the nearest excess (direction 1) or to the nearest deficit (-1)."""
    hops, order = np.empty((2, len(excess)), np.uint32)
    residual.search_hops(graph, excess, direction, hops, order)
    return hops


def _push(network: Network, flow: I64, excess: I64, run: Run) -> Residual:
    """`excess` is kept up to date, but `flow` is stale until it is read from the graph returned."""
    run.enter("max_flow")
    if (wide := _few_wide_arcs(network, excess)) is not None:
        run.note("engines", "wide_arcs_first")
        _push_part(network, flow, excess, wide, run)
    graph = residual_graph(network, flow, run)
    _push_and_relabel(graph, excess, run)
    return graph


def _push_part(network: Network, flow: I64, excess: I64, arcs: np.ndarray, run: Run) -> None:
    part, inner = network.on_arcs(arcs, network.supply), flow.take(arcs)
    read_flow(_push(part, inner, excess, run), inner, run)
    flow[arcs] = inner


def _few_wide_arcs(network: Network, excess: I64) -> I64 | None:
    """If there are such, a large excess should take them first, or it leaks into all the others."""
    if network.arcs < CACHED_ARCS:
        return None
    sample = np.sort(sample_of(network.capacity))
    least = WIDE * int(sample[len(sample) // 2]) + WIDE
    if least > FLOW_LIMIT or min(sample[-1], excess.max()) <= least:
        return None
    wide = np.flatnonzero(network.capacity > least)
    return wide if len(wide) < WIDE_SHARE * network.arcs else None


def _push_and_relabel(graph: Residual, excess: I64, run: Run) -> None:
    run.enter("push_relabel")
    state = graph, excess, max_flow.empty_labels(len(excess)), new_counters()
    push = partial(max_flow.push_to_deficits, *state)
    if run.drive(push, state[-1], START_WORK) == PAUSED:  # which is one round of a large graph
        _sweep_if_thin(graph, excess, run)
        run.drive(push, state[-1])


def _sweep_if_thin(graph: Residual, excess: I64, run: Run) -> None:
    nodes, tree = len(excess), tree_sweep.empty_tree(len(excess))
    is_hub = np.diff(graph.first) > HUB_DEGREE * len(graph.slots) // nodes
    if tree_sweep.span_breadth_first(graph, is_hub, tree) > THIN_DEPTH * math.sqrt(nodes):
        run.note("engines", "tree_sweep")
        tree_sweep.sweep_tree(graph, excess, is_hub, tree, nodes - int(is_hub.sum()))


def route_most(network: Network, run: Run) -> tuple[I64, Mask, int]:
    """An acyclic flow from sources to sinks, the supply side of a cut, and what is left."""
    flow = np.full(network.arcs, 0, np.int64)  # pages of zeros would fault when read, and again
    excess = network.supply.copy()
    graph = _push(network, flow, excess, run)
    inside, unsent = hops_from(graph, excess, 1) != NONE, sum_of_positives(excess)
    stranded = np.where(inside, excess - network.supply, 0)  # negative for what a source has sent
    read_flow(graph, flow, run)
    cancel_cycles_of(network.nodes, network.tail, network.head, flow, run, stranded)
    return flow, inside, unsent


def make_feasible(network: Network, flow: I64, run: Run) -> None:
    """Change `flow` to meet the supplies, or raise NoFlowError."""
    excess = network.excess(flow)
    if excess.any():
        read_flow(_push(network, flow, excess, run), flow, run)
        if excess.any():
            raise NoFlowError


def push_excess(network: Network, flow: I64, run: Run) -> Mask:
    """Change `flow` to route all it can. Returns the nodes that stranded excess can still reach."""
    excess = network.excess(flow)
    graph = _push(network, flow, excess, run)
    read_flow(graph, flow, run)
    return hops_from(graph, excess, 1) != NONE


def push_along(network: Network, flow: I64, arcs: U32, run: Run) -> None:
    """Change `flow` on these arcs alone, to route all the excess that they can."""
    _push_part(network, flow, network.excess(flow), arcs, run)


def tightest_cuts(network: Network, run: Run) -> tuple[Mask, Mask]:
    """The nodes whose supply cannot all leave, and those whose demand cannot all enter.

    Each set has the largest shortfall possible. Here the supplies need not sum to zero.
    """
    excess = network.supply.copy()
    graph = _push(network, np.zeros(network.arcs, np.int64), excess, run)
    return hops_from(graph, excess, 1) != NONE, hops_from(graph, excess, -1) != NONE
