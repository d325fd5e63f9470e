"""A flow as paths and cycles."""

import numpy as np
import pytest

import fastflow

from ..instances import family
from ..networks import network, scaled
from ..oracles import outcome


def assert_add_up(result):
    routes, carried = result.routes(), np.zeros(len(result.flow))
    is_cycle = routes.source == routes.sink
    assert (np.diff(is_cycle.astype(int)) >= 0).all() and (routes.amount > 0).all()
    steps = routes.to_frame(steps=True)
    np.add.at(carried, steps.arc, steps.amount)
    assert carried == pytest.approx(np.abs(result.flow), abs=1e-11 * np.abs(result.flow).max())
    goes_on = steps.route.values[1:] == steps.route.values[:-1]
    assert (steps["head"].values[:-1] == steps["tail"].values[1:])[goes_on].all()
    assert np.array_equal(steps["tail"][steps.step == 0], routes.source)
    assert not steps.duplicated(["route", "tail"]).any()
    assert len(routes) <= np.count_nonzero(result.flow) + len(result.nodes)
    return routes


@pytest.mark.parametrize("unit", [1, np.pi])
def test_routes_carry_the_whole_flow(unit):
    results = (outcome(scaled(network(seed, ["undirected"]), unit, 1)) for seed in range(80))
    found = [assert_add_up(result) for result in results if not isinstance(result, Exception)]
    assert any((routes.source == routes.sink).any() for routes in found)
    assert min(routes.amount.min(initial=9) for routes in found) > 0.99 * unit


def test_long_routes_outgrow_their_first_buffer():
    nodes = 300
    supply = np.r_[np.ones(nodes - 1, int), 1 - nodes]
    routes = assert_add_up(
        fastflow.min_cost_flow(range(nodes - 1), range(1, nodes), 1, supply=supply)
    )
    assert sorted(routes.cost) == list(range(1, nodes))
    assert routes.nodes(-1).tolist() == [nodes - 2, nodes - 1]
    with pytest.raises(fastflow.InputError, match="there are 299 routes"):
        routes.arcs(299)


def test_a_trackers_circulation_gives_its_tracks():
    problem = family("tracking", 40_000)
    result = fastflow.solve(problem)
    routes, hub = assert_add_up(result), np.bincount(np.r_[problem.tail, problem.head]).argmax()
    assert len(routes) > 5 and (routes.source == hub).all() and (routes.sink == hub).all()
    assert routes.cost @ routes.amount == result.cost


def test_routes_keep_the_costs_that_were_solved():
    cost = np.array([1, 5, 1])
    result = fastflow.min_cost_flow([*"aab"], [*"bcc"], cost, supply={"a": 3, "c": -3}, capacity=2)
    cost[:] = 0
    assert result.routes().to_frame().values.tolist() == [[0, "a", "c", 2, 2], [1, "a", "c", 1, 5]]


def test_no_flow_has_no_routes():
    routes = fastflow.min_cost_flow([], [], []).routes()
    assert len(routes) == len(routes.to_frame()) == len(routes.to_frame(steps=True)) == 0
