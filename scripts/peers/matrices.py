"""The solvers a user would pick for a cost matrix. Each answers as `matrices.solve_all` does."""

import lap
import numpy as np
import ot
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from asv_benchmarks.matrices import Call, shape_of
from fastflow import Distances


def _scipy(calls: list[Call]) -> list:
    return [linear_sum_assignment(call.cost) for call in calls]


def _lap(calls: list[Call]) -> list:
    rows = np.arange(len(calls[0].cost))
    return [(rows, lap.lapjv(call.cost, return_cost=False)[0]) for call in calls]


def _matrix(cost):
    return cdist(cost.x, cost.y, cost.metric) if isinstance(cost, Distances) else cost


def _pot(calls: list[Call]) -> list:
    return [ot.emd2(*call[1:], _matrix(call.cost), numItermax=10**9) for call in calls]


def peers_for(calls: list[Call]) -> dict:
    rows, cols = shape_of(calls[0].cost)
    if calls[0].supply is not None:
        return {"POT": _pot}
    return {"lap": _lap, "SciPy": _scipy} if rows == cols else {"SciPy": _scipy}
