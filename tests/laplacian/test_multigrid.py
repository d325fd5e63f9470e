"""What PyAMG is given, and how many steps that leaves."""

import numpy as np
import pytest

from fastflow import Settings, electrical_flow

from ..instances import family, lattice, verified


def currents(tail, head, **options):
    supply = np.random.default_rng(0).normal(size=head.max() + 1)
    return electrical_flow(tail, head, 1, supply - supply.mean(), **options)


def test_pyamg_takes_the_whole_graph_when_asked():
    settings = Settings(laplacian="amg")
    stats = verified(family("unit_grid", 100_000), method="ipm", settings=settings).stats
    assert stats.amg_levels >= 3
    assert stats.preconditioners == ("pyamg ruge-stuben",)


@pytest.mark.parametrize("sides", [(400, 400), (50, 50, 50)])
def test_an_even_mesh_solved_tightly_gets_a_core_and_few_steps(sides):
    stats = currents(*lattice(*sides), rtol=1e-8).stats
    assert stats.amg_levels >= 2
    assert stats.pcg_steps <= 65


def test_a_loose_solve_of_a_small_system_does_not_pay_for_pyamg():
    stats = currents(*lattice(200, 200), rtol=1e-3).stats
    assert "elimination" in stats.preconditioners
    assert stats.amg_levels == 0


@pytest.mark.parametrize("name", ["unit_grid", "terrain_transport", "capacitated_random"])
def test_the_plain_path_is_pyamg_then_link_cut_trees_then_dijkstra(name):
    problem, settings = family(name, 10_000), Settings(laplacian="amg", rounding="link-cut")
    result = verified(problem, method="ipm", settings=settings)
    stats = result.stats
    assert stats.amg_levels >= 2 and all(p.startswith("pyamg") for p in stats.preconditioners)
    assert {"interior_point", "cycle_cancelling", "dijkstra"} <= set(stats.engines)
    assert "simplex" not in stats.engines and not stats.breakdowns
    assert result.cost == verified(problem, method="combinatorial").cost
