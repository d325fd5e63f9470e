"""Number 64-bit keys in order of first appearance, with an open-addressed hash table."""

import numpy as np

from ..compiler.jit import helper, kernel, prefetch
from ..compiler.types import I64, NONE, U32, ReadOnlyI64


@helper
def hashed(key: int, mask: int) -> int:
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return np.int64(mixed >> np.uint64(32)) & mask


@kernel
def narrow_indices(indices: ReadOnlyI64, narrow: U32) -> int:
    """Returns the largest, or a negative number if any is negative."""
    largest = signs = 0
    for position in range(len(indices)):
        narrow[position] = index = indices[position]
        largest, signs = max(largest, index), signs | index
    return signs if signs < 0 else largest


@kernel
def number_keys(keys: I64, table: U32, distinct: I64, numbers: I64) -> int:
    """`table` is zero, and its length a power of two above that of `keys`. Returns the count."""
    count, mask = 0, len(table) - 1
    for position in range(len(keys)):
        prefetch(table, hashed(keys[min(position + 8, len(keys) - 1)], mask))
        key = keys[position]
        cell = hashed(key, mask)
        while table[cell] and distinct[table[cell] - 1] != key:
            cell = (cell + 1) & mask
        if not table[cell]:
            distinct[count] = key
            count += 1
            table[cell] = count
        numbers[position] = table[cell] - 1
    return count


@kernel
def list_neighbours(tail: U32, head: U32, free: U32, neighbour: U32) -> None:
    for arc in range(len(tail)):
        for node, other in ((tail[arc], head[arc]), (head[arc], tail[arc])):
            neighbour[free[node]] = other
            free[node] += 1


@kernel
def number_breadth_first(first: U32, neighbour: U32, hub: int, number: U32, queue: U32) -> None:
    """One component after another. The search never passes through the hub, which comes last."""
    for node in range(len(number)):
        number[node] = len(number) - 1 if node == hub else NONE
    front = back = np.uint32(0)
    for start in range(len(number)):
        if number[start] == NONE:
            number[start], queue[back] = back, start
            back = np.uint32(back + 1)
        while front < back:
            node = queue[front]
            front = np.uint32(front + 1)
            for other in neighbour[first[node] : first[node + 1]]:
                is_new = number[other] == NONE
                number[other], queue[back] = back if is_new else number[other], other
                back = np.uint32(back + is_new)
