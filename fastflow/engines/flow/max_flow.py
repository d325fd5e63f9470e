"""A maximum flow, costs aside: a feasible flow, or the cut that rules one out.

The method is push-relabel (Goldberg and Tarjan, 1988), in O(n^2 m) at worst. Where paths are short,
incremental breadth-first search (Goldberg, Hed, Kaplan, Tarjan and Werneck, 2011) goes first, with
a budget.
"""

import numpy as np

from ...graph.failures import NoFlowError
from ...graph.network import Network
from ...kernels.compiler.types import DONE, FLOW_LIMIT, I64, NONE, U32, Mask
from ...kernels.flow import max_flow, search_trees
from ...kernels.structures import residual
from ...kernels.structures.arcs import sum_of_positives
from ...kernels.structures.residual import Residual
from ...runtime.run import Run
from ...runtime.team import SMALLEST_SPLIT
from ...support.sampling import sample_of
from ...support.sizes import CACHED_ARCS
from .residual import read_flow, residual_graph

NEAR_SHARE = 0.5  # Paths are taken to be short if half of the nodes are terminals or join a hub.
# Arcs of over 64 times the median capacity are used first, if they are under 30% of all arcs.
WIDE, WIDE_SHARE = 64, 0.3
PATH_PASSES = 12  # The search trees' budget in passes, which is about what push-relabel needs.


def hops_from(graph: Residual, excess: I64, direction: int) -> U32:
    """Residual hops from the nearest excess (direction 1) or to the nearest deficit (-1)."""
    hops, order = np.empty((2, len(excess)), np.uint32)
    residual.search_hops(graph, excess, direction, hops, order)
    return hops


def _push(network: Network, flow: I64, excess: I64, run: Run) -> Residual:
    """Short paths are quickest to send one by one. Pushing merges the long ones.

    `excess` is kept up to date, but `flow` is stale until it is read from the graph returned.
    """
    run.enter("max_flow")
    if (wide := _few_wide_arcs(network, excess)) is not None:
        run.note("engines", "wide_arcs_first")
        _push_part(network, flow, excess, wide, run)
    graph = residual_graph(network, flow, run)
    if not (_has_short_paths(network, excess) and _by_search_trees(network, graph, excess, run)):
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


def _has_short_paths(network: Network, excess: I64) -> bool:
    """Whether most nodes are terminals or next to a hub, as the pixels in a segmentation are."""
    near = int(np.count_nonzero(excess)) + sum(
        int(network.degree[h]) for h in network.hubs if h >= 0
    )
    return near > NEAR_SHARE * network.nodes and not network.is_narrow


def _by_search_trees(network: Network, graph: Residual, excess: I64, run: Run) -> bool:
    run.enter("search_trees")
    hubs = [hub for hub in network.hubs if hub >= 0]
    if network.arcs >= SMALLEST_SPLIT and not _are_joined(graph, hubs):
        _within_each_half(graph, excess, hubs, run)
    return _grow_forests(graph, excess, np.ones(len(excess), np.bool_), run)


def _are_joined(graph: Residual, hubs: list[int]) -> bool:
    ends = (graph.slots["head"][graph.first[hub] : graph.first[hub + 1]] for hub in hubs)
    return any((heads == hub).any() for heads in ends for hub in hubs)


def _within_each_half(graph: Residual, excess: I64, hubs: list[int], run: Run) -> None:
    """Both halves of the nodes use the hubs, with half their excess each, but no arc in common."""
    run.note("engines", "two_sided_search_trees")
    is_low = np.arange(len(excess)) < len(excess) // 2
    allowed, low_excess = np.array([is_low, ~is_low]), excess * is_low
    allowed[:, hubs], low_excess[hubs] = True, excess[hubs] // 2
    shares = low_excess, excess - low_excess
    run.team.map(lambda half: _grow_forests(graph, shares[half], allowed[half], run), range(2))
    np.add(*shares, out=excess)


def _grow_forests(graph: Residual, excess: I64, allowed: Mask, run: Run) -> bool:
    counters, budget = search_trees.new_counters(), PATH_PASSES * len(graph.slots) * allowed.mean()
    state = graph, excess, search_trees.new_forests(excess, allowed), counters
    status = run.drive(lambda until: search_trees.grow_forests(*state, until), counters, budget)
    return status == DONE


def _push_and_relabel(graph: Residual, excess: I64, run: Run) -> None:
    run.enter("push_relabel")
    state = graph, excess, max_flow.empty_labels(len(excess)), max_flow.new_counters()
    run.drive(lambda until: max_flow.push_to_deficits(*state, until), state[-1])


def route_most(network: Network, run: Run) -> tuple[I64, Mask, int]:
    """A flow that balances all nodes without supply, the supply side of a cut, and what is left."""
    flow = np.full(network.arcs, 0, np.int64)  # pages of zeros would fault when read, and again
    excess = network.supply.copy()
    graph = _push(network, flow, excess, run)
    inside, unsent = hops_from(graph, excess, 1) != NONE, sum_of_positives(excess)
    stranded = np.where(inside, excess - network.supply, 0)  # negative for what a source has sent
    if (stranded > 0).any():
        _push_and_relabel(graph, stranded, run)
    read_flow(graph, flow, run)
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
