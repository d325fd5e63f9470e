"""Run a task on a stream of items, a few at a time, and give the outcomes in order."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from .run import abandoned

Task = Callable[[Any], Any]


class Deferred(partial[Any]):
    """In place of a future: the caller's own thread does the work, when its turn comes."""

    result = partial.__call__

    def cancel(self) -> None:
        pass


def in_threads(
    task: Task, items: Iterable[Any], threads: int, deferred: Task = lambda _: None
) -> Iterator[Any]:
    """Each item's value or exception. Leaving early stops the solves still running.

    An item for which `deferred` gives a `Deferred` stays in this thread.
    """
    stop = threading.Event()
    with ThreadPoolExecutor(threads, "fastflow", abandoned.set, (stop,)) as pool:

        def start(item: Any) -> Any:
            return deferred(item) or pool.submit(task, item)

        try:
            yield from in_order(start, items, threads)
        finally:
            stop.set()


def in_order(start: Task, items: Iterable[Any], workers: int) -> Iterator[Any]:
    """The value or exception of the future that `start` gives for each item."""
    pending: deque[Any] = deque()
    try:
        try:
            for item in items:
                pending.append(_started(start, item))
                if len(pending) > 2 * workers:
                    yield _outcome(pending.popleft())
        except Exception:  # the caller's iterator failed: what it gave before still counts
            while pending:
                yield _outcome(pending.popleft())
            raise
        while pending:
            yield _outcome(pending.popleft())
    finally:
        for future in pending:
            future.cancel()


def _started(start: Task, item: Any) -> Any:
    try:
        return start(item)
    except Exception as error:  # a broken pool, or a problem that cannot be sent
        return Deferred(lambda failure: failure, error)


def _outcome(future: Any) -> Any:
    try:
        return future.result()
    except Exception as error:
        return error
