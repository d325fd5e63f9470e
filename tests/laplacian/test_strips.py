"""A mesh cut into many strips is the same system, with preconditioners that still suit it."""

import numpy as np
import pytest
from scipy import sparse

from fastflow.laplacian import aggregation, layout
from fastflow.laplacian.aggregation import Aggregation
from fastflow.laplacian.circuit import Circuit
from fastflow.laplacian.elimination import Elimination, sparsify
from fastflow.laplacian.pcg import conjugate_gradients
from fastflow.runtime.run import Run

from ..instances import lattice


@pytest.fixture(autouse=True)
def small_strips(monkeypatch):
    monkeypatch.setattr(layout, "SMALLEST_SPLIT", 0)
    monkeypatch.setattr(layout, "STRIP_NODES", 100)
    monkeypatch.setattr(aggregation, "CACHED_ITEMS", 35)


def mesh(seed):
    """With parallel arcs, a loop, and conductances over three orders of magnitude."""
    rng = np.random.default_rng(seed)
    tail, head = lattice(160, 5)
    tail, head = np.r_[tail, head[::7], 3].astype("u4"), np.r_[head, tail[::7], 3].astype("u4")
    conductance, ground = 10 ** rng.uniform(0, 3, len(tail)), rng.uniform(0, 0.01, 800)
    system = Circuit(800, tail, head).system(conductance, ground)
    joins = sparse.coo_array((conductance, (tail, head)), shape=(800, 800)).toarray()
    joins += joins.T
    assert len(system.layout.strips) >= 6
    return system, np.diag(joins.sum(axis=1) + ground) - joins


def exactly(system):
    unit = np.eye(len(system.ground))
    inverse = np.linalg.inv([system.multiply(column)[0].copy() for column in unit])
    return lambda rhs: inverse @ rhs


@pytest.mark.parametrize("seed", range(3))
def test_products_and_diagonals_count_every_edge_once(seed):
    system, matrix = mesh(seed)
    x = np.random.default_rng(seed).normal(size=len(matrix))
    product, power = system.multiply(x)
    assert product == pytest.approx(matrix @ x)
    assert power == pytest.approx(x @ matrix @ x)
    assert system.diagonal == pytest.approx(matrix.diagonal())


@pytest.mark.parametrize(
    "build",
    [
        Aggregation,
        lambda system: Elimination(system, sparsify(system, 3), 8, Run()),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_preconditioners_are_symmetric_positive_and_quick(build, seed):
    system, matrix = mesh(seed)
    precondition = build(system)
    precondition.solve_rest = precondition.rest and exactly(precondition.rest)
    inverse = np.array([precondition(column) for column in np.eye(len(matrix))])
    assert np.allclose(inverse, inverse.T, rtol=1e-6, atol=1e-9)
    assert np.linalg.eigvalsh(inverse).min() > 0
    rhs, x = np.random.default_rng(seed).normal(size=len(matrix)), np.zeros(len(matrix))
    outcome = conjugate_gradients(system, precondition, rhs, x, 1e-8, 200, Run())
    assert outcome.steps <= 45
    assert np.allclose(x, np.linalg.solve(matrix, rhs), rtol=1e-5, atol=1e-6)


def test_a_random_graph_stays_whole():
    ends = np.random.default_rng(0).integers(0, 800, (2, 4000)).astype(np.uint32)
    assert not Circuit(800, *ends).system(np.ones(4000), np.ones(800)).layout.is_mesh
