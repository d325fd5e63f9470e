"""Cancel cycles of fractional flow, each in its cheaper direction, until a forest is left."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import kernel
from ..compiler.types import CURSOR, DONE, F64, I64, PAUSED, U32, WORK
from ..structures.forest import unite
from ..structures.link_cut import (
    Entries,
    cut,
    expose,
    link,
    narrowest_edge,
    push_ahead,
    room_back,
    turn_around,
)

ONE = 2**40  # fractions are fixed-point, so that pushing them around loses nothing
WORK_PER_ARC = 100


class Fractions(NamedTuple):
    tail: U32
    head: U32
    cost: F64
    part: I64  # of ONE


@kernel
def cancel_cycles(arcs: Fractions, entries: Entries, leader: U32, counters: I64, until: int) -> int:
    """Arc a is entry len(leader) + a. A cut is always followed by a link, so trees never split."""
    nodes = len(leader)
    for arc in range(counters[CURSOR], len(arcs.part)):
        if counters[WORK] >= until:
            counters[CURSOR] = arc
            return PAUSED
        counters[WORK] += WORK_PER_ARC
        tail, head, part = np.int64(arcs.tail[arc]), np.int64(arcs.head[arc]), arcs.part[arc]
        if not unite(leader, tail, head):
            expose(entries, head, tail)
            rises = arcs.cost[arc] + entries[tail].total_cost < 0
            if not rises:
                turn_around(entries, tail)
            room = ONE - part if rises else part
            amount = min(room, entries[tail].least_ahead)
            push_ahead(entries, tail, amount)
            part = arcs.part[arc] = part + (amount if rises else -amount)
            if amount == room:
                continue
            cut(entries, narrowest_edge(entries, tail))
        link(entries, nodes + arc, tail, head, ONE - part, part, arcs.cost[arc])
    for arc in range(len(arcs.part)):
        if entries[nodes + arc].is_edge:
            arcs.part[arc] = room_back(entries, nodes + arc)
    return DONE
