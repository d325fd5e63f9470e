"""A transport by the network simplex, on a matrix of floats that is priced a row at a time.

Only the basis is stored as arcs. Each dual is worked out from its parent's whenever it changes, so
rounding does not build up, and is as fine near the heaviest node as the costs there allow.
"""

from typing import NamedTuple

import numpy as np

from ..check.rule import DEAR, EPSILON, GAP
from ..compiler.jit import expanded, helper, kernel
from ..compiler.lanes import WIDTH, first_at_most, least, lesser, load, load_any, splat, store
from ..compiler.types import BEYOND, F64, I64, INT_MAX, LONG_PATH, NONE, ReadOnlyF64
from ..flow.simplex import Basis, attach, exchange
from ..matrix.cells import view_at
from ..structures.plans import (
    BULK,
    COL_ERROR,
    HEADER,
    PAIRS,
    PIVOTS,
    POWER,
    READING,
    ROW_ERROR,
    Plan,
    plan_of,
)
from .masses import Terms, count_units, top_up_small

NOISE = 32 * EPSILON  # of a dual: a pair must gain more than this to enter
OPEN = BEYOND  # the room on a pair; all the masses are less
PRICED_ROWS = 8  # A pivot takes the best pair of so many rows, whose scan costs about as much.


def scratch_for(rows: int, cols: int) -> int:
    return (rows + 1) * (cols + WIDTH) + 9 * (rows + cols + 1 + WIDTH)


class _Tableau(NamedTuple):
    """The nodes that have mass. A last row or column may take up what is spare."""

    rows: int
    cols: int
    width: int  # of a row, which is padded with inf
    cost: F64
    dual: F64
    safe: F64  # each dual less its noise
    slot_cost: F64  # of each arc of the basis, up to a ceiling
    slot_entry: I64


@helper
def _copy_costs(terms: Terms, kept: I64, table: _Tableau) -> None:
    """`kept` lists the given node of each, or -1 for the one that takes up what is spare."""
    given_cols = len(terms.mass) - terms.rows
    cols = kept[table.rows :][: table.cols]
    real = table.cols - (cols[table.cols - 1] < 0)
    for row in range(table.rows):
        copy, node = table.cost[row * table.width :], kept[row]
        store(copy, table.width - WIDTH, splat(np.inf))
        costs = terms.cost[max(node, 0) * given_cols :]
        if node < 0:
            for col in range(real):
                copy[col] = terms.penalty[cols[col]]
        elif real == given_cols:
            for col in range(real):
                copy[col] = costs[col]
        else:
            for col in range(real):
                copy[col] = costs[np.uint64(cols[col] - terms.rows)]
        if real < table.cols:
            copy[real] = terms.penalty[node]


@helper
def _least(costs: F64, width: int, dual: F64) -> float:
    lowest = splat(np.inf)
    for start in range(0, width, WIDTH):
        lowest = lesser(load(costs, start) - load(dual, start), lowest)
    return least(lowest)


@helper
def _place_of(lowest: float, costs: F64, width: int, dual: F64) -> int:
    for start in range(0, width, WIDTH):
        lane = first_at_most(load(costs, start) - load(dual, start), lowest)
        if lane < WIDTH:
            return start + lane
    return 0


@helper
def _fill(table: _Tableau, units: I64, is_greedy: bool, left: I64, parent: I64) -> float:
    """Each row fills its cheapest columns, or else the next: the north-west corner rule.

    A node that runs out hangs from the other end of that pair, and keeps the amount in `left`,
    negated. Returns the cost.
    """
    rows, width, total, next_col = table.rows, table.width, 0.0, 0
    level = table.safe  # what each column's cost is measured from; -inf once it is full
    for node in range(rows + table.cols):
        left[node], parent[node] = units[node], -1
    for start in range(0, width if is_greedy else 0, WIDTH):
        store(level, start, splat(0.0))
    for row in range(rows):
        costs = table.cost[row * width :]
        while left[row] > 0:
            while left[rows + next_col] <= 0:
                next_col += 1
            col = next_col
            lowest = _least(costs, width, level) if is_greedy else np.inf
            if abs(lowest) < np.inf:
                col = _place_of(lowest, costs, width, level)
            amount = min(left[row], left[rows + col])
            total += costs[col] * amount
            left[row] -= amount
            left[rows + col] -= amount
            level[col] = level[col] if left[rows + col] else -np.inf
            child, other = (rows + col, row) if left[row] else (row, rows + col)
            parent[child], left[child] = other, -amount
    return total


