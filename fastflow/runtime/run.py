"""The state of one call: its options, its clock and its statistics."""

import math
from collections import defaultdict
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from itertools import pairwise
from numbers import Real
from threading import Event
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..errors import InputError
from ..kernels.compiler.jit import compile_listeners
from ..kernels.compiler.types import BEYOND, I64, PAUSED, WORK
from ..settings import METHODS, Settings
from ..stats import Progress, Stats
from ..support.lazy import cached_property
from .cluster import Cluster
from .executors import is_dask, require_executor
from .team import SMALLEST_SPLIT, Team
from .terminal import Bar, announce_compiling, logger

SLICE = 4_000_000  # Kernels do this much work, well under a second, between looks at the clock.
UNLIMITED = BEYOND  # as a budget
LARGEST_SCAN = 50_000_000  # At most this many entries are scanned between looks at the clock.

Value = TypeVar("Value")

_DEFAULT_SETTINGS = Settings()
_COUNTS = (
    "work",
    "pcg_steps",
    "repair_paths",
    "repair_work",
    "pivots",
    "matrix_scans",
    "tree_searches",
    "cluster_scans",
    "working_sets",
    "dropped_arcs",
    "returned_arcs",
    "perturbations",
    "scaling_rounds",
)
compile_listeners.append(announce_compiling)

# Set in a worker thread, which Ctrl-C cannot reach: once the event is set, its solves stop.
abandoned: ContextVar[Event | None] = ContextVar("abandoned", default=None)

ProgressOption = bool | Callable[[Progress], object]


class Start(NamedTuple):
    """Potentials to begin from, and a flow if there is one, in the terms of whoever holds them."""

    potential: np.ndarray
    flow: np.ndarray | None = None


class OutOfTimeError(Exception):
    """Unwinds the engines. Each layer on the way up puts `state` into its own terms."""

    state: Start | None = None


