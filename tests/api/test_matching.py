"""Matching: the inputs on which other solvers go wrong, and every form of `weights`."""

import math

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment

import fastflow
from fastflow import InfeasibleError, InputError, min_weight_b_matching, min_weight_matching

from ..instances import verified
from ..oracles import METHODS

every_method = pytest.mark.parametrize("method", [*METHODS, "cmsv"])
NO = math.inf


@every_method
def test_stored_zeros_and_duplicates_are_edges(method):
    zeros = sparse.csr_array(([0, 1, 1, 0], [0, 1, 0, 1], [0, 2, 4]))
    assert min_weight_matching(zeros, method=method).cost == 0
    twice = sparse.coo_array(([3, 2], ([0, 0], [0, 0])))
    result = min_weight_matching(twice, method=method)
    assert (result.cost, result.edge.tolist(), twice.nnz) == (2, [1], 2)


@every_method
def test_large_weights_are_exact(method):
    big, wide = 10**12, 2**53
    rows = [[1, 2, big, NO], [1, 3, big, NO], [1, 4, big, NO], [NO, NO, 1, 1]]
    assert min_weight_matching(rows, method=method).cost == big + 4
    assert (
        min_weight_matching(np.array([[wide + 1, wide], [wide, wide + 1]]), method=method).cost
        == 2 * wide
    )
    assert min_weight_matching([[wide + 1, NO], [NO, wide + 2]], method=method).cost == 2 * wide + 3


@pytest.mark.usefixtures("general_engines")
def test_the_auction_does_not_bid_its_way_up_to_a_large_weight():
    block = np.array([[1, 2, 10**12, 0], [1, 3, 10**12, 0], [1, 4, 10**12, 0], [0, 0, 1, 1]])
    result = min_weight_matching(sparse.block_diag([sparse.csr_array(block)] * 500))
    assert result.cost == 500 * (10**12 + 4)
    assert result.stats.engines[0] == "auction"


@every_method
def test_an_impossible_matching_names_its_rows(method):
    with pytest.raises(InfeasibleError, match=r"rows 0, 1 want 1 more.*partial=True") as caught:
        min_weight_matching([[1, NO], [2, NO]], method=method)
    assert (caught.value.cut.tolist(), caught.value.shortfall) == ([0, 1], 1)
    result = min_weight_matching([[1, NO], [2, NO]], partial=True, method=method)
    assert (result.row.tolist(), result.col.tolist(), result.cost) == ([0], [0], 1)


def test_the_auction_notices_infeasibility():
    rng = np.random.default_rng(0)
    row = np.repeat(np.arange(2000), 10)
    col = np.where(row < 1001, rng.integers(0, 1000, len(row)), rng.integers(0, 2000, len(row)))
    with pytest.raises(InfeasibleError) as caught:
        min_weight_matching((row, col, rng.integers(1, 10**6, len(row))), rows=2000, cols=2000)
    cut = caught.value.cut
    assert len(cut) - len(np.unique(col[np.isin(row, cut)])) == caught.value.shortfall > 0


@every_method
def test_nothing_to_match(method):
    assert min_weight_matching(np.full((2, 3), NO), partial=True, method=method).value == 0
    for empty in ([], np.zeros((0, 3)), sparse.csr_array((4, 0))):
        assert min_weight_matching(empty, method=method).cost == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(60, 60), (40, 90), (90, 40)])
@pytest.mark.parametrize("maximize", [False, True])
def test_dense_input_against_scipy(shape, maximize, method):
    weights = np.random.default_rng(1).integers(-50, 50, shape)
    result = verified(fastflow.MatchingProblem(weights=weights, maximize=maximize), method=method)
    assert result.cost == weights[linear_sum_assignment(weights, maximize)].sum()
    assert (weights.ravel()[result.edge] == weights[result.row, result.col]).all()
    assert (result.to_sparse().toarray() * weights).sum() == result.cost


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok"])
def test_sparse_layouts(layout):
    weights = sparse.coo_array([[4, 1, 0], [2, 0, 5], [0, 2, 9]]).asformat(layout)
    result = min_weight_matching(weights)
    assert result.cost == 11 == weights.tocoo().data[result.edge].sum()


def test_labels_and_penalties_by_label():
    edges = (["a", "a", "b"], ["x", "y", "x"], [1, 2, 4])
    result = min_weight_matching(edges, unmatched_cost=({"a": 9, "b": 1}, 0.25))
    assert result.to_frame().values.tolist() == [["a", "x", 1, 0]]
    assert (result.cost, result.rows.tolist()) == (2.25, ["a", "b"])


def test_capacities_by_matrix_and_unlimited_degrees():
    weights = [[1, 5], [2, 3]]
    assert min_weight_b_matching(weights, 3, 3, capacity=None).cost == 12
    assert min_weight_b_matching(weights, 3, 3, capacity=[[2, 9], [9, 9]]).cost == 15
    assert min_weight_b_matching(weights, 1, math.inf, col_min=0).cost == 3


@pytest.mark.parametrize(
    ("weights", "options", "message"),
    [
        ([[1]], {"partial": True, "unmatched_cost": 1}, "cannot be combined"),
        ([[1, math.nan]], {}, r"weights\[0, 1\] is nan"),
        ([[1, NO]], {"maximize": True}, r"weights\[0, 1\] is inf"),
        ([1, 2], {}, "must be a matrix"),
        ([[1]], {"rows": ["a", "b"]}, "rows gives 2"),
        (([0], [0, 1], [1]), {}, "col has 2 entries"),
        ([[1]], {"unmatched_cost": [1, 2]}, "tuple of a row value"),
        ([[1]], {"row_degree": 1, "col_degree": 1.5}, r"col_degree\[0\] is 1.5"),
        ([[1]], {"row_degree": 1, "col_degree": 1, "row_min": 2}, r"row_min\[0\] is 2"),
        (sparse.coo_array((10**9, 10**9)), {}, "too many"),
    ],
)
def test_bad_input(weights, options, message):
    with pytest.raises(InputError, match=message):
        fastflow.solve(fastflow.MatchingProblem(weights=weights, **options))
