"""`round_flow`, and the link-cut trees under it."""

import numba
import numpy as np
import pytest
from fastflow.kernels.structures import link_cut

import fastflow
from asv_benchmarks.bench_round_flow import long_cycles

from ..oracles import incidence


def assert_rounded(tail, head, flow, cost, whole):
    assert whole.dtype == np.int64
    assert (np.abs(whole - flow) < 1 - 1e-8).all()
    assert (
        np.abs(
            np.bincount(tail, whole - flow, 10**5) - np.bincount(head, whole - flow, 10**5)
        ).max()
        < 1e-4
    )
    assert cost @ whole <= cost @ flow + 1e-6


@pytest.mark.parametrize("noise", [0, 1e-10])
def test_random_circulations_on_top_of_integer_flows(noise):
    for seed in range(300):
        rng = np.random.default_rng(seed)
        tail, head = rng.integers(0, 8, (2, 20))
        matrix, cost = incidence(tail, head, 8), rng.integers(-9, 10, 20)
        cycles = rng.normal(size=20) * (rng.random(20) < 0.7)
        flow = (
            rng.integers(-3, 4, 20)
            + cycles
            - np.linalg.pinv(matrix) @ matrix @ cycles
            + noise * rng.normal(size=20)
        )
        assert_rounded(tail, head, flow, cost, fastflow.round_flow(tail, head, flow, cost))


def test_long_cycles():
    arguments = long_cycles(50_000)
    assert_rounded(*arguments, fastflow.round_flow(*arguments))


def test_noise_does_not_pass_a_capacity_and_fractional_balances_are_refused():
    assert fastflow.round_flow([0, 1], [1, 0], [1 + 1e-10] * 2, -1).tolist() == [1, 1]
    with pytest.raises(fastflow.InputError, match=r"node 0 a balance of 0\.5"):
        fastflow.round_flow([0], [1], [0.5])


@numba.njit
def join(entries, edge, tail, head, ahead, behind, cost):
    link_cut.link(entries, edge, tail, head, ahead, behind, cost)


@numba.njit
def walk(entries, start, end, amount, cut):
    """The path's least room and cost after a push, and the edge that was cut."""
    link_cut.expose(entries, end, start)
    link_cut.turn_around(entries, start)
    link_cut.push_ahead(entries, start, amount)
    least, cost, edge = entries[start].least_ahead, entries[start].total_cost, -1
    if cut:
        edge = link_cut.narrowest_edge(entries, start)
        link_cut.cut(entries, edge)
    return least, cost, edge


@numba.njit
def flow_on(entries, edge):
    return link_cut.room_back(entries, edge)


def naive_path(edges, start, end, came_by=None):
    """(edge, 1 if crossed from tail to head or else -1) along the path, or None."""
    if start == end:
        return []
    for edge, (tail, head, _, _) in edges.items():
        for here, there, sign in ((tail, head, 1), (head, tail, -1)):
            if (
                edge != came_by
                and here == start
                and (rest := naive_path(edges, there, end, edge)) is not None
            ):
                return [(edge, sign), *rest]
    return None


@pytest.mark.parametrize("seed", range(10))
def test_link_cut_trees_against_a_naive_forest(seed):
    rng, nodes, steps, capacity = np.random.default_rng(seed), 25, 1500, 1000
    entries, edges, flow = link_cut.unlinked(nodes + steps), {}, {}
    for edge in range(nodes, nodes + steps):
        start, end = rng.choice(nodes, 2, replace=False).tolist()
        if (path := naive_path(edges, start, end)) is None:
            flow[edge], cost = int(rng.integers(capacity)), float(rng.integers(-9, 9))
            edges[edge] = start, end, cost, None
            join(entries, edge, start, end, capacity - flow[edge], flow[edge], cost)
            continue
        rooms = {each: capacity - flow[each] if sign > 0 else flow[each] for each, sign in path}
        amount = int(rng.integers(min(rooms.values()) + 1))
        least, cost, cut = walk(entries, start, end, amount, rng.random() < 0.3)
        assert (least, cost) == (
            min(rooms.values()) - amount,
            sum(sign * edges[each][2] for each, sign in path),
        )
        for each, sign in path:
            flow[each] += sign * amount
        if cut >= 0:
            assert rooms[cut] - amount == least
            del edges[cut]
    assert {edge: flow_on(entries, edge) for edge in flow} == flow
