"""Feasible potentials, or a negative cycle, from a matching that the flow table solves."""

import numpy as np

from ..graph.digraph import Digraph
from ..graph.failures import CycleError
from ..graph.network import Network, Solution
from ..graph.sides import Sides
from ..kernels.compiler.types import COST_LIMIT, I64, INT_MAX
from ..kernels.structures.arcs import largest_size, reduce_costs
from ..kernels.structures.forest import label_components
from ..runtime.run import OutOfTimeError, Run, Start
from .flows import solve_network


def potentials_by_matching(graph: Digraph, labels: I64 | None, run: Run) -> I64:
    """Section 8 of the paper: split each node in two, joined at cost 0, and match the halves.

    A perfect matching is a set of disjoint cycles. If none is negative then matching each node
    to itself is optimal, and complementary slackness makes the tail halves' duals feasible.
    """
    nodes, arcs = graph.nodes, len(graph.tail)
    start = _start_from(labels, graph)
    network = _split_nodes(graph, start)
    solution = Solution.cold(network)
    try:
        solve_network(network, solution, run)
    except OutOfTimeError as stop:
        stop.state = Start(solution.potential[:nodes] + start)
        raise
    used = np.flatnonzero(solution.flow[:arcs])
    if sum(graph.weight[used].tolist()) < 0:
        raise CycleError(_negative_cycle_among(graph, used))
    return solution.potential[:nodes] + start


def _start_from(labels: I64 | None, graph: Digraph) -> I64:
    """Unfinished labels narrow the range of the weights, which saves the auction phases."""
    if labels is not None:
        is_reached = labels != INT_MAX
        start = np.where(is_reached, labels, labels[is_reached].max(initial=0))
        if largest_size(start) + largest_size(graph.weight) <= COST_LIMIT // (4 * graph.nodes):
            return start
    return np.zeros(graph.nodes, np.int64)


def _split_nodes(graph: Digraph, start: I64) -> Network:
    nodes, arcs = graph.nodes, len(graph.tail)
    everyone = np.arange(nodes, dtype=np.uint32)
    cost = np.zeros(arcs + nodes, np.int64)
    reduce_costs(graph.tail, graph.head, graph.weight, start, cost[:arcs])
    return Network(
        tail=np.concatenate((graph.tail, everyone)),
        head=np.concatenate((graph.head, everyone)) + np.uint32(nodes),
        cost=cost,
        capacity=np.ones(arcs + nodes, np.int64),
        supply=np.repeat(np.array([1, -1], np.int64), nodes),
        sides=Sides(rows=nodes, cols=nodes, edges=arcs + nodes),
    )


def _negative_cycle_among(graph: Digraph, used: I64) -> I64:
    """`used` holds disjoint cycles, and at least one is negative."""
    leader = np.empty(graph.nodes, np.uint32)
    label_components(graph.tail[used], graph.head[used], leader)
    weight = np.zeros(graph.nodes, object)
    np.add.at(weight, leader[graph.tail[used]], graph.weight[used].astype(object))
    node = int(np.argmin(weight))
    entering = np.full(graph.nodes, -1, np.int64)
    entering[graph.head[used]] = used
    return np.append(graph.path(entering, int(graph.tail[entering[node]]), node), entering[node])
