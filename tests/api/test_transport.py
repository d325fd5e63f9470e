"""`transport` in each form of input, and `surplus` and `partial` elsewhere."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linprog

import fastflow
from fastflow import InfeasibleError, InputError, TransportProblem, transport

from ..instances import verified
from ..oracles import METHODS


def cheapest_plan(cost, supply, demand):
    """HiGHS's optimum, with every demand met and no supply exceeded."""
    rows, cols = cost.shape
    return linprog(
        cost.ravel(),
        A_ub=sparse.kron(sparse.eye(rows), np.ones((1, cols))),
        b_ub=supply,
        A_eq=sparse.kron(np.ones((1, rows)), sparse.eye(cols)),
        b_eq=demand,
    ).fun


def random_transport(rows, cols):
    rng = np.random.default_rng(rows)
    supply, demand = rng.random(rows) + 0.1, rng.random(cols) + 0.1
    return rng.random((rows, cols)), supply / supply.sum(), demand / demand.sum()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, sparse.csr_array, pd.DataFrame])
@pytest.mark.parametrize("surplus", [False, True])
def test_against_a_linear_program(method, form, surplus):
    cost, supply, demand = random_transport(60, 70)
    supply = supply * (1.5 if surplus else 1)
    problem = TransportProblem(cost=form(cost), supply=supply, demand=demand, surplus=surplus)
    result = verified(problem, method=method)
    assert result.cost == pytest.approx(cheapest_plan(cost, supply, demand), rel=1e-9)
    assert result.to_sparse().sum(axis=0) == pytest.approx(demand, rel=1e-10)
    assert ("ipm" in result.stats.methods) == (method == "ipm")


def test_masses_are_equal_by_default():
    result = transport([[0, 1], [1, 0], [5, 5]])
    assert result.value == pytest.approx(1)
    assert result.cost == pytest.approx(5 / 3)


def test_labels_frames_and_pickles():
    lanes = ["mill", "mill", "port"], ["shop", "kiosk", "shop"], [2, 7, 3]
    result = transport(lanes, {"port": 9, "mill": 4}, {"kiosk": 1, "shop": 5}, surplus=True)
    plan = pickle.loads(pickle.dumps(result)).to_frame().to_numpy().tolist()
    assert plan == [["mill", "shop", 3], ["mill", "kiosk", 1], ["port", "shop", 2]]


def test_series_are_aligned_with_a_frame():
    cost = pd.DataFrame([[1, 4], [2, 3]], index=["a", "b"], columns=["x", "y"])
    assert transport(cost, pd.Series({"b": 1, "a": 3}), pd.Series({"y": 0, "x": 4})).cost == 5


@pytest.mark.parametrize("size", [3, 80, 1100])
def test_bad_input_is_named_at_every_size(size):
    cost, ones = np.ones((size, size)), np.ones(size, int)
    with pytest.raises(InfeasibleError) as caught:
        transport(cost, 2 * ones, ones)
    assert caught.value.shortfall == size
    with pytest.raises(InputError, match=r"supply\[2\]"):
        transport(cost, np.where(np.arange(size) == 2, -1, ones), ones)
    cost[:2, 1:] = np.inf
    for solve in (fastflow.min_weight_matching, lambda matrix: transport(matrix, ones, ones)):
        with pytest.raises(InfeasibleError) as caught:
            solve(cost)
        assert abs(pickle.loads(pickle.dumps(caught.value)).shortfall) == 1
    cost[2, 1] = np.nan
    for solve in (fastflow.min_weight_matching, transport):
        with pytest.raises(InputError, match=r"\[2, 1\]"):
            solve(cost)


def test_surplus_in_a_flow():
    cost, _, _ = random_transport(6, 9)
    row, col = np.indices(cost.shape).reshape(2, -1)
    arcs = {"tail": row, "head": 6 + col, "cost": cost.ravel()}
    supply, demand = np.arange(6) * 4, np.arange(9)
    result = verified(fastflow.FlowProblem(**arcs, supply=np.r_[supply, -demand], surplus=True))
    assert result.cost == pytest.approx(cheapest_plan(cost, supply, demand))
    assert result.value == demand.sum()
    with pytest.raises(InfeasibleError) as caught:
        fastflow.min_cost_flow(**arcs, supply=np.r_[supply, -2 * demand], surplus=True)
    assert caught.value.shortfall == supply.sum() - 2 * demand.sum()


def test_a_partial_b_matching():
    weights = [[1, 5, np.inf], [2, np.inf, np.inf]]
    result = fastflow.min_weight_b_matching(weights, 2, 1, partial=True)
    assert (result.value, result.cost) == (2, 6)
