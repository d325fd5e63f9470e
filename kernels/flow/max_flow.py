"""Push-relabel: move all the excess that can move to deficits, at any cost.

Rounds between exact labels take two orders in turn. The highest label first merges excesses along
wide paths, but a few trapped ones can take its whole round. In waves, a relabelled node waits until
all lower ones have been served, which suits many narrow paths.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper
from ..compiler.types import DONE, I64, NONE, OWN, PAUSED, U32, WORK
from ..structures.residual import (
    Residual,
    pass_on,
    prefetch_slots,
    residual_kernel,
    send,
    spread_hops,
    twin_of,
)

ROUNDS = OWN  # an entry of `counters`
BUSY_DEGREE = 256  # Relabelling a node with fewer arcs again and again costs little.


class Labels(NamedTuple):
    hops: U32  # at most the distance to a deficit; NONE if there is no way
    current: U32  # the slot at which a node resumes
    order: U32
    population: U32  # for each number of hops
    active: U32  # likewise, the top of a stack of the nodes with excess
    below: U32  # the next node in that stack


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
def _is_fillable(graph: Residual, hops: U32, index: int, level: int, most: int) -> bool:
    """An arc that would take all of a node's excess may be the one that brought it."""
    return (hops[graph.slots[index].head] < level) & (graph.slots[index].room < most)


@helper
def _could_fill(graph: Residual, excess: I64, hops: U32, node: int, level: int) -> bool:
    """Whether the node has more excess than its arcs to the nodes below this level can take."""
    left = excess[node]
    for index in range(np.int64(graph.first[node]), np.int64(graph.first[node + 1])):
        if _is_fillable(graph, hops, index, level, excess[node]):
            left = max(left - graph.slots[index].room, 0)
    return left > 0


@helper
def _flood_from_hubs(graph: Residual, excess: I64, hops: U32) -> bool:
    """A busy node, such as a source, fills at once the arcs that many relabels would fill.

    Each relabel would scan them all. Returns whether any were filled, which spoils the labels.
    """
    has_flooded = False
    for node in range(len(excess)):
        begin, end = np.int64(graph.first[node]), np.int64(graph.first[node + 1])
        if end - begin < BUSY_DEGREE or excess[node] < 0 or hops[node] == NONE:
            continue
        for index in range(begin, end):  # its excess may wait one arc behind it
            giver = np.int64(graph.slots[index].head)
            if excess[giver] > 0 and hops[node] < hops[giver] != NONE:
                pass_on(graph.slots, excess, giver, twin_of(graph.slots, index), excess[giver])
        own, rise, most = np.int64(hops[node]), 2, excess[node]
        while rise < len(hops) and _could_fill(graph, excess, hops, node, own + 4 * rise):
            rise *= 4
        for index in range(begin, end if rise > 2 else begin):
            if _is_fillable(graph, hops, index, own + rise, most):
                has_flooded |= pass_on(graph.slots, excess, node, index, excess[node]) > 0
    return has_flooded


@helper
def _label_exactly(graph: Residual, excess: I64, labels: Labels, may_flood: bool) -> int:
    """Returns the most hops of an active node, or -1."""
    highest = -1
    for is_first in (may_flood, False):
        reached = spread_hops(graph, excess, -1, labels.hops, labels.order)
        if not (is_first and _flood_from_hubs(graph, excess, labels.hops)):
            break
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
    graph: Residual, excess: I64, labels: Labels, rounds: int, most_work: int
) -> tuple[bool, int]:
    """After so many `rounds`. Returns whether no active node is left, and the work done.

    A flood may lower labels, so only rounds 0, 1, 2, 4, 8 and so on have one.
    """
    in_waves, may_flood = rounds % 2 == 1, rounds & (rounds - 1) == 0
    level, next_wave, work = _label_exactly(graph, excess, labels, may_flood), -1, 0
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
        is_done, work = _push_round(graph, excess, labels, counters[ROUNDS], period)
        counters[WORK] += period + work
        counters[ROUNDS] += 1
        if is_done:
            return DONE
    return PAUSED
