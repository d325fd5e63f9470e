"""Potentials that make every weight non-negative, or a negative cycle."""

import numpy as np

from ..graph.digraph import Digraph
from ..graph.network import Network, Solution
from ..kernels.forest import label_components
from ..kernels.types import I64
from ..primitives.label_correcting import LabelCorrector, tree_by_order
from ..problem.integer import CycleError
from ..runtime.run import OutOfTimeError, Run, Start
from .flows import solve_network

QUICK_PASSES = 10  # ordinary graphs need fewer
PATIENT_PASSES = 35  # a matching costs about three times as much


def feasible_potentials(graph: Digraph, run: Run, start: I64 | int = 0) -> I64:
    """Label correcting from the labels `start`, and the surer ways if that is slow."""
    labels = LabelCorrector(graph, np.arange(graph.nodes, dtype=np.uint32), run, start)
    if labels.advance(None if run.method == "combinatorial" else QUICK_PASSES):
        return labels.distance
    if (potential := potentials_by_order(graph, run)) is not None:
        return potential
    if labels.advance(PATIENT_PASSES):
        return labels.distance
    del labels  # the matching is the peak of memory
    return potentials_by_matching(graph, run)


def potentials_by_order(graph: Digraph, run: Run) -> I64 | None:
    tree = tree_by_order(graph, slice(None), run)
    return tree[0] if tree else None


def potentials_by_matching(graph: Digraph, run: Run) -> I64:
    """Section 8 of the paper: split each node in two, joined at cost 0, and match the halves.

    A perfect matching is a set of disjoint cycles. If none is negative then matching each node
    to itself is optimal, and complementary slackness makes the tail halves' duals feasible.
    """
    nodes, arcs = graph.nodes, len(graph.tail)
    network = _split_nodes(graph)
    solution = Solution.cold(network)
    try:
        solve_network(network, solution, run)
    except OutOfTimeError as stop:
        stop.state = Start(solution.potential[:nodes])
        raise
    used = np.flatnonzero(solution.flow[:arcs])
    if sum(graph.weight[used].tolist()) < 0:
        raise CycleError(_negative_cycle_among(graph, used))
    return solution.potential[:nodes]


def _split_nodes(graph: Digraph) -> Network:
    nodes, arcs = graph.nodes, len(graph.tail)
    everyone = np.arange(nodes, dtype=np.uint32)
    return Network(
        tail=np.concatenate((graph.tail, everyone)),
        head=np.concatenate((graph.head, everyone)) + np.uint32(nodes),
        cost=np.concatenate((graph.weight, np.zeros(nodes, np.int64))),
        capacity=np.ones(arcs + nodes, np.int64),
        supply=np.repeat(np.array([1, -1], np.int64), nodes),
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