@helper
def _plant(table: _Tableau, left: I64, parent: I64, top: int, basis: Basis) -> int:
    """The tree of `top` hangs from that node. Returns how many slots are in use."""
    rows, root, links, slots = table.rows, table.rows + table.cols, basis.links, 0
    node, below, carried = top, -1, 0
    while node >= 0:
        above, amount = parent[node], left[node]
        parent[node], left[node] = below, carried
        node, below, carried = above, node, amount
    for node in range(root + 1):
        basis.child[node], links[node].subtree = NONE, 1
    for node in range(root):
        link, above = links[node], parent[node]
        attach(basis, node, root if above < 0 else above)
        link.arc, link.up, link.down = NONE, INT_MAX, 0
        if above >= 0:
            flow, room = -left[node], OPEN
            link.arc = slots
            link.up = room if node < rows else flow
            link.down = flow if node < rows else room
            table.slot_entry[slots] = min(node, above) * table.width + max(node, above) - rows
            slots += 1
    return slots


@helper
def _set_duals(table: _Tableau, basis: Basis, top: int) -> int:
    """Of `top` and all below it, breadth first. Returns how many are below; `queue` lists them."""
    links = basis.links
    child = basis.child
    sibling = basis.sibling
    queue = basis.queue
    dual = table.dual
    arc = links[top].arc
    dual[top] = 0.0 if arc == NONE else table.slot_cost[arc] - dual[links[top].parent]
    table.safe[top], queue[0] = dual[top] - NOISE * abs(dual[top]), child[top]
    front, back = np.uint32(0), np.uint32(child[top] != NONE)
    while front < back:
        node = queue[front]
        front = np.uint32(front + 1)
        dual[node] = own = table.slot_cost[links[node].arc] - dual[links[node].parent]
        table.safe[node] = own - NOISE * abs(own)
        queue[back] = child[node]
        back = np.uint32(back + (child[node] != NONE))
        queue[back] = sibling[node]
        back = np.uint32(back + (sibling[node] != NONE))
    return np.int64(back)


@helper
def _flow_at(table: _Tableau, basis: Basis, node: int) -> int:
    link = basis.links[node]
    return 0 if link.arc == NONE else link.down if node < table.rows else link.up


@helper
def _price_basis(table: _Tableau, basis: Basis, slots: int, ceiling: float, counts: bool) -> None:
    """Set all duals, at costs of at most `ceiling`. If it `counts`, also the subtrees' sizes."""
    links, root = basis.links, table.rows + table.cols
    for slot in range(slots):
        table.slot_cost[slot] = min(table.cost[table.slot_entry[slot]], ceiling)
    for start in range(root, table.rows + table.width):
        table.safe[start] = 0.0
    top = np.int64(basis.child[root])
    while top != NONE:
        below = _set_duals(table, basis, top)
        for position in range(below - 1 if counts else -1, -1, -1):
            link = links[basis.queue[position]]
            links[link.parent].subtree += link.subtree
        links[root].subtree += links[top].subtree * counts
        top = np.int64(basis.sibling[top])


@helper
def _pivot_to_optimum(table: _Tableau, basis: Basis, slots: int, pivots: int) -> tuple[int, int]:
    """Returns the slots in use, and how many `pivots` are left; fewer than none if it gave up."""
    rows, width, safe = table.rows, table.width, table.safe
    col_safe, row, quiet_rows, room = safe[rows:], 0, 0, np.int64(OPEN)
    while quiet_rows < rows and pivots >= 0:
        worst, best_row, best = 0.0, -1, 0.0
        for _ in range(min(PRICED_ROWS, rows)):
            lowest = _least(table.cost[row * width :], width, col_safe)
            if lowest - safe[row] < worst:
                worst, best_row, best = lowest - safe[row], row, lowest
            row, quiet_rows = row + 1 if row + 1 < rows else 0, quiet_rows + 1
        if best_row < 0:
            continue
        col = _place_of(best, table.cost[best_row * width :], width, col_safe)
        _, top, old_slot, _, _ = exchange(basis, best_row, rows + col, slots, room, np.int64(0))
        slot = slots
        if old_slot == NONE:
            slots += 1
        else:
            slot = basis.links[top].arc = old_slot
        table.slot_entry[slot] = best_row * width + col
        table.slot_cost[slot] = table.cost[best_row * width + col]
        _set_duals(table, basis, top)
        quiet_rows, pivots = 0, pivots - 1
    return slots, pivots


