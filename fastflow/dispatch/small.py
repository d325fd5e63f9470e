"""The short way: which problems are small enough for one compiled call, and that call.

Each function returns None for whatever it does not take, bad input too. The long way then solves
the problem, or explains what is wrong with it.
"""

import math

import numpy as np

from ..kernels.compiler.types import F64, I64
from ..kernels.flow import simplex
from ..kernels.small import assignment as small_assignment
from ..kernels.small import graphs as small_graphs
from ..kernels.small import transport as small_transport
from ..kernels.small.transport import Plan, Scales
from ..kernels.structures.forest import Forest

SMALL_ENTRIES = 1_000_000  # a copy costs little, and the matrix way's set-up still counts
THIN_ENTRIES = 4_000_000  # for a thin matrix, whose many columns make that set-up dear
ASSIGNMENT_WORK = 50_000_000  # rows^2 * cols: up to this, even the longest searches are quick
STEPS_A_ROW = 10  # beyond that, the short way is for easy assignments only
GRAPH_ARCS = GRAPH_NODES = 128  # Bellman-Ford for each path still beats any set-up
DEAREST_WHOLE, DEAREST = 2.0**24, 1e100  # a flow's total then fits an int64, or a float
LONGEST_WHOLE = 2.0**40  # a weight: along a path, rounding then stays below one
MASS_BITS, COST_BITS = 60, 56  # for all masses, and for the dearest pair
LEAST_MASS = 2.0**-24  # of their total: in those bits, a smaller one would be off by over 1e-11


def takes_assignment(rows: int, cols: int) -> bool:
    entries = rows * cols
    if entries <= SMALL_ENTRIES:
        return entries > 0
    return entries <= THIN_ENTRIES and entries * min(rows, cols) <= ASSIGNMENT_WORK


def assign(matrix: F64) -> tuple[F64, int, int, bool, F64, I64] | None:
    """The costs as solved, their shape, whether that is the transpose, and the kernel's arrays."""
    rows, cols = matrix.shape
    is_turned = rows > cols
    if is_turned:
        matrix, rows, cols = matrix.T, cols, rows
    cost = matrix.ravel()
    floats = np.empty(small_assignment.float_space(rows, cols))
    whole = np.empty(small_assignment.integer_space(rows, cols), np.int64)
    steps = rows * rows if rows * rows * cols <= ASSIGNMENT_WORK else STEPS_A_ROW * rows
    if small_assignment.assign_rows(cost, rows, cols, is_turned, steps, floats, whole):
        return cost, rows, cols, is_turned, floats, whole
    return None


def transport(
    cost: F64, mass: F64, rows: int, cost_places: int | None, mass_places: int | None
) -> tuple[Plan, int] | None:
    """The plan and its pivots. The places are those of short decimals, or None."""
    dearest, total, lightest = small_transport.measure(cost, mass)
    if not (lightest > 0 and 1e-100 < total < 1e100 and 1e-100 < dearest < 1e100):
        return None
    if mass_places is None and lightest < LEAST_MASS * total:
        return None
    cost_scale = _scale(dearest, COST_BITS, cost_places)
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


def flow(
    tail: I64, head: I64, cost: F64, capacity: I64, supply: I64, is_exact: bool
) -> tuple[I64, F64, I64] | None:
    """The flow, the potentials and some scratch. If `is_exact`, the costs are whole."""
    nodes, arcs = len(supply), len(tail)
    if arcs > GRAPH_ARCS or not 0 < nodes <= GRAPH_NODES:
        return None
    found = np.empty(arcs, np.int64), np.empty(nodes), np.empty(2 * nodes, np.int64)
    given = tail, head, cost, capacity, supply, DEAREST_WHOLE if is_exact else DEAREST
    return found if small_graphs.find_small_flow(*given, *found) else None


def tree(
    tail: I64, head: I64, weight: F64, source: int, is_exact: bool, nodes: int | None
) -> tuple[F64, I64] | None:
    """The distances and parent arcs."""
    if not 0 < len(tail) <= GRAPH_ARCS:
        return None
    nodes = max(tail.tolist() + head.tolist()) + 1 if nodes is None else nodes
    if not 0 <= source < nodes <= GRAPH_NODES:
        return None
    found, most = (
        (np.empty(nodes), np.empty(nodes, np.int64)),
        LONGEST_WHOLE if is_exact else DEAREST,
    )
    return found if small_graphs.find_small_tree(tail, head, weight, source, most, *found) else None
