"""Warm starts, time limits and progress."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import fastflow
from asv_benchmarks.bench_repeated import nudged
from asv_benchmarks.problems import optimum
from fastflow import InputError, TimeLimitError
from fastflow.runtime.run import OutOfTimeError, Run

from .. import random_problems
from ..instances import family, verified
from ..oracles import METHODS, outcome


@pytest.mark.parametrize(
    ("name", "changed", "row"),
    [
        ("unit_grid", "cost", "warm repair"),
        ("terrain_transport", "cost", "warm simplex"),
        ("terrain_transport", "supply", "warm simplex"),
        ("capacitated_random", "cost", "warm dual simplex"),
    ],
)
def test_a_small_change_needs_little_work(name, changed, row):
    problem = family(name, 100_000)
    values = nudged(getattr(problem, changed), np.random.default_rng(0))
    values[0] -= values.sum() * (changed == "supply")
    later = replace(problem, **{changed: values})
    warm = verified(later, warm_start=fastflow.solve(problem))
    assert warm.cost == fastflow.solve(later).cost
    assert warm.stats.attempts[-1] == (row, None)
    assert warm.stats.repair_paths + warm.stats.pivots < len(problem.supply) / 25


@pytest.mark.parametrize(
    "make",
    [
        random_problems.random_flow,
        random_problems.random_max_flow,
        random_problems.random_matching,
        random_problems.random_b_matching,
    ],
)
def test_any_start_gives_the_optimum(make):
    for seed in range(200):
        problem, rng = make(seed), np.random.default_rng(seed)
        if isinstance(result := outcome(problem), Exception):
            continue
        size = 2 ** int(rng.choice([2, 30, 63])) - 1
        names = (
            ("flow", "potential")
            if hasattr(result, "flow")
            else ("count", "row_potential", "col_potential")
        )
        noise = {name: rng.integers(-size, size, len(getattr(result, name))) for name in names}
        for start in (result, replace(result, **noise)):
            assert verified(problem, warm_start=start).cost == result.cost


def test_a_start_of_another_shape_or_kind_is_an_error():
    earlier = fastflow.min_cost_flow([0], [1], [1])
    with pytest.raises(InputError, match="warm_start has 1 arcs and 2 nodes"):
        fastflow.min_cost_flow([0, 1], [1, 2], 1, warm_start=earlier)
    with pytest.raises(InputError, match="warm_start is a FlowResult"):
        fastflow.min_weight_matching([[1]], warm_start=earlier)
    with pytest.raises(InputError, match="warm_start has shape"):
        fastflow.min_weight_matching([[1, 2]], warm_start=fastflow.min_weight_matching([[1]]))


def _stopping_problems():
    grid = family("unit_grid", 20_000)
    yield from (
        family(name, 40_000)
        for name in ("terrain_transport", "capacitated_random", "assign_geometric", "paths_deep")
    )
    yield replace(grid, supply=3 * grid.supply, cost=grid.cost / 7, partial=True)
    yield replace(family("assign_random", 20_000), unmatched_cost=50_000.5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("number", range(6))
def test_the_state_at_any_stop_is_a_valid_start(number, method, monkeypatch):
    """Stops at counted looks at the clock, so that the test does not depend on speed."""
    problem, looks = list(_stopping_problems())[number], []
    with monkeypatch.context() as patch:
        patch.setattr(Run, "pause", lambda _: looks.append(1))
        expected = optimum(fastflow.solve(problem, method=method))
    for stop in {0, len(looks) // 3, len(looks) - 1}:
        left = iter(range(stop))

        def pause(_, left=left):
            if next(left, None) is None:
                raise OutOfTimeError

        with monkeypatch.context() as patch, pytest.raises(TimeLimitError) as caught:
            patch.setattr(Run, "pause", pause)
            fastflow.solve(problem, method=method, time_limit=99)
        state = pickle.loads(pickle.dumps(caught.value)).state
        assert optimum(verified(problem, warm_start=state)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("method", [*METHODS, "cmsv"])
@pytest.mark.parametrize("name", ["unit_grid", "assign_random", "paths_grid"])
def test_a_time_limit_that_has_passed(name, method):
    with pytest.raises(TimeLimitError, match="time_limit=0"):
        fastflow.solve(family(name, 5000), method=method, time_limit=0)


def test_progress_reports_a_closing_gap(capsys):
    seen = []
    fastflow.solve(family("unit_grid", 20_000), method="ipm", progress=seen.append)
    gaps = [step for step in seen if step.measure == "gap"]
    assert len(gaps) > 1
    assert gaps[-1].value < gaps[0].value and 0 <= gaps[0].fraction < gaps[-1].fraction <= 1
    assert capsys.readouterr() == ("", "")
    fastflow.solve(family("unit_grid", 20_000), method="ipm", progress=True)
    assert "gap" in capsys.readouterr().err


@pytest.mark.parametrize("method", ["ipm", "cmsv"])
@pytest.mark.parametrize("name", ["unit_grid", "assign_random", "paths_grid"])
def test_a_warm_start_that_skips_the_method_says_so(name, method):
    problem = family(name, 300)
    stats = fastflow.solve(problem, method=method, warm_start=fastflow.solve(problem)).stats
    assert stats.methods == ("combinatorial",)
    assert stats.breakdowns == (
        f"warm_start is finished without {method}, unless that proves slow",
    )