class without_state:  # a class, as these are entered faster than generators
    """For an auxiliary solve, whose flows and potentials are no start for the caller's problem."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: Any, failure: Any, traceback: Any) -> None:
        if isinstance(failure, OutOfTimeError):
            failure.state = None


class _Attempt:
    def __init__(self, run: "Run") -> None:
        self._run = run

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: Any, failure: Any, traceback: Any) -> None:
        if isinstance(failure, Exception):
            self._run.give_up(f"it ended in {kind.__name__}")
        self._run._open_attempts.pop()


class Run:
    """Use as a context manager, so that its threads and progress bar close.

    Most calls are small, so what only some of them need is made on first use.
    """

    cluster: Cluster | None = None
    _listener: Callable[[Progress], object] | None = None

    def __init__(
        self,
        method: str = "auto",
        time_limit: float | None = None,
        progress: ProgressOption = False,
        settings: Settings | None = None,
        executor: Any = None,
    ) -> None:
        _check_options(method, time_limit, progress, settings)
        self.method, self.time_limit, self.executor = method, time_limit, executor
        self.settings = settings or _DEFAULT_SETTINGS
        self.attempts: list[tuple[str, str | None]] = []
        self._open_attempts: list[int] = []
        self._names: dict[str, tuple[str, ...]] = {}  # of the "methods", "engines" and so on
        self._seconds: dict[str, float] = {}
        self._phase, self._since = "input", perf_counter()
        self._deadline = math.inf if time_limit is None else self._since + time_limit
        self._abandoned = abandoned.get()
        if progress:
            self._listener = progress if callable(progress) else Bar()
        if executor is not None:
            require_executor(executor)
            self.cluster = Cluster(executor) if is_dask(executor) else None

    @cached_property
    def team(self) -> Team:
        return Team(self.settings.threads)

    @cached_property
    def counts(self) -> defaultdict[str, int]:
        return defaultdict(int)

    @cached_property
    def history(self) -> list[dict[str, float]]:
        return []

    @cached_property
    def breakdowns(self) -> list[str]:
        return []

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *_: object) -> None:
        if "team" in self.__dict__:
            self.team.close()
        if self.cluster:
            self.cluster.close()
        if isinstance(self._listener, Bar):
            self._listener.close()

    def phase(self, name: str) -> None:
        """Charge the time from now on to `name`."""
        now = perf_counter()
        self._seconds[self._phase] = self._seconds.get(self._phase, 0.0) + now - self._since
        self._phase, self._since = name, now

    def note(self, kind: str, name: str) -> None:
        """Record that one of the "methods", "engines" or "preconditioners" ran."""
        if name not in (names := self._names.get(kind, ())):
            self._names[kind] = *names, name
            logger.debug("%s: %s starts", kind, name)

    def enter(self, engine: str) -> None:
        self.note("engines", engine)
        self.phase(engine)

    def breakdown(self, reason: str) -> None:
        self.breakdowns.append(reason)
        logger.info("breakdown: %s", reason)

    def attempt(self, row: str) -> _Attempt:
        """Record that a row of a dispatch table is tried. Inside, `give_up` says why it failed."""
        self._open_attempts.append(len(self.attempts))
        self.attempts.append((row, None))
        return _Attempt(self)

    def give_up(self, reason: str) -> bool:
        """Returns False, which is what an engine that gives up returns."""
        if self._open_attempts:
            position = self._open_attempts[-1]
            self.attempts[position] = (self.attempts[position][0], reason)
        logger.debug("giving up: %s", reason)
        return False

    def note_warm_start(self) -> None:
        """A warm start is finished by combinatorial engines, whichever method was asked for."""
        if self.method in ("ipm", "cmsv") and "methods" not in self._names:
            self.breakdown(f"warm_start is finished without {self.method}, unless that proves slow")
        self.note("methods", "combinatorial")

    @property
    def is_over(self) -> bool:
        return perf_counter() > self._deadline or bool(self._abandoned and self._abandoned.is_set())

    def pause(self) -> None:
        if self.is_over:
            raise OutOfTimeError

    @property
    def seconds_left(self) -> float | None:
        return None if self.time_limit is None else max(self._deadline - perf_counter(), 0.0)

    @property
    def watched(self) -> bool:
        return self._listener is not None

    def report(self, measure: str, value: float, fraction: float) -> None:
        if self._listener:
            fraction = min(max(float(fraction), 0.0), 1.0)
            self._listener(
                Progress(stage=self._phase, measure=measure, value=float(value), fraction=fraction)
            )

    def over_rows(
        self, task: Callable[[int, int], Value], shape: tuple[int, int], may_stop: bool = True
    ) -> list[Value]:
        """Call `task(begin, end)` on blocks of a matrix's rows: on both cores, if it is large."""
        rows, cols = shape
        if rows * cols < 10 * SMALLEST_SPLIT:
            return [task(0, rows)]
        count = 2 * math.ceil(rows * cols / (2 * LARGEST_SCAN))
        blocks = list(pairwise(rows * block // count for block in range(count + 1)))
        results = []
        for first in range(0, count, 2):
            if may_stop:
                self.pause()
            results += self.team.map(lambda block: task(*block), blocks[first : first + 2])
        return results

    def shares(self, costs: Any) -> bool:
        """Whether scans of this source of costs go to a cluster."""
        is_large = math.prod(costs.shape) >= 10 * SMALLEST_SPLIT
        return bool(self.cluster and is_large and costs.portable)

    def over_pairs(
        self, job: Callable[[Any, int, int], Value], costs: Any, row_work: int | None = None
    ) -> list[Value]:
        """Call `job(costs, begin, end)` on blocks of rows, here or on a cluster."""
        rows, cols = costs.shape
        if self.cluster and self.shares(costs):
            self.counts["cluster_scans"] += 1
            return self.cluster.over_rows(job, costs.portable, rows, self.pause)
        return self.over_rows(partial(job, costs), (rows, row_work or cols))

    def drive(
        self, resume: Callable[[int], int], counters: I64, budget: float = UNLIMITED, pace: int = 1
    ) -> int:
        """Call a resumable kernel in slices, until it ends or has done `budget` more work.

        A kernel whose unit of work is `pace` times cheaper than usual gets longer slices.
        """
        start = int(counters[WORK])
        end, status = start + int(budget), PAUSED
        while status == PAUSED and counters[WORK] < end:
            self.pause()
            status = resume(min(int(counters[WORK]) + SLICE * pace, end))
        self.counts["work"] += (int(counters[WORK]) - start) // pace
        return status

    def absorb(self, stats: Stats) -> None:
        """Count the work of a solve that ran elsewhere."""
        for kind in ("methods", "engines", "preconditioners"):
            self._names[kind] = tuple(
                dict.fromkeys((*self._names.get(kind, ()), *getattr(stats, kind)))
            )
        for name in _COUNTS:
            self.counts[name] += getattr(stats, name)
        self.counts["amg_levels"] = max(self.counts["amg_levels"], stats.amg_levels)
        self.history += stats.history
        self.breakdowns += stats.breakdowns
        self.attempts += stats.attempts

    def stats(self, error_bound: float = 0.0) -> Stats:
        self.phase(self._phase)
        made = self.__dict__
        return Stats._of(
            seconds=dict(self._seconds),
            error_bound=float(error_bound),
            attempts=tuple(self.attempts),
            threads=self.team.most_used if "team" in made else 1,
            history=tuple(made.get("history", ())),
            breakdowns=tuple(made.get("breakdowns", ())),
            **self._names,
            **made.get("counts", {}),
        )


def _check_options(method: Any, time_limit: Any, progress: Any, settings: Any) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method is {method!r}; choose from {METHODS}")
    if time_limit is not None and not (
        isinstance(time_limit, int | float | Real) and float(time_limit) >= 0
    ):
        raise InputError(f"time_limit is {time_limit!r}; it must be None or at least 0 seconds")
    if progress is not False and not (callable(progress) or progress in (True, False, None)):
        raise InputError(f"progress is {progress!r}; it must be True, False or a function")
    if settings is not None and not isinstance(settings, Settings):
        raise InputError(f"settings is {settings!r}; it must be a fastflow.Settings")
