"""The short way: which problems are small enough for one compiled call, and that call.

Each function returns None for whatever it does not take, bad input too. The long way then solves
the problem, or explains what is wrong with it.
"""

import math
from typing import Any

import numpy as np

from ..kernels import simplex, small_assignment, small_graphs, small_transport
from ..kernels.forest import Forest
from ..kernels.small_transport import Plan, Scales
from ..kernels.types import F64, I64

ASSIGNMENT_ENTRIES = 120_000  # the matrix stays in the cache, and no search lasts long
TRANSPORT_ENTRIES = 40_000  # beyond this, a shortlist beats pivoting on all pairs
GRAPH_ARCS = GRAPH_NODES = 128  # Bellman-Ford for each path still beats any set-up
MASS_BITS, COST_BITS = 60, 51  # for all masses, and for the dearest pair on paths of 512
LEAST_MASS = 2.0**-16  # of their total: a smaller one would lose digits in those bits


def assign(matrix: F64) -> tuple[F64, int, int, bool, F64, I64] | None:
    """The costs as solved, their shape, whether that is the transpose, and the kernel's arrays."""
    rows, cols = matrix.shape
    if not 0 < rows * cols <= ASSIGNMENT_ENTRIES:
        return None
    is_turned = rows > cols
    if is_turned:
        matrix, rows, cols = matrix.T, cols, rows
    cost = matrix.ravel()
    floats = np.empty(small_assignment.float_space(rows, cols))
    whole = np.empty(small_assignment.integer_space(rows, cols), np.int64)
    if small_assignment.assign_rows(cost, rows, cols, is_turned, floats, whole):
        return cost, rows, cols, is_turned, floats, whole
    return None


def transport(
    cost: F64, mass: F64, rows: int, cost_places: int | None, mass_places: int | None
) -> tuple[Plan, int] | None:
    """The plan and its pivots. The places are those of short decimals, or None."""
    total, dearest = float(mass.sum()), float(np.abs(cost).max(initial=0, where=cost != np.inf))
    if not (mass.min() >= 0 and 1e-100 < total < 1e100 and 1e-100 < dearest < 1e100):
        return None
    if mass_places is None and mass.min(initial=total, where=mass > 0) < LEAST_MASS * total:
        return None
    cost_scale = _scale(dearest, COST_BITS - max(len(mass) // 512, 0).bit_length(), cost_places)
    mass_scale = _scale(total, MASS_BITS if mass_places is None else 50, mass_places)
    if not (cost_scale and mass_scale):
        return None
    nodes, pairs = len(mass), len(cost)
    ends, numbers = np.empty((2, pairs), np.uint32), np.empty((3, pairs), np.int64)
    arcs = simplex.Arcs(ends[0], ends[1], numbers[0], numbers[1], numbers[2])
    tree, whole = np.empty((3, nodes), np.uint32), np.empty((3, nodes), np.int64)
    plan, counters = (
        Plan(whole[0], whole[1], np.empty(nodes), np.empty(nodes)),
        simplex.new_counters(),
    )
    scales = Scales(cost_scale, mass_scale, mass_places is not None)
    state = arcs, Forest(tree[0], tree[1], tree[2]), simplex.empty_basis(nodes, pairs), whole[2]
    used = small_transport.plan_transport(cost, mass, rows, scales, *state, counters, plan)
    if used < 0:
        return None
    plan = Plan(plan.row[:used], plan.col[:used], plan.amount[:used], plan.dual)
    return plan, int(counters[simplex.PIVOTS])


def _scale(largest: float, bits: int, places: int | None) -> float:
    """What brings `largest` within these bits, or 0 if decimals would not stay exact."""
    if places is None:
        return math.ldexp(1.0, bits - math.frexp(largest)[1])
    return 10.0**places if largest * 10.0**places < 2.0 ** min(bits, 44) else 0.0


def flow(arcs: tuple[I64, I64, I64, I64], supply: I64) -> tuple[I64, I64, I64] | None:
    """The flow, the potentials and some scratch, for tails, heads, costs and capacities."""
    nodes, count = len(supply), len(arcs[0])
    if count > GRAPH_ARCS or not 0 < nodes <= GRAPH_NODES:
        return None
    found = np.empty(count, np.int64), np.empty(nodes, np.int64), np.empty(2 * nodes, np.int64)
    return found if small_graphs.find_small_flow(*arcs, supply, *found) else None


def tree(tail: I64, head: I64, weight: I64, source: int, nodes: Any) -> tuple[I64, I64] | None:
    """The distances and parent arcs."""
    if not 0 < len(tail) <= GRAPH_ARCS:
        return None
    nodes = max(int(tail.max()), int(head.max())) + 1 if nodes is None else nodes
    if not 0 <= source < nodes <= GRAPH_NODES:
        return None
    found = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    return found if small_graphs.find_small_tree(tail, head, weight, source, *found) else None
