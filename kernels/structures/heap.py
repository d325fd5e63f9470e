"""A binary min-heap of (key, node) entries. Stale entries stay in it; callers skip them."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper
from ..compiler.types import I64, INT_MAX, U32

POP_WORK = 8  # A pop takes as long as scanning so many arcs.


class Heap(NamedTuple):
    """Entries fill positions 1 to size."""

    key: I64
    node: U32


def empty_heap(entries: int) -> Heap:
    return Heap(np.empty(entries + 2, np.int64), np.empty(entries + 2, np.uint32))


@helper
def _rise(heap: Heap, position: int, key: int, node: int) -> None:
    at = np.uint32(position)
    while at > 1:
        above = np.uint32(at >> 1)
        if heap.key[above] <= key:
            break
        heap.key[at], heap.node[at] = heap.key[above], heap.node[above]
        at = above
    heap.key[at], heap.node[at] = key, node


@helper
def push(heap: Heap, size: int, key: int, node: int) -> int:
    """Add an entry and return the new size."""
    _rise(heap, size + 1, key, node)
    return size + 1


@helper
def pop(heap: Heap, size: int) -> int:
    """Remove the entry at position 1 and return the new size."""
    key, node = heap.key[size], heap.node[size]
    heap.key[size] = INT_MAX
    hole, child = np.uint32(1), np.uint32(2)
    while child < size:  # sinking the hole to a leaf needs no unpredictable branch
        child = np.uint32(child + (heap.key[np.uint32(child + 1)] < heap.key[child]))
        heap.key[hole], heap.node[hole] = heap.key[child], heap.node[child]
        hole, child = child, np.uint32(min(2 * np.int64(child), size))
    _rise(heap, np.int64(hole), key, node)
    return size - 1
