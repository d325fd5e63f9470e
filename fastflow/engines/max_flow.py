"""Maximum flow, costs aside: a feasible flow, or the cut that rules one out."""

import numpy as np

from ..graph.failures import NoFlowError
from ..graph.network import Network
from ..kernels import max_flow, residual
from ..kernels.residual import Residual
from ..kernels.types import I64, NONE, U32, Mask
from ..runtime.run import Run


def hops_from(graph: Residual, excess: I64, direction: int) -> U32:
    """Residual hops from the nearest excess (direction 1) or to the nearest deficit (-1)."""
    hops, order = np.empty((2, len(excess)), np.uint32)
    residual.search_hops(graph, excess, direction, hops, order)
    return hops


def _push(network: Network, flow: I64, excess: I64, run: Run) -> Residual:
    run.enter("max_flow")
    graph, labels = network.residual(flow), max_flow.empty_labels(network.nodes)
    counters = max_flow.new_counters()
    run.drive(
        lambda until: max_flow.push_to_deficits(graph, excess, labels, counters, until), counters
    )
    return graph


def make_feasible(network: Network, flow: I64, run: Run) -> None:
    """Change `flow` to meet the supplies, or raise NoFlowError."""
    excess = network.excess(flow)
    if excess.any():
        residual.read_flow(_push(network, flow, excess, run), flow)
        if excess.any():
            raise NoFlowError


def push_excess(network: Network, flow: I64, run: Run) -> Mask:
    """Change `flow` to route all it can. Returns the nodes that stranded excess can still reach."""
    excess = network.excess(flow)
    graph = _push(network, flow, excess, run)
    residual.read_flow(graph, flow)
    return hops_from(graph, excess, 1) != NONE


def tightest_cuts(network: Network, run: Run) -> tuple[Mask, Mask]:
    """The nodes whose supply cannot all leave, and those whose demand cannot all enter.

    Each set has the largest shortfall possible. Here the supplies need not sum to zero.
    """
    excess = network.supply.copy()
    graph = _push(network, np.zeros(network.arcs, np.int64), excess, run)
    return hops_from(graph, excess, 1) != NONE, hops_from(graph, excess, -1) != NONE
