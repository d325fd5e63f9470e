"""Potentials that make every weight non-negative, or a negative cycle."""

import numpy as np

from ..kernels.forest import label_components
from ..kernels.types import I64
from ..problem.integer import CycleError
from ..run import UNLIMITED, OutOfTimeError, Run
from .label_correcting import Digraph, correct_labels
from .network import Network, NoFlowError, RangeError, Solution
from .strategy import solve_network

LABEL_PASSES = 60  # work for each arc and node; a matching costs several times more


def label_budget(graph: Digraph, run: Run) -> float:
    """How long label correcting may try before the reduction to matching takes over."""
    if run.method == "combinatorial":
        return UNLIMITED
    return LABEL_PASSES * (len(graph.tail) + graph.nodes) + 1e6


def feasible_potentials(graph: Digraph, run: Run, start: I64 | int = 0) -> I64:
    """Label correcting from the labels `start`, and the reduction to matching if that is slow."""
    everyone = np.arange(graph.nodes, dtype=np.uint32)
    found = correct_labels(graph, everyone, run, label_budget(graph, run), start)
    return found[0] if found else potentials_by_matching(graph, run)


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
    except NoFlowError:  # a matching exists, so a search ran out of range
        raise RangeError from None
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
