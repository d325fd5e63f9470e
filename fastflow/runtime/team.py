"""Python threads above serial kernels that release the interpreter lock.

Work is cut into blocks by its size alone, and sums are added in block order, so every bit of the
answer is the same on any number of threads.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any, Generic, TypeVar

from ..settings import usable_cores

SMALLEST_SPLIT, FOUR_WAY_SPLIT = 150_000, 3_000_000  # arcs; waking a thread takes about 0.05 ms
MOST_THREADS = 4

Value = TypeVar("Value")


def blocks(size: int) -> list[slice]:
    return halves(size) if size < FOUR_WAY_SPLIT else _parts(size, 4)


def halves(size: int) -> list[slice]:
    return _parts(size, 1 if size < SMALLEST_SPLIT else 2)


def _parts(size: int, count: int) -> list[slice]:
    starts = [size * part // count for part in range(count + 1)]
    return [slice(start, stop) for start, stop in pairwise(starts)]


class _Job(Generic[Value]):
    """Each item goes to whichever thread asks first, so a helper without a core delays nothing."""

    def __init__(self, task: Callable[[Any], Value], items: Sequence[Any]) -> None:
        self._task, self._waiting = task, list(enumerate(items))[::-1]
        self._results: dict[int, Value] = {}
        self._failure: BaseException | None = None
        self._unfinished = [Lock() for _ in items]
        for lock in self._unfinished:
            lock.acquire()

    def work(self) -> None:
        while True:
            try:
                position, item = self._waiting.pop()
            except IndexError:
                return
            try:
                if self._failure is None:
                    self._results[position] = self._task(item)
            except BaseException as failure:  # the caller's thread raises it
                self._failure = failure
            finally:
                self._unfinished[position].release()

    def results(self) -> list[Value]:
        for lock in self._unfinished:
            lock.acquire()
        del self._task  # a late helper must not keep its arrays alive
        if self._failure is not None:
            raise self._failure
        return [self._results.pop(position) for position in range(len(self._unfinished))]


class Team:
    """Its threads start on first use and end with `close`, so none outlives a solve into a fork."""

    def __init__(self, threads: int | None) -> None:
        self._threads = threads
        self._helpers: list[Thread] = []
        self._jobs: SimpleQueue[_Job[Any] | None] = SimpleQueue()

    @property
    def most_used(self) -> int:
        return len(self._helpers) + 1

    def map(self, task: Callable[[Any], Value], items: Sequence[Any]) -> list[Value]:
        if len(items) > 1:
            self._threads = self._threads or usable_cores()
        threads = min(self._threads or 1, len(items), MOST_THREADS)
        if threads <= 1:
            return [task(item) for item in items]
        while self.most_used < threads:
            self._helpers.append(Thread(target=self._help, name="fastflow", daemon=True))
            self._helpers[-1].start()
        job = _Job(task, items)
        for _ in range(threads - 1):
            self._jobs.put(job)
        job.work()
        return job.results()

    def for_size(self, arcs: int) -> "Team":
        """This team, if sweeps over so many arcs are worth sharing."""
        return self if arcs >= SMALLEST_SPLIT else ALONE

    def each(self, *tasks: Callable[[], Any]) -> list[Any]:
        return self.map(lambda task: task(), tasks)

    def _help(self) -> None:
        while job := self._jobs.get():
            job.work()

    def close(self) -> None:
        for _ in self._helpers:
            self._jobs.put(None)
        for helper in self._helpers:
            helper.join()


ALONE = Team(1)  # never starts a thread, so any solve may use it
