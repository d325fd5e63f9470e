"""Work shared between threads gives the answer of one thread, bit for bit."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from fastflow import Settings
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
        ("assign_geometric", "auto", "auction"),
    ],
)
def test_one_thread_and_two_agree(name, method, engine):
    problem = family(name, 250_000)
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
    monkeypatch.setattr(Team, "_help", lambda self: released.wait() and serve(self))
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
