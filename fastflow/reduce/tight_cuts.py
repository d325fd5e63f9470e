"""Presolve by one feasible flow: an arc on no cycle of its residual graph has that flow in all.

Such arcs cross a cut that the supplies fill, or lie where no flow can get. They leave the problem
no interior, which slows every engine.
"""

from dataclasses import replace

import numpy as np

from ..dispatch.flow_traits import SMALL_ARCS
from ..dispatch.paths import feasible_potentials
from ..engines.flow.max_flow import make_feasible
from ..graph.digraph import Digraph
from ..graph.failures import RangeError
from ..graph.network import Network, Solution
from ..kernels import loading
from ..kernels.compiler.types import COST_LIMIT, I64, U32
from ..kernels.structures.arcs import largest_size
from ..runtime.run import Run
from ..support.sampling import sample_of
from .presolve import part_of
from .steps.driver import Step

MOST_TERMINALS = 100  # With more supplies and demands, the maximum flow costs what it saves.
SPREAD = 100  # Bottlenecks are likely if the upper quartile of capacity is 100 times the lower.
MOST_KEPT = 0.9  # A step that keeps over 90% of the arcs does not repay the copying.


def without_tight_cuts(network: Network, run: Run) -> Step | None:
    if not _has_bottlenecks(network):
        return None
    flow = np.zeros(network.arcs, np.int64)
    make_feasible(network, flow, run)
    run.phase("presolve")
    component = _strong_components(network, flow)
    is_inner = component[network.tail] == component[network.head]
    if is_inner.mean() > MOST_KEPT:
        return None
    run.note("engines", "tight_cuts")
    kept, stays = np.flatnonzero(is_inner), np.zeros(network.nodes, np.bool_)
    stays[network.tail[kept]] = stays[network.head[kept]] = True
    crossing = np.flatnonzero(~is_inner & (network.capacity > 0))

    def restore(solution: Solution) -> Solution:
        potential = np.zeros(network.nodes, np.int64)
        flow[kept], potential[stays] = solution.flow, solution.potential
        potential += _offsets(network, Solution(flow, potential), crossing, component)
        if largest_size(potential) > COST_LIMIT:
            raise RangeError
        return Solution(flow, potential)

    rest = replace(network, supply=network.excess(flow * ~is_inner))
    return Step(part_of(rest, kept, stays), restore=restore)


def _has_bottlenecks(network: Network) -> bool:
    """Whether a few supplies, far above the narrow capacities, cross a large network."""
    if network.arcs <= SMALL_ARCS or not 0 < np.count_nonzero(network.supply) <= MOST_TERMINALS:
        return False
    narrow, wide = np.quantile(sample_of(network.capacity), (0.25, 0.75))
    return bool(min(wide, network.supply.max()) > SPREAD * max(narrow, 1))


def _strong_components(network: Network, flow: I64) -> U32:
    with loading:
        from scipy.sparse import coo_array, csgraph

    forward, backward = flow < network.capacity, flow > 0
    start = np.concatenate((network.tail[forward], network.head[backward])).astype(np.int32)
    end = np.concatenate((network.head[forward], network.tail[backward])).astype(np.int32)
    residual = coo_array((np.ones(len(start)), (start, end)), shape=(network.nodes,) * 2)
    return csgraph.connected_components(residual, connection="strong")[1].astype(np.uint32)


def _offsets(network: Network, solution: Solution, crossing: I64, component: U32) -> I64:
    """For each node, what its component must add for the crossing arcs to be optimal too."""
    reduced = network.reduced_cost_at(crossing, solution.potential)
    if largest_size(reduced) > COST_LIMIT:
        raise RangeError
    is_full = solution.flow[crossing] > 0
    tail, head = component[network.tail[crossing]], component[network.head[crossing]]
    start, end = np.where(is_full, head, tail), np.where(is_full, tail, head)
    acyclic = Digraph(int(component.max()) + 1, start, end, np.where(is_full, -reduced, reduced))
    with Run() as untimed:  # it takes a few passes, and also restores a solve that ran out of time
        return feasible_potentials(acyclic, untimed)[component]
