"""Python threads above serial kernels that release the interpreter lock.

Work is cut into blocks by its size alone, and sums are added in block order, so every bit of the
answer is the same on any number of threads.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, TypeVar

from ..settings import usable_cores

SMALLEST_SPLIT, FOUR_WAY_SPLIT = 150_000, 3_000_000  # arcs; waking a thread takes about 0.1 ms

Value = TypeVar("Value")


def blocks(size: int) -> list[slice]:
    count = 1
    if size >= SMALLEST_SPLIT:
        count = 2 if size < FOUR_WAY_SPLIT else 4
    starts = [size * part // count for part in range(count + 1)]
    return [slice(start, stop) for start, stop in pairwise(starts)]


class Team:
    """Its threads start on first use and end with `close`, so none outlives a solve into a fork."""

    def __init__(self, threads: int | None) -> None:
        self._threads = threads
        self._pool: ThreadPoolExecutor | None = None
        self.most_used = 1

    def map(self, task: Callable[[Any], Value], items: Sequence[Any]) -> list[Value]:
        if len(items) > 1:
            self._threads = self._threads or usable_cores()
        threads = min(self._threads or 1, len(items))
        if threads <= 1:
            return [task(item) for item in items]
        self._pool = self._pool or ThreadPoolExecutor(min(self._threads or 1, 4) - 1, "fastflow")
        self.most_used = max(self.most_used, threads)
        own = len(items) // threads
        others = [self._pool.submit(task, item) for item in items[own:]]
        return [task(item) for item in items[:own]] + [other.result() for other in others]

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown()
