"""Transport along a line. The costs are convex in the gap, so masses are paired in sorted order."""

import numpy as np

from ...graph.pairs import PairProblem, Sketch
from ...kernels.compiler.types import I64
from ...runtime.run import Run
from .nominating import union


def sketch_on_line(problem: PairProblem, orders: tuple[I64, I64], run: Run) -> Sketch:
    """A staircase through the sorted pairs, each step to the next row or the next column."""
    run.enter("sorted_line")
    rows, cols = orders
    supplied, demanded = problem.amount[rows].cumsum(), problem.amount[problem.rows + cols].cumsum()
    ends = np.concatenate((supplied[:-1], demanded[:-1]))
    steps = ends.argsort(kind="stable")
    to_next_row = steps < problem.rows - 1
    row, col = (np.concatenate(([0], moves.cumsum())) for moves in (to_next_row, ~to_next_row))
    entries = rows[row] * problem.cols + cols[col]
    flow = np.diff(ends[steps], prepend=0, append=max(supplied[-1], demanded[-1]))
    cost, dual = problem.costs.at(entries), np.zeros(len(problem.amount))
    rise = np.diff(cost.astype(np.longdouble))  # so that the long sums do not drift
    dual[rows] = np.concatenate((cost[:1], rise[to_next_row])).cumsum()
    dual[problem.rows + cols[1:]] = rise[~to_next_row].cumsum()
    # The two dearest pairs bound the duals, and so leave them room when costs become integers.
    listed = union(entries, rows[[0, -1]] * problem.cols + cols[[-1, 0]])
    carried = np.zeros(len(listed))
    carried[np.searchsorted(listed, entries)] = flow
    return Sketch(entries=listed, flow=carried, dual=dual, is_optimal=True)
