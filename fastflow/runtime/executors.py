"""One way to use a `concurrent.futures` executor or a Dask client, without importing Dask."""

import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import Any, NamedTuple

from ..errors import InputError
from ..support.machine import usable_cores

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
        return executor.submit(_Call(task, arguments), key=f"fastflow-{uuid.uuid4().hex}")
    return executor.submit(task, *arguments)


def submit_large(executor: Any, task: Callable[[Any], Any], argument: Any) -> Any:
    """Dask's scheduler gets only the task, and the argument goes to a worker as data."""
    if not is_dask(executor):
        return submit(executor, task, argument)
    (sent,) = executor.scatter([argument], hash=False)
    future = executor.submit(task, sent, key=f"fastflow-{uuid.uuid4().hex}")
    return _Resent(future, partial(submit, executor, task, argument))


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
