"""Large matrices of which many rows and columns have no mass, or next to none."""

from dataclasses import replace

import numpy as np
import pytest

import fastflow
from fastflow import TransportProblem

from ..instances import verified

ROWS, COLS = 60, 3_600  # past the size of the dense simplex
LEFT_OUT = (("without idle nodes", None), ("dense simplex", None))


def mostly_empty(seed, dtype):
    rng = np.random.default_rng(seed)
    demand = rng.integers(1, 9, COLS) * (rng.random(COLS) < 0.1)
    supply = np.bincount(rng.integers(10, ROWS, demand.sum()), minlength=ROWS)
    cost = (rng.random((ROWS, COLS)) * 1_000 - 300).astype(dtype)
    return TransportProblem(cost=cost, supply=supply, demand=demand)


def cost_on_a_line(x, y, supply, demand, price):
    """For a convex price of distance, the plan that keeps the order is optimal."""
    given, taken = np.cumsum(supply), np.cumsum(demand)
    ends = np.sort(np.r_[0, given, taken])
    middle = (ends[1:] + ends[:-1]) / 2
    row, col = (side.searchsorted(middle).clip(0, len(side) - 1) for side in (given, taken))
    return np.diff(ends) @ price(np.abs(x[row] - y[col]))


@pytest.mark.parametrize("dtype", [np.int64, np.float32, np.float64])
def test_they_are_left_out_and_still_get_potentials(dtype):
    problem = mostly_empty(0, dtype)
    result = verified(problem)
    assert result.stats.attempts == LEFT_OUT
    assert result.cost == pytest.approx(fastflow.solve(problem, method="ipm").cost, rel=1e-12)
    assert np.array_equal(np.bincount(result.col, result.amount, COLS), problem.demand)
    assert (len(result.row_potential), len(result.col_potential)) == (ROWS, COLS)
    assert result.row_potential.dtype.kind == np.dtype(dtype).kind


def test_the_plan_keeps_its_labels():
    problem = mostly_empty(1, np.float64)
    rows, cols = [f"depot {row}" for row in range(ROWS)], [f"shop {col}" for col in range(COLS)]
    named, plain = verified(replace(problem, rows=rows, cols=cols)), fastflow.solve(problem)
    assert named.stats.attempts == LEFT_OUT
    assert list(named.row) == [f"depot {row}" for row in plain.row]
    assert list(named.col) == [f"shop {col}" for col in plain.col]


def test_an_infeasible_problem_is_explained_in_the_numbers_of_the_whole():
    problem = mostly_empty(2, np.float64)
    problem.cost[37, problem.demand > 0] = np.inf
    with pytest.raises(fastflow.InfeasibleError, match="37"):
        fastflow.solve(problem)


@pytest.mark.parametrize("price", [np.square, lambda distance: np.exp(20 * distance)])
@pytest.mark.parametrize(("rows", "cols", "sharpness"), [(300, 900, 30), (400, 3_600, 6)])
def test_two_bells_cost_what_the_ordered_plan_does(price, rows, cols, sharpness):
    rng = np.random.default_rng(0)
    x, y = np.sort(rng.random(rows)), np.sort(rng.random(cols))
    bells = (np.exp(-((sharpness * (side - middle)) ** 2)) for side, middle in [(x, 0.3), (y, 0.6)])
    supply, demand = (bell / bell.sum() for bell in bells)
    cost = price(np.abs(x[:, None] - y))
    result = verified(TransportProblem(cost=cost, supply=supply, demand=demand))
    assert result.cost == pytest.approx(cost_on_a_line(x, y, supply, demand, price), rel=1e-9)
    assert ("dense simplex" if cols < 3_500 else "pair simplex", None) in result.stats.attempts
    assert result.stats.working_sets < 30


def test_an_idle_row_of_stand_ins_gets_a_potential_within_range():
    problem = mostly_empty(0, np.int64)
    usual = fastflow.solve(problem).cost
    problem.cost[0] = np.iinfo(np.int64).max
    result = fastflow.solve(problem)
    assert result.cost == usual and result.stats.attempts == LEFT_OUT
    assert np.abs(result.row_potential).max() <= 2**61