@helper
def _weigh(table: _Tableau, basis: Basis, units: I64) -> tuple[float, float, float]:
    """The sums of |cost| times flow, of |cost| in use, and of |dual| times mass."""
    gross = gains = weight = 0.0
    for node in range(table.rows + table.cols):
        weight += abs(table.dual[node]) * units[node]
        flow = _flow_at(table, basis, node)
        if flow:
            size = abs(table.slot_cost[basis.links[node].arc])
            gross, gains = gross + size * flow, gains + size
    return gross, gains, weight


@helper
def _ceiling_for_all(table: _Tableau) -> tuple[float, float]:
    """A cost that passes that of any path, and a bound on what a path's negative costs gain."""
    lowest = highest = 0.0
    for entry in range(table.rows * table.width):
        cost = table.cost[entry]
        lowest, highest = min(lowest, cost), max(highest, cost if cost < np.inf else 0.0)
    nodes = table.rows + table.cols
    return 2 * nodes * (highest - lowest) + 1, -nodes * lowest


@expanded
def _solve(
    terms: Terms, pivots: int, floats: F64, whole: I64, basis: Basis, plan: Plan
) -> tuple[int, int]:
    """Returns how many pairs it lists, or -1 if it finds no plan; and the pivots that are left."""
    size = len(terms.mass) + 1
    given_units, kept, units = whole, whole[size:], whole[2 * size :]
    left, parent, slot_entry = whole[3 * size :], whole[4 * size :], whole[5 * size :]
    unit, spare = count_units(terms, given_units)
    if not unit:
        return -1, pivots
    nodes = rows = top = np.int64(0)
    for node in range(size):
        if (node == terms.rows and spare < 0) or (node == size - 1 and spare > 0):
            kept[nodes], units[nodes], top, nodes = -1, abs(spare), nodes, nodes + 1
        rows = nodes if node == terms.rows else rows
        if node < size - 1 and given_units[node]:
            kept[nodes], units[nodes], nodes = node, given_units[node], nodes + 1
            top = nodes - 1 if not spare and given_units[node] > units[top] else top
    span, width = size + WIDTH, (nodes - rows + WIDTH - 1) // WIDTH * WIDTH
    numbers = floats[3 * span :], floats, floats[span:], floats[2 * span :]
    table = _Tableau(rows, nodes - rows, width, *numbers, slot_entry)
    _copy_costs(terms, kept, table)
    in_order = greedy = 0.0
    for attempt in range(3):  # the corner rule is optimal for histograms on a line, and tried twice
        if attempt < 2 or in_order < greedy:
            in_order, greedy = greedy, _fill(table, units, attempt == 1, left, parent)
    slots, ceiling = _plant(table, left, parent, top, basis), np.inf
    for slot in range(slots):
        if ceiling == np.inf and not table.cost[slot_entry[slot]] < np.inf:
            ceiling = _ceiling_for_all(table)[0]
    is_first = slots >= 0
    while True:
        _price_basis(table, basis, slots, ceiling, is_first)
        slots, pivots = _pivot_to_optimum(table, basis, slots, pivots)
        gross, gains, weight = _weigh(table, basis, units)
        if pivots < 0 or not weight < np.inf:
            return -1, pivots
        if 2 * NOISE * weight <= GAP * gross:
            break
        # An empty arc of the basis may cost far more than any in use, and blur the duals.
        needed = 2 * (gains + _ceiling_for_all(table)[1])
        if not needed < ceiling / 2:
            break
        ceiling, is_first = needed, False
    count = _list_pairs(terms, table, basis, kept, unit, gross, plan)
    _spread_duals(terms, table, kept, spare, plan.dual)
    if count >= 0 and terms.row_error:
        count = top_up_small(terms, unit, plan, count, floats)
    return count, pivots


