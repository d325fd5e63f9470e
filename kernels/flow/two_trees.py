"""A maximum flow by two search trees that are kept between paths (Boykov and Kolmogorov, 2004).

It works on the caller's own arcs, in floats. Arcs from sources and to sinks become each node's own
supply or demand. A `side` is 1 for the trees of the supplies and -1 for those of the demands.

Each arc has two ends: 2 arc at its tail, and 2 arc + 1 at its head. Flows are stored, and not
rooms, so that a wide arc keeps the digits of a small flow.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.jit import helper, kernel
from ..compiler.types import (
    BACK,
    DONE,
    F64,
    FRONT,
    I8,
    I64,
    NONE,
    OVERFLOW,
    PATHS,
    PAUSED,
    U32,
    WORK,
)

ROOT, ORPHAN = NONE, NONE - 1  # as a parent

NODE = np.dtype(
    [
        ("first", "u4"),  # of its ends
        ("parent", "u4"),  # its own end of the arc to its parent
        ("depth", "u4"),
        ("stamp", "u4"),  # when `depth` was last known to be right
        ("spare", "f8"),  # its supply less its demand; 0 once that is used up
        ("sent", "f8"),  # of that, in size
    ],
    align=True,
)
Nodes = Annotated[NDArray[np.void], NODE]


class Graph(NamedTuple):
    tail: U32
    head: U32
    capacity: F64
    flow: F64
    following: U32  # the next end at the same node


class Trees(NamedTuple):
    nodes: Nodes
    side: I8
    is_waiting: I8
    waiting: U32  # a ring of the nodes that may yet grow
    orphans: U32  # a stack


@helper
def _other(graph: Graph, end: int) -> int:
    return graph.tail[np.uint32(end >> 1)] if end & 1 else graph.head[np.uint32(end >> 1)]


@helper
def _room(graph: Graph, end: int) -> float:
    """Away from this end."""
    arc = np.uint32(end >> 1)
    return graph.flow[arc] if end & 1 else graph.capacity[arc] - graph.flow[arc]


@helper
def _send(graph: Graph, end: int, amount: float) -> bool:
    """Away from this end. Returns whether that leaves no room."""
    arc = np.uint32(end >> 1)
    flow, capacity = graph.flow[arc], graph.capacity[arc]
    if end & 1:
        graph.flow[arc] = flow - amount
        return flow == amount
    is_full = capacity - flow == amount or flow + amount >= capacity
    graph.flow[arc] = capacity if is_full else flow + amount
    return is_full


@helper
def _draw(nodes: Nodes, node: int, amount: float) -> bool:
    """Use a node's own supply or demand. Returns whether that is used up."""
    own = nodes[node]
    is_used_up = abs(own.spare) - own.sent == amount or own.sent + amount >= abs(own.spare)
    own.sent = abs(own.spare) if is_used_up else own.sent + amount
    return is_used_up


@helper
def _wake(trees: Trees, node: int, counters: I64) -> None:
    if not trees.is_waiting[node]:
        trees.is_waiting[node], trees.waiting[counters[BACK]] = 1, node
        counters[BACK] = counters[BACK] + 1 if counters[BACK] + 1 < len(trees.waiting) else 0


@helper
def _link(graph: Graph, nodes: Nodes, arc: int) -> None:
    start, end = nodes[graph.tail[arc]], nodes[graph.head[arc]]
    graph.following[2 * arc], start.first = start.first, 2 * arc
    graph.following[2 * arc + 1], end.first = end.first, 2 * arc + 1


@kernel
def join_parts(graph: Graph, terminal: I8, trees: Trees, middle: int, counters: I64) -> None:
    """Link the arcs that `plant_trees` left out, and wake their ends."""
    for arc in range(np.uint32(len(graph.tail))):
        start, end = graph.tail[arc], graph.head[arc]
        if not ((start < middle) == (end < middle)) | terminal[start] | terminal[end]:
            _link(graph, trees.nodes, arc)
            _wake(trees, start, counters)
            _wake(trees, end, counters)


@helper
def _plant_roots(graph: Graph, terminal: I8, trees: Trees, fed: F64, drained: F64) -> bool:
    nodes, is_bounded = trees.nodes, True
    for node in range(len(nodes)):
        fed[node] = drained[node] = 0.0
    for arc in range(np.uint32(len(graph.tail))):
        start, end, graph.flow[arc] = graph.tail[arc], graph.head[arc], 0.0
        if terminal[start] > 0:
            fed[end] += graph.capacity[arc]
        elif terminal[end] < 0 and not terminal[start]:
            drained[start] += graph.capacity[arc]
    for node in range(len(nodes)):
        own, is_inner = nodes[node], not terminal[node]
        is_bounded &= (
            (terminal[node] > 0) | (fed[node] < np.inf) | (is_inner & (drained[node] < np.inf))
        )
        own.spare = fed[node] - drained[node] if is_inner else 0.0
        own.first, own.sent, own.parent, own.depth, own.stamp = NONE, 0.0, ROOT, 1, 0
        trees.side[node] = np.int8(own.spare > 0) - np.int8(own.spare < 0)
        trees.is_waiting[node] = 0
    return is_bounded


