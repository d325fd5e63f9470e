"""The residual graph in CSR form: each arc has a forward slot and a backward twin."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.jit import helper, kernel_in_two_types, prefetch
from ..compiler.types import I64, NONE, U8, U32


def _slot(size: int, kind: str = "i") -> np.dtype:
    """`link` is twice the twin, plus 1 if that has room, which spares backward searches a miss."""
    numbers = [("cost", f"{kind}{size}"), ("room", f"i{size}"), ("link", f"u{size}")]
    return np.dtype([*numbers, ("head", "u4")], align=True)


SLOT, NARROW_SLOT, FLOAT_SLOT = _slot(8), _slot(4), _slot(8, "f")
# Of a narrow slot's cost, room and number. Kernels compute in 64 bits.
NARROW_LIMIT = np.iinfo(np.int32).max
Slots = Annotated[NDArray[np.void], SLOT, NARROW_SLOT]
FloatSlots = Annotated[NDArray[np.void], FLOAT_SLOT]


class Residual(NamedTuple):
    """Node v owns slots first[v] to first[v + 1]; arc a has backward slot slot_of[a]."""

    first: U32
    slots: Slots
    slot_of: U32


residual_kernel = kernel_in_two_types(lambda graph: graph.slots.itemsize < SLOT.itemsize)


@helper
def _link(twin: int, twins_room: int) -> int:
    return 2 * np.int64(twin) + (twins_room > 0)


@helper
def twin_of(slots: Slots, index: int) -> int:
    return np.uint32(np.int64(slots[index].link) >> 1)


@helper
def tail_of(slots: Slots, index: int) -> int:
    return np.int64(slots[twin_of(slots, index)].head)


@helper
def link_arc(
    graph: Residual,
    arc: int,
    start: int,
    end: int,
    cost: float,
    room: int,
    twins_room: int,
    free: U32,
    step: int,
) -> None:
    forward = free[start]
    free[start] += step
    backward = free[end]
    free[end] += step
    graph.slot_of[arc] = backward
    slot, twin = graph.slots[forward], graph.slots[backward]
    slot.cost, twin.cost = cost, -cost
    slot.room, twin.room = room, twins_room
    slot.head, twin.head = end, start
    slot.link, twin.link = _link(backward, twins_room), _link(forward, room)


@residual_kernel
def fill_slots(
    graph: Residual, tail: U32, head: U32, cost: I64, capacity: I64, flow: I64, free: U32, step: int
) -> None:
    """Take the arcs upward (step 1) or downward (-1), and each node's `free` slots likewise.

    So two threads can fill a graph from both ends. `slot_of` is for these arcs alone.
    """
    slots, last = graph.slots, len(tail) - 1
    for count in range(len(tail)):
        arc = np.uint32(count if step > 0 else last - count)
        coming = np.uint32(min(max(arc + 12 * step, 0), last))
        prefetch(slots, np.int64(free[head[coming]]))
        prefetch(slots, np.int64(free[tail[coming]]))
        room = capacity[arc] - flow[arc]
        link_arc(graph, arc, tail[arc], head[arc], cost[arc], room, flow[arc], free, step)


@residual_kernel
def read_flow(graph: Residual, flow: I64) -> None:
    for arc in range(len(flow)):
        prefetch(graph.slots, np.int64(graph.slot_of[min(arc + 24, len(flow) - 1)]))
        flow[arc] = graph.slots[graph.slot_of[arc]].room


@helper
def send(slots: Slots, index: int, amount: int) -> None:
    back = twin_of(slots, index)
    slot, twin = slots[index], slots[back]
    room, twins_room = slot.room - amount, twin.room + amount
    slot.room, slot.link = room, _link(back, twins_room)
    twin.room, twin.link = twins_room, _link(index, room)


@helper
def set_arc(slots: Slots, back: int, cost: int, room: int, twins_room: int) -> None:
    """Of the arc with this backward slot."""
    index = twin_of(slots, back)
    slot, twin = slots[index], slots[back]
    slot.cost, slot.room, slot.link = cost, room, _link(back, twins_room)
    twin.cost, twin.room, twin.link = -cost, twins_room, _link(index, room)


@helper
def pass_on(slots: Slots, excess: I64, node: int, index: int, most: int) -> int:
    """Send over one of a node's slots as much of its excess as fits, up to `most`."""
    amount = max(min(excess[node], np.int64(slots[index].room), most), 0)
    send(slots, index, amount)
    excess[node] -= amount
    excess[slots[index].head] += amount
    return amount


@helper
def prefetch_slots(graph: Residual, node: int) -> None:
    """Start loading the first slots of a node that will soon be scanned."""
    begin = np.int64(graph.first[node])
    for offset in range(0, 9, 4 if graph.slots.itemsize < 32 else 2):
        prefetch(graph.slots, begin + offset)


@helper
def room_along(slots: Slots, index: int, direction: int) -> int:
    """The slot's room if direction is 1, its twin's if -1."""
    return slots[index].room if direction > 0 else slots[twin_of(slots, index)].room


@helper
def is_open(slots: Slots, index: int, direction: int) -> bool:
    """Whether `room_along` is positive, from this slot alone."""
    slot = slots[index]
    return slot.room != 0 if direction > 0 else np.int64(slot.link) & 1 != 0


@helper
def spread_hops(graph: Residual, excess: I64, direction: int, hops: U32, order: U32) -> int:
    """Breadth-first search from all excess (direction 1), or backward from all deficit (-1).

    Returns how many nodes were reached; `order` lists them, and the others get NONE hops.
    """
    first, slots = graph.first, graph.slots
    reached = 0
    for node in range(len(excess)):
        hops[node] = NONE
        if direction * excess[node] > 0:
            hops[node], order[reached] = 0, node
            reached += 1
    scanned = 0
    while scanned < reached:
        node = order[scanned]
        scanned += 1
        prefetch_slots(graph, order[min(scanned + 4, reached - 1)])
        for index in range(np.int64(first[node]), np.int64(first[node + 1])):
            other = slots[index].head
            if hops[other] == NONE and is_open(slots, index, direction):
                hops[other], order[reached] = hops[node] + 1, other
                reached += 1
    return reached


@residual_kernel
def search_hops(graph: Residual, excess: I64, direction: int, hops: U32, order: U32) -> int:
    return spread_hops(graph, excess, direction, hops, order)


@residual_kernel
def fills_ball(graph: Residual, start: int, hops: int, avoided: int, seen: U8, queue: U32) -> bool:
    """Whether so many hops from `start` fill `queue` with nodes. `seen` stays zero."""
    seen[start], queue[0] = 1, start
    front, back = 0, 1
    while front < back < len(queue) and seen[queue[front]] <= hops:
        node = queue[front]
        front += 1
        for index in range(np.int64(graph.first[node]), np.int64(graph.first[node + 1])):
            other, leads = graph.slots[index].head, is_open(graph.slots, index, 1)
            leads |= is_open(graph.slots, index, -1)
            if leads and not seen[other] and other != avoided and back < len(queue):
                seen[other], queue[back] = seen[node] + 1, other
                back += 1
    for node in queue[:back]:
        seen[node] = 0
    return back == len(queue)
