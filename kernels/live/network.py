"""A network in integer units with room to grow, and the caller's numbers written into it.

Columns come as the bits of int64 or float64 numbers. In integers, INT_MAX stands for inf.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, kernel
from ..compiler.types import COST_LIMIT, I8, I64, INT_MAX, NONE, U32, Mask
from ..structures.log import Log, empty_log, note

ORIGIN, OUTLET = range(2)  # nodes: the one balances all supplies, and the other ends optional flow
ARCS, NODES, PLACES = range(3)  # entries of `sizes`; only a layout has the last
WIDE = COST_LIMIT  # as a bound, it stands for none
UNFIT = -INT_MAX  # a number that the units cannot hold


class LiveNetwork(NamedTuple):
    """The logs hold what has been edited, or has another answer, since the last proof."""

    tail: U32
    head: U32
    cost: I64
    lower: I64
    capacity: I64
    worth: I8  # what a unit on the arc adds to the amount that counts as moved
    flow: I64
    supply: I64
    potential: I64
    arc_log: Log
    node_log: Log
    sizes: I64


def empty_network(nodes: int, arcs: int) -> LiveNetwork:
    """With room for so many."""
    tail, head = np.zeros((2, arcs), np.uint32)
    cost, lower, capacity, flow = np.zeros((4, arcs), np.int64)
    supply, potential = np.zeros((2, nodes), np.int64)
    by_arc = tail, head, cost, lower, capacity, np.zeros(arcs, np.int8), flow
    logs = empty_log(arcs), empty_log(nodes)
    return LiveNetwork(*by_arc, supply, potential, *logs, np.array([0, OUTLET + 1]))


class Unit(NamedTuple):
    """Unless it `is_exact`, a number is rounded, and must come to `least` units if it is not 0."""

    scale: float
    is_exact: bool
    least: float
    most: int  # a larger bound counts as none, and a larger cost as this one, which must go unused


class Column(NamedTuple):
    bits: I64
    is_float: bool


@helper
def _is_infinite(column: Column, index: int) -> bool:
    bits = column.bits[index]
    return (
        abs(np.int64(bits).view(np.float64)) == np.inf if column.is_float else abs(bits) == INT_MAX
    )


@helper
def _in_units(column: Column, index: int, unit: Unit) -> int:
    """Within `most` in size, or UNFIT. Only 0 becomes 0."""
    bits = column.bits[index]
    if unit.scale == 1 and not column.is_float:
        return min(max(bits, -unit.most), unit.most)
    value = np.int64(bits).view(np.float64) if column.is_float else np.float64(bits)
    scaled = value * unit.scale
    if abs(scaled) >= unit.most:
        return unit.most if value > 0 else -unit.most
    whole = np.rint(scaled)
    if whole / unit.scale != value and (unit.is_exact or abs(scaled) < unit.least):
        return UNFIT
    return np.int64(whole if whole else np.sign(value))


@helper
def _bound(column: Column, index: int, unit: Unit) -> int:
    whole = _in_units(column, index, unit)
    return np.sign(whole) * WIDE if abs(whole) == unit.most else whole


@helper
def _write(net: LiveNetwork, arc: int, cost: int, lower: int, capacity: int) -> None:
    net.cost[arc], net.lower[arc], net.capacity[arc] = cost, lower, capacity
    note(net.arc_log, arc)


@kernel
def write_arcs(
    net: LiveNetwork,
    arcs: I64,
    forward: U32,
    reverse: U32,
    is_undirected: Mask,
    cost: Column,
    lower: Column,
    capacity: Column,
    costs: Unit,
    amounts: Unit,
) -> bool:
    """Each has its `forward` arc in the network, and perhaps a `reverse`. False if unfit."""
    for arc in arcs:
        price = low = high = 0
        if not _is_infinite(cost, arc):
            price = _in_units(cost, arc, costs)
            low, high = _bound(lower, arc, amounts), _bound(capacity, arc, amounts)
        if price <= -costs.most or not (UNFIT < low < WIDE and high > -WIDE):
            return False
        if reverse[arc] != NONE:
            if is_undirected[arc]:
                _write(net, np.int64(reverse[arc]), price, low, high)
            else:
                _write(net, np.int64(reverse[arc]), -price, max(-high, 0), max(-low, 0))
            low, high = max(low, 0), max(high, 0)
        if forward[arc] != NONE:
            _write(net, np.int64(forward[arc]), price, low, high)
    return True


@helper
def _set_supply(net: LiveNetwork, node: int, supply: int) -> None:
    net.supply[ORIGIN] = np.int64(
        np.uint64(net.supply[ORIGIN]) + np.uint64(net.supply[node] - supply)
    )
    net.supply[node] = supply
    note(net.node_log, node)
    note(net.node_log, np.int64(ORIGIN))


@kernel
def write_supplies(
    net: LiveNetwork,
    nodes: I64,
    entry: U32,
    exit: U32,
    feeder: U32,
    relief: U32,
    supply: Column,
    amounts: Unit,
) -> bool:
    """A supply with a `feeder` becomes that arc's capacity. So does a demand with a `relief`, which
    stays a demand too if that arc comes from the origin. False if a number is unfit.
    """
    for node in nodes:
        whole = _bound(supply, node, amounts)
        given, wanted, arc = max(whole, 0), max(-whole, 0), np.int64(relief[node])
        if feeder[node] != NONE:
            _write(net, np.int64(feeder[node]), np.int64(0), np.int64(0), given)
            given = 0
        if arc != NONE:
            _write(net, arc, net.cost[arc], np.int64(0), wanted)
            wanted *= net.tail[arc] == ORIGIN
        if whole == UNFIT or max(given, wanted) == WIDE:
            return False
        _set_supply(net, np.int64(entry[node]), given)
        _set_supply(net, np.int64(exit[node]), given * (entry[node] == exit[node]) - wanted)
    return True


@kernel
def convert(column: Column, unit: Unit, is_bound: bool, whole: I64) -> bool:
    for index in range(len(whole)):
        whole[index] = _bound(column, index, unit) if is_bound else _in_units(column, index, unit)
        if whole[index] <= -unit.most:
            return False
    return True
