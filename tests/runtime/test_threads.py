"""Work shared between threads gives the answer of one thread, bit for bit."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import fastflow
from fastflow import Settings
from fastflow.runtime import team as teams
from fastflow.runtime.team import Team

from ..instances import family, verified


def shuffled(problem):
    number = np.random.default_rng(0).permutation(len(problem.supply))
    supply = problem.supply[np.argsort(number)]
    return replace(problem, tail=number[problem.tail], head=number[problem.head], supply=supply)


@pytest.mark.parametrize(
    ("name", "method", "engine"),
    [
        ("unit_grid", "ipm", "two_sided_dijkstra"),
        ("unwrap", "auto", "two_sided_dijkstra"),
        ("terrain_transport", "ipm", "simplex"),
        ("unit_random", "ipm", "dijkstra"),
        ("b_geometric", "ipm", "renumbering"),
        ("assign_geometric", "auto", "two_sided_auction"),
    ],
)
def test_one_thread_and_two_agree(name, method, engine):
    problem = family(name, 450_000 if "auction" in engine else 250_000)
    one, two = (verified(problem, method=method, settings=Settings(threads=n)) for n in (1, 2))
    assert (one.stats.threads, two.stats.threads) == (1, 2)
    assert engine in two.stats.engines
    assert one.stats.history == two.stats.history
    for part in ("flow", "potential") if hasattr(one, "flow") else ("col", "col_potential"):
        assert (getattr(one, part) == getattr(two, part)).all()


def test_a_scattered_mesh_is_renumbered_and_so_splits_in_two():
    problem = family("unit_grid", 200_000)
    plain, scattered = (verified(p, method="ipm") for p in (problem, shuffled(problem)))
    assert plain.cost == scattered.cost
    assert "renumbering" not in plain.stats.engines
    assert {"renumbering", "two_sided_dijkstra"} <= set(scattered.stats.engines)


def test_the_caller_does_the_work_of_a_helper_that_has_no_core(monkeypatch):
    team, released, serve = Team(2), threading.Event(), Team._help
    monkeypatch.setattr(Team, "_help", lambda *given: released.wait() and serve(*given))
    workers = team.map(lambda _: threading.current_thread(), range(4))
    released.set()
    team.close()
    assert workers == [threading.current_thread()] * 4


def test_a_failure_on_any_thread_reaches_the_caller():
    team = Team(2)
    with pytest.raises(ZeroDivisionError):
        team.map(lambda divisor: 1 / divisor, [1, 0, 2, 0])
    assert team.map(abs, [-1, -2]) == [1, 2]
    team.close()


def test_the_first_failure_is_raised_even_if_a_later_one_came_sooner():
    team, second_failed = Team(2), threading.Event()

    def fail(item):
        if item == 0:
            assert second_failed.wait(60)
            raise KeyError
        second_failed.set()
        raise IndexError

    with pytest.raises(KeyError):
        team.map(fail, range(2))
    team.close()


def test_faults_in_a_large_input_or_answer_are_named_by_their_own_place():
    problem = family("few_paths", 200_000)
    result, last = verified(problem), len(problem.tail) - 1
    result.flow[last] = 2
    with pytest.raises(fastflow.VerificationError, match=rf"arc {last}\b.*above its capacity"):
        fastflow.verify(problem, result)
    tail, head = problem.tail.copy(), problem.head.copy()
    tail[last] = head[0] = -1
    with pytest.raises(fastflow.InputError, match=rf"tail\[{last}\] is -1"):
        fastflow.solve(replace(problem, tail=tail, head=head), settings=Settings(threads=2))


def test_helpers_rest_ever_longer_while_sharing_gains_nothing(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(teams, "perf_counter", lambda: clock[0])
    rest, lengths = teams._Rest(), []
    for core_seconds in (0.015, 0.015, 0.015, 0.03, 0.015):
        rest.count_job(0.02, core_seconds)
        start = clock[0]
        while rest.is_on:
            clock[0] += 2**-10
        lengths.append(clock[0] - start)
    assert 0 == lengths[3] < lengths[4] == lengths[0] < lengths[1] < lengths[2]


def test_a_resting_helper_leaves_all_work_to_the_caller(monkeypatch):
    monkeypatch.setattr(teams._Rest, "is_on", True)
    team = Team(2)
    assert (
        team.map(lambda _: threading.current_thread(), range(4)) == [threading.current_thread()] * 4
    )
    assert team.most_used == 1
