"""Push-relabel: move all the excess that can move to deficits, at any cost.

Rounds between exact labels take two orders in turn. The highest label first merges excesses along
wide paths, but a few trapped ones can take its whole round. In waves, a relabelled node waits until
all lower ones have been served, which suits many narrow paths.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper
from ..compiler.types import DONE, I64, NONE, PAUSED, U32, WORK
from ..structures.residual import Residual, prefetch_slots, residual_kernel, send, spread_hops

ROUNDS = 1  # an entry of `counters`


class Labels(NamedTuple):
    hops: U32  # at most the distance to a deficit; NONE if there is no way
    current: U32  # the slot at which a node resumes
    order: U32
    population: U32  # for each number of hops
    active: U32  # likewise, the top of a stack of the nodes with excess
    below: U32  # the next node in that stack


def new_counters() -> I64:
    return np.zeros(ROUNDS + 1, np.int64)


def empty_labels(nodes: int) -> Labels:
    return Labels(*np.empty((6, nodes + 1), np.uint32))


@helper
def _activate(labels: Labels, node: int) -> None:
    labels.below[node] = labels.active[labels.hops[node]]
    labels.active[labels.hops[node]] = node


@helper
def _relabel(graph: Residual, labels: Labels, node: int) -> None:
    """The last node to leave a level has no way down: every path would cross that level."""
    slots, hops, lowest = graph.slots, labels.hops, NONE
    for index in range(np.int64(graph.first[node]), np.int64(graph.first[node + 1])):
        if slots[index].room > 0 and hops[slots[index].head] < lowest:
            lowest, labels.current[node] = np.int64(hops[slots[index].head]), index
    labels.population[hops[node]] -= 1
    if labels.population[hops[node]] and lowest + 2 < len(hops):
        hops[node] = lowest + 1
        labels.population[lowest + 1] += 1
    else:
        hops[node] = NONE


@helper
def _discharge(graph: Residual, excess: I64, labels: Labels, node: int) -> int:
    """Push until the node is empty or has been relabelled. Returns the work done."""
    slots, hops = graph.slots, labels.hops
    begin, end = np.int64(labels.current[node]), np.int64(graph.first[node + 1])
    for index in range(begin, end):
        other = slots[index].head
        if slots[index].room > 0 and hops[other] < hops[node]:
            amount = min(excess[node], slots[index].room)
            send(slots, index, amount)
            if excess[other] <= 0 < excess[other] + amount:
                _activate(labels, other)
                prefetch_slots(graph, other)
            excess[node] -= amount
            excess[other] += amount
            if not excess[node]:
                labels.current[node] = index
                return index - begin + 1
    _relabel(graph, labels, node)
    if hops[node] != NONE:
        _activate(labels, node)
    return 2 * end - begin - np.int64(graph.first[node]) + 4


@helper
def _label_exactly(graph: Residual, excess: I64, labels: Labels) -> int:
    """Returns the most hops of an active node, or -1."""
    reached, highest = spread_hops(graph, excess, -1, labels.hops, labels.order), -1
    for level in range(len(labels.active)):
        labels.active[level], labels.population[level] = NONE, 0
    for node in labels.order[:reached]:
        labels.current[node] = graph.first[node]
        labels.population[labels.hops[node]] += 1
        if excess[node] > 0:
            _activate(labels, node)
            highest = np.int64(labels.hops[node])
    return highest


@helper
def _push_round(
    graph: Residual, excess: I64, labels: Labels, in_waves: bool, most_work: int
) -> tuple[bool, int]:
    """Returns whether no active node is left, and the work done."""
    level, next_wave, work = _label_exactly(graph, excess, labels), -1, 0
    while level >= 0 and work < most_work:
        node = np.int64(labels.active[level])
        if node == NONE:
            level, work = level - 1, work + 1
            if level < 0:
                level, next_wave = next_wave, -1
            continue
        labels.active[level] = labels.below[node]
        work += _discharge(graph, excess, labels, node)
        if level < labels.hops[node] != NONE:
            if in_waves:
                next_wave = max(next_wave, np.int64(labels.hops[node]))
            else:
                level = np.int64(labels.hops[node])
    return level < 0, work


@residual_kernel
def push_to_deficits(
    graph: Residual, excess: I64, labels: Labels, counters: I64, until: int
) -> int:
    """Alternate exact labels with pushing. DONE means that no excess can reach a deficit."""
    period = len(graph.slots) + 4 * len(excess)
    while counters[WORK] < until:
        is_done, work = _push_round(graph, excess, labels, counters[ROUNDS] % 2 == 1, 2 * period)
        counters[WORK] += period + work
        counters[ROUNDS] += 1
        if is_done:
            return DONE
    return PAUSED
