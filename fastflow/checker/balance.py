"""Whether each node of a float flow balances, by the rule of `kernels/check/rule.py`."""

import numpy as np

from ..graph.digraph import strong_components
from ..kernels.check import floats as check_floats
from ..kernels.check.rule import DRIFT
from ..kernels.compiler.types import F64
from ..problem.bounded_flow import BoundedFlow
from .arcs import Totals


def unbalanced_node(
    problem: BoundedFlow, cost: np.ndarray, flow: F64, totals: Totals, low: F64, high: F64
) -> tuple[int | None, float]:
    """The node whose out-flow is furthest from its range, if they miss by too much in all.

    Also gives the residue that the flow may leave.
    """
    precision, beyond = problem.precision, np.empty(problem.nodes)
    assert precision is not None
    ranges = totals.outflow, low, high, precision.supply
    missed, sent = check_floats.find_imbalances(*ranges, DRIFT, beyond)
    residue = precision.residue(max(sent, totals.driven))
    if missed <= residue:
        return None, residue
    share = np.where(flow == problem.capacity, precision.capacity, precision.flow)
    share = np.maximum(share, np.where(flow == problem.floor, precision.lower, precision.flow))
    error = DRIFT * share * _without_circulation(problem, cost, flow, totals.outflow)
    for end in (problem.tail, problem.head):
        beyond -= np.bincount(end, error, problem.nodes)
    return None if beyond.clip(0).sum() <= residue else int(beyond.argmax()), residue


def _without_circulation(problem: BoundedFlow, cost: np.ndarray, flow: F64, outflow: F64) -> F64:
    """The size of each flow, but no more than enters or is driven round its strong component."""
    size, used = np.abs(flow) * (problem.tail != problem.head), np.flatnonzero(flow)
    tail, head, amount = problem.tail[used], problem.head[used], flow[used]
    start, end = np.where(amount > 0, tail, head), np.where(amount > 0, head, tail)
    count, component = strong_components(problem.nodes, start, end)
    is_inner = component[start] == component[end]

    def in_each(arcs: np.ndarray) -> np.ndarray:
        return np.bincount(component[end], size[used] * arcs, count)

    lower, capacity = problem.floor[used], problem.capacity[used]
    gaining = in_each(is_inner & (np.sign(cost[used]) == -np.sign(amount)))
    blocked = in_each(is_inner & ((amount == capacity) | (amount == lower)))
    forced = in_each(is_inner & ((lower > 0) | (capacity < 0)))
    entering = in_each(~is_inner) + np.bincount(component, outflow.clip(0), count)
    most = entering + forced + np.minimum(gaining, blocked)
    size[used] = np.where(is_inner, np.minimum(size[used], most[component[end]]), size[used])
    return size
