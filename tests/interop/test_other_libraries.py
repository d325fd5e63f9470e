"""Where Arrow, pandas, Polars, SciPy, NetworkX and PyAMG differ from what one might assume."""

import ctypes
import datetime
import io
import math
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy import sparse
from scipy.sparse import csgraph as scipy_csgraph

import fastflow
from fastflow import InputError, csgraph

from ..samples import optimum_of

DAYS = [datetime.date(2024, 1, day) for day in (1, 2, 3)]
has_string_views = pytest.mark.skipif(int(pa.__version__.split(".")[0]) < 21, reason="old pyarrow")


def parquet(table):
    file = io.BytesIO()
    table.to_parquet(file) if isinstance(table, pd.DataFrame) else pq.write_table(table, file)
    return io.BytesIO(file.getvalue())


def matrix_market(text):
    return fastflow.read(io.StringIO(f"%%MatrixMarket matrix {text}")).weights


@pytest.mark.parametrize("encoding", ["mask", "encode"])
@pytest.mark.parametrize("values", [["a", None, "b"], [0, None, 1]])
def test_a_null_in_a_dictionary_column_is_refused(values, encoding):
    column = pa.chunked_array([pa.array(values).dictionary_encode(null_encoding=encoding)])
    with pytest.raises(InputError, match=r"tail\[1\]"):
        fastflow.shortest_paths(column, [values[0]] * 3, 1, source=values[0])
    with pytest.raises(InputError, match=r"weight\[\d\]"):
        fastflow.shortest_paths([0] * 3, [1] * 3, column, source=0)


def test_float_ids_in_parquet():
    def read(big):
        table = pa.table({"tail": [1, big], "head": [float(big), 2.0], "cost": [1, 1]})
        return fastflow.read(parquet(table), source=1)

    assert optimum_of(read(12345678901)) == [0, 2, 1]
    with pytest.raises(InputError, match=r"row 1: .* lost digits"):
        read(2**60 + 1)


@has_string_views
def test_string_views():
    tail, head, cost = (pa.array([text], pa.string_view()) for text in ("é", "b", "1,5"))
    table = pa.table({"tail": tail, "head": head, "cost": cost})
    assert optimum_of(fastflow.read(parquet(table), source="é")) == [0, 1.5]
    assert fastflow.shortest_paths(tail, head, 2, source="é").path_to("b") == ["é", "b"]


def test_long_decimals_in_parquet_are_reported_as_rounded():
    for text, is_rounded in (("100000000.000000002", True), ("1.250000000", False)):
        table = pa.table({"tail": [0], "head": [1], "cost": [Decimal(text)]})
        result = fastflow.solve(fastflow.read(parquet(table), source=0))
        assert (result.stats.error_bound > 0) == is_rounded


@pytest.mark.parametrize(
    "column",
    [pl.Series, pa.array, pd.to_datetime, list, lambda days: np.array(days, "datetime64[ns]")],
)
@pytest.mark.parametrize(
    "key", [lambda day: day, pd.Timestamp, lambda day: np.datetime64(day, "ns")]
)
def test_dates_name_the_same_nodes_in_every_form(column, key):
    ends, (first, _, last) = (column(DAYS[:2]), column(DAYS[1:])), map(key, DAYS)
    assert fastflow.min_cost_flow(*ends, 1, supply={first: 1, last: -1}).cost == 2
    assert len(fastflow.shortest_paths(*ends, 1, source=first).path_to(last)) == 3


def test_durations_and_zones_are_labels_too():
    hours = [datetime.timedelta(hours=hour) for hour in range(3)]
    noon = datetime.datetime(2024, 1, 1, 12, tzinfo=datetime.timezone(hours[2]))
    for labels in (hours, [noon + hour for hour in hours]):
        tail, head = pa.array(labels[:2]), pd.Series(labels[1:])
        assert fastflow.min_cost_flow(tail, head, 1, supply={labels[0]: 1, labels[2]: -1}).cost == 2


def test_times_of_different_units_in_parquet():
    stamps = pa.array(np.array(DAYS[1:], "datetime64[ms]"))
    table = pa.table({"tail": DAYS[:2], "head": stamps, "cost": [1, 1]})
    assert optimum_of(fastflow.read(parquet(table), source=pd.Timestamp(DAYS[0]))) == [0, 1, 2]


