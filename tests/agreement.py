"""Assert that fastflow and the oracles agree on a problem, proofs of failure included."""

import math

import numpy as np

import fastflow

from .oracles import (
    assert_negative_cycle,
    bellman_ford,
    incidence,
    linear_optimum,
    most_then_cheapest,
    outcome,
)


def _assert_cut(problem, error):
    inside = np.isin(np.arange(len(problem.supply)), error.cut)
    leaving = inside[problem.tail] & ~inside[problem.head]
    entering = inside[problem.head] & ~inside[problem.tail]
    supply = problem.supply[inside]
    if error.shortfall > 0:
        least = np.minimum(supply, 0) if problem.partial else supply
        expected = least.sum() - problem.capacity[leaving].sum() + problem.lower[entering].sum()
    else:
        most = np.maximum(supply, 0) if problem.partial else supply
        expected = most.sum() + problem.capacity[entering].sum() - problem.lower[leaving].sum()
    assert error.shortfall == expected != 0


def agree_on_flow(problem, **options):
    supply, got = problem.supply, outcome(problem, **options)
    matrix = incidence(problem.tail, problem.head, len(supply))
    bounds = (problem.lower, problem.capacity)
    if problem.partial:
        ranges = np.minimum(supply, 0), np.maximum(supply, 0)
        expected = most_then_cheapest(problem.cost, (supply > 0) @ matrix, matrix, *ranges, *bounds)
    else:
        expected = linear_optimum(problem.cost, matrix, supply, supply, *bounds)
    if expected == "infeasible":
        _assert_cut(problem, got)
    elif expected == "unbounded":
        assert isinstance(got, fastflow.UnboundedError)
        assert_negative_cycle(got, problem.tail, problem.head, problem.cost)
        assert np.isinf(problem.capacity[got.arcs]).all()
    else:
        assert (got.value, got.cost) == expected if problem.partial else got.cost == round(expected)
    return got


def agree_on_max_flow(problem, **options):
    matrix, got = incidence(problem.tail, problem.head, problem.nodes), outcome(problem, **options)
    low, high = np.zeros((2, problem.nodes))
    low[problem.sinks], high[problem.sources] = -np.inf, np.inf
    expected = most_then_cheapest(
        problem.cost, (high > 0) @ matrix, matrix, low, high, 0, problem.capacity
    )
    if expected == "unbounded":
        assert isinstance(got, fastflow.UnboundedError)
        assert np.isinf(problem.capacity[got.arcs]).all()
    else:
        assert (got.value, got.cost) == expected
    return got


def _degree_ranges(problem):
    rows, cols = problem.rows, problem.cols
    if problem.row_degree is not None:
        row_min = problem.row_degree if problem.row_min is None else problem.row_min
        col_min = problem.col_degree if problem.col_min is None else problem.col_min
        return np.r_[row_min, col_min], np.r_[problem.row_degree, problem.col_degree]
    required = not problem.partial and problem.unmatched_cost is None
    low = np.repeat([required and rows <= cols, required and cols <= rows], [rows, cols])
    return low.astype(int), np.ones(rows + cols, int)


def _assert_hall_violation(problem, error, low, high):
    row, col, _ = problem.weights
    mine, theirs, offset = (
        (row, col + problem.rows, 0) if error.shortfall > 0 else (col, row, problem.rows)
    )
    capacity = np.broadcast_to(10**6 if problem.capacity is None else problem.capacity, len(row))
    offers = np.bincount(theirs, capacity * np.isin(mine, error.cut), len(high))
    assert (
        abs(error.shortfall) == low[error.cut + offset].sum() - np.minimum(offers, high).sum() > 0
    )


def agree_on_matching(problem, **options):
    (row, col, weight), sign = problem.weights, -1 if problem.maximize else 1
    matrix = abs(incidence(row, col + problem.rows, problem.rows + problem.cols))
    (low, high), got = _degree_ranges(problem), outcome(problem, **options)
    upper = np.inf if problem.capacity is None else problem.capacity
    if problem.partial:
        expected = most_then_cheapest(sign * weight, np.ones(len(row)), matrix, low, high, 0, upper)
        assert (got.value, sign * got.cost) == expected
        return got
    given = problem.unmatched_cost if isinstance(problem.unmatched_cost, tuple) else (0, 0)
    penalty = np.r_[
        np.broadcast_to(given[0], problem.rows), np.broadcast_to(given[1], problem.cols)
    ]
    expected = linear_optimum(sign * weight - penalty @ matrix, matrix, low, high, 0, upper)
    if expected == "infeasible":
        _assert_hall_violation(problem, got, low, high)
    else:
        assert sign * got.cost == round(expected) + penalty.sum()
        assert (row[got.edge] == got.row).all() and (col[got.edge] == got.col).all()
    return got


def agree_on_paths(problem, **options):
    arcs, got = (problem.tail, problem.head, problem.weight), outcome(problem, **options)
    sources = [problem.source] if problem.sources is None else problem.sources
    expected = [bellman_ford(problem.nodes, *arcs, [source]) for source in sources]
    if None in expected:
        assert_negative_cycle(got, *arcs)
    else:
        assert np.atleast_2d(np.where(got.reachable, got.distance, math.inf)).tolist() == expected
    cycle = fastflow.find_negative_cycle(*arcs, nodes=problem.nodes, **options)
    assert (cycle is None) == (bellman_ford(problem.nodes, *arcs, range(problem.nodes)) is not None)
    if cycle is not None:
        assert problem.weight[cycle].sum() < 0
        assert (problem.head[cycle] == np.roll(problem.tail[cycle], -1)).all()
    return got
