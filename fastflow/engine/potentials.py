"""Potentials that make every weight non-negative, or a negative cycle."""

import numpy as np

from ..kernels.forest import label_components
from ..kernels.label_correcting import relax_in_order
from ..kernels.types import DONE, I64, OVERFLOW
from ..problem.integer import CycleError
from ..run import OutOfTimeError, Run
from .digraph import Digraph
from .label_correcting import LabelCorrector
from .network import Network, RangeError, Solution
from .strategy import solve_network

QUICK_PASSES = 10  # ordinary graphs need fewer
PATIENT_PASSES = 35  # a matching costs about three times as much


def feasible_potentials(graph: Digraph, run: Run, start: I64 | int = 0) -> I64:
    """Label correcting from the labels `start`, and the surer ways if that is slow."""
    labels = LabelCorrector(graph, np.arange(graph.nodes, dtype=np.uint32), run, start)
    if labels.advance(None if run.method == "combinatorial" else QUICK_PASSES):
        return labels.distance
    if (potential := potentials_by_order(graph, run)) is not None:
        return potential
    return labels.distance if labels.advance(PATIENT_PASSES) else potentials_by_matching(graph, run)


def potentials_by_order(graph: Digraph, run: Run) -> I64 | None:
    """One pass in topological order, or None if the graph has a cycle."""
    run.enter("topological_order")
    potential = np.zeros(graph.nodes, np.int64)
    waiting, queue = np.zeros((2, graph.nodes + 1), np.uint32)
    status = relax_in_order(graph.adjacency, potential, waiting, queue)
    if status == OVERFLOW:
        raise RangeError
    return potential if status == DONE else None


def potentials_by_matching(graph: Digraph, run: Run) -> I64:
    """Section 8 of the paper: split each node in two, joined at cost 0, and match the halves.

    A perfect matching is a set of disjoint cycles. If none is negative then matching each node
    to itself is optimal, and complementary slackness makes the tail halves' duals feasible.
    """
    nodes, arcs = graph.nodes, len(graph.tail)
    everyone = np.arange(nodes, dtype=np.uint32)
    network = Network(
        tail=np.concatenate((graph.tail, everyone)),
        head=np.concatenate((graph.head, everyone)) + np.uint32(nodes),
        cost=np.concatenate((graph.weight, np.zeros(nodes, np.int64))),
        capacity=np.ones(arcs + nodes, np.int64),
        supply=np.repeat(np.array([1, -1], np.int64), nodes),
    )
    solution = Solution.cold(network)
    try:
        solve_network(network, solution, run)
    except OutOfTimeError as stop:
        stop.state = solution.potential[:nodes]
        raise
    used = np.flatnonzero(solution.flow[:arcs])
    if sum(graph.weight[used].tolist()) < 0:
        raise CycleError(_negative_cycle_among(graph, used))
    return solution.potential[:nodes]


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
