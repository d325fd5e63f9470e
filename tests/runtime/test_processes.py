"""Living in a pipeline: threads, worker processes, Ctrl-C, and unusual installations."""

import multiprocessing
import pickle
import signal
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import fastflow

from ..instances import family, python
from ..oracles import outcome
from ..random_problems import random_flow, random_matching, random_paths


def test_concurrent_calls_from_threads():
    names = ["unit_grid", "terrain_transport", "assign_random", "b_geometric", "tracking"]
    problems = [family(name, 20_000) for name in names] * 2
    with ThreadPoolExecutor(5) as pool:
        costs = [result.cost for result in pool.map(fastflow.solve, problems)]
    assert costs == [fastflow.solve(problem).cost for problem in problems]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize(
    "start", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_workers_after_a_threaded_solve(start):
    problem, settings = family("unit_grid", 200_000), fastflow.Settings(threads=2)
    result = fastflow.solve(problem, settings=settings)
    assert result.stats.threads == 2
    with ProcessPoolExecutor(1, multiprocessing.get_context(start)) as pool:
        again = pool.submit(fastflow.solve, problem, settings=settings).result(timeout=300)
    assert np.array_equal(again.flow, result.flow)


@pytest.mark.parametrize("make", [random_flow, random_matching, random_paths])
def test_problems_results_and_errors_pickle(make):
    for seed in range(30):
        got = outcome(pickle.loads(pickle.dumps(make(seed))))
        again = pickle.loads(pickle.dumps(got))
        assert (repr(again), vars(again).keys()) == (repr(got), vars(got).keys())
        if not isinstance(got, Exception):
            fastflow.verify(make(seed), again)


@pytest.mark.parametrize(
    ("name", "method", "engine"),
    [
        ("unit_grid", "ipm", "interior_point"),
        ("unit_grid", "cmsv", "cmsv"),
        ("unit_grid", "combinatorial", "cost_scaling"),
        ("unwrap", "auto", "dijkstra"),
        ("terrain_transport", "auto", "simplex"),
        ("assign_geometric", "auto", "auction"),
        ("paths_deep", "combinatorial", "label_correcting"),
    ],
)
def test_ctrl_c_stops_every_engine_at_its_next_pause(name, method, engine, monkeypatch):
    def pause(run):
        if run._phase == engine:
            signal.raise_signal(signal.SIGINT)

    problem = family(name, 50_000)
    monkeypatch.setattr("fastflow.runtime.run.Run.pause", pause)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            fastflow.solve(problem, method=method)
    finally:
        signal.signal(signal.SIGINT, before)


def test_importing_networkx_does_not_load_numba():
    assert python("import networkx, sys; print('numba' in sys.modules)") == "False"


@pytest.mark.parametrize(
    ("package", "use"),
    [
        ("pandas", lambda _: fastflow.min_weight_matching([[1]]).to_frame()),
        ("tqdm", lambda _: fastflow.min_weight_matching([[1]], progress=True)),
        ("matplotlib", lambda _: fastflow.plot.convergence(fastflow.min_weight_matching([[1]]))),
        ("pyarrow", lambda to: fastflow.write(to, fastflow.MatchingProblem(weights=[[1]]))),
    ],
)
def test_a_missing_extra_says_what_to_install(package, use, monkeypatch, tmp_path):
    for name in [package, *(name for name in sys.modules if name.startswith(f"{package}."))]:
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=f'needs {package}: run pip install "?fastflow-solver'):
        use(tmp_path / "pairs.csv")
