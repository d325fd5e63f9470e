"""A maximum flow between terminals, by two search trees (Boykov and Kolmogorov, 2004).

It has no polynomial bound, but on pictures and other graphs of short paths it takes a few passes.
It works in floats, which keep the digits of each flow whatever the spread of the capacities, and
hold integers below 2^53 exactly.
"""

from functools import partial

import numpy as np

from ...kernels.compiler.jit import BATCH
from ...kernels.compiler.types import (
    BACK,
    DONE,
    F64,
    FRONT,
    I8,
    I64,
    PATHS,
    PAUSED,
    U32,
    WORK,
    Mask,
    new_counters,
)
from ...kernels.flow import two_trees
from ...kernels.flow.two_trees import NODE, Graph, Trees
from ...runtime.run import Run
from ...runtime.team import SMALLEST_SPLIT
from ...support.sampling import sample_of
from ...support.sizes import SOLVE_PASSES, START_WORK, WIDEST_SEAM
from .acyclic import cancel_cycles_of

PATH_WORK = 200  # Give up sooner if a path takes more work than this, as along a chain.


def flow_by_trees(
    nodes: int, tail: U32, head: U32, capacity: F64, sources: U32, sinks: U32, run: Run
) -> tuple[F64, Mask] | None:
    """A flow with no cycles, and the smallest source side of a minimum cut."""
    run.enter("two_trees")
    terminal = np.zeros(nodes, np.int8)
    side = np.empty(nodes, np.int8)
    is_waiting = np.empty(nodes, np.int8)
    terminal.put(sources, 1)
    terminal.put(sinks, -1)
    graph = Graph(tail, head, capacity, np.empty(len(tail)), np.empty(2 * len(tail), np.uint32))
    waiting, orphans = np.empty(nodes + 1, np.uint32), np.empty(nodes, np.uint32)
    trees = Trees(np.empty(nodes, NODE), side, is_waiting, waiting, orphans)
    fed, drained, counters = np.empty(nodes), np.empty(nodes), new_counters()
    middle = _middle(nodes, tail, head, terminal)
    direct = np.empty(BATCH, np.uint32)
    if not two_trees.plant_trees(graph, terminal, trees, fed, drained, middle, direct, counters):
        run.give_up("unlimited arcs join a source to a sink")
        return None
    status = _grow_in_two(graph, trees, middle, counters, run) if middle else DONE
    if status == DONE:
        if middle:
            two_trees.join_parts(graph, terminal, trees, middle, counters)
        status = _grow(graph, trees, counters, run)
    if status != DONE:
        run.give_up("the paths are long, or one has no limit")
        return None
    cancel_cycles_of(nodes, tail, head, graph.flow, run)
    two_trees.fill_terminal_arcs(graph, terminal, trees.nodes, fed, drained)
    return graph.flow, side + terminal > 0


def _middle(nodes: int, tail: U32, head: U32, terminal: I8) -> int:
    """Where a large mesh falls into two parts with few arcs between them, or else 0."""
    if len(tail) < SMALLEST_SPLIT:
        return 0
    start, end = sample_of(tail), sample_of(head)
    is_inner = (terminal[start] | terminal[end]) == 0
    crosses = (start < nodes // 2) != (end < nodes // 2)
    return nodes // 2 if np.mean(crosses & is_inner) <= WIDEST_SEAM / 2 else 0


def _grow(graph: Graph, trees: Trees, counters: I64, run: Run) -> int:
    grow, status = partial(two_trees.grow_trees, graph, trees, counters), PAUSED
    arcs = len(graph.tail)
    while status == PAUSED and counters[WORK] < START_WORK + min(
        SOLVE_PASSES * arcs, 2 * arcs + PATH_WORK * counters[PATHS]
    ):
        status = run.drive(grow, counters, START_WORK + counters[WORK] // 2)
    return status


def _grow_in_two(graph: Graph, trees: Trees, middle: int, counters: I64, run: Run) -> int:
    """Each part on its own thread (Liu and Sun, 2010). Once DONE, no node waits."""
    run.note("engines", "two_sided_trees")
    waiting, parts = trees.waiting[: counters[BACK]], []
    for own, orphans in zip(
        np.split(waiting, [waiting.searchsorted(np.uint32(middle))]),
        np.split(trees.orphans, [middle]),
        strict=True,
    ):
        ring, own_counters = np.empty(len(orphans) + 1, np.uint32), new_counters()
        ring[: len(own)], own_counters[BACK] = own, len(own)
        parts.append((trees._replace(waiting=ring, orphans=orphans), own_counters))
    statuses = run.team.map(lambda part: _grow(graph, part[0], part[1], run), parts)
    counters[:] = parts[0][1] + parts[1][1]
    counters[FRONT] = counters[BACK] = 0
    return max(statuses)
