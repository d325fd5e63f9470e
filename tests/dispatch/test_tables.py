"""Which rows of the dispatch tables run, and what `stats` says of them."""

from dataclasses import replace

import pytest

import fastflow
from asv_benchmarks import mixes
from fastflow.dispatch import flow_traits
from fastflow.dispatch.flows import FLOW_TABLE
from fastflow.dispatch.paths import PATH_TABLE
from fastflow.engines.flow import repair

from ..instances import family


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("unit_random", ["interior point"]),
        ("terrain_transport", ["interior point"]),
        ("capacitated_random", ["dual simplex"]),
        ("capped_transport", ["dual simplex"]),
        ("power_law", ["dual simplex"]),
        ("unwrap", ["dijkstra probe"]),
        ("assign_geometric", ["auction"]),
        ("tracking", ["dijkstra probe"]),
        ("few_paths", ["dijkstra probe"]),
        ("paths_random", ["bellman-ford"]),
        ("paths_grid", ["bellman-ford", "quick labels"]),
    ],
)
def test_the_rows_that_auto_tries(name, rows):
    attempts = fastflow.solve(family(name, 100_000)).stats.attempts
    assert [row for row, _ in attempts] == rows
    assert [reason is None for _, reason in attempts] == [False] * (len(rows) - 1) + [True]


@pytest.mark.parametrize(
    ("mix", "traits", "row"),
    [
        (33, ["random", "spread", "even", "many"], "dual simplex"),
        (28, ["layers", "wide", "spread", "few"], "dual simplex"),
        (18, ["grid", "spread", "even", "few"], "interior point"),
        (11, ["popular", "unit", "tied", "everywhere"], "interior point"),
    ],
)
def test_the_dual_simplex_gets_shallow_graphs_and_few_paths(mix, traits, row):
    assert mixes.traits(mix) == traits
    attempts = dict(fastflow.solve(family(str(mix), 200_000)).stats.attempts)
    attempts.pop("dijkstra probe", None)
    if attempts.get("dual simplex"):
        del attempts["dual simplex"]
    assert attempts == {row: None}


def test_deep_paths_climb_the_whole_ladder_and_say_why(monkeypatch):
    monkeypatch.setattr("fastflow.engines.paths.depth_first.SOLVE_PASSES", 2)
    attempts = dict(fastflow.solve(family("paths_deep", 100_000)).stats.attempts)
    assert attempts["quick labels"] == "labels still fall after 8 passes"
    assert attempts["topological order"] == "the graph has a cycle"
    assert attempts["depth first"] == "labels still fall after 2 sweeps"
    assert attempts["matching"] is None and "auction" in attempts


@pytest.mark.parametrize("table", [FLOW_TABLE, PATH_TABLE])
def test_every_way_out_leads_down_the_table(table):
    names = [row.name for row in table]
    assert len(set(names)) == len(names)
    for position, row in enumerate(table):
        assert row.otherwise in (None, *names[position + 1 :])


@pytest.mark.parametrize("options", [{}, {"unmatched_cost": 50_000}])
@pytest.mark.usefixtures("general_engines")
def test_a_matching_reaches_the_auction_without_being_recognised(options, monkeypatch):
    monkeypatch.delattr(flow_traits, "sides_of")
    stats = fastflow.solve(replace(family("assign_random", 20_000), **options)).stats
    assert stats.attempts == (("auction", None),)


@pytest.mark.usefixtures("general_engines")
def test_a_flow_that_is_an_assignment_reaches_the_auction_too():
    problem = fastflow.FlowProblem(
        tail=[row for row in range(60) for _ in range(60)],
        head=[60 + col for _ in range(60) for col in range(60)],
        cost=[row * col % 17 for row in range(60) for col in range(60)],
        supply=[1] * 60 + [-1] * 60,
    )
    assert fastflow.solve(problem).stats.attempts == (("auction", None),)


def test_one_residual_graph_serves_the_traits_and_the_probe(monkeypatch):
    built, build = [], repair.residual_graph
    monkeypatch.setattr(repair, "residual_graph", lambda *given: built.append(1) or build(*given))
    assert fastflow.solve(family("tracking", 100_000)).stats.engines == ("dijkstra",)
    assert len(built) == 1


@pytest.mark.parametrize(("name", "expands"), [("unit_random", True), ("b_geometric", False)])
def test_a_mesh_with_a_few_long_arcs_is_no_expander(name, expands):
    stats = fastflow.solve(family(name, 400_000), method="ipm").stats
    assert ("renumbering" in stats.engines) != expands