@helper
def _use_directly(graph: Graph, trees: Trees, arc: int) -> bool:
    """For an arc from a supply to a demand. Returns False if nothing limits it."""
    start, end, nodes = graph.tail[arc], graph.head[arc], trees.nodes
    supply, demand = nodes[start].spare - nodes[start].sent, -nodes[end].spare - nodes[end].sent
    graph.flow[arc] = amount = min(graph.capacity[arc], min(supply, demand))
    trees.side[start] = not _draw(nodes, start, amount)
    trees.side[end] = _draw(nodes, end, amount) - 1
    return amount < np.inf


@helper
def _wake_borders(graph: Graph, trees: Trees, counters: I64) -> None:
    """The nodes that can grow into a free one. No other path of one arc is left."""
    side = trees.side
    for node in range(len(side)):
        end = NONE if side[node] else np.int64(trees.nodes[node].first)
        while end != NONE:
            other = _other(graph, end)
            trees.is_waiting[other] |= _room(graph, end ^ (side[other] > 0)) > 0
            end = np.int64(graph.following[end])
    count = np.uint32(0)
    for node in range(len(side)):
        trees.is_waiting[node] &= side[node] != 0
        trees.waiting[count] = node
        count = np.uint32(count + trees.is_waiting[node])
    counters[BACK] = count


@kernel
def plant_trees(
    graph: Graph,
    terminal: I8,
    trees: Trees,
    fed: F64,
    drained: F64,
    middle: int,
    direct: U32,
    counters: I64,
) -> bool:
    """`terminal` is 1 at sources and -1 at sinks. Returns False if two unlimited arcs join them.

    Every path of one arc is used at once, which leaves few nodes to grow from. Which arcs those are
    is random, so each batch of them is first listed in `direct`. Arcs between the nodes below
    `middle` and the others stay unlinked, so that each part can grow by itself.
    """
    tail, head, side = graph.tail, graph.head, trees.side
    is_bounded = _plant_roots(graph, terminal, trees, fed, drained)
    for first in range(0, len(tail) if is_bounded else 0, len(direct)):
        count = np.uint32(0)
        for arc in range(np.uint32(first), np.uint32(min(first + len(direct), len(tail)))):
            start, end = tail[arc], head[arc]
            if not terminal[start] | terminal[end]:
                if (start < middle) == (end < middle):
                    _link(graph, trees.nodes, arc)
                direct[count] = arc
                count = np.uint32(count + (side[start] - side[end] == 2))
        for arc in direct[:count]:
            if side[tail[arc]] - side[head[arc]] == 2:
                is_bounded &= _use_directly(graph, trees, arc)
    _wake_borders(graph, trees, counters)
    return is_bounded


@helper
def _room_to_root(graph: Graph, nodes: Nodes, node: int, side: int) -> float:
    room = np.inf
    while nodes[node].parent != ROOT:
        end = np.int64(nodes[node].parent)
        room, node = min(room, _room(graph, end ^ (side > 0))), np.int64(_other(graph, end))
    return min(room, abs(nodes[node].spare) - nodes[node].sent)


@helper
def _send_to_root(
    graph: Graph, trees: Trees, node: int, side: int, amount: float, orphans: int
) -> tuple[int, int]:
    """Returns how many orphans there are then, and the path's length."""
    nodes, steps = trees.nodes, 0
    while nodes[node].parent != ROOT:
        end = np.int64(nodes[node].parent)
        if _send(graph, end ^ (side > 0), amount):
            nodes[node].parent, trees.orphans[orphans], orphans = ORPHAN, node, orphans + 1
        node, steps = np.int64(_other(graph, end)), steps + 1
    if _draw(nodes, node, amount):
        nodes[node].parent, trees.orphans[orphans], orphans = ORPHAN, node, orphans + 1
    return orphans, steps


@helper
def _depth_of(graph: Graph, nodes: Nodes, start: int, clock: int) -> tuple[int, int]:
    """NONE if an orphan is above it; and the steps taken. It stamps the way."""
    node, steps = start, 0
    while nodes[node].stamp != clock and nodes[node].parent < ORPHAN:
        node, steps = np.int64(_other(graph, np.int64(nodes[node].parent))), steps + 1
    if nodes[node].parent == ORPHAN:
        return NONE, steps
    depth = steps + (np.int64(nodes[node].depth) if nodes[node].stamp == clock else 1)
    node = start
    for step in range(steps):
        nodes[node].stamp, nodes[node].depth = clock, depth - step
        node = np.int64(_other(graph, np.int64(nodes[node].parent)))
    return depth, steps


