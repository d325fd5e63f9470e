"""The proof of an edited network's answer, by induction from the last one.

The checker has its own copy of what it proved, and changes that only where the logs say. So all
else still holds, and a change that no log names is simply not part of the answer.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.types import I64, NONE, OVERFLOW, STUCK, U32
from ..live.network import ARCS, NODES, LiveNetwork
from ..structures.log import clear, noted

LIMBS, LIMB_BITS = 4, 31  # A total is exact in four limbs of 31 bits, of which the last has a sign.
# The totals: of cost, of its terms' sizes, of the flows' sizes, of what is moved, and the number of
# amounts that are small.
COST, GROSS, VOLUME, MOVED, SMALL = range(0, 5 * LIMBS, LIMBS)
SMALL_AMOUNT = 2**41  # Below so many units, rounding to one is more than an amount's own error.


class Proved(NamedTuple):
    flow: I64
    cost: I64
    potential: I64
    supply: I64
    excess: I64
    first: U32  # each node's first end; end 2a is arc a's tail, and 2a + 1 its head
    following: U32
    totals: I64
    linked: I64  # one entry: the arcs that are listed by their ends
    shifted: U32  # scratch
    changed: U32  # the arcs whose flow the last proof changed


@helper
def _add_product(totals: I64, first: int, one: int, other: int) -> None:
    """Both are below 2^61 in size."""
    mask = 2**LIMB_BITS - 1
    one_low, one_high, low, high = one & mask, one >> LIMB_BITS, other & mask, other >> LIMB_BITS
    totals[first] += one_low * low
    totals[first + 1] += one_low * high + one_high * low
    totals[first + 2] += one_high * high
    for limb in range(first, first + LIMBS - 1):
        totals[limb + 1] += totals[limb] >> LIMB_BITS
        totals[limb] &= mask


@helper
def _count_arc(totals: I64, sign: int, cost: int, flow: int, worth: int) -> None:
    if flow:
        _add_product(totals, np.int64(COST), cost, sign * flow)
        _add_product(totals, np.int64(GROSS), abs(cost), sign * abs(flow))
        _add_product(totals, np.int64(VOLUME), sign, abs(flow))
        totals[SMALL] += sign * (abs(flow) < SMALL_AMOUNT)
    if worth:
        _add_product(totals, np.int64(MOVED), sign * worth, flow)


@helper
def _count_node(totals: I64, sign: int, supply: int) -> None:
    _add_product(totals, np.int64(MOVED), sign, max(-supply, 0))
    totals[SMALL] += sign * (0 < abs(supply) < SMALL_AMOUNT)


@helper
def _has_right_sign(net: LiveNetwork, proved: Proved, arc: int) -> bool:
    reduced = proved.cost[arc] + proved.potential[net.tail[arc]] - proved.potential[net.head[arc]]
    flow = proved.flow[arc]
    return (reduced >= 0 or flow == net.capacity[arc]) and (reduced <= 0 or flow == net.lower[arc])


@kernel
def prove_changes(net: LiveNetwork, proved: Proved, most_cost: int, most_flow: int) -> int:
    """Returns how many flows changed; or else -OVERFLOW, or -STUCK if wrong, and is spoiled."""
    for arc in range(proved.linked[0], net.sizes[ARCS]):
        for end, node in ((2 * arc, net.tail[arc]), (2 * arc + 1, net.head[arc])):
            proved.following[end], proved.first[node] = proved.first[node], end
    proved.linked[0], shifted, changed = net.sizes[ARCS], 0, 0
    for node in noted(net.node_log):
        if max(abs(net.potential[node]), abs(net.supply[node])) >= 2**61:
            return -OVERFLOW
        if net.supply[node] != proved.supply[node]:
            proved.excess[node] += net.supply[node] - proved.supply[node]
            if node:  # the origin's is a mere sum
                _count_node(proved.totals, np.int64(-1), proved.supply[node])
                _count_node(proved.totals, np.int64(1), net.supply[node])
        proved.shifted[shifted] = node
        shifted += net.potential[node] != proved.potential[node]
        proved.potential[node], proved.supply[node] = net.potential[node], net.supply[node]
    for arc in noted(net.arc_log):
        flow, before, worth = net.flow[arc], proved.flow[arc], np.int64(net.worth[arc])
        if abs(flow) >= most_flow or (flow and worth <= 0 and abs(net.cost[arc]) >= most_cost):
            return -OVERFLOW
        _count_arc(proved.totals, np.int64(-1), proved.cost[arc], before, worth)
        _count_arc(proved.totals, np.int64(1), net.cost[arc], flow, worth)
        proved.excess[net.tail[arc]] -= flow - before
        proved.excess[net.head[arc]] += flow - before
        proved.flow[arc], proved.cost[arc], proved.changed[changed] = flow, net.cost[arc], arc
        changed += flow != before

    is_right = True
    for arc in noted(net.arc_log):
        is_right &= net.lower[arc] <= proved.flow[arc] <= net.capacity[arc]
        is_right &= not (proved.excess[net.tail[arc]] or proved.excess[net.head[arc]])
        is_right &= _has_right_sign(net, proved, np.int64(arc))
    for node in noted(net.node_log):
        is_right &= not proved.excess[node]
    if shifted > net.sizes[NODES] // LIMBS:  # a sweep is then quicker than the nodes' lists
        for arc in range(net.sizes[ARCS]):
            is_right &= _has_right_sign(net, proved, arc)
        shifted = 0
    for node in proved.shifted[:shifted]:
        end = proved.first[node]
        while end != NONE:
            is_right &= _has_right_sign(net, proved, np.int64(end >> 1))
            end = proved.following[end]
    clear(net.arc_log)
    clear(net.node_log)
    return changed if is_right else -STUCK