@pytest.mark.parametrize("index", [pd.RangeIndex(3, name="node"), pd.RangeIndex(10, 40, 10)])
def test_a_range_index_names_the_nodes_of_a_parquet_table(index):
    edges = pd.DataFrame({"tail": index[:2], "head": index[1:], "cost": 1})
    nodes = pd.DataFrame({"supply": [1, 0, -1]}, index=index)
    assert optimum_of(fastflow.read(parquet(edges), nodes=parquet(nodes))) == 2


@pytest.mark.parametrize("index", [[1, 0], ["b", "a"]])
def test_a_series_is_aligned_with_the_frame(index):
    frame = pd.DataFrame([[1, 2], [10, 20]], index=index, columns=["x", "y"])
    degree = pd.Series([2, 0], index=index)
    for given in (degree, degree.sort_index(), degree[:1]):
        result = fastflow.min_weight_b_matching(frame, given, 1)
        assert (result.cost, result.row.tolist()) == (3, [0, 0])
    penalty = pd.Series({"y": 0, "x": 100})
    assert fastflow.min_weight_matching(frame, unmatched_cost=(0, penalty)).cost == 1
    allowed = pd.DataFrame([[1, 0], [1, 1]], index=index, columns=["y", "x"])
    assert fastflow.min_weight_b_matching(frame, 1, 1, capacity=allowed).cost == 12
    with pytest.raises(InputError, match="rows lists the frame's own labels in another order"):
        fastflow.min_weight_matching(frame, rows=index[::-1])
    with pytest.raises(InputError, match=r"row_degree.index\[1\] is 'z'"):
        fastflow.min_weight_b_matching(frame, pd.Series({index[0]: 1, "z": 1}), 1)


def test_a_series_with_a_default_index_beside_a_frame_goes_by_position():
    frame = pd.DataFrame([[1, 2], [10, 20]], index=[1, 2])
    assert fastflow.min_weight_b_matching(frame, pd.Series([2, 0]), 1).cost == 3


def test_big_endian_numbers():
    with pytest.raises(InputError, match=r"2\^63 - 1"):
        fastflow.shortest_paths([0], [1], np.array([2**64 - 1], ">u8"), source=0)
    assert fastflow.shortest_paths([0], [1], np.array([0.1], ">f4"), source=0).distance[1] == 0.1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("array integer symmetric\n3 3\n9\n9\n9\n9\n", "calls for 6 entries, but it has 4"),
        ("array real skew-symmetric\n3 3\n9\n9\n", "calls for 3 entries"),
        ("array real general\n1 1\n9\n9\n", "calls for 1 entries, but it has 2"),
        ("array real symmetric\n2 3\n1\n2\n3\n", "must be square"),
        ("coordinate real symmetric\n2 3 1\n2 1 1\n", "must be square"),
    ],
)
def test_matrix_market_headers_are_not_trusted(text, message):
    with pytest.raises(InputError, match=message):
        matrix_market(text)


def test_matrix_market_signs_and_empty_arrays():
    assert matrix_market("coordinate real general\n1 1 1\n+1 1 +1.5e+1\n").data.tolist() == [15]
    assert matrix_market("array integer symmetric\n2 2\n+1\n2\n\n3\n").tolist() == [[1, 2], [2, 3]]
    for shape in ((0, 0), (0, 3), (3, 0)):
        assert matrix_market("array real general\n{} {}\n".format(*shape)).shape == shape


def weighted(*edges):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(edges)
    return graph


@pytest.mark.parametrize("weights", [(0.1, 0.2), (1 / 3, 1 / 7), (1, 2)])
def test_networkx_keeps_tied_predecessors(weights):
    one, other = weights
    graph = weighted((0, 1, one), (1, 3, other), (0, 2, other), (2, 3, one), (0, 3, 3.1))
    before, _ = nx.bellman_ford_predecessor_and_distance(graph, 0, backend="fastflow")
    assert sorted(before[3]) == [1, 2]


def test_networkx_generators_fall_back_under_priority(monkeypatch):
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["fastflow"])
    graph = weighted((0, 1, 2**61), (1, 2, 2**61))
    assert dict(nx.all_pairs_bellman_ford_path_length(graph))[0][2] == 2**62
    assert dict(nx.all_pairs_bellman_ford_path(graph))[0][2] == [0, 1, 2]


def test_a_closed_networkx_edge_may_weigh_anything():
    graph = nx.DiGraph([(0, 1, {"weight": math.inf, "capacity": 0})])
    assert nx.network_simplex(graph, backend="fastflow") == nx.network_simplex(graph)