@helper
def _adopt(graph: Graph, trees: Trees, node: int, orphans: int, counters: I64) -> int:
    """Give an orphan the shallowest parent that it can have, or else free it and its children."""
    nodes, side, clock = trees.nodes, trees.side[node], counters[PATHS]
    end, best, least, work = np.int64(nodes[node].first), np.int64(ORPHAN), np.int64(NONE), 0
    while end != NONE and least > 1:
        other = np.int64(_other(graph, end))
        if trees.side[other] == side and _room(graph, end ^ (side > 0)) > 0:
            depth, steps = _depth_of(graph, nodes, other, clock)
            best, least, work = end if depth < least else best, min(depth, least), work + steps
        end, work = np.int64(graph.following[end]), work + 1
    counters[WORK] += work
    if best != ORPHAN:
        nodes[node].parent, nodes[node].depth, nodes[node].stamp = best, least + 1, clock
        return orphans
    end, trees.side[node] = np.int64(nodes[node].first), 0
    while end != NONE:
        other = np.int64(_other(graph, end))
        if trees.side[other] and _room(graph, end ^ (trees.side[other] > 0)) > 0:
            _wake(trees, other, counters)
        if trees.side[other] == side and nodes[other].parent == end ^ 1:
            nodes[other].parent, trees.orphans[orphans], orphans = ORPHAN, other, orphans + 1
        end = np.int64(graph.following[end])
    return orphans


@helper
def _augment(graph: Graph, trees: Trees, giver: int, end: int, taker: int, counters: I64) -> bool:
    """From `giver`, whose `end` leads to `taker`. Returns False if the path has no limit."""
    up, down = np.int64(1), np.int64(-1)
    amount = min(
        _room_to_root(graph, trees.nodes, giver, up), _room_to_root(graph, trees.nodes, taker, down)
    )
    amount = min(amount, _room(graph, end))
    _send(graph, end, amount)
    orphans, steps = _send_to_root(graph, trees, giver, up, amount, np.int64(0))
    orphans, more_steps = _send_to_root(graph, trees, taker, down, amount, orphans)
    counters[WORK] += 2 * (steps + more_steps) + 1
    counters[PATHS] += 1
    while orphans:
        orphans = _adopt(graph, trees, np.int64(trees.orphans[orphans - 1]), orphans - 1, counters)
    return amount < np.inf


@kernel
def grow_trees(graph: Graph, trees: Trees, counters: I64, until: int) -> int:
    """Once DONE, the side of 1 holds just the nodes that a supply can still reach."""
    nodes, sides = trees.nodes, trees.side
    while counters[FRONT] != counters[BACK]:
        if counters[WORK] >= until or counters[PATHS] >= ORPHAN - len(graph.tail):
            return PAUSED if counters[WORK] >= until else OVERFLOW
        node = np.int64(trees.waiting[counters[FRONT]])
        counters[FRONT] = counters[FRONT] + 1 if counters[FRONT] + 1 < len(trees.waiting) else 0
        trees.is_waiting[node], side, end, work = 0, sides[node], np.int64(nodes[node].first), 0
        while end != NONE and side and sides[node] == side:
            other, work = np.int64(_other(graph, end)), work + 1
            if sides[other] != side and _room(graph, end ^ (side < 0)) > 0:
                if sides[other]:
                    giver, taker = (node, other) if side > 0 else (other, node)
                    if not _augment(graph, trees, giver, end ^ (side < 0), taker, counters):
                        return OVERFLOW
                    if counters[WORK] >= until:
                        _wake(trees, node, counters)
                        break
                    continue
                sides[other], nodes[other].parent = side, end ^ 1
                nodes[other].depth, nodes[other].stamp = nodes[node].depth + 1, nodes[node].stamp
                _wake(trees, other, counters)
            end = np.int64(graph.following[end])
        counters[WORK] += work
    return DONE


@kernel
def fill_terminal_arcs(graph: Graph, terminal: I8, nodes: Nodes, fed: F64, drained: F64) -> None:
    """Each node's arcs from sources and to sinks carry, in order, what it has taken and given."""
    for node in range(len(nodes)):
        own, through = nodes[node], min(fed[node], drained[node])
        some = np.inf if own.sent == abs(own.spare) else through + own.sent
        fed[node] = 0.0 if terminal[node] > 0 else some if own.spare > 0 else np.inf
        drained[node] = 0.0 if terminal[node] else some if own.spare < 0 else np.inf
    for arc in range(len(graph.tail)):
        start, end = graph.tail[arc], graph.head[arc]
        if terminal[start] > 0:
            graph.flow[arc] = min(graph.capacity[arc], fed[end])
            fed[end] -= graph.flow[arc]
        elif terminal[end] < 0:
            graph.flow[arc] = min(graph.capacity[arc], drained[start])
            drained[start] -= graph.flow[arc]
