"""The proof over all pairs of two large clouds, which looks at few of them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import fastflow
from fastflow import Distances, MatchingProblem, TransportProblem
from fastflow.checker.boxes import open_blocks
from fastflow.problem.costs.points import PointCosts

from ..instances import verified


def blocks_of(given, dual):
    return list(open_blocks(*PointCosts.of(given, 1).few_dimensional, dual))


@pytest.mark.parametrize(
    ("metric", "origin"),
    [*product(["sqeuclidean", "euclidean", "cityblock"], [0, 1e6]), ("cosine", 0)],
)
def test_no_violated_pair_is_ruled_out(metric, origin):
    rng = np.random.default_rng(1)
    x, y = rng.normal(size=(2100, 2)) + origin, rng.normal(0.5, 1, (2300, 2)).round(1) + origin
    y[~y.any(axis=1)] = 1
    given, matrix = Distances(x, y, metric), cdist(x, y, metric)
    col_dual = np.sin(y - origin).sum(axis=1) * matrix.mean() / 10
    row_dual = (matrix - col_dual).min(axis=1) + rng.random(len(x)) * matrix.mean() / 1000
    is_open = np.zeros(matrix.shape, bool)
    for row, col in blocks_of(given, np.r_[row_dual, col_dual]):
        is_open[np.ix_(row, col)] = True
    violated = matrix < row_dual[:, None] + col_dual - 1e-15
    assert violated.sum() >= len(x) / 2 and is_open[violated].all()
    assert not is_open.all()


def test_the_pairs_looked_at_grow_far_slower_than_all():
    def looked_at(count):
        x, y = np.random.default_rng(0).random((2, count, 2))
        shift = np.array([3.0, 1.0])  # the duals of a translation
        dual = np.r_[-2 * x @ shift, 2 * y @ shift + shift @ shift]
        return sum(len(row) * len(col) for row, col in blocks_of(Distances(x, y + shift), dual))

    assert looked_at(64_000) < 16**1.5 * looked_at(4_000)


def test_one_far_pair_with_spoilt_potentials_is_caught():
    x, y = np.random.default_rng(2).random((2, 2200, 2))
    x[0], y[0] = (40, 0), (-40, 0)
    supply = np.r_[0, np.ones(2199, int)]  # so no used pair constrains those two points
    problem = TransportProblem(cost=Distances(x, y), supply=supply, demand=supply)
    result = verified(problem)
    rows, cols = result.row_potential.copy(), result.col_potential.copy()
    rows[0] = cols[0] = -1e4
    fastflow.verify(problem, replace(result, row_potential=rows, col_potential=cols))
    slack = cdist(x, y, "sqeuclidean") - rows[:, None] - cols
    nearest, next_nearest = np.partition(slack[0], 1)[:2]
    rows[0] += (nearest + next_nearest) / 2  # which violates exactly one pair
    with pytest.raises(fastflow.VerificationError):
        fastflow.verify(problem, replace(result, row_potential=rows, col_potential=cols))


def test_a_worse_matching_is_caught():
    x, y = np.random.default_rng(3).random((2, 2100, 2))
    result = verified(MatchingProblem(weights=Distances(x, y)))
    unused = y.copy()
    unused[result.col[0]] = 2 * x[0] - y[result.col[0]]  # as far from its partner, nearer to others
    with pytest.raises(fastflow.VerificationError):
        fastflow.verify(MatchingProblem(weights=Distances(x, unused)), result)
