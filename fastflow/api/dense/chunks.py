"""Share a stack among threads. A member that a dense engine cannot prove is solved by itself."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import FastflowError, TimeLimitError
from ...kernels.structures.plans import COST, ERROR, PIVOTS
from ...problem.records import Problem
from ...runtime.in_order import in_threads
from ...runtime.run import Run
from ...stats import Stats
from ...support.machine import usable_cores
from ..solve import solve
from .plans import Plans

CHUNK_ENTRIES = 400_000  # A chunk this large stays in the cache, and outweighs Python's share.

Engine = tuple[str, str, Callable[[slice], Plans | None]]  # with its row's name, and its own


class Answers:
    """What every kind of member has. The error bound is inf until it is proved."""

    def __init__(self, shape: tuple[int, ...], cost_type: Any, dual_type: Any) -> None:
        self.shape = members, rows, cols = shape
        self.error = np.full(members, np.inf)
        self.fields = {
            "cost": np.zeros(members, cost_type),
            "row_potential": np.zeros((members, rows), dual_type),
            "col_potential": np.zeros((members, cols), dual_type),
        }

    def keep_plans(self, chunk: slice, plans: Plans, sign: int) -> None:
        numbers = plans.by_member(plans.numbers)
        self.error[chunk] = numbers[:, ERROR]
        proved = (numbers[:, ERROR] < np.inf).nonzero()[0] if plans.unproved else slice(None)
        found = numbers[:, COST], *plans.duals(numbers)
        for kept, values in zip(self.fields.values(), found, strict=True):
            kept[chunk][proved] = values[proved] if sign > 0 else 0 - values[proved]

    def keep_result(self, member: int, result: Any) -> None:
        self.error[member] = result.stats.error_bound
        if isinstance(result.cost, int) and abs(result.cost) >= 2**63:
            self.fields["cost"] = self.fields["cost"].astype(object)
        for name, kept in self.fields.items():
            kept[member] = getattr(result, name)


def solve_stack(
    answers: Answers,
    sign: int,
    engine: Engine | None,
    problem: Callable[[int], Problem],
    keep: Callable[[int, Any], None],
    run: Run,
) -> Stats:
    """The engine writes the pairs of a chunk, and `keep` those of one member's result."""
    members, rows, cols = answers.shape
    cores, threads, done = run.settings.threads or usable_cores(), 1, 0
    if engine:
        row, name, solve_chunk = engine
        size = max(CHUNK_ENTRIES // (rows * cols), 1)
        chunks = [slice(first, first + size) for first in range(0, members, size)]
        threads = min(cores, len(chunks))

        def solve_and_keep(chunk: slice) -> tuple[int, int]:
            if (plans := solve_chunk(chunk)) is None:
                return 0, 0
            answers.keep_plans(chunk, plans, sign)
            wholes = plans.by_member(plans.wholes)
            return len(wholes) - plans.unproved, int(wholes[:, PIVOTS].sum())

        run.note("methods", "combinatorial")
        run.enter(name)
        with run.attempt(row), closing(_each(solve_and_keep, chunks, threads, run)) as counts:
            for proved, pivots in counts:
                done, run.counts["pivots"] = done + proved, run.counts["pivots"] + pivots
                run.report("members done", done, done / members)
            if done < members:
                run.give_up(f"floats could not prove {members - done} of the members")
    if left := np.flatnonzero(answers.error == np.inf).tolist():
        sharing = min(cores, len(left))
        threads, settings = max(threads, sharing), replace(run.settings, threads=cores // sharing)

        def solve_alone(member: int) -> Any:
            try:
                limit = run.seconds_left
                return solve(
                    problem(member), method=run.method, time_limit=limit, settings=settings
                )
            except TimeLimitError:
                raise _out_of_time(run) from None
            except FastflowError as error:
                error.args, error.index = (f"member {member} of the stack: {error}",), member
                raise

        run.phase("single members")
        with closing(_each(solve_alone, left, sharing, run)) as results:
            for member, result in zip(left, results, strict=True):
                answers.keep_result(member, result)
                keep(member, result)
                run.absorb(result.stats)
                run.report("members done", done := done + 1, done / members)
        run.attempts = list(dict.fromkeys(run.attempts))
    return replace(run.stats(answers.error.max(initial=0)), threads=threads)


def _each(task: Callable[[Any], Any], items: Sequence[Any], threads: int, run: Run) -> Any:
    """The values in order, until one is an error or the time is over."""
    values: Iterator[Any] = (task(item) for item in items)
    with closing(in_threads(task, items, threads) if threads > 1 else values) as outcomes:  # type: ignore[type-var]
        for outcome in outcomes:
            if isinstance(outcome, Exception):
                raise outcome
            if run.is_over:
                raise _out_of_time(run)
            yield outcome


def _out_of_time(run: Run) -> TimeLimitError:
    message = f"no answer within time_limit={run.time_limit} s; solve the stack in parts"
    return TimeLimitError(message, state=None)
