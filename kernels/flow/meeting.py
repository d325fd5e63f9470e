"""Two searches of repair at once: forward from an excess, and backward from a deficit.

While they grow, they only read what they share. Afterwards both may shift the potentials, by radii
that add up to no more than the distance between their roots.
"""

import numpy as np

from ..compiler.jit import helper
from ..compiler.types import DONE, I64, INT_MAX, PAUSED, STUCK
from ..structures.residual import Residual, Slots, residual_kernel
from .searches import (
    Front,
    Search,
    augment,
    came_from,
    path_room,
    scan_next,
    settle_next,
    shift_potentials,
    start_at,
    wanted_at,
)


def new_front() -> I64:
    """A `Front` between calls, of a search that has yet to start."""
    return np.zeros(len(Front._fields), np.int64)


@helper
def _loaded(kept: I64) -> Front:
    return Front(kept[0], kept[1], kept[2], kept[3], kept[4], kept[5], kept[6], kept[7])


@helper
def _grow(
    graph: Residual,
    potential: I64,
    excess: I64,
    search: Search,
    front: Front,
    hub: int,
    direction: int,
    until: int,
) -> tuple[Front, int]:
    while front.work < until:
        front = settle_next(search, front)
        if front.scanned == front.settled:
            return front, STUCK
        if wanted_at(search.settled[np.uint32(front.scanned)], excess, (hub, hub), direction) > 0:
            return front, DONE
        front = scan_next(graph, potential, search, front, direction, (excess, (hub, hub), 0))
    return front, PAUSED


@residual_kernel
def grow(
    graph: Residual,
    potential: I64,
    excess: I64,
    search: Search,
    kept: I64,
    root: int,
    hub: int,
    until: int,
) -> int:
    """DONE once the next node to scan can serve the root, and STUCK if no node is left."""
    front = _loaded(kept) if kept[0] else start_at(search, root)
    if excess[root] > 0:
        front, status = _grow(graph, potential, excess, search, front, hub, 1, until)
    else:
        front, status = _grow(graph, potential, excess, search, front, hub, -1, until)
    for position, value in enumerate(front):
        kept[position] = value
    return status


@helper
def _nearest_meeting(forward: Search, backward: Search, touched: int) -> tuple[int, int]:
    """The shortest known path between the roots: its length, and a node that both have reached."""
    length, meeting = INT_MAX, -1
    for node in backward.touched[:touched]:
        if forward.distance[node] < length - backward.distance[node]:
            length, meeting = forward.distance[node] + backward.distance[node], np.int64(node)
    return length, meeting


@helper
def _join(slots: Slots, forward: Search, backward: Search, excess: I64, meeting: int) -> None:
    """Send along both trees, joined where they first could be, so that no arc is used twice."""
    giver, taker, node = forward.settled[0], backward.settled[0], meeting
    length = forward.distance[node] + backward.distance[node]
    while node != giver:
        node = came_from(slots, forward, node)
        if backward.distance[node] == length - forward.distance[node]:
            meeting = node
    room = min(path_room(slots, forward, meeting, 1)[0], path_room(slots, backward, meeting, -1)[0])
    amount = min(room, excess[giver], -excess[taker])
    augment(slots, forward, excess, meeting, amount)
    augment(slots, backward, excess, meeting, -amount)


@helper
def _serve(
    slots: Slots, search: Search, front: Front, excess: I64, hub: int, direction: int
) -> int:
    """Serve the node that a search stopped at, if it wants anything. Returns how many paths."""
    if front.scanned == front.settled:
        return 0
    root, end = search.settled[0], search.settled[front.scanned]
    most = min(wanted_at(end, excess, (hub, hub), direction), direction * excess[root])
    if most <= 0:
        return 0
    amount = min(most, path_room(slots, search, end, direction)[0])
    augment(slots, search, excess, end, direction * amount)
    return 1


@residual_kernel
def finish_pair(
    graph: Residual,
    potential: I64,
    excess: I64,
    forward: Search,
    forward_kept: I64,
    backward: Search,
    backward_kept: I64,
    hub: int,
) -> tuple[int, int]:
    """Use what both searches found. Returns DONE or OVERFLOW, and the number of paths."""
    ahead, behind = _loaded(forward_kept), _loaded(backward_kept)
    length, meeting = _nearest_meeting(forward, backward, behind.touched)
    if length <= ahead.radius + behind.radius:
        _join(graph.slots, forward, backward, excess, meeting)
        paths = 1
    else:
        paths = _serve(graph.slots, forward, ahead, excess, hub, 1)
        paths += _serve(graph.slots, backward, behind, excess, hub, -1)
    radius = min(ahead.radius, length)
    status = shift_potentials(forward, potential, ahead, radius, 1)
    radius = min(behind.radius, length - radius)
    return max(status, shift_potentials(backward, potential, behind, radius, -1)), paths
