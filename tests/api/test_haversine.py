"""Distances on the globe, against the textbook formula."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

import fastflow
from fastflow import Distances, InputError, MatchingProblem
from fastflow.checker.boxes import open_blocks
from fastflow.problem.costs.points import PointCosts

from ..instances import verified

REGIONS = {
    "globe": ((-90, -180), (90, 180)),
    "city": ((51.3, -0.4), (51.7, 0.2)),
    "pole": ((85, 0), (90, 360)),
    "date line": ((-5, 175), (5, 185)),
}


def places(region, count, seed):
    return np.random.default_rng(seed).uniform(*REGIONS[region], (count, 2))


def kilometres(x, y):
    (lat, lon), (other_lat, other_lon) = np.radians(x).T[:, :, None], np.radians(y).T[:, None]
    north, east = np.sin((lat - other_lat) / 2), np.sin((lon - other_lon) / 2)
    return 2 * 6371.0088 * np.arcsin(np.sqrt(north**2 + np.cos(lat) * np.cos(other_lat) * east**2))


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize("count", [6, 200])
@pytest.mark.parametrize("maximize", [False, True])
def test_matchings(region, count, maximize):
    x, y = places(region, count, 0), places(region, count + 3, 1)
    matrix, given = kilometres(x, y), Distances(x, y, "haversine")
    assert PointCosts.of(given, 1).as_matrix() == pytest.approx(matrix, rel=1e-11, abs=1e-10)
    result = verified(MatchingProblem(weights=given, maximize=maximize))
    assert result.cost == pytest.approx(matrix[linear_sum_assignment(matrix, maximize)].sum())


@pytest.mark.parametrize("opposite", [False, True])
@pytest.mark.parametrize("region", ["globe", "pole"])
def test_the_kd_tree_finds_the_optimum_and_the_proof_misses_no_pair(region, opposite):
    x, y = places(region, 2600, 0), places(region, 2600, 1) * (1 - 2 * opposite)
    matrix, given = kilometres(x, y), Distances(x, y, "haversine")
    result = fastflow.transport(given, 1, 1)
    assert result.stats.tree_searches
    assert result.cost == pytest.approx(fastflow.min_weight_matching(matrix).cost, rel=1e-11)
    row_dual, is_open = result.row_potential + 0.01, np.zeros(matrix.shape, bool)
    points = PointCosts.of(given, 1).few_dimensional
    for row, col in open_blocks(*points, np.r_[row_dual, result.col_potential]):
        is_open[np.ix_(row, col)] = True
    assert is_open[matrix < row_dual[:, None] + result.col_potential].all()


def test_columns_named_so_choose_it_in_any_order():
    depots = pd.DataFrame({"lon": [13, 10], "lat": [60, 62]})
    town = pd.DataFrame({"Latitude": [60], "Longitude": [10]})
    result = fastflow.min_weight_matching(Distances(depots, town))
    assert (result.row.tolist(), round(result.cost)) == ([0], 167)
    assert fastflow.min_weight_matching(Distances(depots, town, "sqeuclidean")).cost == 4
    assert Distances([[0, 0]], [[1, 1]]).metric == "sqeuclidean"


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([[120, 30]], r"x\[0, 0\] is 120.0; a latitude is at most 90"),
        (pd.DataFrame({"x": [1], "y": [2]}), "needs a latitude and a longitude"),
    ],
)
def test_what_is_no_place_is_refused(x, message):
    with pytest.raises(InputError, match=message):
        fastflow.transport(Distances(x, [[0, 0]], "haversine"))
