"""Tables and frames that state directions, numbers at nodes, or several problems."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fastflow
from fastflow import InputError

from ..networks import network
from ..oracles import outcome


def ways(text, **options):
    """Each way that a unit may go, with its weight."""
    problem = fastflow.read(io.StringIO(text), source=1, **options)
    is_two_way = np.broadcast_to(problem.undirected, len(problem.tail))
    arcs = list(
        zip(problem.tail.tolist(), problem.head.tolist(), problem.weight.tolist(), strict=True)
    )
    return sorted(
        arcs + [(b, a, w) for (a, b, w), both in zip(arcs, is_two_way, strict=True) if both]
    )


def with_column(name, both, forward, backward):
    return f"from,to,cost,{name}\n1,2,5,{both}\n2,3,6,{forward}\n4,3,7,{backward}\n"


MIXED = [(1, 2, 5), (2, 1, 5), (2, 3, 6), (3, 4, 7)]


@pytest.mark.parametrize(
    "text",
    [
        with_column("direction", 0, 1, -1),
        with_column("direction", 0, 1, "\N{MINUS SIGN}1"),
        with_column("Dir", "B", "FT", "TF"),
        with_column("direction", "<->", "->", "<-"),
        with_column("oneway", "no", "yes", -1),
        "Source,Target,Type,Weight\n1,2,Undirected,5\n2,3,Directed,6\n3,4,Directed,7\n",
        "u,v,length,oneway\n1,2,5,False\n2,3,6,True\n3,4,7,True\n",
        "u,v,cost,Two Way\n1,2,5,1\n2,3,6,0\n3,4,7,0\n",
        "id,source,target,cost,reverse_cost\n1,1,2,5,5\n2,2,3,6,-1\n3,4,3,-1,7\n",
        "*Vertices 4\n*Edges\n1 2 5\n*Arcs\n2 3 6\n3 4 7\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*'id' is not used")
def test_each_row_runs_as_its_table_says(text):
    assert ways(text) == MIXED


@pytest.mark.parametrize("top", ["% sym posweighted\n", "# Undirected graph: roads.txt\n"])
def test_a_comment_makes_all_rows_undirected(top):
    assert ways(top + "1 2 5\n2 3 7\n") == ways("1 2 5\n2 3 7\n", undirected=True)
    assert len(ways(top + "1 2 5\n2 3 7\n", directed=True)) == 2
    with pytest.raises(InputError, match="lists some both ways"):
        fastflow.read(io.StringIO(top + "1 2 5\n2 1 5\n2 3 7\n"), source=1, sink=3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_column("direction", 0, "", 1), "line 3: .* does not say which way"),
        (with_column("oneway", "B", "F", "T"), "line 3: .* does not say which way"),
        (with_column("kind", "two-way", "highway", "one-way"), "holds 'highway'"),
        ("u,v,cost,oneway,direction\n1,2,5,no,0\n", "both say which way"),
        ("u,v,cost,reverse_cost,direction\n1,2,5,5,0\n", "neither with a direction"),
    ],
)
def test_a_doubtful_direction_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        ways(text)


def test_each_way_has_its_own_capacity():
    text = "source,target,capacity,reverse_capacity\n2,1,1,4\n2,3,9,-1\n3,1,-1,2\n"
    assert fastflow.solve(fastflow.read(io.StringIO(text), source=1, sink=3)).value == 6


LANES = {"from": ["mill", "depot", "mill"], "to": ["depot", "shop", "shop"], "cost": [1, 1, 9]}
PLACES = {
    "name": ["mill", "depot", "shop"],
    "supply": [9, 0, 0],
    "demand": [0, 0, 5],
    "Throughput": [None, 3, None],
    "Handling cost": [0, 2, 0],
    "Shortage cost (EUR)": [None, None, 8],
}


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame,
        pl.DataFrame,
        pa.table,
        lambda columns: io.StringIO(pd.DataFrame(columns).to_csv(index=False)),
    ],
)
def test_frames_and_files_state_numbers_at_nodes(frame):
    result = fastflow.solve(fastflow.read(frame(LANES), nodes=frame(PLACES)))
    assert (result.cost, result.flow.tolist(), result.shortage.tolist()) == (
        28,
        [3, 3, 0],
        [0, 0, 2],
    )
    assert type(result.cost) is int
    declined = fastflow.read(
        frame(LANES), nodes=frame(PLACES), throughput="", node_cost="", shortage_cost=99
    )
    assert fastflow.solve(declined).cost == 10


def test_a_maximum_flow_takes_the_throughput_of_its_nodes():
    lanes, places = (
        pd.DataFrame(LANES).rename(columns={"cost": "capacity"}),
        pd.DataFrame({"node": ["mill"], "throughput": [4]}),
    )
    assert fastflow.solve(fastflow.read(lanes, nodes=places, source="mill", sink="shop")).value == 4


def test_a_frame_keeps_its_index_and_names_its_faults():
    matrix = pd.DataFrame(
        {"Leeds": [4, 5], "York": [6, 3]}, index=pd.Index(["North", "South"], name="depot")
    )
    assert fastflow.solve(fastflow.read(matrix)).row.tolist() == ["North", "South"]
    with pytest.raises(InputError, match="the frame: row 2: column 'cost' holds None"):
        fastflow.read(pd.DataFrame(LANES | {"cost": [1, None, 2]}), source="mill")
    with pytest.raises(InputError, match="the frame cannot be read as a table"):
        fastflow.read(pd.DataFrame(LANES | {"to": ["a", 1, ("b",)]}), source="mill")


@pytest.mark.parametrize("extension", ["csv", "parquet"])
@pytest.mark.filterwarnings("ignore::fastflow.InputWarning")
def test_tables_hold_every_option(extension, tmp_path):
    files = tmp_path / f"arcs.{extension}", tmp_path / f"nodes.{extension}"
    for seed in range(8):
        problem = fastflow.FlowProblem(
            **vars(network(seed)) | {"quadratic": 0.5 if seed % 2 else None}
        )
        fastflow.write(files[0], problem, nodes=files[1])
        before, after = outcome(problem), outcome(fastflow.read(files[0], nodes=files[1]))
        assert getattr(after, "cost", 0) == pytest.approx(getattr(before, "cost", 0), rel=1e-8)
        assert type(after) is type(before)
    with pytest.raises(InputError, match="cannot hold undirected arcs"):
        fastflow.write(tmp_path / "arcs.min", problem)


def test_groups_share_a_decimal_mark_and_a_table_without_their_column():
    lanes = "day;from;to;cost\nMon;a;b;1.500\nTue;a;b;2,5\nTotal;;;\n".replace("Total;", ";Total")
    problems = fastflow.read(
        io.StringIO(lanes), nodes=pd.DataFrame({"name": ["a", "b"], "supply": [2, -2]}), by="day"
    )
    assert {day: fastflow.solve(problem).cost for day, problem in problems.items()} == {
        "Mon": 3000,
        "Tue": 5,
    }


@pytest.mark.parametrize(
    ("days", "by", "message"),
    [
        ([1, 2], "week", "no column 'week'"),
        ([1, 3], "day", "no row whose 'day' is 2"),
        ([1, None], "day", "which problem"),
    ],
)
def test_groups_must_be_clear(days, by, message):
    lanes = pd.DataFrame({"day": [1, 2], "from": "a", "to": "b", "cost": 1})
    with pytest.raises(InputError, match=message):
        fastflow.read(lanes, nodes=pd.DataFrame({"day": days, "name": "a", "supply": 0}), by=by)


def test_groups_name_the_table_that_is_empty(tmp_path):
    (tmp_path / "days.csv").write_text("day,name,supply\n")
    with pytest.raises(InputError, match=r"days\.csv.*no rows"):
        fastflow.read(io.StringIO("from,to,cost\na,b,1\n"), nodes=tmp_path / "days.csv", by="day")
