"""`read` gets back what `write` saved, or `write` refuses and leaves the old file."""

from dataclasses import replace

import numpy as np
import pytest

import fastflow
from fastflow import FlowProblem, MatchingProblem, MaxFlowProblem, PathProblem

from ..oracles import outcome
from ..random_problems import random_edges, random_flow, random_max_flow, random_paths


def answer(problem):
    got = outcome(problem)
    if isinstance(got, fastflow.PathResult):
        return got.distance.tolist()
    return type(got) if isinstance(got, Exception) else (got.cost, got.value)


@pytest.mark.parametrize("divisor", [1, 8, 7])
@pytest.mark.parametrize("name", ["p.min", "p.min.gz", "p.csv", "p.tsv", "p.parquet"])
def test_flows_come_back(name, divisor, tmp_path):
    options = {} if "min" in name else {"nodes": tmp_path / f"nodes.{name}"}
    for seed in range(25):
        problem = random_flow(seed)
        problem = replace(problem, cost=problem.cost / divisor) if divisor > 1 else problem
        fastflow.write(tmp_path / name, problem, **options)
        again = fastflow.read(tmp_path / name, **options)
        for field in ("tail", "head", "cost", "supply", "capacity"):
            assert getattr(again, field).tolist() == getattr(problem, field).tolist()
        assert answer(again) == answer(problem)


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("p.max", lambda seed: replace(random_max_flow(seed), cost=0)),
        ("p.gr", lambda seed: replace(p := random_paths(seed), source=p.nodes - 1, sources=None)),
        ("p.asn", lambda seed: matching(seed)),
        ("p.mtx", lambda seed: matching(seed)),
    ],
)
def test_other_problems_come_back(name, make, tmp_path):
    for seed in range(40):
        fastflow.write(tmp_path / name, make(seed))
        assert answer(fastflow.read(tmp_path / name)) == answer(make(seed))


def matching(seed):
    return MatchingProblem(**random_edges(np.random.default_rng(seed)) | {"maximize": False})


@pytest.mark.parametrize("extension", ["csv", "tsv", "parquet"])
@pytest.mark.parametrize(
    "labels",
    [
        ["=1+1", "+x", "-2", "@a", "'=b", "it's", 'a "b"', "c,d;\te", "f\ng", "NA", "007", "東京"],
        [5, -3, 10**17],
        [2**62, 1],
        ["1", "2"],
    ],
)
def test_labels_come_back_unchanged_or_are_refused(labels, extension, tmp_path):
    problem = MatchingProblem(weights=(labels, labels[::-1], 1), rows=labels, cols=labels)
    path = tmp_path / f"pairs.{extension}"
    if labels == ["1", "2"] and extension != "parquet":
        with pytest.raises(fastflow.InputError, match="would read back as integers"):
            fastflow.write(path, problem)
        return
    fastflow.write(path, problem)
    assert fastflow.read(path).weights[0].tolist() == labels


ARC = {"tail": [0], "head": [1]}


@pytest.mark.parametrize(
    ("name", "problem", "what"),
    [
        ("p.min", FlowProblem(tail=["a"], head=["b"], cost=1), "labels"),
        ("p.min", FlowProblem(**ARC, cost=1, partial=True), "partial"),
        ("p.csv", FlowProblem(**ARC, cost=1), "the nodes and their supplies"),
        ("p.gr", FlowProblem(**ARC, cost=1), "this kind of problem"),
        ("p.max", MaxFlowProblem(**ARC, cost=1, source=0, sink=1), "costs"),
        ("p.csv", PathProblem(**ARC, weight=1, source=0), "sources"),
        ("p.asn", MatchingProblem(weights=[[1]], row_degree=1, col_degree=2, col_min=0), "degree"),
        ("p.mtx", MatchingProblem(weights=[[1]], maximize=True), "maximize"),
        ("p.csv", MatchingProblem(weights=[[1, np.inf]]), "rows or columns that have no edge"),
        ("p.csv", MatchingProblem(weights=(["\xe9", "e\u0301"], [0, 1], 1)), "labels that differ"),
        ("p.csv", MatchingProblem(weights=([" a"], ["b"], 1)), "labels that are empty, padded"),
    ],
)
def test_a_refusal_says_what_and_keeps_the_old_file(name, problem, what, tmp_path):
    (tmp_path / name).write_text("old")
    with pytest.raises(fastflow.InputError, match=f"cannot hold {what}"):
        fastflow.write(tmp_path / name, problem)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_failure_midway_keeps_the_old_file(tmp_path, monkeypatch):
    def fill_the_disk(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "p.min").write_text("old")
    monkeypatch.setattr("fastflow.io.writing.write_lines", fill_the_disk)
    with pytest.raises(fastflow.InputError, match="cannot be written: No space"):
        fastflow.write(tmp_path / "p.min", random_flow(0))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["p.min", "p.csv", "p.parquet"])
@pytest.mark.parametrize("cheap", [1, 2**55 + 1])
def test_forbidden_and_free_arcs_are_saved(name, cheap, tmp_path):
    problem = fastflow.FlowProblem(
        tail=[0, 1], head=[1, 0], cost=[np.inf, cheap], lower=[0, -np.inf], supply=[2, -2]
    )
    nodes = {} if name == "p.min" else {"nodes": tmp_path / f"nodes{name[1:]}"}
    fastflow.write(tmp_path / name, problem, **nodes)
    again = fastflow.read(tmp_path / name, **nodes)
    assert (again.cost[0], again.lower[1]) == (np.inf, -np.inf)
    assert fastflow.solve(again).cost == -2 * cheap
