"""Distances between many pairs of nodes, in a graph of floats that has many arcs of length 0.

Nodes that reach each other at no cost become one. Each pair left is searched from both ends (Pohl,
1971), and pairs with an end in common share that end's search.
"""

from functools import partial

import numpy as np

from ...graph.digraph import Digraph, strong_components
from ...kernels.compiler.types import F64, U32, new_counters
from ...kernels.paths import pairs
from ...runtime.run import Run


def distances_between(graph: Digraph, start: U32, end: U32, limit: F64, run: Run) -> F64:
    """Each pair's distance or its `limit`, whichever is less."""
    is_free = graph.weight == 0
    count, part = strong_components(graph.nodes, graph.tail[is_free], graph.head[is_free])
    part = part.astype(np.uint32)
    start, end, found = part[start], part[end], limit.copy()
    found[start == end] = 0
    if not found.any():
        return found
    tail, head = part.take(graph.tail), part.take(graph.head)
    kept = np.flatnonzero((tail != head) & (graph.weight.view(np.float64) < found.max()))
    tail, head, weight = tail.take(kept), head.take(kept), graph.weight.take(kept)
    ahead, back = (
        pairs.new_search(Digraph(count, *ends, weight).adjacency)
        for ends in ((tail, head), (head, tail))
    )
    is_open = found > 0
    as_start, as_end = (np.bincount(ends[is_open], minlength=count)[ends] for ends in (start, end))
    for chosen, searches, shared, own in (
        (as_start >= as_end, (ahead, back), start, end),
        (as_start < as_end, (back, ahead), end, start),
    ):
        some = np.flatnonzero(chosen & is_open)
        some, counters = some[shared[some].argsort()], new_counters()
        lengths = found[some]
        measure = partial(
            pairs.measure_pairs, *searches, shared[some], own[some], lengths, counters
        )
        run.drive(measure, counters)
        found[some] = lengths
    return found
