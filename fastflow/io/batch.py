"""Many problems at once, on threads, processes or a Dask cluster."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..api.solve import solve
from ..errors import FastflowError, InputError, InputWarning
from ..problem.records import Problem
from ..runtime.executors import require_executor, submit, worker_count
from ..runtime.run import ProgressOption, Run, abandoned
from ..settings import Settings
from ..support.input_warnings import collecting, warn
from ..support.machine import usable_cores
from .reading import read


def solve_many(
    problems: Iterable[Any],
    executor: Any = None,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> Iterator[Any]:
    """Solve many problems, and yield their results in order.

    Only a few problems for each worker are in flight, so `problems` may be a long generator.

    Parameters
    ----------
    problems : iterable
        Problem records, or paths that the workers `read`.
    executor : concurrent.futures.Executor or distributed.Client, optional
        By default, one local thread for each usable core. It is left running.
    method, time_limit, warm_start, settings
        See `solve`. They apply to each problem, and ``settings.threads`` defaults to 1.
    progress : bool or callable
        Reports the problems done.

    Yields
    ------
    result or Exception
        A problem that fails yields its exception, and the others go on.

    Examples
    --------
    >>> from fastflow import MatchingProblem
    >>> [result.cost for result in solve_many(MatchingProblem(weights=[[w]]) for w in (3, 4))]
    [3, 4]
    """
    if isinstance(problems, str | os.PathLike | Problem) or not isinstance(problems, Iterable):
        raise InputError(
            "problems must be an iterable of problems or paths; for one problem, use solve"
        )
    require_executor(executor)
    run = Run(method, time_limit, progress, settings)
    settings = replace(run.settings, threads=run.settings.threads or 1)
    task = partial(
        _solve_one, method=method, time_limit=time_limit, warm_start=warm_start, settings=settings
    )
    if executor is None:
        return _counted(in_threads(task, problems, usable_cores()), problems, run)
    return _counted(_in_order(task, problems, executor, worker_count(executor)), problems, run)


class _Outcome(NamedTuple):
    """What a worker sends back. Warnings given there would stay in its own log."""

    value: Any  # a result or an exception
    warnings: list[str]


def _solve_one(problem: Any, **options: Any) -> _Outcome:
    with collecting() as warnings:
        try:
            problem = read(problem) if isinstance(problem, str | os.PathLike) else problem
            return _Outcome(solve(problem, **options), warnings)
        except FastflowError as error:
            return _Outcome(error, warnings)


def _counted(outcomes: Iterator[Any], problems: Any, run: Run) -> Iterator[Any]:
    total = len(problems) if hasattr(problems, "__len__") else 0
    with run:
        run.phase("solve_many")
        for done, outcome in enumerate(outcomes, 1):
            run.report("problems done", done, done / total if total else 0)
            yield outcome if isinstance(outcome, Exception) else _after_its_warnings(outcome)


def _after_its_warnings(outcome: _Outcome) -> Any:
    try:
        for message in outcome.warnings:
            warn(message)
    except InputWarning as error:  # the caller's filter makes it this problem's failure
        return error
    return outcome.value


def in_threads(task: Callable[[Any], Any], items: Iterable[Any], threads: int) -> Iterator[Any]:
    """Each item's value or exception, in order. Leaving early stops the solves still running."""
    stop = threading.Event()
    with ThreadPoolExecutor(threads, "fastflow", abandoned.set, (stop,)) as pool:
        try:
            yield from _in_order(task, items, pool, threads)
        finally:
            stop.set()


def _in_order(
    task: Callable[[Any], Any], items: Iterable[Any], executor: Any, workers: int
) -> Iterator[Any]:
    pending: deque[Any] = deque()
    try:
        try:
            for item in items:
                pending.append(_submitted(executor, task, item))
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


def _submitted(executor: Any, task: Callable[[Any], Any], item: Any) -> Any:
    try:
        return submit(executor, task, item)
    except Exception as error:  # a broken pool, or a problem that cannot be sent
        failed: Future[Any] = Future()
        failed.set_exception(error)
        return failed


def _outcome(future: Any) -> Any:
    try:
        return future.result()
    except Exception as error:
        return error
