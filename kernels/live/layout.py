"""A residual graph that takes new arcs and nodes, in amortized constant time for each.

A node's slots lie together, and its last one is kept for a *tie*: a free arc of no cost to a new
node with more slots. To the simplex the two are then one. Slots not yet used are closed loops.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper
from ..compiler.types import I64, INT_MAX, NONE, TIGHT_LIMIT, U32
from ..structures.free_trees import Trees, pass_to_root
from ..structures.log import note
from ..structures.residual import Residual, link_arc
from .network import ARCS, NODES, PLACES, WIDE, LiveNetwork

SPARE_SLOTS = 4  # A node that comes later gets so many, as more arcs are likely to follow it.
GUESSING_SWEEPS = 3


class Layout(NamedTuple):
    """The graph's own nodes are *places*."""

    place: U32  # of each node
    open_place: U32  # the last that is tied to it
    coming: U32  # for each node, the ends that are about to be linked
    node_at: U32  # by place; NONE if it is tied to another
    free: U32  # by place, its next slot
    arc_at: U32  # by slot; NONE for a tie
    base: I64  # by arc: its flow, less the room of its backward slot
    sizes: I64  # how many arcs and nodes it has taken in, and how many places there are


@helper
def _new_place(graph: Residual, layout: Layout, trees: Trees, slots: int) -> int:
    """NONE if there is no room. The last place is never used, and the last arc serves all ties."""
    place = layout.sizes[PLACES]
    begin = np.int64(graph.first[place])
    if place + 1 >= len(layout.free) or begin + slots > len(graph.slots):
        return NONE
    layout.sizes[PLACES], graph.first[place + 1] = place + 1, begin + slots
    layout.free[place], layout.node_at[place] = begin, NONE
    for index in range(begin, begin + slots):
        slot = graph.slots[index]
        slot.head, slot.cost, slot.room, slot.link = place, 0, 0, 2 * index
    trees.branches[place].size, trees.branches[place].parent = slots + 1, NONE
    return place


@helper
def _place_with_room(
    graph: Residual, layout: Layout, potential: I64, trees: Trees, node: int, ends: int
) -> int:
    old = np.int64(layout.open_place[node])
    if np.int64(layout.free[old]) + ends < graph.first[old + 1]:
        return old
    doubled = 2 * np.int64(graph.first[old + 1] - graph.first[old]) * (layout.node_at[old] == NONE)
    new = _new_place(graph, layout, trees, np.int64(layout.coming[node]) + SPARE_SLOTS + doubled)
    if new != NONE:
        layout.arc_at[layout.free[old]] = layout.arc_at[layout.free[new]] = NONE
        trees.branches[new].parent, trees.branches[new].slot = old, layout.free[new]
        link_arc(
            graph,
            len(graph.slot_of) - 1,
            old,
            new,
            np.int64(0),
            np.int64(WIDE),
            np.int64(WIDE),
            layout.free,
            np.int64(1),
        )
        layout.open_place[node], potential[new] = new, potential[old]
        pass_to_root(graph.slots, trees, old, trees.branches[new].size)
    return new


@helper
def _guess_potentials(net: LiveNetwork, layout: Layout) -> None:
    """New nodes get their distances from the old, so that few new arcs must be filled."""
    known, potential = layout.sizes[NODES], net.potential
    for node in range(known, net.sizes[NODES]):
        potential[node] = INT_MAX
    for _ in range(GUESSING_SWEEPS):
        for arc in range(layout.sizes[ARCS], net.sizes[ARCS]):
            start, end = net.tail[arc], net.head[arc]
            if end >= known and potential[start] != INT_MAX and net.capacity[arc] > 0:
                potential[end] = min(potential[end], potential[start] + net.cost[arc], TIGHT_LIMIT)
                potential[end] = max(potential[end], -TIGHT_LIMIT)
    for arc in range(layout.sizes[ARCS], net.sizes[ARCS]):
        start, end = net.tail[arc], net.head[arc]
        if potential[start] == INT_MAX and potential[end] != INT_MAX:
            potential[start] = min(max(potential[end] - net.cost[arc], -TIGHT_LIMIT), TIGHT_LIMIT)
    for node in range(known, net.sizes[NODES]):
        potential[node] *= potential[node] != INT_MAX


@helper
def take_in(
    net: LiveNetwork, graph: Residual, layout: Layout, potential: I64, trees: Trees
) -> bool:
    """Link the network's new nodes and arcs, each fixed at its flow. False if there is no room."""
    is_first = not layout.sizes[NODES]
    if not is_first:
        _guess_potentials(net, layout)
    for arc in range(layout.sizes[ARCS], net.sizes[ARCS]):
        layout.coming[net.tail[arc]] += 1
        layout.coming[net.head[arc]] += 1
    for node in range(layout.sizes[NODES], net.sizes[NODES]):
        place = _new_place(
            graph, layout, trees, np.int64(layout.coming[node]) + (1 if is_first else SPARE_SLOTS)
        )
        if place == NONE:
            return False
        layout.place[node] = layout.open_place[node] = place
        layout.node_at[place], potential[place] = node, net.potential[node]
        note(net.node_log, node)
    for arc in range(layout.sizes[ARCS], net.sizes[ARCS]):
        tail, head = np.int64(net.tail[arc]), np.int64(net.head[arc])
        start = _place_with_room(graph, layout, potential, trees, tail, 1 + (tail == head))
        end = (
            start
            if tail == head
            else _place_with_room(graph, layout, potential, trees, head, np.int64(1))
        )
        if max(start, end) == NONE:
            return False
        layout.arc_at[layout.free[start]] = layout.arc_at[layout.free[end] + (start == end)] = arc
        link_arc(
            graph,
            arc,
            start,
            end,
            net.cost[arc],
            np.int64(0),
            np.int64(0),
            layout.free,
            np.int64(1),
        )
        layout.base[arc] = net.flow[arc]
        trees.excess[start] -= net.flow[arc]
        trees.excess[end] += net.flow[arc]
        layout.coming[tail] -= 1
        layout.coming[head] -= 1
        note(net.arc_log, arc)
    layout.sizes[ARCS], layout.sizes[NODES] = net.sizes[ARCS], net.sizes[NODES]
    return True
