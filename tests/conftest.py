import pytest


def pytest_make_parametrize_id(val, argname):
    """File contents make no id: a gzip header holds the time, so workers would disagree on it."""
    return argname if isinstance(val, bytes) or (isinstance(val, str) and "\n" in val) else None


@pytest.fixture(scope="module")
def dask():
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, **loopback)
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture
def general_engines(monkeypatch):
    """Send even small problems past the engines that work in floats, to those for large ones."""
    monkeypatch.setattr("fastflow.api.matching.dense_matching", lambda *_: None)
    monkeypatch.setattr("fastflow.api.transport.dense_transport", lambda *_: None)
    monkeypatch.setattr("fastflow.api.matching.by_paths", lambda *_: None)
    monkeypatch.setattr("fastflow.reduce.flows.by_float_pivots", lambda *_, **__: None)
