"""A whole small transport problem in one call: a greedy start, and then the network simplex."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.lanes import WIDTH, if_less, least, lesser, load_any, splat
from ..compiler.types import COST_LIMIT, F64, I64, INT_MAX, NONE, ReadOnlyF64
from ..flow.simplex import DRIFT, PIVOTS, Arcs, Basis, pivot, plant, store_flow
from ..structures.forest import Forest

OPEN = 2**61  # the capacity of a pair; the masses total less
FORBIDDEN = 2**60  # the cost of a forbidden pair; the checker rejects a plan that uses one
BLOCK_ROWS = 8  # to search for each pivot: scans are cheap, and better pivots are fewer


class Scales(NamedTuple):
    """What makes integers of the numbers. Unless `are_exact`, masses may miss their balance."""

    cost: float
    mass: float
    are_exact: bool


class Plan(NamedTuple):
    """Room for the used pairs, and for the duals of the rows and then of the columns."""

    row: I64
    col: I64
    amount: F64
    dual: F64


@kernel
def measure(cost: ReadOnlyF64, mass: F64) -> tuple[float, float, float]:
    """The largest size of an allowed cost, the total mass, and the least mass other than 0."""
    dearest, total, lightest = splat(0.0), 0.0, np.inf
    for start in range(0, len(cost), WIDTH):
        lanes = load_any(cost, start)
        size = lesser(lanes, splat(0.0) - lanes)  # negative, so that the least is the largest
        dearest = lesser(if_less(lanes, splat(np.inf), size, dearest), dearest)
    for node in range(len(mass)):
        total += mass[node]
        lightest = min(lightest, mass[node]) if mass[node] else lightest
    return -least(dearest), total, lightest


@helper
def _scale_masses(mass: F64, rows: int, scales: Scales, left: I64) -> bool:
    """The largest mass takes up what rounding leaves. Returns False if they do not balance."""
    surplus, largest = 0, 0
    for node in range(len(mass)):
        left[node] = np.int64(np.rint(mass[node] * scales.mass))
        surplus += left[node] if node < rows else -left[node]
        largest = node if mass[node] > mass[largest] else largest
    is_rounding = not scales.are_exact and abs(surplus) <= 2.0**-42 * left[largest]
    left[largest] -= surplus if largest < rows else -surplus
    return surplus == 0 or is_rounding


@helper
def _list_pairs(cost: ReadOnlyF64, rows: int, cols: int, scale: float, arcs: Arcs) -> bool:
    """Returns False for NaN or -inf."""
    are_numbers = True
    for row in range(rows):
        for col in range(cols):
            arc = np.uint64(row * cols + col)
            is_allowed = cost[arc] < np.inf
            are_numbers &= cost[arc] > -np.inf
            arcs.tail[arc], arcs.head[arc], arcs.flow[arc] = row, rows + col, 0
            arcs.cost[arc] = np.int64(np.rint(cost[arc] * scale)) if is_allowed else FORBIDDEN
            arcs.capacity[arc] = OPEN
    return are_numbers


@helper
def _fill_greedily(arcs: Arcs, rows: int, cols: int, left: I64, forest: Forest) -> bool:
    """Each row in turn fills its cheapest columns. A node that runs out hangs by that last arc."""
    placed = 0
    for node in range(rows + cols):
        forest.parent_arc[node] = NONE
    for row in range(rows):
        while left[row]:
            arc, cheapest = -1, INT_MAX
            for col in range(cols):
                pair = np.uint64(row * cols + col)
                is_open = (left[np.uint64(rows + col)] > 0) & (arcs.cost[pair] < FORBIDDEN)
                if is_open & (arcs.cost[pair] < cheapest):
                    arc, cheapest = row * cols + col, arcs.cost[pair]
            if arc < 0:
                return False
            end = np.int64(arcs.head[arc])
            arcs.flow[arc] = amount = min(left[row], left[end])
            left[row] -= amount
            left[end] -= amount
            child, parent = (end, row) if left[row] else (row, end)
            forest.order[placed], forest.parent[child], forest.parent_arc[child] = (
                child,
                parent,
                arc,
            )
            placed += 1
    for node in range(rows + cols):
        if forest.parent_arc[node] == NONE:
            forest.order[placed] = node
            placed += 1
    return True


@helper
def _pivot_to_optimum(arcs: Arcs, rows: int, basis: Basis, potential: I64, counters: I64) -> bool:
    """Like the general simplex, but it searches whole rows, which vectorizes."""
    cols = len(potential) - rows
    col_potential, row, quiet_rows = potential[rows:], 0, 0
    while quiet_rows < rows:
        worst, worst_row = 0, -1
        for _ in range(min(max(BLOCK_ROWS, rows // cols), rows)):
            costs, lowest = arcs.cost[row * cols :], INT_MAX
            for col in range(np.uint64(cols)):
                lowest = min(lowest, costs[col] - col_potential[col])
            if lowest + potential[row] < worst:
                worst, worst_row = lowest + potential[row], row
            row, quiet_rows = row + 1 if row + 1 < rows else 0, quiet_rows + 1
        if worst_row >= 0:
            arc, quiet_rows = worst_row * cols, 0
            while arcs.cost[arc] + potential[worst_row] - potential[arcs.head[arc]] != worst:
                arc += 1
            counters[PIVOTS] += 1
            if not pivot(arcs, basis, potential, arc, counters):
                return False
    for node in range(len(potential)):
        store_flow(arcs, basis, node)
        potential[node] += counters[DRIFT]
    return True


@kernel
def plan_transport(
    cost: ReadOnlyF64,
    mass: F64,
    rows: int,
    scales: Scales,
    arcs: Arcs,
    forest: Forest,
    basis: Basis,
    potential: I64,
    counters: I64,
    plan: Plan,
) -> int:
    """Returns how many pairs are used, or -1 if the input is bad or this way cannot solve it."""
    cols, left = len(mass) - rows, potential
    if not (
        _scale_masses(mass, rows, scales, left) and _list_pairs(cost, rows, cols, scales.cost, arcs)
    ):
        return -1
    if not _fill_greedily(arcs, rows, cols, left, forest):
        return -1
    for position in range(len(mass) - 1, -1, -1):
        node = forest.order[position]
        above = forest.parent_arc[node]
        if above != NONE:
            step = -arcs.cost[above] if node < rows else arcs.cost[above]
            potential[node] = potential[forest.parent[node]] + step
            if abs(potential[node]) > COST_LIMIT:
                return -1
    plant(arcs, forest, basis)
    if not _pivot_to_optimum(arcs, rows, basis, potential, counters):
        return -1
    for node in range(len(mass)):
        plan.dual[node] = (-potential[node] if node < rows else potential[node]) / scales.cost
    used = 0
    for arc in range(len(cost)):
        if arcs.flow[arc]:
            plan.row[used], plan.col[used] = arcs.tail[arc], arcs.head[arc] - rows
            plan.amount[used] = arcs.flow[arc] / scales.mass
            used += 1
    return used
