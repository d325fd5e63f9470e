"""Out-arcs in CSR form, for the shortest-path kernels."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel, prefetch
from ..compiler.types import I64, NONE, U32


class Adjacency(NamedTuple):
    first: U32
    head: U32
    weight: I64


@kernel
def count_by_tail(tail: U32, first: U32) -> bool:
    """Fill `first`, which must be zero. Returns whether the arcs are already in that order."""
    ordered, previous = True, np.uint32(0)
    for node in tail:
        first[node + 1] += 1
        ordered &= node >= previous
        previous = node
    for index in range(1, len(first)):
        first[index] += first[index - 1]
    return ordered


@kernel
def order_by_tail(tail: U32, following: U32, order: U32) -> None:
    for arc in range(len(tail)):
        order[following[tail[arc]]] = arc
        following[tail[arc]] += 1


def grouped_by_node(nodes: int, end: U32) -> tuple[U32, U32]:
    """Where each node's group starts, and the positions in `end` in order of their node."""
    first, order = np.zeros(nodes + 1, np.uint32), np.empty(len(end), np.uint32)
    count_by_tail(end, first)
    order_by_tail(end, first.copy(), order)
    return first, order


def adjacency(nodes: int, tail: U32, head: U32, weight: I64) -> tuple[Adjacency, U32 | None]:
    """The graph, and the arc at each of its slots; None if that is the slot's own number."""
    first = np.zeros(nodes + 1, np.uint32)
    if count_by_tail(tail, first):
        return Adjacency(first, head, weight), None
    order = np.empty(len(tail), np.uint32)
    order_by_tail(tail, first.copy(), order)
    return Adjacency(first, head.take(order), weight.take(order)), order


@helper
def add_lengths(one: int, other: int, are_floats: bool) -> int:
    """Searches take floats as their bits, which keep their order unless they are negative."""
    if not are_floats:
        return one + other
    total = np.int64(one).view(np.float64) + np.int64(other).view(np.float64)
    return np.float64(total).view(np.int64)


@helper
def prefetch_arcs(graph: Adjacency, node: int) -> None:
    begin = np.int64(graph.first[node])
    prefetch(graph.head, begin)
    prefetch(graph.weight, begin)
    prefetch(graph.weight, begin + 6)


@kernel
def copy_renumbered(
    graph: Adjacency, node_at: U32, number: U32, copy: Adjacency, slot_at: U32
) -> None:
    """`number` is the inverse of `node_at`. `slot_at` gets the old slot at each new one."""
    count, last = np.uint32(0), len(node_at) - 1
    for position, node in enumerate(node_at):
        prefetch(graph.first, node_at[min(position + 24, last)])
        prefetch_arcs(graph, node_at[min(position + 12, last)])
        copy.first[position] = count
        for slot in range(graph.first[node], graph.first[node + 1]):
            copy.head[count], copy.weight[count] = graph.head[slot], graph.weight[slot]
            slot_at[count] = slot
            count = np.uint32(count + 1)
    copy.first[len(node_at)] = count
    for slot in range(len(copy.head)):
        copy.head[slot] = number[copy.head[slot]]


@kernel
def name_slots(slots: U32, order: U32, arcs: I64) -> None:
    """The arc at each slot, or -1 for NONE. `order` is empty if that is the slot's own number."""
    for node in range(len(slots)):
        slot = slots[node]
        arcs[node] = -1 if slot == NONE else np.int64(order[slot] if len(order) else slot)


@kernel
def trace_back(tail: U32, entering: I64, node: int, stop: int, arcs: I64) -> int:
    """List entering arcs backward from `node`, until at `stop` or at a root. Returns how many."""
    count = 0
    while node != stop and entering[node] >= 0:
        arcs[count] = entering[node]
        node = tail[entering[node]]
        count += 1
    return count
