"""A flow as paths and cycles (Ford and Fulkerson, 1962), in time linear in their total length.

A walk follows each node's first arc that still carries flow. It ends at a demand, or where it meets
itself. Each route empties an arc, a supply or a demand, so there are at most m + n of them.
"""

from typing import Any, NamedTuple

import numpy as np

from ..check.rule import AMOUNT_ERROR, DRIFT
from ..compiler.jit import amounts_kernel, helper
from ..compiler.types import DONE, F64, I64, NONE, PAUSED, U32, Amounts, Mask
from .arcs import count_ends

ROOT, ROUTES = range(2)  # entries of `counters`


class Walk(NamedTuple):
    start: U32
    end: U32
    following: U32  # the next arc from the same node
    current: U32  # each node's first arc that may still carry flow
    place: U32  # 0, or 1 plus the node's place on the walk
    path: U32  # the walk's arcs
    degree: U32
    noise: F64  # by node: a smaller amount there is rounding


class Found(NamedTuple):
    first: I64  # where each route begins among the steps
    steps: U32
    is_cycle: Mask


@amounts_kernel
def _prepare(flow: Amounts, supply: Amounts, walk: Walk, share: float) -> None:
    for arc in range(len(flow) - 1, -1, -1):
        if flow[arc]:
            start, end = walk.start[arc], walk.end[arc]
            walk.following[arc], walk.current[start] = walk.current[start], arc
            supply[start] += flow[arc]
            supply[end] -= flow[arc]
            walk.noise[start] += share * flow[arc]
            walk.noise[end] += share * flow[arc]


@helper
def _record(
    flow: Amounts, amounts: Amounts, walk: Walk, found: Found, arcs: U32, most: Any, route: int
) -> None:
    """Take `most`, or what the arcs carry, off them. A cycle starts at its busiest node."""
    amounts[route], shift, begin = most, 0, found.first[route]
    for position, arc in enumerate(arcs):
        amounts[route] = min(amounts[route], flow[arc])
        if (
            found.is_cycle[route]
            and walk.degree[walk.start[arc]] > walk.degree[walk.start[arcs[shift]]]
        ):
            shift = position
    for position, arc in enumerate(arcs):
        flow[arc] -= amounts[route]
        if flow[arc] <= min(walk.noise[walk.start[arc]], walk.noise[walk.end[arc]]):
            flow[arc] = 0
        found.steps[begin + position - shift + len(arcs) * (position < shift)] = arc
    found.first[route + 1] = begin + len(arcs)


@amounts_kernel
def _walk(
    flow: Amounts, supply: Amounts, amounts: Amounts, walk: Walk, found: Found, counters: I64
) -> int:
    """It walks from each node for paths, and then again for cycles. PAUSED if `found` is full."""
    nodes, depth, node = len(supply), 0, counters[ROOT] % max(len(supply), 1)
    while counters[ROOT] < 2 * nodes:
        root, route = counters[ROOT] % nodes, counters[ROUTES]
        wants_paths = counters[ROOT] < nodes
        if not depth:
            node = root
            if found.first[route] + nodes > len(found.steps):
                return PAUSED
            if walk.current[root] == NONE or (wants_paths and supply[root] <= walk.noise[root]):
                counters[ROOT] += 1
                continue
        arc = walk.current[node]
        while arc != NONE and not flow[arc]:
            arc = walk.current[node] = walk.following[arc]
        is_end = depth > 0 and wants_paths and -supply[node] > walk.noise[node]
        back_to = 0
        if is_end:
            found.is_cycle[route] = False
            _record(
                flow,
                amounts,
                walk,
                found,
                walk.path[:depth],
                min(supply[root], -supply[node]),
                route,
            )
            supply[root] -= amounts[route]
            supply[node] += amounts[route]
            counters[ROUTES] += 1
        elif arc == NONE:  # only rounding leads here
            if depth:
                flow[walk.path[depth - 1]], back_to = 0, depth - 1
        else:
            walk.path[depth], walk.place[node] = arc, depth + 1
            node, depth = np.int64(walk.end[arc]), depth + 1
            if not walk.place[node]:
                continue
            back_to, found.is_cycle[route] = np.int64(walk.place[node]) - 1, True
            _record(flow, amounts, walk, found, walk.path[back_to:depth], flow[arc], route)
            counters[ROUTES] += 1
            back_to *= found.first[route + 1] + nodes <= len(found.steps)
        while depth > back_to:
            depth -= 1
            node = np.int64(walk.start[walk.path[depth]])
            walk.place[node] = 0
    return DONE


@amounts_kernel
def add_up_routes(price: Amounts, first: I64, steps: U32, total: Amounts) -> None:
    for route in range(len(total)):
        total[route] = 0
        for arc in steps[first[route] : first[route + 1]]:
            total[route] += price[arc]


def decompose(nodes: int, start: U32, end: U32, flow: Amounts) -> tuple[I64, U32, Amounts, int]:
    """Where each route begins, their arcs and their amounts; and how many are paths, which lead.

    `flow` is used up.
    """
    following, current = np.empty(len(flow), np.uint32), np.full(nodes, NONE, np.uint32)
    place, path, degree = np.zeros((3, nodes), np.uint32)
    walk = Walk(start, end, following, current, place, path, degree, np.zeros(nodes))
    count_ends(start, end, walk.degree)
    supply, most = np.zeros(nodes, flow.dtype), np.count_nonzero(flow) + nodes
    _prepare(flow, supply, walk, DRIFT * AMOUNT_ERROR * (flow.dtype.kind == "f"))
    amount, counters = np.empty(most, flow.dtype), np.zeros(ROUTES + 1, np.int64)
    found = Found(
        np.zeros(most + 1, np.int64), np.empty(2 * most, np.uint32), np.empty(most, np.bool_)
    )
    while _walk(flow, supply, amount, walk, found, counters) == PAUSED:
        found.steps.resize(len(found.steps) * 3 // 2 + nodes, refcheck=False)
    count = counters[ROUTES]
    first, amount, is_cycle = found.first[: count + 1], amount[:count], found.is_cycle[:count]
    found.steps.resize(first[-1], refcheck=False)
    paths, lengths = count - int(is_cycle.sum()), np.diff(first)
    if not is_cycle[:paths].any():
        return first.copy(), found.steps, amount.copy(), paths
    order, in_cycle = is_cycle.argsort(kind="stable"), is_cycle.repeat(lengths)
    steps = np.concatenate((found.steps[~in_cycle], found.steps[in_cycle]))
    return np.append(0, lengths[order].cumsum()), steps, amount[order], paths
