"""An assignment on listed edges, by shortest augmenting paths in floats (Tomizawa, 1971).

A row costs one Dijkstra search, O(m log m) at worst, but most end at once. Duals only grow as far
as the costs in use call for, so a wide spread of costs loses no digits.
"""

from functools import partial

import numpy as np

from ...kernels.compiler.types import DONE, F64, I64, NONE, U32, new_counters
from ...kernels.dense import listed
from ...kernels.structures.adjacency import count_by_tail, grouped_by_node
from ...kernels.structures.heap import empty_heap
from ...runtime.run import Run
from ...support.sizes import START_WORK


def match_by_paths(
    rows: int, row: U32, col: U32, cost: F64, penalty: F64, share: float, passes: int, run: Run
) -> tuple[I64, F64] | None:
    """The edges used, and the duals. Columns follow the rows, and are all optional or as many.

    The answer may miss the optimum by this `share` of it. Unless that is 0, no cost is negative.
    It gives up after so many `passes` over the edges.
    """
    run.enter("listed_paths")
    first, order, nodes = np.zeros(rows + 1, np.uint32), None, len(penalty)
    if not count_by_tail(row, first):
        order = grouped_by_node(rows, row)[1]
        row, col, cost = row.take(order), col.take(order), cost.take(order)
    used, reached_by, touched, tied = np.empty((4, nodes), np.uint32)
    heap, counters = empty_heap(len(row)), new_counters()
    state = listed.State(np.empty(nodes), used, np.empty(nodes), reached_by, touched, tied, heap)
    edges = listed.Edges(first, row, col, cost, penalty)
    resume = partial(listed.match_rows, edges, state, share, counters)
    if run.drive(resume, counters, passes * len(row) + START_WORK) != DONE:
        run.give_up("the paths are long, or a row has none")
        return None
    chosen = used[:rows][used[:rows] != NONE]
    return chosen if order is None else order.take(chosen), state.dual
