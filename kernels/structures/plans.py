"""The answers for a stack of small matrices, of which one matrix is a stack of one.

Each member has a row in each of two tables, with room for as many pairs as it has nodes. Nodes are
the rows, then the columns.

    whole    pairs (-1 if it is not solved), pivots, the row of each pair, the column of each
    numbers  cost, error bound, the amount of each pair, the dual of each node
"""

from typing import NamedTuple

from ..compiler.jit import expanded
from ..compiler.types import F64, I64

PAIRS, PIVOTS, HEADER = range(3)
COST, ERROR = range(HEADER)
# What the masses of a member stand for: the power of ten that has made them whole, the errors of
# rows and of columns as shares of them, and the total of those below any stand-ins.
POWER, ROW_ERROR, COL_ERROR, BULK, READING = range(5)


class Plan(NamedTuple):
    whole: I64  # the header
    numbers: F64
    row: I64
    col: I64
    amount: F64
    dual: F64


@expanded
def plan_of(wholes: I64, numbers: F64, member: int, nodes: int) -> Plan:
    begin = member * (HEADER + 2 * nodes)
    middle, end = begin + HEADER + nodes, begin + HEADER + 2 * nodes
    return Plan(
        wholes[begin:],
        numbers[begin:],
        wholes[begin + HEADER : middle],
        wholes[middle:end],
        numbers[begin + HEADER : middle],
        numbers[middle:end],
    )
