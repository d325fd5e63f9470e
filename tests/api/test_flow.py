"""Min-cost flow: known answers, failures and bad input."""

import math
import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

import fastflow
from fastflow import InfeasibleError, InputError, UnboundedError

from ..instances import flow
from ..oracles import METHODS

every_method = pytest.mark.parametrize("method", [*METHODS, "cmsv"])
FORK = [(0, 1, 7, 1), (1, 2, 5, 1), (1, 3, 4, 1)]


@every_method
def test_empty_graphs(method):
    result = fastflow.min_cost_flow([], [], [], method=method)
    assert (result.cost, result.flow.shape, result.flow.dtype) == (0, (0,), np.int64)
    assert len(fastflow.min_cost_flow([], [], [], nodes=3, method=method).potential) == 3


@every_method
def test_loops_parallel_arcs_and_negative_lower_bounds(method):
    arcs = [(0, 0, 4, -2), (0, 1, 1, 5), (0, 1, 9, 3), (1, 1, 4, 2)]
    result = flow(arcs, [2, -2], lower=[0, -3, 0, 1], method=method)
    assert result.flow.tolist() == [4, -3, 5, 1]
    assert (result.cost, result.value, result.cut) == (-6, 2, None)


@every_method
def test_infeasible_by_one_and_then_partial(method):
    with pytest.raises(InfeasibleError, match="partial=True") as caught:
        flow(FORK, [7, 0, -2, -5], method=method)
    assert (caught.value.cut.tolist(), caught.value.shortfall) == ([3], -1)
    result = flow(FORK, [7, 0, -2, -5], partial=True, method=method)
    assert (result.value, result.cost) == (6, 12)


def test_supplies_that_do_not_balance():
    with pytest.raises(InfeasibleError, match=r"sum to 1.*partial=True") as caught:
        flow([(0, 1, 9, 1)], [2, -1])
    assert (caught.value.cut.tolist(), caught.value.shortfall) == ([0, 1], 1)


@every_method
def test_infeasible_outranks_unbounded(method):
    arcs = [(0, 1, math.inf, -1), (1, 0, math.inf, 0), (1, 2, 1, 0)]
    with pytest.raises(InfeasibleError):
        flow(arcs, [2, 0, -2], method=method)
    with pytest.raises(UnboundedError) as caught:
        flow(arcs, [1, 0, -1], method=method)
    assert (caught.value.arcs.tolist(), caught.value.weight) == ([0, 1], -1)


@every_method
def test_max_flow_over_parallel_arcs(method):
    result = fastflow.min_cost_max_flow(
        [0, 0], [1, 1], [1, 5], source=0, sink=1, capacity=1, method=method
    )
    assert (result.value, result.cost, result.cut.tolist()) == (2, 6, [0])


def test_max_flow_without_limit_names_the_path():
    with pytest.raises(UnboundedError, match="source to a sink") as caught:
        fastflow.min_cost_max_flow([1, 0], [2, 1], 1, source=0, sink=2)
    assert caught.value.arcs.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"head": [1]}, "head has 1 entries, but tail has 2"),
        ({"cost": [1, 2, 3]}, "cost has 3 entries, but there are 2 arcs"),
        ({"head": [1, 3]}, r"head\[1\] is 3; it is out of range"),
        ({"tail": [0, -1]}, r"tail\[1\] is -1"),
        ({"lower": [0, 5], "capacity": 4}, r"lower\[1\] is 5; it is above capacity\[1\]"),
        ({"capacity": [1, -1]}, r"capacity\[1\] is -1"),
        ({"cost": [1, math.nan]}, r"cost\[1\] is nan.* inf"),
        ({"cost": [-math.inf, 1]}, r"cost\[0\] is -inf"),
        ({"cost": [math.inf, 1], "lower": 1}, r"lower\[0\].* cost\[0\] forbids"),
        ({"cost": [1, None]}, r"cost\[1\] is None"),
        ({"cost": ["1", "2"]}, r"cost\[0\] is '1'"),
        ({"cost": [1, 2j]}, r"cost\[0\].*real number"),
        ({"cost": [[1], [2, 3]]}, "cost is not a rectangular array"),
        ({"capacity": np.ma.masked_array([1, 2], [0, 1])}, r"capacity\[1\] is masked"),
        ({"cost": [1, 2**62]}, r"cost\[1\].*2\^61"),
        ({"capacity": [1, 2**63]}, r"capacity\[1\].*2\^63 - 1"),
        ({"supply": [2**62, 0, -(2**62)]}, r"supply\[0\].*2\^62"),
        ({"nodes": 4}, "supply has 3 entries, but there are 4 nodes"),
        ({"nodes": 2 * 10**9, "supply": None}, r"limit is 2\^29"),
        ({"tail": [0, 10**12], "supply": None}, r"tail\[1\].*nodes=numpy.unique"),
        ({"method": "fast"}, "method is 'fast'"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"settings": {}}, "settings is"),
        ({"warm_start": 3}, "warm_start is"),
    ],
)
def test_bad_input_names_its_argument_and_place(changes, message):
    arguments = {"tail": [0, 1], "head": [1, 2], "cost": [1, 1], "supply": [1, 0, -1]} | changes
    with pytest.raises(InputError, match=message):
        fastflow.min_cost_flow(**arguments)


@pytest.mark.parametrize(
    "ends", [{"source": 0, "sink": 0}, {"source": 0}, {"source": 9, "sink": 1}]
)
def test_bad_terminals(ends):
    with pytest.raises(InputError, match=r"source|sink"):
        fastflow.min_cost_max_flow([0], [1], [1], capacity=1, **ends)


def test_records_are_frozen_pickle_and_print_short():
    problem = fastflow.FlowProblem(tail=[0] * 999, head=np.ones(999), cost=2, supply=[1, -1])
    result = fastflow.solve(problem)
    for record in (problem, result, result.stats, fastflow.Settings()):
        assert repr(pickle.loads(pickle.dumps(record))) == repr(record)
        assert len(repr(record)) < 300
        with pytest.raises(FrozenInstanceError):
            record.cost = 0
    assert type(result.cost) is int
    assert result.to_frame().columns.tolist() == ["tail", "head", "flow"]
    assert result.to_sparse().toarray().tolist() == [[0, 1], [0, 0]]


def test_errors_pickle_with_their_proof():
    with pytest.raises(InfeasibleError) as caught:
        flow(FORK, [7, 0, -2, -5])
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy), copy.shortfall) == (InfeasibleError, str(caught.value), -1)
