"""What carries an index or column names is aligned by them, or refused."""

import pickle
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fastflow
from fastflow import Distances, InputError, InputWarning, min_cost_flow, min_weight_matching

SINKS = pd.DataFrame({"x": [0.0, 10.0, 30.0], "mass": [1, 9, 4]})
COST = pd.DataFrame([[1, 4], [2, 3]], index=["P", "Q"], columns=["X", "Y"])
LANES = pd.DataFrame({"a": ["mill", "mill"], "b": ["shop", "shop"], "cost": [5, 1]}, index=[7, 3])
SUPPLY = {"mill": 5, "shop": -5}


@pytest.mark.parametrize("index", [range(3), [5, 6, 7], list("abc")])
@pytest.mark.parametrize("coordinates", [["x"], "x"])
def test_masses_stay_with_their_points(index, coordinates):
    sinks = SINKS.set_axis(index)
    sources = sinks.sort_values("mass")
    distances = Distances(sources[coordinates], sinks[coordinates])
    for masses in (sources["mass"], sinks["mass"], sources["mass"].to_dict()):
        assert fastflow.transport(distances, masses, sinks["mass"]).cost == 0


def test_masses_from_another_frame_are_refused():
    distances = Distances(SINKS[["x"]].set_axis([5, 6, 7]), SINKS[["x"]])
    for masses in (SINKS["mass"].iloc[[1, 2, 0]], SINKS["mass"][:2]):
        with pytest.raises(InputError, match="not among the frame's labels"):
            fastflow.transport(distances, masses, SINKS["mass"])


def test_a_shuffled_series_beside_a_bare_array_is_noticed():
    sources = SINKS.iloc[[1, 2, 0]]
    with pytest.warns(InputWarning, match="supply is read by its index"):
        fastflow.transport(np.ones((3, 3)), sources["mass"], SINKS["mass"])


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize(
    "names", [("x", "y", "x", "y"), ("X", "Y", "pos_x", "pos_y"), ("a 1", "a 2", "b 1", "b 2")]
)
def test_coordinates_pair_by_name(frame, names):
    x, y = frame({names[0]: [0], names[1]: [10]}), frame({names[3]: [10], names[2]: [3]})
    assert fastflow.transport(Distances(x, y, "euclidean")).cost == 3


def test_coordinates_with_other_names_are_refused():
    x, y = pd.DataFrame({"east": [0], "north": [1]}), pd.DataFrame({"y": [1], "x": [0]})
    with pytest.raises(InputError, match="do not pair by name"):
        fastflow.transport(Distances(x, y))


def test_a_mapping_follows_a_frames_labels():
    assert fastflow.transport(COST, {"Q": 1, "P": 3}, {"X": 2, "Y": 2}).cost == 9
    assert fastflow.transport(COST, {1: 1, 0: 3}, [2, 2]).cost == 9


def test_errors_use_the_callers_labels():
    with pytest.raises(fastflow.InfeasibleError, match=r"'P'|'Y'"):
        min_weight_matching(COST.assign(Y=np.inf))
    with pytest.raises(InputError, match=r"weights\[1, 0\] \(at 'Q', 'X'\) is nan"):
        min_weight_matching(COST.replace(2, np.nan))
    with pytest.raises(InputError, match=r"supply\[1\] \(at 'Q'\) is -1"):
        fastflow.transport(COST, {"Q": -1, "P": 3}, 1)
    with pytest.raises(InputError, match=r"cost\[1\] \(at 3\) is nan"):
        min_cost_flow(LANES.a, LANES.b, LANES.cost.replace(1, np.nan))
    with pytest.raises(InputError, match=r"\(at 'shop'\) is nan"):
        min_cost_flow(LANES.a, LANES.b, 1, supply={"mill": 1, "shop": np.nan})


@pytest.mark.parametrize("ids", [[2, 0, 1], [102, 100, 101], list("cab")])
@pytest.mark.parametrize("index", [range(3), [1, 2, 0]])
def test_two_columns_of_one_frame_stay_together(ids, index):
    places = pd.DataFrame({"id": ids, "supply": [1, -1, 0]}, index=index)
    arcs = ids[:2], ids[1:], [1, 9]
    for supply in (places.supply, places.set_index("id").supply.sort_index()):
        assert min_cost_flow(*arcs, nodes=places.id, supply=supply).cost == 1


def test_row_numbers_that_could_be_nodes_are_asked_about():
    with pytest.raises(InputError, match="could be the nodes or only row numbers"):
        min_cost_flow([2, 0], [0, 1], [1, 9], nodes=[2, 0, 1], supply=pd.Series([1, -1, 0]))


@pytest.mark.parametrize(
    "call",
    [
        lambda cost: min_cost_flow(LANES.a, LANES.b, cost),
        lambda cost: fastflow.max_flow(LANES.a, LANES.b, cost, source="mill", sink="shop"),
        lambda cost: fastflow.shortest_paths(LANES.a, LANES.b, cost, source="mill"),
        lambda cost: fastflow.electrical_flow(LANES.a, LANES.b, cost, SUPPLY),
        lambda cost: min_weight_matching((LANES.a, LANES.b, cost)),
        lambda cost: fastflow.min_weight_b_matching((LANES.a, LANES.b, 1), 1, 1, capacity=cost),
    ],
)
def test_columns_of_arcs_share_one_index(call):
    call(LANES.cost), call(LANES.cost.reset_index(drop=True))
    for other in (LANES.cost.sort_index(), LANES.cost.set_axis([7, 4])):
        with pytest.raises(InputError, match="have different indexes"):
            call(other)


