"""Assignments and transports on a matrix that fits in the cache, or on a stack of them.

Each is one compiled call, which works in floats and may give up. An assignment takes augmenting
paths over whole rows (Jonker and Volgenant, 1987), in O(n^3) at worst. A transport takes the
network simplex, with rows priced in vector registers. Points on a line take a sort.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.compiler.types import F64, I64
from ...kernels.dense import assignment, line, transport
from ...kernels.flow.simplex import empty_basis
from ...kernels.structures.plans import HEADER
from ...problem.costs.dense import Masses
from ...runtime.run import LARGEST_SCAN

PIVOTS_A_NODE = 100  # Far more than any ordinary transport needs, but ties in floats could cycle.


class Tables(NamedTuple):
    """As `kernels/structures/plans.py` describes them, flattened, and scratch for the checker."""

    wholes: I64
    numbers: F64
    scratch: F64


def _tables(members: int, nodes: int, scratch: int) -> Tables:
    size = members * (HEADER + 2 * nodes)
    return Tables(np.empty(size, np.int64), np.empty(size), np.empty(scratch))


def assign(costs: F64, rows: int, penalty: F64, by_col: bool) -> Tables:
    """Columns must all be optional, or else as many as the rows."""
    cols = len(penalty) - rows
    tables = _tables(len(costs) // (rows * cols), rows + cols, assignment.scratch_for(rows, cols))
    steps = max(LARGEST_SCAN // cols, 10 * rows)
    wholes, numbers, scratch = tables
    assignment.assign_members(costs, rows, penalty, steps, by_col, scratch, wholes, numbers)
    return tables


def move_masses(costs: F64, rows: int, masses: Masses, penalty: F64) -> Tables:
    """At most one side may be optional, and then as a whole."""
    nodes, cols = len(penalty), len(penalty) - rows
    tables = _tables(len(costs) // (rows * cols), nodes, transport.scratch_for(rows, cols))
    given = costs, rows, masses.values, masses.readings, penalty, PIVOTS_A_NODE * nodes
    wholes, numbers, scratch = tables
    transport.transport_members(*given, empty_basis(nodes + 1, 0), scratch, wholes, numbers)
    return tables


def move_along_line(x: F64, y: F64, metric: int, masses: Masses, penalty: F64) -> Tables:
    nodes = len(penalty)
    tables, units = _tables(1, nodes, 2 * nodes), np.empty(nodes, np.int64)
    given = x, y, metric, x.argsort(), y.argsort(), masses.values, masses.readings, penalty
    line.climb_staircase(*given, units, tables.wholes, tables.numbers)
    return tables
