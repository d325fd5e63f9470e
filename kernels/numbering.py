"""Number 64-bit keys in order of first appearance, with an open-addressed hash table."""

import numpy as np

from .jit import helper, kernel, prefetch
from .types import I64, U32


@helper
def _home(key: int, mask: int) -> int:
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return np.int64(mixed >> np.uint64(32)) & mask


@kernel
def number_keys(keys: I64, table: U32, distinct: I64, numbers: I64) -> int:
    """`table` is zero, and its length a power of two above that of `keys`. Returns the count."""
    count, mask = 0, len(table) - 1
    for position in range(len(keys)):
        prefetch(table, _home(keys[min(position + 8, len(keys) - 1)], mask))
        key = keys[position]
        cell = _home(key, mask)
        while table[cell] and distinct[table[cell] - 1] != key:
            cell = (cell + 1) & mask
        if not table[cell]:
            distinct[count] = key
            count += 1
            table[cell] = count
        numbers[position] = table[cell] - 1
    return count
