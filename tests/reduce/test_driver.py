"""The driver takes a start down through its steps, and brings each kind of outcome back up."""

import numpy as np
import pytest

from fastflow.graph.failures import CycleError, NoFlowError, RangeError
from fastflow.graph.network import Solution
from fastflow.reduce.steps.driver import Step, WrongGuessError, run_steps
from fastflow.runtime.run import OutOfTimeError, Start


def point(flow):
    return Solution(np.array([flow]), np.zeros(1))


def doubled(problem):
    return Step(
        [*problem, "doubled"],
        translate=lambda start: point(start.flow[0] * 2),
        restore=lambda found: point(found.flow[0] / 2),
    )


def shifted(problem):
    return Step(
        [*problem, "shifted"],
        translate=lambda start: point(start.flow[0] + 1),
        restore=lambda found: point(found.flow[0] - 1),
        explain=lambda failure: CycleError(failure.arcs - 1),
    )


def failing(failure):
    def solve(*_):
        raise failure

    return solve


def test_a_start_goes_down_in_order_and_an_optimum_comes_up_in_reverse():
    def solve(problem, start):
        assert problem == ["doubled", "shifted"] and start.flow == 7
        return point(21)

    assert run_steps([doubled, lambda _: None, shifted], [], point(3), solve).flow == 10


def test_a_failure_is_explained_by_each_step():
    with pytest.raises(CycleError) as caught:
        run_steps([shifted, doubled, shifted], [], None, failing(CycleError(np.array([5]))))
    assert caught.value.arcs == 3


@pytest.mark.parametrize(
    ("state", "flow"), [(Start(np.zeros(1), np.array([21])), 10), (None, None)]
)
def test_an_interrupted_state_is_restored_like_an_optimum(state, flow):
    stop = OutOfTimeError()
    stop.state = state
    with pytest.raises(OutOfTimeError):
        run_steps([doubled, shifted], [], None, failing(stop))
    assert (stop.state and stop.state.flow) == flow


def test_a_state_that_cannot_be_restored_is_dropped():
    stop = OutOfTimeError()
    stop.state = Start(np.zeros(1), np.zeros(1))
    with pytest.raises(OutOfTimeError):
        run_steps([lambda _: Step([], restore=failing(RangeError()))], [], None, failing(stop))
    assert stop.state is None


@pytest.mark.parametrize("keeps_later", [True, False])
@pytest.mark.parametrize("has_optimum", [True, False])
def test_a_wrong_guess_is_replaced_and_the_steps_before_it_stay(has_optimum, keeps_later):
    solved, made = [], []
    wrong = WrongGuessError(shifted, keeps_later=keeps_later)

    def first(problem):
        made.append(problem)
        return Step(["first"])

    def guess(problem):
        return Step([*problem, "guess"], finish=failing(wrong), explain=lambda _: wrong)

    def solve(problem, start):
        solved.append((problem, start.flow[0]))
        if "guess" in problem and not has_optimum:
            raise NoFlowError
        return start

    assert run_steps([first, guess, doubled], [], point(3), solve).flow == 3
    again = (["first", "shifted", "doubled"], 8) if keeps_later else (["first", "shifted"], 4)
    assert solved == [(["first", "guess", "doubled"], 6), again] and len(made) == 1
