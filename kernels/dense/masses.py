"""The masses of a transport as whole units that balance exactly."""

import math
from typing import NamedTuple

import numpy as np

from ..check.rule import AMOUNT_ERROR, EPSILON, RESIDUE
from ..compiler.jit import expanded, helper
from ..compiler.types import COST_LIMIT, F64, I64, ROOMY_BITS, ReadOnlyF64
from ..input.masses import sum_up_to
from ..structures.plans import Plan


class Terms(NamedTuple):
    """Nodes are the rows, then the columns. Each pays its `penalty` for a unit that it leaves."""

    cost: ReadOnlyF64  # row after row
    rows: int
    penalty: ReadOnlyF64  # inf if all must move
    mass: ReadOnlyF64
    row_error: float  # of each mass, as a share of it
    col_error: float
    bulk: float  # the total of the masses below any stand-ins


@helper
def _count(mass: F64, units: I64) -> int:
    """Each mass as the nearest multiple of the smallest. Returns their sum, or 0 if it is huge."""
    smallest, total = np.inf, 0
    for node in range(len(mass)):
        smallest = min(smallest, mass[node]) if mass[node] else smallest
    for node in range(len(mass)):
        units[node] = np.int64(min(np.rint(mass[node] / smallest), 2**ROOMY_BITS))
        total += units[node]
    return total if total < math.sqrt(2**ROOMY_BITS) else 0


@expanded
def _in_equal_units(terms: Terms, total: float, units: I64) -> float:
    """The unit, if the masses are counts over their sums; or else 0.

    Many groups of such masses balance exactly. Rounded, each would leave a residue to route.
    """
    mass, rows = terms.mass, terms.rows
    supplied, demanded = _count(mass[:rows], units[:rows]), _count(mass[rows:], units[rows:])
    if not (supplied and demanded):
        return 0.0
    common = math.gcd(supplied, demanded)
    unit = total / (supplied // common * demanded)
    for node in range(len(mass)):
        units[node] *= (demanded if node < rows else supplied) // common
        error = terms.row_error if node < rows else terms.col_error
        if abs(units[node] * unit - mass[node]) > error * mass[node]:
            return 0.0
    return unit


@expanded
def count_units(terms: Terms, units: I64) -> tuple[float, int]:
    """Returns the mass of a unit, or 0 if the masses cannot all move; and the units to spare.

    Those are the rows' if positive, and the columns' if negative. Only one side may be optional,
    and then as a whole. The tail of a spread gets no units.
    """
    mass, rows, row_error, col_error = terms.mass, terms.rows, terms.row_error, terms.col_error
    supplied, demanded = sum_up_to(mass[:rows], np.inf), sum_up_to(mass[rows:], np.inf)
    most = 2 * min(supplied, demanded)  # a larger mass is never used up
    supplied, demanded = sum_up_to(mass[:rows], most), sum_up_to(mass[rows:], most)
    leeway = row_error * supplied + col_error * demanded
    is_balanced = abs(supplied - demanded) <= leeway
    can_spare = terms.penalty[0 if supplied > demanded else rows] < np.inf
    if not (1e-200 < most < 2 / EPSILON / len(mass) ** can_spare and (is_balanced or can_spare)):
        return 0.0, 0
    unit, row_factor, col_factor, tail = 1.0, 1.0, 1.0, 0.0
    if leeway:
        total = max(supplied, demanded)
        if is_balanced:  # each side gives way in proportion to its error
            total = supplied - (supplied - demanded) * (row_error * supplied / leeway)
            unit = _in_equal_units(terms, total, units)
            if unit:
                return unit, 0
            row_factor, col_factor = total / supplied, total / demanded
        unit = math.ldexp(1 / COST_LIMIT, math.frexp(total)[1])
        tail = RESIDUE * most / (16 * len(mass))
    spare, largest = 0, 0
    for node in range(len(mass)):
        scaled = min(mass[node], most) * (row_factor if node < rows else col_factor) / unit
        units[node] = np.int64(np.rint(scaled)) if mass[node] > tail else 0
        spare += units[node] if node < rows else -units[node]
        largest = node if mass[node] > mass[largest] else largest
    if is_balanced:
        units[largest] -= spare if largest < rows else -spare
    return unit, 0 if is_balanced else spare


@helper
def _tightest_pair(terms: Terms, dual: F64, node: int) -> tuple[int, int]:
    rows, cols, best, least = terms.rows, len(dual) - terms.rows, 0, np.inf
    for other in range(rows, len(dual)) if node < rows else range(0, rows):
        entry = min(node, other) * cols + max(node, other) - rows
        if terms.mass[other] and terms.cost[entry] - dual[other] < least:
            best, least = other, terms.cost[entry] - dual[other]
    return min(node, best), max(max(node, best) - rows, 0)


@helper
def top_up_small(terms: Terms, unit: float, plan: Plan, count: int, left: F64) -> int:
    """Where a mass is too small for whole units to meet it, a much larger partner makes it up.

    Returns how many pairs there are then.
    """
    mass, rows, least, total = terms.mass, terms.rows, np.inf, 0.0
    for node in range(len(mass)):
        left[node], total = mass[node], total + mass[node]
        least = min(least, mass[node]) if mass[node] else least
    if least * AMOUNT_ERROR > unit:
        return count
    for pair in range(count):
        left[plan.row[pair]] -= plan.amount[pair]
        left[rows + plan.col[pair]] -= plan.amount[pair]
    for pair in range(count):
        row, col = plan.row[pair], rows + plan.col[pair]
        small, large = (row, col) if mass[row] < mass[col] else (col, row)
        change = left[small]
        if abs(change) <= min(unit, EPSILON * mass[large], plan.amount[pair]):
            plan.amount[pair] += change
            left[small] = 0.0
    may_stay = terms.bulk >= total / 4  # as residue
    for node in range(len(mass)):
        penalty = terms.penalty[node]
        must_move = not may_stay if penalty == np.inf else plan.dual[node] < penalty
        if mass[node] and left[node] == mass[node] and must_move:
            plan.row[count], plan.col[count] = _tightest_pair(terms, plan.dual, node)
            plan.amount[count], count = mass[node], count + 1
    return count