@helper
def _list_pairs(
    terms: Terms, table: _Tableau, basis: Basis, kept: I64, unit: float, gross: float, plan: Plan
) -> int:
    """-1 if mere residue goes over dear pairs, where it should be dropped."""
    count, moved, on_residue, mass = 0, 0.0, 0.0, terms.mass
    error = terms.row_error + terms.col_error
    for node in range(terms.rows):
        moved += mass[node]
    for node in range(table.rows + table.cols):
        flow = _flow_at(table, basis, node)
        if not flow:
            continue
        above, amount = np.int64(basis.links[node].parent), flow * unit
        row, col = kept[min(node, above)], kept[max(node, above)]
        if min(row, col) >= 0:
            plan.row[count], plan.col[count], plan.amount[count] = row, col - terms.rows, amount
            count += 1
            is_foreign = LONG_PATH * amount < min(mass[row], mass[col])  # unlike a tail's own mass
            if amount <= error * moved and is_foreign:
                on_residue += amount * max(table.slot_cost[basis.links[node].arc], 0.0)
    return -1 if on_residue > DEAR * error * (gross * unit - on_residue) else count


@helper
def _spread_duals(terms: Terms, table: _Tableau, kept: I64, spare: int, dual: F64) -> None:
    """A node with no mass gets the highest dual that is feasible, and no row gets more."""
    rows, cols, cost = terms.rows, len(dual) - terms.rows, terms.cost
    rounding, shift = 2 * EPSILON, 0.0
    for node in range(len(dual)):
        dual[node] = np.inf
    optional = -1 if terms.penalty[rows] < np.inf else np.int64(terms.penalty[0] < np.inf)
    if optional:  # no optional node's dual may pass its penalty, and one with mass left meets it
        shift = -np.inf
        for node in range(table.rows + table.cols):
            if kept[node] >= 0 and (node < table.rows) == (optional > 0):
                shift = max(shift, table.dual[node] - terms.penalty[kept[node]])
    for node in range(table.rows + table.cols):
        if kept[node] >= 0:
            own = table.dual[node] - (shift if (node < table.rows) == (optional > 0) else -shift)
            dual[kept[node]] = own - rounding * abs(own)
    col_dual, highest = dual[rows:], table.safe
    if table.cols - (spare > 0) < cols:
        for col in range(cols):
            highest[col] = terms.penalty[rows + col]
        for row in range(rows):
            costs, own = cost[row * cols :], dual[row]
            for col in range(cols if own < np.inf else 0):
                highest[col] = min(highest[col], costs[col] - own)
        for col in range(cols):
            own = highest[col] if highest[col] < np.inf else 0.0
            col_dual[col] = own - rounding * abs(own) if col_dual[col] == np.inf else col_dual[col]
    for row in range(rows):
        own = min(_least_of_any(cost[row * cols :][:cols], col_dual), terms.penalty[row], dual[row])
        dual[row] = own if own < np.inf else 0.0


@helper
def _least_of_any(costs: ReadOnlyF64, dual: F64) -> float:
    lowest = splat(np.inf)
    for start in range(0, len(costs), WIDTH):  # past the end, NaN is passed over
        lowest = lesser(load_any(costs, start) - load_any(dual, start), lowest)
    return least(lowest)


@kernel
def transport_members(
    costs: ReadOnlyF64,
    rows: int,
    masses: ReadOnlyF64,
    readings: ReadOnlyF64,
    penalty: ReadOnlyF64,
    pivots: int,
    basis: Basis,
    scratch: F64,
    wholes: I64,
    numbers: F64,
) -> None:
    """Each gets so many `pivots` at most. All may share their masses."""
    nodes = len(penalty)
    entries, floats = rows * (nodes - rows), scratch[6 * (nodes + 1) :]
    whole = view_at(np.int64(scratch.ctypes.data), 6 * (nodes + 1), np.int64)
    for member in range(len(wholes) // (HEADER + 2 * nodes)):
        plan, cost = plan_of(wholes, numbers, member, nodes), costs[member * entries :][:entries]
        own, count, left = member if len(masses) > nodes else 0, -1, pivots
        mass, reading = masses[own * nodes :][:nodes], readings[own * READING :]
        if reading[POWER]:
            terms = Terms(
                cost, rows, penalty, mass, reading[ROW_ERROR], reading[COL_ERROR], reading[BULK]
            )
            count, left = _solve(terms, pivots, floats, whole, basis, plan)
        plan.whole[PAIRS], plan.whole[PIVOTS] = count, pivots - left
