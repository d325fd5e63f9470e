"""Take the cycles out of a flow, by one depth-first search (Sleator and Tarjan, 1983).

A negative flow runs from head to tail. Each cycle that the search closes loses its least flow, and
the search backs up to the first arc that is then empty.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import amounts_kernel, helper
from ..compiler.types import CURSOR, DONE, I64, NONE, OWN, PAUSED, U32, WORK, Amounts

DEPTH = OWN  # an entry of `counters`
FINISHED = NONE  # as a `place`


class Search(NamedTuple):
    current: U32  # each node's next arc to try
    place: U32  # 0 if it is unseen, or 1 plus its place on the path
    path: U32
    following: U32  # the next arc that starts at the same node


def new_search(nodes: int, arcs: int) -> Search:
    by_node = np.zeros((3, nodes), np.uint32)
    return Search(by_node[0], by_node[1], by_node[2], np.empty(arcs, np.uint32))


@helper
def _list_arcs(tail: U32, head: U32, flow: Amounts, search: Search, keeps_ends: bool) -> None:
    """Only those that start where some flow arrives, and end where some leaves, can be on a cycle.

    The arcs with flow are first listed in `following`, which is then filled from the back. Excesses
    go back only along listed arcs, so a preflow `keeps_ends`.
    """
    current, is_drained, is_fed, following = search  # the two marks start as zeros
    count = np.uint32(0)
    for arc in range(len(flow)):
        following[count] = arc
        count = np.uint32(count + (flow[arc] != 0))
    for arc in following[:count]:
        start, end = (tail[arc], head[arc]) if flow[arc] > 0 else (head[arc], tail[arc])
        is_drained[start] = is_fed[end] = 1
    for node in range(len(current)):
        current[node] = NONE
    for position in range(np.int64(count) - 1, -1, -1):
        arc = following[position]
        start, end = (tail[arc], head[arc]) if flow[arc] > 0 else (head[arc], tail[arc])
        if is_fed[start] & (is_drained[end] | keeps_ends):
            following[arc], current[start] = current[start], arc
    for node in range(len(current)):
        is_drained[node] = 0


@helper
def _cancel(flow: Amounts, search: Search, first: int, depth: int) -> int:
    """The cycle is the path from place `first` on. Returns the new depth."""
    least, kept = abs(flow[search.current[search.path[first]]]), first
    for position in range(first + 1, depth):
        amount = abs(flow[search.current[search.path[position]]])
        if amount < least:
            least, kept = amount, position
    for position in range(first, depth):
        node = search.path[position]
        flow[search.current[node]] -= least * np.sign(flow[search.current[node]])
        search.place[node] *= position <= kept
    return kept + 1


@helper
def _take_back(flow: Amounts, tail: U32, head: U32, stranded: Amounts, arc: int) -> None:
    if stranded[head[arc]] > 0:
        amount = min(flow[arc], stranded[head[arc]])
        flow[arc] -= amount
        stranded[head[arc]] -= amount
        stranded[tail[arc]] += amount


@amounts_kernel
def cancel_all_cycles(
    flow: Amounts,
    tail: U32,
    head: U32,
    stranded: Amounts,
    search: Search,
    counters: I64,
    until: int,
) -> int:
    """`stranded` is empty unless this is a preflow, whose excesses go back the way they came."""
    current, place, path, following = search
    root, depth, work = counters[CURSOR], counters[DEPTH], counters[WORK]
    if not work:
        _list_arcs(tail, head, flow, search, len(stranded) > 0)
    while root < len(place) and work < until:
        work += 1
        if not depth:
            while root < len(place) and (place[root] or current[root] == NONE):
                root += 1
            if root < len(place):
                path[0], place[root], depth = root, 1, 1
            continue
        node = path[depth - 1]
        arc = current[node]
        if arc == NONE:
            place[node], depth = FINISHED, depth - 1
            continue
        end = head[arc] if flow[arc] > 0 else tail[arc]
        if not flow[arc] or place[end] == FINISHED or current[end] == NONE:
            current[node] = following[arc]
            if len(stranded):  # the end will get no more back
                _take_back(flow, tail, head, stranded, arc)
        elif not place[end]:
            path[depth], place[end], depth = end, depth + 1, depth + 1
        else:
            work += depth - np.int64(place[end])
            depth = _cancel(flow, search, np.int64(place[end]) - 1, depth)
    counters[CURSOR], counters[DEPTH], counters[WORK] = root, depth, work
    for arc in range(len(flow) if len(stranded) and root == len(place) else 0):  # those not listed
        _take_back(flow, tail, head, stranded, arc)
    return PAUSED if root < len(place) else DONE
