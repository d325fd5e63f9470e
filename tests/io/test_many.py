"""Many problems, and the components of one, on executors and a real Dask cluster."""

import itertools
import multiprocessing
import os
import signal
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import fastflow
from fastflow.io import many

from ..instances import family, verified
from ..oracles import outcome
from ..random_problems import random_b_matching, random_flow, random_matching, random_paths
from ..samples import MIN_COST


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("dask")
        return
    spawn = multiprocessing.get_context("spawn")
    with (
        ThreadPoolExecutor(2)
        if request.param == "threads"
        else ProcessPoolExecutor(2, spawn) as pool
    ):
        yield pool


def gist(got):
    if isinstance(got, Exception):
        return type(got), str(got)
    return got.distance.tolist() if isinstance(got, fastflow.PathResult) else got.cost


def test_results_and_failures_keep_their_places(executor, tmp_path):
    (tmp_path / "flow.min").write_text(MIN_COST)
    problems = [make(seed) for seed in range(12) for make in (random_flow, random_paths)]
    paths = [tmp_path / "flow.min", str(tmp_path / "missing.min"), 7]
    first, missing, seven, *rest = fastflow.solve_many(paths + problems, executor)
    assert first.cost == 17
    assert isinstance(missing, fastflow.InputError) and isinstance(seven, fastflow.InputError)
    assert list(map(gist, rest)) == [gist(outcome(problem)) for problem in problems]
    assert any(len(got.cut) for got in rest if isinstance(got, fastflow.InfeasibleError))


def test_an_endless_stream_is_taken_a_few_at_a_time():
    taken = itertools.count()
    results = fastflow.solve_many(fastflow.MatchingProblem(weights=[[n]]) for n in taken)
    assert [result.cost for result in itertools.islice(results, 50)] == list(range(50))
    assert next(taken) <= 51 + 2 * os.cpu_count()


def test_each_solve_takes_one_thread_and_its_own_time_limit():
    problem, reports = family("unit_grid", 200_000), []
    (result,) = fastflow.solve_many(iter([problem]), progress=reports.append)
    assert (result.stats.threads, [report.value for report in reports]) == (1, [1])
    (late,) = fastflow.solve_many([problem], time_limit=0)
    assert isinstance(late, fastflow.TimeLimitError)


def test_only_long_solves_go_to_other_threads(monkeypatch):
    threads = []
    monkeypatch.setattr(many, "solve", lambda *_, **__: threads.append(threading.current_thread()))
    monkeypatch.setattr(many, "LONG", 60)
    for size, is_here in ((10, True), (300, False)):
        threads.clear()
        list(fastflow.solve_many([fastflow.MatchingProblem(weights=np.ones((size, size)))] * 9))
        assert [thread is threading.current_thread() for thread in threads] == [is_here] * 9


def test_leaving_early_stops_the_solves_that_run():
    quick, takes_hours = fastflow.MatchingProblem(weights=[[3]]), family("unit_grid", 200_000)
    printed = fastflow.Settings(cmsv=fastflow.CmsvSettings.printed())
    results = fastflow.solve_many([quick, takes_hours], method="cmsv", settings=printed)
    assert next(results).cost == 3
    results.close()


class KillsItsFirstWorker:
    """A column that takes its process down the first time that it is read."""

    def __init__(self, values, marker):
        self.values, self.marker = values, marker

    def __array__(self, dtype=None, copy=None):
        if not self.marker.exists():
            self.marker.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return self.values


@pytest.mark.parametrize("large", [1, 10**6])
def test_a_dask_worker_killed_mid_batch_loses_nothing(dask, tmp_path, monkeypatch, large):
    monkeypatch.setattr(many, "LARGE", large)
    dask.wait_for_workers(2)
    problems = [family("unit_grid", 2000, seed) for seed in range(12)]
    expected = [fastflow.solve(problem).cost for problem in problems]
    workers = set(dask.run(os.getpid).values())
    fatal = KillsItsFirstWorker(problems[5].cost, tmp_path / "killed")
    problems[5] = replace(problems[5], cost=fatal)
    assert [result.cost for result in fastflow.solve_many(problems, dask)] == expected
    assert int(fatal.marker.read_text()) in workers


def test_large_problems_stay_out_of_the_task_graph(dask):
    weights = np.random.default_rng(0).random((1, 2_000_000))
    with warnings.catch_warnings(action="error"):
        (result,) = fastflow.solve_many([fastflow.MatchingProblem(weights=weights)], dask)
    assert result.cost == weights.min()


def side_by_side(parts):
    starts = np.cumsum([0] + [len(part.supply) for part in parts])
    joined = {
        name: np.concatenate(
            [
                getattr(part, name) + start * (name in ("tail", "head"))
                for part, start in zip(parts, starts, strict=False)
            ]
        )
        for name in ("tail", "head", "cost", "capacity", "supply")
    }
    return fastflow.FlowProblem(**joined)


def test_components_go_to_the_workers(executor):
    parts = [family("unit_grid", 3000, seed) for seed in range(5)]
    whole = side_by_side(parts)
    result = verified(whole, executor=executor, method="ipm")
    assert result.cost == sum(fastflow.solve(part).cost for part in parts)
    assert result.stats.pieces == 5 <= result.stats.iterations
    assert verified(parts[0], executor=executor).stats.pieces == 0
    with pytest.raises(fastflow.InfeasibleError):
        fastflow.solve(replace(whole, supply=9 * whole.supply), executor=executor)


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: random_flow(seed, most_nodes=14, most_arcs=8),
        lambda seed: random_flow(seed, partial=True, most_nodes=14, most_arcs=8),
        random_matching,
        random_b_matching,
    ],
)
@pytest.mark.usefixtures("general_engines")
def test_splitting_never_changes_the_answer(make):
    split = 0
    with ThreadPoolExecutor(2) as pool:
        for seed in range(300):
            got = outcome(make(seed), executor=pool)
            assert gist(got) == gist(outcome(make(seed)))
            split += not isinstance(got, Exception) and got.stats.pieces > 1
    assert split


def test_bad_arguments_are_refused_at_the_call():
    with pytest.raises(fastflow.InputError, match="for one problem, use solve"):
        fastflow.solve_many("flow.min")
    with pytest.raises(fastflow.InputError, match="executor is 4"):
        fastflow.solve_many([], 4)
