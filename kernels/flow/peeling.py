"""Remove nodes whose arcs' flows are forced, or follow another arc's, and restore them later.

A removed arc keeps the ends and cost that it had then. Its far end goes later or stays, so in
reverse order that end's potential is always known.
"""

from typing import NamedTuple

import numpy as np

from ..check.rule import EXACT_IN_FLOATS
from ..compiler.jit import helper, kernel, prefetch_ahead
from ..compiler.types import COST_LIMIT, I64, NONE, U8, U32, Mask
from .simplex import Arcs

# How an arc fixes its node's potential: as tight, or as one of its upper or lower bounds.
TIGHT, AT_MOST, AT_LEAST, UNBINDING = range(4)


class Tally(NamedTuple):
    """Over each node's open arcs. A room counts each for `wide` at most; a loop blocks removal."""

    supply: I64
    out_room: I64
    in_room: I64
    degree: I64
    wide: int


class Ends(NamedTuple):
    """End number a is arc a's tail, and number arcs + a its head."""

    first: U32
    listed: U32  # by node
    position: U32  # the inverse


class Log(NamedTuple):
    """For each removed arc, in order."""

    arc: U32
    node: U32
    rule: U8
    leader: U32  # the arc whose flow it has, or NONE


def empty_log(arcs: int) -> Log:
    arc, node, leader = np.empty((3, arcs), np.uint32)
    return Log(arc, node, np.empty(arcs, np.uint8), leader)


@kernel
def count_rooms(tail: U32, head: U32, capacity: I64, tally: Tally) -> None:
    for arc in range(len(tail)):
        prefetch_ahead(tally.in_room, head, arc)
        prefetch_ahead(tally.degree, head, arc)
        is_loop, is_open = tail[arc] == head[arc], capacity[arc] > 0
        room = tally.wide * is_open if is_loop else min(capacity[arc], tally.wide)
        tally.out_room[tail[arc]] += room
        tally.in_room[head[arc]] += room
        tally.degree[tail[arc]] += is_open * (1 + is_loop)
        tally.degree[head[arc]] += is_open


@helper
def _is_forced(tally: Tally, node: int) -> bool:
    """Whether it needs all its arcs out, or all its arcs in."""
    supply = tally.supply[node]
    return (
        tally.out_room[node] <= supply < tally.wide or tally.in_room[node] <= -supply < tally.wide
    )


@helper
def _note(log: Log, count: int, arc: int, node: int, rule: int, leader: int) -> int:
    log.arc[count], log.node[count], log.rule[count], log.leader[count] = arc, node, rule, leader
    return count + 1


@helper
def _close(arcs: Arcs, tally: Tally, is_open: Mask, arc: int, flow: int) -> None:
    tail, head, room = arcs.tail[arc], arcs.head[arc], min(arcs.capacity[arc], tally.wide)
    arcs.flow[arc], is_open[arc] = flow, False
    tally.supply[tail] -= flow
    tally.supply[head] += flow
    tally.out_room[tail] -= room
    tally.in_room[head] -= room
    tally.degree[tail] -= 1
    tally.degree[head] -= 1


@helper
def _join(arcs: Arcs, tally: Tally, ends: Ends, is_open: Mask, kept: int, gone: int) -> None:
    """Stretch the narrower of two arcs in a row over the wider."""
    _close(arcs, tally, is_open, gone, 0)
    room, offset = min(arcs.capacity[kept], tally.wide), 0
    if arcs.head[kept] == arcs.tail[gone]:
        middle, far, offset = arcs.head[kept], arcs.head[gone], len(is_open)
        arcs.head[kept] = far
        tally.in_room[far] += room
    else:
        middle, far = arcs.tail[kept], arcs.tail[gone]
        arcs.tail[kept] = far
        tally.out_room[far] += room
    arcs.cost[kept] += arcs.cost[gone]
    tally.degree[middle] = 0
    tally.degree[far] += 1
    ends.listed[ends.position[offset + gone]] = offset + kept
    ends.position[offset + kept] = ends.position[offset + gone]


