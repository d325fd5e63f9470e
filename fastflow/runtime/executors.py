"""One way to use a `concurrent.futures` executor or a Dask client, without importing Dask."""

import uuid
from collections import Counter
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import Any, NamedTuple

from ..errors import InputError
from ..support.machine import usable_cores

PIECES_PER_WORKER = 3  # so that a slow or lost worker leaves the others something to do
POLL_SECONDS = 0.2  # between looks at the clock


@dataclass(frozen=True, eq=False)
class _Call:
    task: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __call__(self) -> Any:
        return self.task(*self.arguments)


def is_dask(executor: Any) -> bool:
    return hasattr(executor, "nthreads") and hasattr(executor, "gather")


def require_executor(executor: Any) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(
            f"executor is {executor!r}; it must be a concurrent.futures executor or a Dask client"
        )


def worker_count(executor: Any) -> int:
    if is_dask(executor):
        return max(sum(executor.nthreads().values()), usable_cores())
    return getattr(executor, "_max_workers", None) or usable_cores()


def submit(executor: Any, task: Callable[..., Any], *arguments: Any) -> Any:
    if is_dask(executor):  # as arguments, Dask would hash the data and take tuples for tasks
        return executor.submit(_Call(task, arguments), key=_new_key())
    return executor.submit(task, *arguments)


class LargeTasks:
    """Dask's scheduler gets only the task. Its argument goes as data to the least busy worker."""

    def __init__(self, executor: Any) -> None:
        self._executor = executor
        self._sent: list[tuple[str, Any]] = []  # workers, and the futures that they still owe

    def submit(self, task: Callable[[Any], Any], argument: Any) -> Any:
        client, in_the_graph = self._executor, partial(submit, self._executor, task, argument)
        if not (is_dask(client) and (threads := client.nthreads())):
            return in_the_graph()
        self._sent = [(worker, future) for worker, future in self._sent if not future.done()]
        owed = Counter(worker for worker, _ in self._sent)
        worker = min(threads, key=lambda worker: owed[worker] / threads[worker])
        try:
            (data,) = client.scatter([argument], [worker], hash=False)
        except OSError:  # that worker has just left
            return in_the_graph()
        self._sent.append((worker, client.submit(task, data, key=_new_key())))
        return _Resent(self._sent[-1][1], in_the_graph)


def _new_key() -> str:
    return f"fastflow-{uuid.uuid4().hex}"


class _Resent(NamedTuple):
    """Data that was sent to a worker is lost with it, but Dask can run the second task anywhere."""

    future: Any
    submit_again: Callable[[], Any]

    def result(self) -> Any:
        try:
            return self.future.result()
        except CancelledError:
            return self.submit_again().result()

    def cancel(self) -> None:
        self.future.cancel()


def awaited(future: Any, pause: Callable[[], None]) -> Any:
    """Dask's own `result(timeout)` can fail when the time runs out during a transfer."""
    finished = Event()
    future.add_done_callback(lambda _: finished.set())
    pause()
    while not finished.wait(POLL_SECONDS):
        pause()
    return future.result()
