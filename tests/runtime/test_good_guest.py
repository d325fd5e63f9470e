"""The host process keeps its allocator, handlers and filters, and its limits are heeded."""

import logging
import multiprocessing
import os
import stat
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import fastflow
from fastflow.support import machine
from fastflow.support.workspace import Workspace

from ..instances import python

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's own calls")
ONE_ARC = "fastflow.FlowProblem(tail=[0], head=[1], cost=[1], supply=[1, -1])"


@on_linux
def test_the_allocator_still_returns_the_hosts_memory():
    code = f"""
import numpy as np, fastflow
fastflow.solve({ONE_ARC}, time_limit=99)
def pages(): return int(open("/proc/self/statm").read().split()[1])
before = pages()
arrays = [np.ones(2_500_000) for _ in range(20)]
peak, kept = pages(), arrays.pop()
del arrays
print((pages() - before) / (peak - before))
"""
    assert float(python(code)) < 0.25


def test_a_workspace_lends_its_block_again_only_once_every_view_is_gone():
    workspace, kind = Workspace(), np.dtype(np.int64)
    view = workspace.empty(2**17, kind)[5:]
    address, second = view.ctypes.data - 40, workspace.empty(2**17, kind)
    assert not np.shares_memory(view, second)
    del view
    assert workspace.empty(2**17 - 9, kind).ctypes.data == address


@on_linux
def test_a_handler_that_was_set_in_c_survives_a_write(tmp_path):
    code = f"""
import faulthandler, signal, fastflow
faulthandler.register(signal.SIGTERM)
fastflow.write("flow.min", {ONE_ARC})
signal.raise_signal(signal.SIGTERM)
print("handled")
"""
    assert python(code, cwd=tmp_path) == "handled"


@on_linux
def test_a_named_pipe_is_written_to(tmp_path):
    os.mkfifo(pipe := tmp_path / "flow.min")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        fastflow.write(pipe, eval(ONE_ARC))
        assert stat.S_ISFIFO(pipe.stat().st_mode) and reader.read().startswith(b"p min 2 1")


@pytest.mark.parametrize("name", machine.THREAD_VARIABLES)
@pytest.mark.parametrize(("value", "cores"), [("1", 1), ("3,2", 3), ("64", 8), ("", 8), ("0", 8)])
def test_thread_limits_in_the_environment(name, value, cores, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(machine, "_cpu_quota", lambda: np.inf)
    monkeypatch.setattr(os, "environ", {name: value})
    assert machine.usable_cores() == cores


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/jobs/mine",
            {
                "memory.max": "max",
                "jobs/memory.max": "1048576",
                "jobs/mine/memory.max": "2097152",
                "jobs/cpu.max": "max 100000",
                "jobs/mine/cpu.max": "150000 100000",
            },
        ),
        (
            "4:memory:/mine\n2:cpu,cpuacct:/docker/unmounted\n0::/",
            {
                "memory/mine/memory.limit_in_bytes": "1048576",
                "memory/other/memory.limit_in_bytes": "1024",
                "cpu/cpu.cfs_quota_us": "200000",
                "cpu/cpu.cfs_period_us": "100000",
                "cpu/docker/cpu.cfs_quota_us": "-1",
                "cpu/docker/cpu.cfs_period_us": "100000",
            },
        ),
    ],
)
def test_the_limits_of_the_processs_own_control_groups(membership, files, tmp_path, monkeypatch):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(machine, "MOUNT", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "membership")
    assert machine.usable_memory.__wrapped__() == 2**20
    assert machine._cpu_quota.__wrapped__() == 2


def test_a_workers_warning_reaches_the_caller(tmp_path):
    (path := tmp_path / "slip.csv").write_text("row,col,cost\nAnn,till,1\nann,door,2\n")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        with pytest.warns(fastflow.InputWarning, match="'Ann' and 'ann'"):
            assert [result.cost for result in fastflow.solve_many([path], pool)] == [3]
        with warnings.catch_warnings(action="error"):
            assert isinstance(next(fastflow.solve_many([path], pool)), fastflow.InputWarning)


@pytest.mark.usefixtures("general_engines")
def test_dask_workers_that_share_a_process_keep_their_own_points():
    from distributed import Client

    points = fastflow.Distances(*np.random.default_rng(0).random((2, 1300, 8)))
    problem, retired = fastflow.TransportProblem(cost=points), []
    options = {"processes": False, "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with Client(n_workers=2, threads_per_worker=1, set_as_default=False, **options) as client:

        def retire_one(_):
            plugins = client.cluster.scheduler.worker_plugins
            if not retired and any(name.startswith("fastflow") for name in plugins):
                leaving = client.cluster.workers[0]
                retired.append(client.retire_workers([leaving.address]))
                client.sync(leaving.finished)

        result = fastflow.solve(problem, executor=client, progress=retire_one)
    assert retired and result.cost == pytest.approx(fastflow.solve(problem).cost)
