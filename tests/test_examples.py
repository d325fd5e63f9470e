"""The examples run and say what they should; the plots draw what they should."""

import runpy
import sys
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import fastflow

from .instances import family

matplotlib.use("agg")
EXAMPLES = Path(__file__).parents[1] / "examples"
SAYS = {
    "bounded_kmeans": ["8 clusters of 455 to 550 points"],
    "colour_transfer": ["1600 pixels recoloured"],
    "currency_arbitrage": ["no arbitrage\n", "GBP -> JPY", "gains 0.30%"],
    "data_frame_pipeline": ["Mon: ", "Wed: ", "depot C"],
    "denoising": ["the error falls from 0.20"],
    "earth_movers_distance": ["distance: 21.3433 pixels"],
    "evacuation": ["cars reach a shelter", "widen first: "],
    "online_scheduling": ["job 59 ", "verified"],
    "phase_unwrapping": ["100% of the pixels are right"],
    "reviewer_assignment": ["300 reviews, with loads from 4 to 8"],
    "traffic": ["selfish drivers lose "],
    "tracking": ["6 tracks through"],
}


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_examples(path, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(path), str(tmp_path / "picture.png")])
    runpy.run_path(str(path))
    printed = capsys.readouterr().out
    assert all(words in printed for words in SAYS[path.stem]), printed
    assert (tmp_path / "picture.png").exists() == ("savefig" in path.read_text())


def test_convergence_draws_the_gaps():
    result = fastflow.solve(family("unit_grid", 3000), method="ipm")
    (line,) = fastflow.plot.convergence(result).lines
    assert list(line.get_ydata()) == [record["gap"] for record in result.stats.history]


def test_a_flow_draws_its_used_arcs():
    result = fastflow.min_cost_flow(["a", "a"], ["b", "c"], 1, supply={"a": 1, "c": -1})
    places = {"a": (0, 0), "b": (1, 0), "c": (0, 2)}
    lines, sources, sinks = fastflow.plot.flow(result, places).collections
    assert np.array(lines.get_segments()).tolist() == [[[0, 0], [0, 2]]]
    assert (sources.get_offsets().tolist(), sinks.get_offsets().tolist()) == ([[0, 0]], [[0, 2]])
    with pytest.raises(fastflow.InputError, match="no point for 'b'"):
        fastflow.plot.flow(result, {"a": (0, 0)})


def test_a_matching_draws_its_pairs():
    result = fastflow.min_weight_matching([[5, 1]])
    lines = fastflow.plot.matching(result, [(0, 0)], [(1, 1), (2, 2)]).collections[0]
    assert np.array(lines.get_segments()).tolist() == [[[0, 0], [2, 2]]]


def drawn(ax):
    """The segments of each labelled line."""
    lines = {line.get_label(): line.get_xydata().reshape(-1, 3, 2)[:, :2] for line in ax.lines}
    return {label: segments.tolist() for label, segments in lines.items()}


def test_bottlenecks_and_routes_are_told_apart():
    arcs = {"tail": [0, 1, 2, 3], "head": [1, 2, 3, 0], "capacity": [5, 2, 2, 1]}
    problem, places = (
        fastflow.MaxFlowProblem(**arcs, source=0, sink=3),
        [(0, 0), (1, 0), (2, 0), (3, 0)],
    )
    result = fastflow.solve(problem)
    assert drawn(fastflow.plot.bottlenecks(problem, result, places)) == {
        "unused": [[[3, 0], [0, 0]]],
        "has room": [[[0, 0], [1, 0]]],
        "in the minimum cut": [[[1, 0], [2, 0]]],
        "full": [[[2, 0], [3, 0]]],
    }
    assert len(drawn(fastflow.plot.routes(result, places))["0 to 3: 2"]) == 3


def test_bottlenecks_ring_who_is_short():
    problem = fastflow.FlowProblem(tail=[0], head=[1], cost=1, supply=[1, -3], shortage_cost=5)
    (rings,) = fastflow.plot.bottlenecks(
        problem, fastflow.solve(problem), [(0, 0), (1, 2)]
    ).collections
    assert (rings.get_label(), rings.get_offsets().tolist()) == ("short", [[1, 2]])
