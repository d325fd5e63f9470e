"""Shapes and cost patterns on which solvers are known to fall off a cliff."""

import numpy as np

from .families import (
    Flow,
    Matching,
    Paths,
    distinct_matching,
    grid_arcs,
    random_arcs,
    sorted_flow,
    unit_grid,
    unit_random,
)


def _across_grid(side: int, length: int, seed: int) -> Flow:
    rng, (tail, head) = np.random.default_rng(seed), grid_arcs(side, length)
    supply = np.zeros((side, length), np.int64)
    supply[:, 0], supply[:, -1] = 100, -100
    cost, capacity = rng.integers(1, 10_001, len(tail)), rng.integers(100, 300, len(tail))
    return sorted_flow(tail, head, cost, capacity, supply.ravel())


def long_grid(m: int, seed: int) -> Flow:
    """Flow along a capacitated grid 16 nodes wide."""
    return _across_grid(16, m // 64, seed)


def wide_grid(m: int, seed: int) -> Flow:
    """Flow across a capacitated grid 16 nodes long."""
    return _across_grid(m // 64, 16, seed)


def power_law(m: int, seed: int) -> Flow:
    """Degrees with a heavy tail, and supplies from a hidden flow."""
    rng, n = np.random.default_rng(seed), m // 8
    popularity = np.arange(1, n + 1) ** -0.8
    tail, head = rng.choice(n, (2, m), p=popularity / popularity.sum())
    capacity = rng.integers(1, 101, m)
    hidden = rng.integers(0, capacity + 1) * (rng.random(m) < 0.2)
    supply = np.bincount(tail, hidden, n) - np.bincount(head, hidden, n)
    return sorted_flow(tail, head, rng.integers(1, 10_001, m), capacity, supply)


def _complete(left: np.ndarray, right: np.ndarray):
    row, col = np.indices((len(left), len(right))).reshape(2, -1)
    return row, col, (1e6 * ((left[row] - right[col]) ** 2).sum(axis=1)).astype(np.int64)


def dense_transport(m: int, seed: int) -> Flow:
    """Optimal transport between two weighted point clouds, at squared distances."""
    rng, n = np.random.default_rng(seed), int(m**0.5)
    row, col, cost = _complete(*rng.random((2, n, 2)))
    give, take = rng.multinomial(1000 * n, rng.dirichlet(np.full(n, 5)), 2)
    return sorted_flow(row, col + n, cost, 1000 * n, np.r_[give, -take])


def capped_transport(m: int, seed: int) -> Flow:
    """Transport in which no pair may carry much, so that a tenth of all arcs end up full."""
    rng, n = np.random.default_rng(seed), int(m**0.5)
    row, col, cost = _complete(*rng.random((2, n, 2)))
    give, take = rng.multinomial(n * n // 2, np.full(n, 1 / n), 2)
    return sorted_flow(row, col + n, cost, 5, np.r_[give, -take])


def bounded_clusters(m: int, seed: int) -> Flow:
    """Many points to 20 centres, each of which takes at most 10% more than its share."""
    rng, k = np.random.default_rng(seed), 20
    n = m // k
    row, col, cost = _complete(rng.normal(0.5, 0.2, (n, 2)), rng.random((k, 2)))
    tail, head = np.r_[row, n + np.arange(k)], np.r_[n + col, np.full(k, n + k)]
    capacity = np.r_[np.ones(len(row)), np.full(k, 1.1 * n / k + 1)]
    return sorted_flow(
        tail, head, np.r_[cost, np.zeros(k)], capacity, np.r_[np.ones(n), np.zeros(k), -n]
    )


def tied_random(m: int, seed: int) -> Flow:
    """`unit_random` with costs from {0, 1}."""
    problem = unit_random(m, seed)
    return problem._replace(cost=problem.cost % 2)


def tied_grid(m: int, seed: int) -> Flow:
    """`unit_grid` with costs from {0, 1}."""
    problem = unit_grid(m, seed)
    return problem._replace(cost=problem.cost % 2)


def spread_costs(m: int, seed: int) -> Flow:
    """`unit_random` with costs spread evenly over twelve orders of magnitude."""
    problem = unit_random(m, seed)
    return problem._replace(cost=(10 ** (problem.cost * 12e-4)).astype(np.int64))


def shuffled_grid(m: int, seed: int) -> Flow:
    """`unit_grid` with its nodes and arcs in random order."""
    rng, (tail, head, cost, capacity, supply) = np.random.default_rng(seed), unit_grid(m, seed)
    label, order = rng.permutation(len(supply)), rng.permutation(len(tail))
    return Flow(
        label[tail[order]], label[head[order]], cost[order], capacity, supply[np.argsort(label)]
    )


def dense_assignment(m: int, seed: int) -> Matching:
    """Every pair of two point clouds, at squared distances."""
    rng, n = np.random.default_rng(seed), int(m**0.5)
    row, col, cost = _complete(*rng.random((2, n, 2)))
    return distinct_matching(row, col, lambda *_: cost, n, 1)


def _from_zero(tail, head, weight, n: int) -> Paths:
    order = np.argsort(tail, kind="stable")
    return Paths(*(np.asarray(part, np.int64)[order] for part in (tail, head, weight)), n)


def negative_dag(m: int, seed: int) -> Paths:
    """An acyclic graph with only negative weights, so that shortest paths have the most arcs."""
    rng, n = np.random.default_rng(seed), m // 16
    low, high = np.sort(random_arcs(rng, n, m - n), axis=0)
    tail, head = np.r_[low, np.arange(n - 1)], np.r_[high, np.arange(1, n)]
    label = np.r_[0, 1 + rng.permutation(n - 1)]
    return _from_zero(label[tail], label[head], -rng.integers(1, 10_001, len(tail)), n)


def chain_and_star(m: int, seed: int) -> Paths:
    """Every third node of a falling chain improves a hub, whose many leaves are scanned anew."""
    k = m // 5
    chain, hub = np.arange(3 * k), 3 * k
    tail = np.r_[chain[:-1], chain[::3], np.full(k, hub)]
    head = np.r_[chain[1:], np.full(k, hub), hub + 1 + np.arange(k)]
    return _from_zero(tail, head, np.full(len(tail), -1), 4 * k + 1)


def complete_dag(m: int, seed: int) -> Paths:
    """Every forward arc, with each shortcut a little dearer than the steps that it skips."""
    n = int((2 * m) ** 0.5)
    head, tail = np.tril_indices(n, -1)
    return _from_zero(tail[::-1], head[::-1], (tail - head + (head - tail - 1) ** 2)[::-1], n)


def detours(m: int, seed: int) -> Flow:
    """sqrt(m) cheap paths of sqrt(m) arcs from 0 to 1, beside as many dear short cuts.

    The short cuts' costs differ, so along the central path they empty one after another. Each is
    then congested by about sqrt(m). This is the case for the paper's perturbation.
    """
    length = max(int(m**0.5), 2)
    paths = m // length
    ends = np.zeros(paths, np.int64), np.ones(paths, np.int64)
    stops = np.c_[ends[0], 2 + np.arange(paths * (length - 1)).reshape(paths, -1), ends[1]]
    tail, head = np.r_[stops[:, :-1].ravel(), ends[0]], np.r_[stops[:, 1:].ravel(), ends[1]]
    spread = 100 ** np.random.default_rng(seed).random(paths)
    cost = np.r_[np.ones(paths * length), length * (1 + spread)]
    supply = np.zeros(stops.max() + 1, np.int64)
    supply[:2] = int(0.9 * paths), -int(0.9 * paths)
    return sorted_flow(tail, head, cost, 1, supply)


AWKWARD = {
    family.__name__: family
    for family in (
        long_grid, wide_grid, power_law, dense_transport, capped_transport, bounded_clusters,
        tied_random, tied_grid, spread_costs, shuffled_grid, dense_assignment, negative_dag,
        chain_and_star, complete_dag,
    )
}  # fmt: skip
