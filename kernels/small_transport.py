"""A whole small transport problem in one call: a greedy start, and then the network simplex."""

from typing import NamedTuple

import numpy as np

from .forest import Forest
from .jit import helper, kernel
from .simplex import Arcs, Basis, pivot_until, plant
from .types import DONE, F64, I64, INT_MAX, NONE, Given

OPEN = 2**61  # the capacity of an allowed pair; the masses total less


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


@helper
def _scale_masses(mass: F64, rows: int, scales: Scales, left: I64) -> bool:
    """The largest mass takes up what rounding leaves. Returns False if they do not balance."""
    surplus, largest = 0, 0
    for node in range(len(mass)):
        left[node] = np.int64(np.rint(mass[node] * scales.mass))
        surplus += left[node] if node < rows else -left[node]
        largest = node if mass[node] > mass[largest] else largest
    is_rounding = not scales.are_exact and abs(surplus) <= 2.0**-44 * left[largest]
    left[largest] -= surplus if largest < rows else -surplus
    return surplus == 0 or is_rounding


@helper
def _list_pairs(cost: Given, rows: int, cols: int, scale: float, arcs: Arcs) -> bool:
    """Returns False for NaN or -inf."""
    are_numbers = True
    for row in range(rows):
        for col in range(cols):
            arc = np.uint64(row * cols + col)
            is_allowed = cost[arc] < np.inf
            are_numbers &= cost[arc] > -np.inf
            arcs.tail[arc], arcs.head[arc], arcs.flow[arc] = row, rows + col, 0
            arcs.cost[arc] = np.int64(np.rint(cost[arc] * scale)) if is_allowed else 0
            arcs.capacity[arc] = OPEN if is_allowed else 0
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
                is_open = (left[np.uint64(rows + col)] > 0) & (arcs.capacity[pair] > 0)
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


@kernel
def plan_transport(
    cost: Given,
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
    plant(arcs, forest, basis)
    if pivot_until(arcs, basis, potential, counters, INT_MAX) != DONE:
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