@helper
def _remove_light(
    arcs: Arcs, tally: Tally, ends: Ends, is_open: Mask, log: Log, count: int, node: int
) -> int:
    """A leaf, on one arc or two opposite ones, or a link of a chain. Returns the log's length."""
    leaving, entering, supply = -1, -1, tally.supply[node]
    for end in ends.listed[ends.first[node] : ends.first[node + 1]]:
        if end < len(is_open) and is_open[end]:
            leaving = np.int64(end)
        elif end >= len(is_open) and is_open[end - len(is_open)]:
            entering = end - len(is_open)
    if (leaving >= 0) + (entering >= 0) < tally.degree[node]:
        return count
    if tally.degree[node] == 1 or arcs.head[leaving] == arcs.tail[entering]:
        used, idle = (leaving, entering) if supply > 0 or entering < 0 else (entering, leaving)
        if used < 0 or (idle >= 0 and arcs.cost[used] + arcs.cost[idle] < 0):
            return count
        if idle >= 0:
            _close(arcs, tally, is_open, idle, 0)
            count = _note(log, count, idle, node, UNBINDING, NONE)
        _close(arcs, tally, is_open, used, min(abs(supply), arcs.capacity[used]))
        return _note(log, count, used, node, TIGHT, NONE)
    if supply or abs(arcs.cost[leaving]) + abs(arcs.cost[entering]) > EXACT_IN_FLOATS:
        return count
    is_narrower = arcs.capacity[leaving] < arcs.capacity[entering]
    kept, gone = (leaving, entering) if is_narrower else (entering, leaving)
    _join(arcs, tally, ends, is_open, kept, gone)
    return _note(log, count, gone, node, TIGHT, kept)


@helper
def _remove_forced(
    arcs: Arcs, tally: Tally, ends: Ends, is_open: Mask, log: Log, count: int, node: int
) -> int:
    sends = tally.out_room[node] <= tally.supply[node]
    for end in ends.listed[ends.first[node] : ends.first[node + 1]]:
        is_out = end < len(is_open)
        arc = np.int64(end) - (0 if is_out else len(is_open))
        if is_open[arc]:
            _close(arcs, tally, is_open, arc, arcs.capacity[arc] if is_out == sends else 0)
            count = _note(log, count, arc, node, AT_MOST if sends else AT_LEAST, NONE)
    return count


@kernel
def peel(arcs: Arcs, tally: Tally, ends: Ends, is_open: Mask, log: Log, stack: U32) -> int:
    """Returns the log's length. A node left with a supply and no arc rules out any flow."""
    count = 0
    for start in range(len(tally.supply)):
        stack[0], waiting = start, 1
        while waiting:
            waiting -= 1
            node, before = np.int64(stack[waiting]), count
            if not tally.degree[node]:
                continue
            if _is_forced(tally, node):
                count = _remove_forced(arcs, tally, ends, is_open, log, count, node)
            elif tally.degree[node] <= 2:
                count = _remove_light(arcs, tally, ends, is_open, log, count, node)
            for arc in log.arc[before:count]:
                stack[waiting] = arcs.head[arc] if arcs.tail[arc] == node else arcs.tail[arc]
                waiting += 1
    return count


@kernel
def restore(arcs: Arcs, log: Log, count: int, potential: I64) -> bool:
    """False if a potential is out of range."""
    previous, fits = -1, True
    for position in range(count - 1, -1, -1):
        arc, node, rule = log.arc[position], np.int64(log.node[position]), log.rule[position]
        if log.leader[position] != NONE:
            arcs.flow[arc] = arcs.flow[log.leader[position]]
        if arcs.tail[arc] == node:
            tight = potential[arcs.head[arc]] - arcs.cost[arc]
        else:
            tight = potential[arcs.tail[arc]] + arcs.cost[arc]
        fits &= abs(tight) <= COST_LIMIT
        tight = min(max(tight, -COST_LIMIT), COST_LIMIT)
        if node != previous:
            potential[node], previous = tight, node
        elif rule == AT_MOST:
            potential[node] = min(potential[node], tight)
        elif rule == AT_LEAST:
            potential[node] = max(potential[node], tight)
    return fits
