"""Labels, and columns from other libraries."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fastflow
from fastflow import InputError, min_cost_flow

COLUMNS = {
    "list": list,
    "tuple": tuple,
    "numpy": np.array,
    "pandas": pd.Series,
    "nullable": lambda values: pd.Series(values).convert_dtypes(),
    "categorical": lambda values: pd.Series(values, dtype="category"),
    "polars": pl.Series,
    "arrow": pa.array,
    "chunked": lambda values: pa.chunked_array([values[:1], values[1:]]),
}


@pytest.mark.parametrize("kind", COLUMNS)
@pytest.mark.parametrize("names", [("x", "b", "c"), (0, 1, 2), (0.5, 1.5, 2.5)])
def test_columns_of_every_library(kind, names):
    (a, b, c), wrap = names, COLUMNS[kind]
    result = min_cost_flow(
        wrap([a, a, b]),
        wrap([b, c, c]),
        wrap([1, 5, 1]),
        capacity=wrap([2, 2, 2]),
        supply={a: 3, c: -3},
    )
    assert (result.cost, result.nodes.tolist()) == (9, list(names))


@pytest.mark.parametrize("kind", ["list", "pandas", "nullable", "polars", "arrow"])
@pytest.mark.parametrize(
    ("name", "values"),
    [("cost", [1, None]), ("capacity", [1.5, None]), ("head", ["b", None]), ("head", [1, None])],
)
def test_a_null_is_an_error_with_its_position(kind, name, values):
    arguments = {"tail": ["a", "a"], "head": ["b", "c"], "cost": 1, name: COLUMNS[kind](values)}
    with pytest.raises(InputError, match=rf"{name}\[1\]"):
        min_cost_flow(**arguments)


def test_read_only_strided_swapped_and_mapped_arrays(tmp_path):
    table = np.array([[0, 1, 1, 2], [0, 2, 5, 2], [1, 2, 1, 2]])
    np.save(tmp_path / "columns.npy", table.T.copy())
    frozen = table.T.copy()
    frozen.flags.writeable = False
    for tail, head, cost, capacity in (
        table.T,
        frozen,
        table.T.astype(">f8"),
        table.T.astype(np.uint8),
        np.load(tmp_path / "columns.npy", "r"),
    ):
        assert min_cost_flow(tail, head, cost, capacity=capacity, supply=[3, 0, -3]).cost == 9
    assert (frozen == table.T).all()


def test_sparse_integer_and_mixed_labels():
    result = min_cost_flow([10**15], [7], [2], nodes=[7, 10**15], supply=[-1, 1])
    assert (result.cost, result.nodes.tolist()) == (2, [7, 10**15])
    labels = [(0, 1), "1", 1, -1, -2]  # the last two share a hash
    result = min_cost_flow(labels[:-1], labels[1:], 1, supply={(0, 1): 1, -2: -1})
    assert (result.cost, result.nodes.tolist()) == (4, labels)


def test_a_series_of_supplies_goes_by_its_index():
    assert min_cost_flow(["a"], ["b"], [3], supply=pd.Series({"b": -2, "a": 2})).cost == 6
    assert min_cost_flow([0], [1], [3], supply=pd.Series([-2, 2], index=[1, 0])).cost == 6


def test_failures_speak_in_labels():
    with pytest.raises(fastflow.InfeasibleError, match="'a'") as cut:
        min_cost_flow(["a"], ["b"], [1], capacity=1, supply={"a": 2, "b": -2})
    assert cut.value.cut.tolist() == ["a"]
    with pytest.raises(fastflow.UnboundedError, match="'a', 'b'") as cycle:
        min_cost_flow(["a", "b"], ["b", "a"], -1)
    assert cycle.value.nodes.tolist() == ["a", "b"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"supply": [1, -1]}, "supply must be a mapping"),
        ({"nodes": ["a"]}, r"head\[0\] is 'b'; it is not among the nodes"),
        ({"nodes": ["a", "b", "a"]}, r"nodes\[2\] is 'a'; it is listed twice"),
        ({"nodes": ["a", "b"], "supply": {"z": 1}}, "'z'; it is not among the nodes"),
        ({"supply": pd.Series([1, -1], index=["a", "a"])}, "appears twice"),
    ],
)
def test_bad_labels(options, message):
    with pytest.raises(InputError, match=message):
        min_cost_flow(["a"], ["b"], [1], **options)