def test_bsr_padding_is_no_edge_of_a_matching():
    matrix = sparse.csr_array([[5, 0], [1, 5]]).tobsr((2, 2))
    assert csgraph.min_weight_full_bipartite_matching(matrix)[1].tolist() == [0, 1]
    assert fastflow.min_weight_matching(matrix).cost == 10


@pytest.mark.parametrize("kind", [np.int8, np.int64, np.float32, np.float64, np.bool_])
@pytest.mark.parametrize("layout", [sparse.csr_array, sparse.csc_array])
def test_duplicates_count_as_in_scipy(kind, layout):
    def matrix():
        indices = np.int32([1, 1]), np.int32([0, 2, 2])  # older SciPy takes no others
        return layout((np.array([100, 120], kind), *indices), shape=(2, 2))

    given = matrix()
    converted = matrix().astype(np.float64)  # as today's SciPy does itself, and 1.13 does not
    assert (csgraph.bellman_ford(given) == scipy_csgraph.bellman_ford(converted)).all()
    assert given.nnz == 2


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_dense_and_sparse_graphs_are_read_alike(form):
    with pytest.raises(csgraph.NegativeCycleError):
        csgraph.bellman_ford(form(np.array([[0, 2**53], [-(2**53) - 1, 0]])))
    decimals = np.float32([[0, 0.1, 0], [0, 0, 0.7], [-0.8, 0, 0]])
    assert csgraph.bellman_ford(form(decimals), indices=0).tolist() == [0, 0.1, 0.8]
    assert csgraph.bellman_ford(form(np.array([[0, 1e-9], [0, 0]])))[0, 1] == 1e-9


@pytest.mark.parametrize("shape", [(31, 31), (3, 70), (70, 3), (400, 400)])
def test_a_constant_matrix_gives_the_diagonal(shape):
    for pairs in csgraph.linear_sum_assignment(np.ones(shape)):
        assert pairs.tolist() == list(range(min(shape)))


def grid_arcs(side):
    pixel = np.arange(side * side).reshape(side, side)
    one = np.r_[pixel[:, 1:].ravel(), pixel[1:].ravel()]
    other = np.r_[pixel[:, :-1].ravel(), pixel[:-1].ravel()]
    return np.r_[one, other], np.r_[other, one]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("laplacian", ["auto", "amg"])
def test_pyamg_prints_nothing(laplacian, capfd):
    (tail, head), rng = grid_arcs(64), np.random.default_rng(0)
    points = np.indices((64, 64)).reshape(2, -1).T / 64
    first, second = (np.exp(-((points - centre) ** 2).sum(1) / 0.01) for centre in (0.3, 0.7))
    supply, settings = (
        first / first.sum() - second / second.sum(),
        fastflow.Settings(laplacian=laplacian),
    )
    results = [
        fastflow.min_cost_flow(tail, head, 1, supply=supply, method="ipm", settings=settings)
    ]
    for scale in (1e-90, 1e-20, 1e20, 1e90):
        resistance = scale * 10 ** rng.uniform(0, 4, len(tail))
        results.append(fastflow.electrical_flow(tail, head, resistance, supply, settings=settings))
    assert all(result.stats.amg_levels for result in results[laplacian == "auto" :])
    ctypes.CDLL(None).fflush(None)
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("error")
def test_pyamg_warns_of_nothing_on_separate_cliques():
    tail, head = (np.add.outer(20 * np.arange(60), end).ravel() for end in np.triu_indices(20, 1))
    supply, settings = np.tile([1, -1], 600), fastflow.Settings(laplacian="amg")
    result = fastflow.electrical_flow(tail, head, 1, supply, settings=settings)
    assert result.stats.preconditioners == ("pyamg pairwise",)


def test_networkx_answers_where_an_attribute_is_a_function():
    with pytest.raises(NotImplementedError):
        nx.maximum_flow_value(weighted((0, 1, 2)), 0, 1, lambda *_: 5, backend="fastflow")


@pytest.mark.parametrize("empty", [[], np.array([])])
def test_empty_masses_are_uniform_as_in_pot(empty):
    assert fastflow.transport([[1.0, 4.0], [2.0, 3.0]], empty, empty).cost == 2


@pytest.mark.parametrize(("bad", "maximize"), [(np.nan, False), (-np.inf, False), (np.inf, True)])
def test_scipys_words_for_invalid_entries(bad, maximize):
    with pytest.raises(ValueError, match="matrix contains invalid numeric entries"):
        csgraph.linear_sum_assignment(np.diag([bad, 1, 1]), maximize)
