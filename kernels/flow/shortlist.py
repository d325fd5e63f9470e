"""Choose the few arcs of a dense network that an optimal flow is likely to use."""

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.types import I64, INT_MAX, NONE, U32, Mask
from ..input.numbering import hashed

CLASSES = 4  # of neighbours, by number; each node nominates its best arc to each class


@helper
def _offer(least: I64, best: U32, entry: int, reduced: int, arc: int) -> None:
    """Ties go by a hash, or all nodes would choose the same neighbours."""
    is_tied = reduced == least[entry]
    if reduced < least[entry] or (is_tied and hashed(arc, NONE) < hashed(best[entry], NONE)):
        least[entry], best[entry] = reduced, arc


@kernel
def nominate_arcs(
    tail: U32, head: U32, cost: I64, potential: I64, closed: Mask, least: I64, best: U32
) -> int:
    """Fill `best`, which has CLASSES entries a node, with arcs of least reduced cost or NONE.

    Returns the least reduced cost of all arcs that are not `closed`.
    """
    for entry in range(len(best)):
        least[entry], best[entry] = INT_MAX, NONE
    lowest = INT_MAX
    for arc in range(len(tail)):
        start, end = tail[arc], head[arc]
        reduced = cost[arc] + potential[start] - potential[end]
        leaving = np.uint32(CLASSES * start + end % CLASSES)
        entering = np.uint32(CLASSES * end + start % CLASSES)
        if reduced <= max(least[leaving], least[entering]) and not closed[arc]:
            lowest = min(lowest, reduced)
            _offer(least, best, leaving, reduced, arc)
            _offer(least, best, entering, reduced, arc)
    return lowest


@kernel
def send_directly(tail: U32, head: U32, capacity: I64, order: U32, flow: I64, excess: I64) -> None:
    """Use each arc in `order` that leads straight from an excess to a deficit."""
    for arc in order:
        amount = min(excess[tail[arc]], -excess[head[arc]])
        if amount > 0:
            amount = min(amount, capacity[arc] - flow[arc])
            flow[arc] += amount
            excess[tail[arc]] -= amount
            excess[head[arc]] += amount
