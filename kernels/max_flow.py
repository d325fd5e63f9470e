"""First-in first-out push-relabel: move all the excess that can move to deficits, at any cost."""

from typing import NamedTuple

import numpy as np

from .jit import helper, kernel
from .residual import Residual, send, spread_hops
from .types import DONE, I64, NONE, PAUSED, U32, WORK


class Labels(NamedTuple):
    hops: U32  # at most the distance to a deficit; NONE if there is no way
    current: U32  # the slot at which a node resumes
    order: U32
    queue: U32  # a ring of the active nodes


def new_counters() -> I64:
    return np.zeros(WORK + 1, np.int64)


def empty_labels(nodes: int) -> Labels:
    return Labels(*np.empty((4, nodes + 1), np.uint32))


@helper
def _discharge_all(graph: Residual, excess: I64, labels: Labels, active: int, budget: int) -> int:
    """Discharge the queue until it is empty or `budget` is spent. Returns the work done."""
    first, slots = graph.first, graph.slots
    hops, current, _, queue = labels
    ring, front, back, work = len(queue), 0, active, 0
    while front != back and work < budget:
        node = queue[front]
        front = front + 1 if front + 1 < ring else 0
        begin = np.int64(first[node])
        end = np.int64(first[node + 1])
        index = np.int64(current[node])
        while excess[node] > 0 and hops[node] != NONE:
            work += 1
            if index == end:
                lowest = NONE
                for index in range(begin, end):
                    if slots[index].room > 0:
                        lowest = min(lowest, hops[slots[index].head])
                hops[node] = lowest + 1 if lowest + 1 < len(excess) else NONE
                index = begin
                work += end - begin + 4
                continue
            other = slots[index].head
            if slots[index].room > 0 and hops[other] < hops[node]:
                amount = min(excess[node], slots[index].room)
                send(slots, index, amount)
                if excess[other] <= 0 < excess[other] + amount:
                    queue[back] = other
                    back = back + 1 if back + 1 < ring else 0
                excess[node] -= amount
                excess[other] += amount
            index += excess[node] > 0
        current[node] = index
    return work


@kernel
def push_to_deficits(
    graph: Residual, excess: I64, labels: Labels, counters: I64, until: int
) -> int:
    """Alternate exact labels with pushing. DONE means that no excess can reach a deficit."""
    period = len(graph.slots) + 4 * len(excess)
    while counters[WORK] < until:
        reached, active = spread_hops(graph, excess, -1, labels.hops, labels.order), 0
        for position in range(reached - 1, -1, -1):  # farthest first, so excesses merge
            node = labels.order[position]
            labels.current[node] = graph.first[node]
            if excess[node] > 0:
                labels.queue[active] = node
                active += 1
        if not active:
            return DONE
        counters[WORK] += period + _discharge_all(graph, excess, labels, active, period)
    return PAUSED
