"""Memory that one solve leaves to the next, as fresh pages can take a third of its time."""

import weakref
from collections import deque

import numpy as np

SMALLEST, LARGEST = 2**19, 2**25  # bytes: the allocator reuses less, and more is not worth holding


class Workspace:
    """Lends one block, which returns when the last view of its array is gone. Thread-safe."""

    def __init__(self) -> None:
        self._spare: deque[np.ndarray] = deque(maxlen=1)

    def empty(self, count: int, dtype: np.dtype) -> np.ndarray:
        size = count * dtype.itemsize
        if not SMALLEST <= size <= LARGEST:
            return np.empty(count, dtype)
        block = self._block(size)
        array = np.frombuffer(block.data, dtype, count)  # views keep this alive, not just the block
        weakref.finalize(array, self._spare.append, block)
        return array

    def _block(self, size: int) -> np.ndarray:
        try:
            block = self._spare.pop()
        except IndexError:
            return np.empty(size, np.uint8)
        return block if size <= len(block) <= 2 * size else np.empty(size, np.uint8)
