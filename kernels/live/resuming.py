"""Take a network's edits into the dual simplex's basis, and pivot from there.

An edited arc goes to the bound that its reduced cost calls for, which leaves imbalances and cuts it
out of its free tree. A bound that is far away is approached in growing steps, while the arc is
*held* at a nearer one.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel, subroutine
from ..compiler.types import CROWDED, DONE, I64, NONE, OVERFLOW, PAUSED, TIGHT_LIMIT, WORK
from ..flow.dual_simplex import IMBALANCE, Workspace, pivot_until
from ..structures.free_trees import Trees, grow_free_trees, pass_to_root
from ..structures.log import Log, clear, note, noted
from ..structures.residual import Residual, set_arc, tail_of, twin_of
from .layout import Layout, take_in
from .network import ARCS, NODES, PLACES, LiveNetwork

STEP, HAS_BEGUN = range(IMBALANCE + 1, IMBALANCE + 3)  # entries of `counters`
GROWTH = 16  # of the step, for arcs that are still held


class Basis(NamedTuple):
    graph: Residual
    layout: Layout
    potential: I64  # by place
    supply: I64  # by node, as the excesses count it
    trees: Trees
    held: Log


@helper
def _flow_of(basis: Basis, arc: int) -> int:
    return basis.layout.base[arc] + basis.graph.slots[basis.graph.slot_of[arc]].room


@subroutine
def _fit(net: LiveNetwork, basis: Basis, arc: int, step: int, counters: I64) -> None:
    """Give the arc its numbers. With a `step`, also pin it, and pass on what that changes."""
    slots, trees, back = basis.graph.slots, basis.trees, np.int64(basis.graph.slot_of[arc])
    start, end = np.int64(slots[back].head), tail_of(slots, back)
    low, high, before = net.lower[arc], net.capacity[arc], _flow_of(basis, arc)
    flow = min(max(before, low), high)
    reduced = net.cost[arc] + basis.potential[start] - basis.potential[end]
    if step and reduced < 0:
        flow = high = min(high, flow + max(step, abs(flow)))
    elif step and reduced > 0:
        flow = low = max(low, flow - max(step, abs(flow)))
    if low != net.lower[arc] or high != net.capacity[arc]:
        note(basis.held, arc)
    was_free = slots[back].room > 0 and slots[twin_of(slots, back)].room > 0
    set_arc(slots, back, net.cost[arc], high - flow, flow - low)
    basis.layout.base[arc] = low
    trees.excess[start] -= flow - before
    trees.excess[end] += flow - before
    counters[IMBALANCE] += abs(flow - before)
    counters[WORK] += 1
    if flow != before:
        note(net.arc_log, arc)
    if step and (flow != before or (was_free and not low < flow < high)):
        counters[WORK] += pass_to_root(slots, trees, start, 0) + pass_to_root(slots, trees, end, 0)


@helper
def _begin(net: LiveNetwork, basis: Basis, space: Workspace, counters: I64) -> int:
    graph, layout, potential, supply, trees, _ = basis
    is_new = not layout.sizes[NODES]
    if not take_in(net, graph, layout, potential, trees):
        return CROWDED
    for node in noted(net.node_log):
        change, place = net.supply[node] - supply[node], np.int64(layout.place[node])
        supply[node] += change
        trees.excess[place] += change
        if change and not is_new:
            counters[IMBALANCE] += abs(change)
            if counters[IMBALANCE] > TIGHT_LIMIT:
                return OVERFLOW
            counters[WORK] += pass_to_root(graph.slots, trees, place, 0)
    if is_new:
        for arc in range(net.sizes[ARCS]):
            _fit(net, basis, arc, np.int64(0), counters)
            if counters[IMBALANCE] > TIGHT_LIMIT:
                return OVERFLOW
        if not grow_free_trees(
            graph, potential[: layout.sizes[PLACES]], trees, space.ball.node, TIGHT_LIMIT
        ):
            return OVERFLOW
    for arc in noted(net.arc_log):
        _fit(net, basis, np.int64(arc), counters[STEP], counters)
        if counters[IMBALANCE] > TIGHT_LIMIT:
            return OVERFLOW
    return DONE


@helper
def _report(net: LiveNetwork, basis: Basis) -> None:
    layout, trees = basis.layout, basis.trees
    for slot in noted(trees.moved):
        if layout.arc_at[slot] != NONE:
            note(net.arc_log, np.int64(layout.arc_at[slot]))
    for arc in noted(net.arc_log):
        net.flow[arc] = _flow_of(basis, np.int64(arc))
    for place in noted(trees.shifted):
        if layout.node_at[place] != NONE:
            net.potential[layout.node_at[place]] = basis.potential[place]
            note(net.node_log, np.int64(layout.node_at[place]))
    clear(trees.moved)
    clear(trees.shifted)


@kernel
def resume(net: LiveNetwork, basis: Basis, space: Workspace, counters: I64, until: int) -> int:
    """Once DONE, the network holds the answer. After any other end, the basis is spoiled."""
    status = DONE if counters[HAS_BEGUN] else _begin(net, basis, space, counters)
    counters[HAS_BEGUN] = 1
    while status == DONE:
        status = pivot_until(basis.graph, basis.potential, basis.trees, space, counters, until)
        if status != DONE:
            break
        waiting, counters[IMBALANCE] = noted(basis.held), 0
        if not len(waiting):
            _report(net, basis)
            return DONE
        counters[STEP] = min(counters[STEP], TIGHT_LIMIT // GROWTH) * GROWTH
        clear(basis.held)
        for arc in waiting:  # those that are held again are noted where these have been read
            _fit(net, basis, np.int64(arc), counters[STEP], counters)
            if counters[IMBALANCE] > TIGHT_LIMIT:
                return OVERFLOW
    return OVERFLOW if status == PAUSED and counters[IMBALANCE] > 2 * TIGHT_LIMIT else status
