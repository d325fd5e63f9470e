"""The shape of a reduction, and the driver that applies a list of them and undoes them.

A reduction is a function from a problem to a `Step`, or to None if it does not apply. A warm start
goes down through the steps. An optimum, a failure or an interrupted solve's state comes back up.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...errors import TooMuchFlowError
from ...graph.failures import RangeError
from ...graph.network import Solution
from ...runtime.run import OutOfTimeError, Start


def _unchanged(value: Any) -> Any:
    return value


Solver = Callable[[Any, Solution | None], Any]  # gives a record with `flow` and `potential`


class Step(NamedTuple):
    """A reduced problem, and the maps between it and the one that the reduction was given.

    `translate` maps a warm start down. `restore` maps flows and potentials up, optimal or not.
    `finish` completes an optimum that has been restored, and `explain` maps a failure up. If the
    step was a guess, the one may raise WrongGuessError and the other return it. A last step whose
    problem is of another kind names the reductions that `then` apply to it, and how to `solve` it.
    """

    problem: Any
    translate: Callable[[Solution], Solution] = _unchanged
    restore: Callable[[Solution], Solution] = _unchanged
    finish: Callable[[Any], Any] = _unchanged
    explain: Callable[[Exception], Exception] = _unchanged
    then: Sequence["Reduction"] = ()
    solve: Solver | None = None


Reduction = Callable[[Any], Step | None]


class WrongGuessError(Exception):
    """Solve again with `instead` in this step's place, and then the later ones if `keeps_later`."""

    def __init__(self, *instead: Reduction, keeps_later: bool = True) -> None:
        self.instead, self.keeps_later = instead, keeps_later


class _Applied(NamedTuple):
    """A step, and what is needed to take another in its place."""

    step: Step
    problem: Any
    start: Solution | None
    later: Sequence[Reduction]
    solve: Solver


def run_steps(
    reductions: Sequence[Reduction], problem: Any, start: Solution | None, solve: Solver
) -> Any:
    """`solve` gets the last problem."""
    applied: list[_Applied] = []
    while True:
        try:
            while reductions:
                step, reductions = reductions[0](problem), reductions[1:]
                if step:
                    applied.append(_Applied(step, problem, start, reductions, solve))
                    problem, start = step.problem, start and step.translate(start)
                    if step.solve:
                        reductions, solve = step.then, step.solve
            outcome = solve(problem, start)
        except Exception as failure:
            outcome = failure
        while applied:
            step, problem, start, later, solve = applied.pop()
            if isinstance(outcome := _undo(step, outcome), WrongGuessError):
                break
        if not isinstance(outcome, WrongGuessError):
            break
        reductions = [*outcome.instead, *(later if outcome.keeps_later else ())]
    if not isinstance(outcome, Exception):
        return outcome
    try:
        raise outcome
    finally:
        del outcome  # its traceback holds this frame, and so all the arrays


def _undo(step: Step, outcome: Any) -> Any:
    """The optimum or the failure, in terms of the problem before the step."""
    if isinstance(outcome, OutOfTimeError):
        outcome.state = _restored_state(step, outcome.state)
        return outcome
    if isinstance(outcome, Exception):
        return step.explain(outcome)
    try:
        if step.restore is not _unchanged:
            restored = step.restore(Solution(outcome.flow, outcome.potential))
            outcome.flow, outcome.potential = restored.flow, restored.potential
        return step.finish(outcome)
    except Exception as failure:
        return step.explain(failure)


def _restored_state(step: Step, state: Start | None) -> Start | None:
    if state is None or state.flow is None:
        return None
    try:
        restored = step.restore(Solution(state.flow, state.potential))
    except (RangeError, TooMuchFlowError):
        return None
    return Start(restored.potential, restored.flow)
