"""Many problems at once, on threads, processes or a Dask cluster."""

import math
import os
from collections.abc import Iterable, Iterator, Sized
from dataclasses import replace
from functools import partial
from time import perf_counter, thread_time
from typing import Any, NamedTuple

from ..api.solve import solve
from ..errors import FastflowError, InputError, InputWarning
from ..problem.records import Distances, MatchingProblem, Problem, TransportProblem
from ..runtime.executors import LargeTasks, require_executor, submit, worker_count
from ..runtime.in_order import Deferred, in_order, in_threads
from ..runtime.run import ProgressOption, Run
from ..settings import Settings
from ..support.input_warnings import collecting, warn
from ..support.machine import usable_cores
from .reading import read

LARGE = 50_000  # arcs or entries; so many take over a millisecond to solve, and a megabyte to send
LONG = 0.001  # seconds; a shorter solve holds Python's lock too much of the time to share a core
_SIZED_BY = {MatchingProblem: "weights", TransportProblem: "cost"}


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
        It is left running. By default, each usable core gets a thread, and problems that take
        less than a millisecond stay in the caller's own.
    method, time_limit, warm_start, settings
        See `solve`. They apply to each problem, and by default the problems share the cores.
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
    cores = usable_cores()
    at_once = len(problems) if executor is None and isinstance(problems, Sized) else cores
    threads = run.settings.threads or max(cores // max(at_once, 1), 1)
    settings = replace(run.settings, threads=threads)
    options = dict(method=method, time_limit=time_limit, warm_start=warm_start, settings=settings)
    if executor is None:
        pace = _Pace(options)
        return _counted(in_threads(pace.solve, problems, cores, pace.deferred), problems, run)
    task, send_large = partial(_solve_one, **options), LargeTasks(executor).submit

    def start(problem: Any) -> Any:
        is_large = _size_of(problem) >= LARGE
        return send_large(task, problem) if is_large else submit(executor, task, problem)

    return _counted(in_order(start, problems, worker_count(executor)), problems, run)


def _size_of(problem: Any) -> int:
    """About how many arcs or entries it has, by a glance at its costs; or else 0."""
    costs: Any = getattr(problem, _SIZED_BY.get(type(problem), "tail"), None)
    if hasattr(costs, "shape"):
        return costs.nnz if hasattr(costs, "nnz") else math.prod(costs.shape)
    if isinstance(costs, Distances):
        return _length(costs.x) * _length(costs.y)
    return _length(costs[0] if isinstance(costs, tuple) and costs else costs)


def _length(column: Any) -> int:
    return len(column) if isinstance(column, Sized) and getattr(column, "ndim", 1) > 0 else 0


class _Pace:
    """Tells which problems are worth another thread, by their size and the last one's time."""

    def __init__(self, options: dict[str, Any]) -> None:
        self._options, self._seconds = options, 0.0

    def deferred(self, problem: Any) -> Deferred | None:
        is_quick = self._seconds < LONG and 0 < _size_of(problem) < LARGE
        return Deferred(self._solve_here, problem) if is_quick else None

    def _solve_here(self, problem: Problem) -> Any:
        start = perf_counter()
        result = solve(problem, **self._options)
        self._seconds = perf_counter() - start
        return result

    def solve(self, problem: Any) -> "_Outcome":
        start = thread_time()  # which leaves out the waits for Python's lock
        outcome = _solve_one(problem, **self._options)
        self._seconds = thread_time() - start
        return outcome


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
            yield _after_its_warnings(outcome) if type(outcome) is _Outcome else outcome


def _after_its_warnings(outcome: _Outcome) -> Any:
    try:
        for message in outcome.warnings:
            warn(message)
    except InputWarning as error:  # the caller's filter makes it this problem's failure
        return error
    return outcome.value
