"""Electrical flows against dense linear algebra, and the solver's rate of convergence."""

import numpy as np
import pytest

import fastflow
from fastflow import Settings, electrical_flow

from ..instances import family
from ..oracles import incidence


@pytest.mark.parametrize("laplacian", ["auto", "amg"])
@pytest.mark.parametrize("seed", range(20))
def test_against_the_pseudo_inverse(seed, laplacian):
    rng = np.random.default_rng(seed)
    nodes = int(rng.choice([1, 5, 60, 300]))
    tail, head = rng.integers(0, nodes, (2, rng.integers(0, 3 * nodes)))
    matrix, resistance = incidence(tail, head, nodes), 10 ** rng.uniform(-1, 1, len(tail))
    supply = matrix @ rng.normal(size=len(tail))
    result = electrical_flow(tail, head, resistance, supply, settings=Settings(laplacian=laplacian))
    potential = np.linalg.pinv(matrix / resistance @ matrix.T, 1e-11, hermitian=True) @ supply
    assert result.potential == pytest.approx(potential, abs=1e-6)
    assert result.flow == pytest.approx(matrix.T @ potential / resistance, abs=1e-6)
    assert result.energy == pytest.approx(supply @ potential)


@pytest.mark.parametrize(("laplacian", "most_steps"), [("auto", 500), ("amg", 100)])
@pytest.mark.parametrize("decades", [0, 12])
@pytest.mark.parametrize("name", ["unit_grid", "long_grid"])
def test_tight_tolerance_on_wide_resistances(name, decades, laplacian, most_steps):
    problem = family(name, 100_000)
    resistance = 10 ** np.random.default_rng(0).uniform(0, decades, len(problem.tail))
    result = electrical_flow(
        problem.tail,
        problem.head,
        resistance,
        problem.supply,
        settings=Settings(laplacian=laplacian),
    )
    outflow = np.bincount(problem.tail, result.flow) - np.bincount(problem.head, result.flow)
    assert np.linalg.norm(outflow - problem.supply) <= 1e-10 * np.linalg.norm(problem.supply)
    assert result.stats.pcg_steps <= most_steps


def test_labels_and_failures():
    result = electrical_flow(["a"], ["b"], 2, {"a": 1, "b": -1})
    assert result.to_frame().values.tolist() == [["a", 1], ["b", -1]]
    with pytest.raises(fastflow.InfeasibleError) as caught:
        electrical_flow([0, 2], [1, 3], 1, [1, 0, 0, -1])
    assert (caught.value.cut.tolist(), caught.value.shortfall) == ([0, 1], 1)
    with pytest.raises(fastflow.InputError, match=r"resistance\[1\] is 0"):
        electrical_flow([0, 0], [1, 1], [1, 0], [1, -1])
