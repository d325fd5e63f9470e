"""The SciPy-shaped calls, against SciPy."""

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.sparse import csgraph as theirs

from fastflow import csgraph as ours


def both(mine, other, *arguments, **options):
    """Two results, or None if both raise the same type of exception."""
    try:
        expected = other(*arguments, **options)
    except Exception as error:
        with pytest.raises(type(error)):
            mine(*arguments, **options)
        return None
    return mine(*arguments, **options), expected


def assert_equally_good(matrix, pairs):
    got, expected = pairs
    assert matrix[got].sum() == pytest.approx(matrix[expected].sum())
    assert len(set(got[1])) == len(got[0]) == len(expected[0])
    assert (np.diff(got[0]) > 0).all() and got[0].dtype.kind == got[1].dtype.kind == "i"


def test_linear_sum_assignment():
    failures = 0
    for seed in range(400):
        rng, maximize = np.random.default_rng(seed), seed % 2 == 1
        matrix = rng.normal(0, 9, rng.integers(0, 7, 2)).astype([float, int, bool][seed % 3])
        if matrix.dtype == float:
            matrix[rng.random(matrix.shape) < 0.4] = -np.inf if maximize else np.inf
        pairs = both(ours.linear_sum_assignment, optimize.linear_sum_assignment, matrix, maximize)
        failures += not pairs
        if pairs:
            assert_equally_good(matrix, pairs)
    assert failures


@pytest.mark.parametrize("matrix", [[1, 2], [[np.nan]], [[-np.inf, 1]], [["a"]], [[1j]], [[[1]]]])
def test_bad_matrices_raise_as_in_scipy(matrix):
    assert both(ours.linear_sum_assignment, optimize.linear_sum_assignment, matrix) is None


@pytest.mark.parametrize("layout", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_min_weight_full_bipartite_matching(layout):
    calls = ours.min_weight_full_bipartite_matching, theirs.min_weight_full_bipartite_matching
    failures = 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        matrix = rng.integers(-9, 10, rng.integers(1, 7, 2)) / [1, 4][seed % 2]
        matrix[rng.random(matrix.shape) < 0.4] = 0
        pairs = both(*calls, layout(matrix), maximize=seed % 3 == 0)
        failures += not pairs
        if pairs:
            assert_equally_good(matrix, pairs)
    assert failures and both(*calls, np.ones((2, 2))) is None


@pytest.mark.filterwarnings("ignore:Graph has negative weights")
@pytest.mark.parametrize("name", ["bellman_ford", "johnson"])
def test_shortest_paths(name):
    cycles = 0
    for seed in range(400):
        rng = np.random.default_rng(seed)
        nodes = rng.integers(1, 8)
        matrix = rng.integers(-1, 9, (nodes, nodes)) * (rng.random((nodes, nodes)) < 0.4) / 4
        options = {
            "indices": [None, 0, -1, [0, nodes - 1, 0], [[0], [0]]][seed % 5],
            "directed": seed % 7 > 0,
            "unweighted": seed % 11 == 0,
        }
        graph = sparse.csr_array(matrix) if seed % 2 else matrix
        calls = getattr(ours, name), getattr(theirs, name)
        found = both(*calls, graph, return_predecessors=True, **options)
        cycles += not found
        if found:
            (distance, before), (expected, expected_before) = found
            np.testing.assert_array_equal(distance, expected, strict=True)
            np.testing.assert_array_equal(before == -9999, expected_before == -9999, strict=True)
            assert before.dtype == expected_before.dtype
            if options["directed"] and not options["unweighted"]:
                distance, before = distance.reshape(-1, nodes), before.reshape(-1, nodes)
                row, node = np.nonzero(before >= 0)
                last = before[row, node]
                assert (distance[row, last] + matrix[last, node] == distance[row, node]).all()
    assert cycles


def test_bad_graphs_raise_as_in_scipy():
    for graph, options in [(np.ones((2, 3)), {}), (np.ones((2, 2)), {"indices": 2}), ([1], {})]:
        assert both(ours.bellman_ford, theirs.bellman_ford, graph, **options) is None


def test_the_deliberate_differences():
    zeros = sparse.csr_array(([0, 1, 1, 0], ([0, 0, 1, 1], [0, 1, 0, 1])))
    assert ours.min_weight_full_bipartite_matching(zeros)[1].tolist() == [0, 1]
    assert zeros.nnz == 4
    big = 2**53
    assert ours.linear_sum_assignment([[big + 1, big], [big, big + 1]])[1].tolist() == [1, 0]
    assert ours.linear_sum_assignment([[2**63 - 1, 0], [0, 2**63 - 1]])[1].tolist() == [1, 0]
    cycle = [[0, 0.1, 0], [0, 0, 0.7], [-0.8, 0, 0]]
    assert ours.bellman_ford(cycle, indices=0).tolist() == [0, 0.1, 0.8]
