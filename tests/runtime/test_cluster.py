"""One problem's scans on a real Dask cluster."""

import os
import signal

import numpy as np
import pytest

import fastflow
from fastflow import Distances, MatchingProblem, TransportProblem
from fastflow.graph.cloud import Cloud
from fastflow.runtime import cluster

from ..instances import verified


def points(count, dimensions):
    return Distances(*np.random.default_rng(0).normal(size=(2, count, dimensions)))


def parts_kept():
    return len(cluster._kept)


@pytest.mark.parametrize(
    "problem",
    [TransportProblem(cost=points(2100, 2)), MatchingProblem(weights=points(1300, 12))],
    ids=["searched", "scanned"],
)
def test_points_go_out_once_and_are_forgotten(dask, problem, monkeypatch):
    pickled = []
    monkeypatch.setattr(
        Cloud, "__getstate__", lambda cloud: pickled.append(id(cloud)) or vars(cloud), raising=False
    )
    registered, register = [], dask.register_plugin

    def counted(*plugin):
        before = len(pickled)
        register(*plugin)
        registered.append(len(pickled) - before)

    monkeypatch.setattr(dask, "register_plugin", counted)
    result = verified(problem, executor=dask)
    assert result.cost == pytest.approx(fastflow.solve(problem).cost, rel=1e-12)
    assert result.stats.cluster_scans > 4
    assert len(registered) == 2 and sum(registered) == len(pickled) > 0
    assert set(dask.run(parts_kept).values()) == {0}


@pytest.mark.usefixtures("general_engines")
def test_a_worker_killed_during_a_scan_loses_nothing(dask, monkeypatch):
    problem, workers = TransportProblem(cost=points(1400, 12)), dask.run(os.getpid)
    expected, submitted, submit = fastflow.solve(problem).cost, [], cluster.submit

    def submit_and_kill(*task):
        submitted.append(submit(*task))
        if len(submitted) == 12:
            os.kill(min(workers.values()), signal.SIGKILL)
        return submitted[-1]

    monkeypatch.setattr(cluster, "submit", submit_and_kill)
    assert verified(problem, executor=dask).cost == pytest.approx(expected, rel=1e-12)
    assert len(submitted) > 24
    dask.wait_for_workers(2, timeout=60)
    assert min(workers.values()) not in dask.run(os.getpid).values()
