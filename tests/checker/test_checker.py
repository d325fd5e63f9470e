"""The checker must reject every corrupted answer."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fastflow
from fastflow import FlowProblem, MatchingProblem, PathProblem, VerificationError, verify
from fastflow.reduce import bounded

ARCS = {"tail": [0, 0, 1], "head": [1, 2, 2], "capacity": 2}


def rejects(problem, message, **changes):
    with pytest.raises(VerificationError, match=message):
        verify(problem, replace(fastflow.solve(problem), **changes))


@pytest.mark.parametrize("unit", [1, np.pi])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flow": [1, 2, 1]}, "reduced cost"),
        ({"flow": [3, 0, 3]}, "above its capacity"),
        ({"flow": [2, -1, 2]}, "below its lower bound"),
        ({"flow": [2, 2, 2]}, "supply"),
        ({"flow": [2, 1]}, "shape"),
        ({"flow": [2, np.nan, 2]}, "flow"),
        ({"potential": [0, 0, 0]}, "reduced cost"),
        ({"potential": [2**62] * 3}, "reduced cost"),
        ({"potential": [2**63 - 1, -(2**63), 0]}, "reduced cost"),
        ({"cost": 8}, "the cost is"),
        ({"value": 2}, "the value is"),
    ],
)
def test_corrupted_flows(unit, changes, message):
    rejects(
        FlowProblem(**ARCS, cost=unit * np.array([1, 5, 1]), supply=[3, 0, -3]), message, **changes
    )


def test_sums_that_wrap_to_the_right_value():
    problem = FlowProblem(tail=[0] * 4, head=[1] * 4, cost=0)
    rejects(problem, "balance", flow=[2**62] * 4)


def test_an_unlimited_arc_is_never_full():
    bounded_problem = FlowProblem(tail=[0], head=[0], cost=-1, capacity=1)
    result = replace(fastflow.solve(bounded_problem), flow=[2**63 - 1], cost=1 - 2**63)
    with pytest.raises(VerificationError, match="has room"):
        verify(replace(bounded_problem, capacity=None), result)


def test_partial_flows_must_be_largest_and_serve_the_cheapest():
    problem = FlowProblem(tail=[0, 1], head=[2, 2], cost=[1, 2], supply=[1, 1, -1], partial=True)
    rejects(problem, "demand left", flow=[0, 0], cost=0, value=0)
    rejects(problem, "supply left", flow=[0, 0], cost=0, value=0, cut=[])
    rejects(problem, "no cut", cut=None)
    rejects(problem, "other sources", flow=[0, 1], cost=2, potential=[1, 0, 2])


def test_corrupted_matchings():
    problem = MatchingProblem(weights=[[1, 5, 9], [2, 4, 9]])
    rejects(problem, "reduced cost", col=np.array([1, 0]), edge=[1, 3], cost=7)
    rejects(problem, "not that of its edge", col=np.array([1, 0]))
    rejects(problem, "not an allowed edge", edge=[0, 6])
    rejects(
        problem,
        "degree",
        row=np.array([0]),
        col=np.array([0]),
        edge=[0],
        count=[1],
        row_potential=[1, 0],
        col_potential=[0, 0, 0],
    )
    rejects(
        MatchingProblem(weights=[[1, 5]]),
        "fewer edges",
        col=np.array([1]),
        edge=[1],
        cost=5,
        row_potential=[1],
        col_potential=[0, 4],
    )
    nothing = {name: np.zeros(0, int) for name in ("row", "col", "edge", "count")}
    rejects(
        MatchingProblem(weights=[[1]], partial=True),
        "cut allows 1",
        **nothing,
        row_potential=[0],
        col_potential=[0],
    )


@pytest.mark.parametrize("unit", [1, np.pi])
def test_corrupted_paths(unit):
    problem = PathProblem(
        tail=[0, 1, 2, 0], head=[1, 2, 1, 2], weight=unit * np.array([4, 0, 0, 9]), source=0
    )
    rejects(problem, "shorten", distance=unit * np.array([0, 4, 9]), parent_arc=[-1, 0, 3])
    rejects(problem, "parent arc", distance=unit * np.array([0, 3, 3]))
    rejects(problem, "cycle", distance=unit * np.array([0, 3, 3]), parent_arc=[-1, 2, 1])
    rejects(problem, "source's distance", distance=unit * np.array([1, 5, 5]))
    rejects(problem, "reachable", reachable=[True, True, False])


@pytest.mark.parametrize("cost", [[1, 5, 1], [np.pi, 50, 1]])
@pytest.mark.usefixtures("general_engines")
def test_no_answer_leaves_unchecked(monkeypatch, cost):
    def careless(network, solution, *_):
        solution.flow[:] = [1, 2, 1]

    monkeypatch.setattr(bounded, "solve_network", careless)
    with pytest.raises(VerificationError):
        fastflow.min_cost_flow(**ARCS, cost=cost, supply=[3, 0, -3], method="combinatorial")


def test_the_checker_uses_only_its_own_kernels():
    package = Path(fastflow.__file__).parent
    for path in package.glob("checker/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("kernels."):
                assert node.module.startswith(
                    (
                        "kernels.check",
                        "kernels.compiler",
                        "kernels.input",
                        "kernels.live.network",
                        "kernels.structures.plans",
                    )
                )
