"""A maximum flow between terminals, by two search trees (Boykov and Kolmogorov, 2004).

It has no polynomial bound, but on pictures and other graphs of short paths it takes a few passes.
It works in floats, which keep the digits of each flow whatever the spread of the capacities, and
hold integers below 2^53 exactly.
"""

from functools import partial

import numpy as np

from ...kernels.compiler.types import DONE, F64, U32, Mask
from ...kernels.flow import two_trees
from ...kernels.flow.two_trees import NODE, Graph, Trees
from ...runtime.run import Run
from ...support.sizes import START_WORK
from .acyclic import cancel_cycles_of

PASSES = 60  # Give up after this many passes over the arcs, which is about what push-relabel costs.


def flow_by_trees(
    nodes: int, tail: U32, head: U32, capacity: F64, sources: U32, sinks: U32, run: Run
) -> tuple[F64, Mask] | None:
    """A flow with no cycles, and the smallest source side of a minimum cut."""
    run.enter("two_trees")
    terminal, side, is_waiting = (
        np.zeros(nodes, np.int8),
        np.empty(nodes, np.int8),
        np.empty(nodes, np.int8),
    )
    terminal.put(sources, 1)
    terminal.put(sinks, -1)
    graph = Graph(tail, head, capacity, np.empty(len(tail)), np.empty(2 * len(tail), np.uint32))
    waiting, orphans = np.empty(nodes + 1, np.uint32), np.empty(nodes, np.uint32)
    trees = Trees(np.empty(nodes, NODE), side, is_waiting, waiting, orphans)
    fed, drained, counters = np.empty(nodes), np.empty(nodes), two_trees.new_counters()
    if not two_trees.plant_trees(graph, terminal, trees, fed, drained, counters):
        run.give_up("unlimited arcs join a source to a sink")
        return None
    budget = PASSES * len(tail) + START_WORK
    status = run.drive(partial(two_trees.grow_trees, graph, trees, counters), counters, budget)
    if status != DONE:
        run.give_up("the paths are long, or one has no limit")
        return None
    cancel_cycles_of(nodes, tail, head, graph.flow, run)
    two_trees.fill_terminal_arcs(graph, terminal, trees.nodes, fed, drained)
    return graph.flow, side + terminal > 0
