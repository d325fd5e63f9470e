"""Plans of two-way arcs, routes, rates, and a problem for each day."""

import json
from pathlib import Path

import pandas as pd
import pytest

FILES = {
    "roads.csv": "from,to,cost,capacity,direction\nb,a,1,3,0\nc,b,2,9,-1\na,c,9,9,1\n",
    "pg.csv": "source,target,cost,reverse_cost,capacity\nb,a,5,1,3\nb,c,2,-1,9\nc,a,-1,9,9\n",
    "plain.csv": "from,to,cost,capacity\nb,a,1,3\nc,b,2,9\na,c,9,9\n",
    "curved.csv": "from,to,cost,quadratic\na,b,1,1\nb,c,0,\na,c,3,0.5\n",
    "places.csv": "name,supply\na,5\nc,-5\n",
    "limits.csv": "name,supply,throughput,node cost,shortage cost\na,9,,,\nb,0,2,1,\nc,-5,,,7\n",
    "days.csv": "day,name,supply\nMon,a,5\nMon,c,-5\nTue,a,2\nTue,c,-2\n",
    "busy.csv": "day,name,supply\nMon,a,5\nMon,c,-5\nTue,a,50\nTue,c,-50\n",
    "daily.csv": "Day,from,to,cost\n1,a,c,2\n2,a,c,2.5\n",
}


@pytest.mark.parametrize(
    ("problem", "flows", "cost"),
    [
        ("roads.csv --nodes places.csv", [-3, -3, 2], 27),
        ("pg.csv --nodes places.csv", [3, -3, -2], 27),
        ("plain.csv --undirected --nodes places.csv", [-3, -3, 2], 27),
        ("roads.csv --nodes limits.csv", [-2, -2], 29),
        ("roads.csv --problem paths --source a --sink c --capacity ''", [-1, -1], 3),
        ("curved.csv --nodes places.csv --integer", [2, 2, 3], 19.5),
        ("curved.csv --nodes places.csv", [7 / 3, 7 / 3, 8 / 3], 58 / 3),
    ],
)
@pytest.mark.parametrize("saved", ["--plan out.csv", "-o out.json", "-o out.csv"])
def test_a_saved_answer_verifies(run, problem, flows, cost, saved):
    assert run(f"solve {problem} {saved}")[0] == 0
    if saved == "--plan out.csv":
        plan = pd.read_csv("out.csv")
        assert plan.flow.tolist() == pytest.approx(flows, rel=1e-4)
        assert "limits" in problem or plan["flow cost"].sum() == pytest.approx(cost)
    first, _, options = problem.partition(" ")
    code, out, _ = run(f"verify {first} {saved.split()[1]} {options}")
    assert code == 0 and ("paths" in problem or float(out.split()[-1]) == pytest.approx(cost))


def test_a_plan_that_passes_a_throughput_fails(run):
    Path("mine.csv").write_text("from,to,flow\nb,a,-3\nc,b,-3\n")
    code, _, err = run("verify roads.csv mine.csv --nodes limits.csv")
    assert code == 1 and "node 'b'" in err


def test_routes_and_rates(run):
    code, out, _ = run("solve roads.csv --nodes limits.csv --routes r.csv --sensitivity s.csv")
    assert code == 0 and "delivered: 2 of 5; unmet: c 3; unsent: a 7" in out
    assert pd.read_csv("r.csv").values.tolist() == [[0, "a", "c", 2, 4, "a -> b -> c"]]
    rates = pd.read_csv("s.csv").set_index(["kind", "node"]).rate.to_dict()
    assert (rates["throughput", "b"], rates["demand", "c"], rates["supply", "c"]) == (3, 7, 7)
    assert run("solve roads.csv --source a --routes r.csv")[0] == 2
    assert "would overwrite" in run("solve roads.csv --nodes limits.csv --routes limits.csv")[2]


def test_each_day_is_a_problem_and_all_share_one_plan(run):
    code, out, _ = run(
        "solve roads.csv --nodes days.csv --by day --json --plan p.csv --routes r.csv"
    )
    assert [(line["group"], line["cost"]) for line in map(json.loads, out.splitlines())] == [
        ("Mon", 27),
        ("Tue", 6),
    ]
    assert pd.read_csv("p.csv").groupby("day")["flow cost"].sum().to_dict() == {"Mon": 27, "Tue": 6}
    assert code == 0 and pd.read_csv("r.csv").day.tolist() == ["Mon", "Mon", "Tue"]
    assert (
        run("verify roads.csv p.csv --nodes days.csv --by day")[1] == "verified: optimal, cost 33\n"
    )
    assert "day Tue: " in run("verify roads.csv p.csv --nodes busy.csv --by day")[2]


def test_the_column_may_be_among_the_arcs(run):
    assert "--by 'Day'" in run("solve daily.csv --nodes places.csv")[2]
    code, out, _ = run("solve daily.csv --nodes places.csv --by day --plan p.parquet")
    assert code == 0 and "'Day' of" not in out
    assert pd.read_parquet("p.parquet").values.tolist() == [
        [1, "a", "c", 2, 5, 10],
        [2, "a", "c", 2.5, 5, 12.5],
    ]


def test_a_day_with_no_answer_is_named_and_no_plan_is_written(run):
    code, out, err = run("solve roads.csv --nodes busy.csv --by day --plan p.csv")
    assert code == 3 and "group: Mon" in out and "day Tue: infeasible" in err
    assert not Path("p.csv").exists()
