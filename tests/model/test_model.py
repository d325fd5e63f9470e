"""A model's work, memory, errors and pickles."""

import pickle
import tracemalloc
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

import fastflow
from fastflow import FlowModel, FlowProblem, InfeasibleError, InputError, UnboundedError
from fastflow.api.model import FORMAT
from fastflow.runtime.run import Run

from ..instances import family


def lanes(**options):
    arcs = {"tail": ["mill", "mill"], "head": ["shop", "shop"], "cost": [1, 5]}
    return FlowModel(FlowProblem(**arcs, supply={"mill": 3, "shop": -3}, **options))


def assert_optimal(model):
    cost, problem = model.solve().cost, model.problem()
    fastflow.verify(problem, model.result())
    assert cost == pytest.approx(fastflow.solve(problem).cost, rel=1e-11)


def typical_work(problem):
    model, rng, work = FlowModel(problem), np.random.default_rng(0), []
    for arc in rng.choice(model.solve().arcs, 60):
        model.set_arcs(arc, cost=problem.cost[arc] + int(np.abs(problem.cost).mean()))
        stats = model.solve().stats
        assert stats.attempts == (("live", None),)
        work.append(stats.work)
    assert_optimal(model)
    return np.median(work)


@pytest.mark.parametrize("name", ["tracking", "unwrap"])
def test_the_work_of_an_edit_is_far_below_one_pass(name):
    small, large = (typical_work(family(name, arcs)) for arcs in (10_000, 160_000))
    assert large < 160_000 / 50 and small < 10_000 / 10


def test_errors_do_not_build_up_in_floats():
    problem, rng = family("capacitated_random", 800), np.random.default_rng(0)
    problem = replace(problem, cost=problem.cost / np.pi, supply=problem.supply / np.e)
    model = FlowModel(problem)
    for arc in rng.integers(0, 800, 3000):
        model.set_arcs(arc, cost=3000 * rng.random())
        update = model.solve()
    assert update.stats.attempts == (("live", None),)
    assert 0 < update.stats.error_bound < 1e-12 * update.cost
    assert_optimal(model)


def test_memory_follows_only_the_indices_given_out():
    model, sizes = lanes(), []
    tracemalloc.start()
    for _ in range(2):
        for _ in range(40):
            arcs = model.add_arcs("mill", "shop", np.zeros(500), capacity=1)
            assert model.solve().cost == 0
            model.remove_arcs(arcs)
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < 150 * 40 * 500


def test_an_update_after_a_failure_is_against_the_last_answer():
    model = lanes()
    model.solve()
    model.set_arcs([0, 1], capacity=1)
    with pytest.raises(InfeasibleError):
        model.solve()
    (loop,) = model.add_arcs("shop", "shop", -1)
    model.set_arcs(1, capacity=9)
    with pytest.raises(UnboundedError):
        model.solve()
    model.remove_arcs(loop)
    update = model.solve()
    assert (update.cost, update.arcs.tolist(), update.flow.tolist()) == (11, [0, 1], [1, 2])


@pytest.mark.parametrize("edited", [5, 2900])
def test_it_outlives_an_interruption_at_any_point(edited, monkeypatch):
    problem, rng = family("capacitated_random", 3000), np.random.default_rng(0)
    model, phase = FlowModel(problem), Run.phase
    flow = model.result().flow
    for last in count():
        phases = count()

        def interrupt(run, name, phases=phases, last=last):
            if next(phases) == last:
                raise KeyboardInterrupt
            phase(run, name)

        arcs = np.argsort(-flow)[:edited]
        model.set_arcs(arcs, cost=rng.integers(1, 10_000, edited))
        with monkeypatch.context() as patch:
            patch.setattr(Run, "phase", interrupt)
            try:
                model.solve()
                break
            except KeyboardInterrupt:
                pass
        update = model.solve()
        flow[update.arcs] = update.flow
        assert (flow == model.result().flow).all()
        assert_optimal(model)
    assert last > 1


def test_it_outlives_a_time_limit():
    problem = family("capacitated_random", 30_000)
    model = FlowModel(problem)
    model.set_arcs(model.solve().arcs[:50], cost=20_000)
    with pytest.raises(fastflow.TimeLimitError):
        model.solve(time_limit=0)
    assert_optimal(model)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda m: m.set_arcs(2, cost=1), "there are 2 arcs"),
        (lambda m: m.set_arcs([0, 1], cost=[1, np.nan]), r"cost\[1\]"),
        (lambda m: m.set_arcs([0, 1], cost=2, capacity=[1, 2, 3]), "3 entries"),
        (lambda m: m.set_arcs(1, cost=2, capacity=1, lower=2), "arc 1: its capacity"),
        (lambda m: m.add_arcs(["new", "mill"], ["shop"], 1), "1 entries"),
        (lambda m: m.add_arcs("new", "shop", -1, undirected=True), "must not be negative"),
        (lambda m: m.set_supply(["new", "mill"], [1, np.inf]), "supply"),
        (lambda m: m.remove_arcs([True, False]), "flatnonzero"),
    ],
)
def test_a_bad_edit_changes_nothing(edit, words):
    model = lanes()
    model.solve()
    before = repr(vars(model.problem()))
    with pytest.raises(InputError, match=words):
        edit(model)
    assert repr(vars(model.problem())) == before
    assert model.solve().stats.attempts == (("live", None),)


def test_convex_costs_are_refused():
    with pytest.raises(InputError, match="linear costs only"):
        lanes(quadratic=1)


def test_it_shares_no_memory_with_the_caller():
    cost = np.array([1, 5])
    model = FlowModel(FlowProblem(tail=[0, 0], head=[1, 1], cost=cost, supply=[3, -3]))
    cost[0] = model.problem().cost[0] = model.result().flow[0] = 9
    model.set_arcs(1, cost=4)
    assert (model.solve().cost, model.result().flow.tolist(), cost[1]) == (3, [3, 0], 5)


def test_a_state_of_format_one_opens():
    problem = FlowProblem(tail=[0, 0, 0], head=[1, 1, 1], cost=[1, 5, 0], supply=[3, -3])
    state = {
        "format": 1,
        "problem": replace(problem, capacity=[2, np.inf, 0]),
        "is_removed": np.array([False, False, True]),
        "for_new": {"undirected": False},
        "flow": np.array([3, 0]),
        "potential": np.array([0, 1]),
    }
    assert pickle.loads(b"cfastflow.api.model\nFlowModel\n.") is FlowModel
    assert lanes().__getstate__().keys() == state.keys()
    model = FlowModel.__new__(FlowModel)
    model.__setstate__(state)
    assert model.solve().flow.tolist() == [2, 1]
    with pytest.raises(InputError, match="removed"):
        model.set_arcs(2, capacity=1)
    with pytest.raises(InputError, match="later fastflow"):
        model.__setstate__(state | {"format": FORMAT + 1})
