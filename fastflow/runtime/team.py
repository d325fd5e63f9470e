"""Python threads above serial kernels that release the interpreter lock.

Work is cut into blocks by its size alone, and sums are added in block order, so every bit of the
answer is the same on any number of threads.
"""

from collections import deque
from collections.abc import Callable, Sequence
from itertools import count
from operator import call
from queue import SimpleQueue
from threading import Lock, Thread
from time import perf_counter, thread_time
from typing import Any, Generic, TypeVar

import numpy as np

from ..kernels.compiler.waiting import CAN_WAIT, FINISHED, FOLLOWED, await_signal, new_signals
from ..support.lazy import cached_property
from ..support.machine import usable_cores

SMALLEST_SPLIT, FOUR_WAY_SPLIT = 150_000, 3_000_000  # arcs; waking a thread takes about 0.05 ms
MOST_THREADS = 4
TRIAL, LONGEST_REST = 0.01, 1.0  # seconds

Value = TypeVar("Value")


def blocks(size: int) -> list[slice]:
    if size < FOUR_WAY_SPLIT:
        return halves(size)
    return [slice(size * part // 4, size * (part + 1) // 4) for part in range(4)]


def halves(size: int) -> list[slice]:
    return [slice(0, size)] if size < SMALLEST_SPLIT else in_two(size)


def in_two(size: int) -> list[slice]:
    """For items that each have many arcs, and a team that was chosen `for_size`."""
    return [slice(0, size // 2), slice(size // 2, size)]


class _Job(Generic[Value]):
    """Each item goes to whichever thread asks first, so a helper without a core delays nothing.

    The caller starts at the front and helpers at the back, so most data stays in one core's cache.
    """

    def __init__(self, task: Callable[[Any], Value], items: Sequence[Any]) -> None:
        self._task, self._waiting = task, deque(enumerate(items))
        self._results: dict[int, Value] = {}
        self._failures: dict[int, BaseException] = {}
        self._size, self._done, self._unfinished = len(items), count(1), Lock()
        self._unfinished.acquire()
        self.signals = new_signals()
        self.core_seconds: list[float] = []  # of each item

    def work(self, is_caller: bool) -> bool:
        """Returns whether this thread finished the job."""
        take = self._waiting.popleft if is_caller else self._waiting.pop
        while True:
            try:
                position, item = take()
            except IndexError:
                return False
            try:
                if all(position < failed for failed in tuple(self._failures)):
                    start = thread_time()
                    self._results[position] = self._task(item)
                    self.core_seconds.append(thread_time() - start)
            except BaseException as failure:  # the caller raises the first, as if it were alone
                self._failures[position] = failure
            if next(self._done) == self._size:
                self._unfinished.release()
                return True

    def results(self) -> list[Value]:
        self._unfinished.acquire()
        del self._task  # a late helper must not keep its arrays alive
        if self._failures:
            raise self._failures[min(self._failures)]
        return [self._results.pop(position) for position in range(self._size)]


class _Rest:
    """While sharing gains nothing, as when another program holds a core, helpers rest longer."""

    def __init__(self) -> None:
        self._seconds = self._core_seconds = self._length = self._end = 0.0

    @property
    def is_on(self) -> bool:
        return perf_counter() < self._end

    def count_job(self, seconds: float, core_seconds: float) -> None:
        self._seconds += seconds
        self._core_seconds += core_seconds
        if self._seconds < TRIAL:
            return
        has_gained = self._core_seconds > self._seconds
        self._length = 0 if has_gained else min(4 * self._length + TRIAL, LONGEST_REST)
        self._seconds, self._core_seconds, self._end = 0, 0, perf_counter() + self._length


class Team:
    """Its threads start on first use and end with `close`, so none outlives a solve into a fork."""

    def __init__(self, threads: int | None) -> None:
        self._threads = threads
        self._helpers: list[Thread] = []

    @cached_property
    def _jobs(self) -> SimpleQueue[_Job[Any] | None]:
        return SimpleQueue()

    @cached_property
    def _last_signals(self) -> np.ndarray:
        return new_signals()

    @cached_property
    def _rest(self) -> _Rest:
        return _Rest()

    @property
    def most_used(self) -> int:
        return len(self._helpers) + 1

    def map(self, task: Callable[[Any], Value], items: Sequence[Any]) -> list[Value]:
        if len(items) == 1 or self._threads == 1:
            return list(map(task, items))
        self._threads = self._threads or usable_cores()
        threads = min(self._threads, len(items), MOST_THREADS)
        if threads <= 1 or self._rest.is_on:
            return list(map(task, items))
        while self.most_used < threads:
            self._helpers.append(
                Thread(target=self._help, args=[self._jobs], name="fastflow", daemon=True)
            )
            self._helpers[-1].start()
        job, start = _Job(task, items), perf_counter()
        for _ in range(threads - 1):
            self._jobs.put(job)
        self._last_signals[FOLLOWED], self._last_signals = 1, job.signals
        if not job.work(is_caller=True) and CAN_WAIT:
            await_signal(job.signals, FINISHED, False)
        results = job.results()
        self._rest.count_job(perf_counter() - start, sum(job.core_seconds))
        return results

    def for_size(self, arcs: int) -> "Team":
        """This team, if sweeps over so many arcs are worth sharing."""
        return self if arcs >= SMALLEST_SPLIT else ALONE

    def each(self, *tasks: Callable[[], Any]) -> list[Any]:
        return self.map(call, tasks)

    def take(self, arrays: Sequence[np.ndarray], index: np.ndarray) -> list[np.ndarray]:
        """The same entries of each array. The results come from the caller's own heap."""
        index = index.astype(np.intp, copy=False)
        taken = [np.empty(len(index), array.dtype) for array in arrays]

        def take(some: slice) -> None:
            for array, result in zip(arrays, taken, strict=True):
                array.take(index[some], out=result[some], mode="wrap")  # "raise" would buffer

        self.map(take, halves(len(index)))
        return taken

    def _help(self, jobs: SimpleQueue[_Job[Any] | None]) -> None:
        while job := jobs.get():
            has_finished = job.work(is_caller=False)
            if CAN_WAIT:
                await_signal(job.signals, FOLLOWED, has_finished)

    def close(self) -> None:
        if not self._helpers:
            return
        for _ in self._helpers:
            self._jobs.put(None)
        self._last_signals[FOLLOWED] = 1
        for helper in self._helpers:
            helper.join()


ALONE = Team(1)  # never starts a thread, so any solve may use it
