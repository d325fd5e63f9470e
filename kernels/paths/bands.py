"""Dijkstra's algorithm without a heap: the nearest band of the frontier is scanned in any order.

A node may then be scanned again, but seldom is. In return no loop has a random branch, and the
nodes to come are known in time to prefetch them. A key is a distance minus a potential.
"""

import numpy as np

from ..compiler.jit import NODES_AHEAD, helper, kernel, prefetch
from ..compiler.types import BACK, COST_LIMIT, DONE, I64, INT_MAX, OWN, PAUSED, STUCK, U32, WORK
from ..structures.adjacency import Adjacency, add_lengths, prefetch_arcs
from ..structures.heap import Heap

DEBT = OWN  # an entry of `counters`; BACK is the length of the far list
# A heap costs 2.5 scans a node. Give up once the scans are 10,000 beyond that.
SCAN_PRICE, NODE_CREDIT, MOST_DEBT = 2, 5, 20_000
SAMPLES = 4  # the least of so many keys bounds a band, which then holds about a fifth of them
SPLITS_A_STEP = 4  # entries are sorted into near and far that much faster than arcs are scanned


@helper
def _split(near: Heap, far: Heap, count: int) -> tuple[int, int, int]:
    """Move the next band to `near`. Returns its largest key, and both lengths."""
    bound = INT_MAX
    for sample in range(SAMPLES):
        bound = min(bound, far.key[np.uint64((2 * sample + 1) * count // (2 * SAMPLES))])
    taken = kept = np.uint64(0)
    for position in range(np.uint64(count)):
        key, node = far.key[position], far.node[position]
        near.key[taken] = far.key[kept] = key
        near.node[taken] = far.node[kept] = node
        taken += np.uint64(key <= bound)
        kept += np.uint64(key > bound)
    return bound, np.int64(taken), np.int64(kept)


@kernel
def settle_bands(
    graph: Adjacency,
    potential: I64,
    distance: I64,
    slot_to: U32,
    near: Heap,
    far: Heap,
    are_floats: bool,
    counters: I64,
    until: int,
) -> int:
    """The lists are in no order. STUCK after too many scans, or if a distance is out of range."""
    first, head, weight = graph
    waiting, work, debt = counters[BACK], counters[WORK], counters[DEBT]
    while waiting and work < until:
        work += waiting // SPLITS_A_STEP
        bound, queued, waiting = _split(near, far, waiting)
        position = -1
        while (position := position + 1) < queued:
            prefetch_arcs(graph, near.node[np.uint64(min(position + NODES_AHEAD, queued - 1))])
            coming = np.int64(near.node[np.uint64(min(position + 2 * NODES_AHEAD, queued - 1))])
            prefetch(first, coming)
            prefetch(distance, coming)
            prefetch(potential, coming)
            node = near.node[np.uint64(position)]
            here = distance[node]
            if near.key[np.uint64(position)] != here - potential[node]:
                continue
            degree = np.int64(first[node + 1]) - np.int64(first[node])
            is_too_far = abs(here) > COST_LIMIT and not are_floats
            if is_too_far or max(queued, waiting) + degree >= len(near.key):
                return STUCK
            work, debt = work + degree + 1, debt + SCAN_PRICE
            if debt > MOST_DEBT or work > until + len(near.key):
                return STUCK
            for slot in range(np.uint64(first[node]), np.uint64(first[node + 1])):
                other, offer = head[slot], add_lengths(here, weight[slot], are_floats)
                known, key = distance[other], offer - potential[other]
                is_better, old_slot = offer < known, np.int64(slot_to[other])
                debt -= NODE_CREDIT * (known == INT_MAX)
                distance[other] = min(offer, known)
                slot_to[other] = old_slot ^ (old_slot ^ np.int64(slot)) * is_better
                near.key[np.uint64(queued)] = far.key[np.uint64(waiting)] = key
                near.node[np.uint64(queued)] = far.node[np.uint64(waiting)] = other
                queued += is_better & (key <= bound)
                waiting += is_better & (key > bound)
    counters[BACK], counters[WORK], counters[DEBT] = waiting, work, debt
    return PAUSED if waiting else DONE