def test_each_row_may_be_joined_to_the_next():
    stops = pd.Series(list("abc"), index=[4, 5, 6])
    assert fastflow.shortest_paths(stops[:-1], stops[1:], 2, source="a").distance.max() == 4


def test_frames_of_answers_keep_the_index():
    edges = LANES.a, LANES.b, LANES.cost
    flows = pickle.loads(pickle.dumps(min_cost_flow(*edges, supply=SUPPLY)))
    assert flows.to_frame()["flow"].to_dict() == {7: 0, 3: 5}
    assert min_weight_matching(edges).to_frame()["count"].to_dict() == {3: 1}
    assert fastflow.transport(edges, 2, 2).to_frame()["amount"].to_dict() == {3: 2}


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        (np.array([False, False, True, False]), "is a mask"),
        (pd.Series([False, False, True, False]), "is a mask"),
        (pl.Series([False, False, True, False]), "is a mask"),
        (pa.array([False, False, True, False]), "is a mask"),
        ({2: 1}, "takes only the nodes"),
        (pd.Series([1], index=[2]), "takes only the nodes"),
    ],
)
def test_only_nodes_pass_for_sources(sources, message):
    arcs, places = ([0, 1, 2], [3, 3, 3], [1, 5, 7]), pd.DataFrame({"id": [0, 2, 1]})
    with pytest.raises(InputError, match=message):
        fastflow.max_flow(*arcs, sources=sources, sink=3)
    assert fastflow.max_flow(*arcs, sources=places.id[places.id == 2], sink=3).value == 7


def test_a_set_gives_no_order():
    assert min_cost_flow([1], [8], [3], nodes={1, 8}, supply={1: 1, 8: -1}).cost == 3
    for call in (
        lambda: min_cost_flow([1], [8], [3], nodes={1, 8}, supply=[1, -1]),
        lambda: min_cost_flow({1, 8}, [2, 2], [1, 9]),
        lambda: min_weight_matching([[1], [2]], rows={"a", "b"}),
    ):
        with pytest.raises(InputError, match="set"):
            call()


@pytest.mark.parametrize("first", [1, 101])
def test_ids_invent_no_rows(first):
    edges = [first, first + 1], [0, 1], [1, 1]
    for call in (
        lambda **rows: min_weight_matching(edges, unmatched_cost=5, **rows).cost,
        lambda **rows: 2 * fastflow.transport(edges, **rows).cost,
    ):
        with pytest.raises(InputError, match=r"if they are ids, pass rows="):
            call()
        assert call(rows=edges[0]) == 2
    assert min_weight_matching(edges, partial=True).cost == 2
    assert min_weight_matching(([0, 2], [0, 1], [1, 1]), unmatched_cost=5).cost == 7


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (pd.DataFrame({"row": [0, 1], "col": [0, 1], "weight": [4, 1]}), "a list of edges"),
        (pl.DataFrame({"from": [0, 1], "to": [0, 1], "cost": [4, 1]}), "a list of edges"),
        (pd.DataFrame({"No.": [1, 2], "Cut": [5, 6], "Sew": [4, 1]}), "seems to name its rows"),
        (COST.assign(Supply=[3, 1]), "seems to be a margin"),
        (((0, 1, 2), (2, 0, 1), (1, 2, 0)), "three tuples"),
    ],
)
def test_what_may_be_no_matrix_is_refused(weights, message):
    with pytest.raises(InputError, match=message):
        min_weight_matching(weights)


def test_a_frame_of_capacities_needs_the_same_labels():
    capacity = pd.DataFrame([[0, 1], [1, 0]], index=["Q", "P "], columns=["X", "Y"])
    with pytest.raises(InputError, match="capacity has the label 'P '"):
        fastflow.min_weight_b_matching(COST, 1, 1, capacity=capacity)
    names = {"rows": ["P ", "Q"], "cols": ["X", "Y"]}
    assert fastflow.min_weight_b_matching(COST.values, 1, 1, capacity=capacity, **names).cost == 4


def test_a_misspelt_key_is_noticed_where_supply_may_stay():
    arcs = ["cheap", "dear"], ["b", "b"], [1, 9]
    with pytest.warns(InputWarning, match="'Cheap' has a supply .* 'cheap'") as given:
        min_cost_flow(*arcs, supply={"Cheap": 1, "dear": 1, "b": -1}, surplus=True)
    assert given[0].filename == __file__
    with pytest.warns(InputWarning, match="'Cheap' has a supply"):
        fastflow.transport(arcs, {"Cheap": 1, "dear": 1}, {"b": 1}, surplus=True)
    with warnings.catch_warnings(action="error"):
        min_cost_flow(*arcs, supply={"cheap": 1, "dear": 1, "b": -1}, surplus=True)
