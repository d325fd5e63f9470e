"""Plans keep their input's types and values, hold no formula, and verify."""

import csv
import datetime
from decimal import Decimal
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fastflow

from ..io.test_kinds_of_table import workbook
from ..samples import PLACES

DAY = datetime.datetime(2026, 1, 2)
TYPED = pa.table(
    {
        "from": pa.array(["mill", "mill"]).dictionary_encode(),
        "to": pa.array(["shop", "shop"], pa.large_string()),
        "cost": pa.array([Decimal("1.50"), Decimal("7.25")]),
        "capacity": pa.array([None, 9], pa.int16()),
        "since": [DAY, DAY],
        "toll road": [True, False],
        "geometry": [b"\x01\xff", b"\x02"],
        "note": [b"=1+1", b""],
        "stops": [[1, 2], []],
        "remark": ["bell\x07 _x0041_", ""],
    }
)
FILES = {"places.csv": PLACES}


def plan_of(run, problem, plan):
    assert run(f"solve {problem} --plan {plan}")[0] == 0
    code, _, err = run(f"verify {problem} {plan}")
    assert code == 0, err
    if plan.endswith("xlsx"):
        assert all(
            cell.data_type != "f" for row in openpyxl.load_workbook(plan).active for cell in row
        )
        return dict(zip(*list(openpyxl.load_workbook(plan).active.values)[:2], strict=True))
    if plan.endswith("csv"):
        return next(csv.DictReader(Path(plan).read_text().splitlines(keepends=True)))
    return pq.read_table(plan)


def test_from_parquet(run):
    pq.write_table(TYPED, "typed.parquet")
    problem, stored = "typed.parquet --nodes places.csv", pq.read_table("typed.parquet")
    plan = plan_of(run, problem, "plan.parquet").select(stored.column_names)
    assert (plan.schema, plan.to_pylist()) == (stored.schema, stored.to_pylist()[:1])
    row = plan_of(run, problem, "plan.csv")
    assert [row[name] for name in ("geometry", "note", "stops")] == ["01ff", "'=1+1", "[1, 2]"]
    row = plan_of(run, problem, "plan.xlsx")
    assert [row[name] for name in ("cost", "since", "toll road", "note")] == [
        1.5,
        DAY,
        True,
        "=1+1",
    ]


def test_from_a_workbook(run):
    names = ["from", "to", "cost", "zip", "since", "paid", "sum"]
    Path("a.xlsx").write_bytes(
        workbook(s=[names, ["mill", "shop", 1.125, "01069", DAY, True, "=1"]])
    )
    row = plan_of(run, "a.xlsx --nodes places.csv", "plan.xlsx")
    assert [row[name] for name in names[2:]] == [1.125, "01069", DAY, True, None]


def test_from_csv(run):
    Path("a.csv").write_text(
        "from,to,cost,capacity,margin\nmill,shop,$1.50,9,-2.50\nmill,shop,2,,3\n"
    )
    assert plan_of(run, "a.csv --nodes places.csv", "plan.csv")["margin"] == "-2.50"
    plan = plan_of(run, "a.csv --nodes places.csv", "plan.parquet")
    assert plan.schema.types[2:4] == [pa.float64(), pa.int64()]


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.parquet"])
@pytest.mark.parametrize("saved_as", ["csv", "parquet"])
@pytest.mark.parametrize("label", ["=mill", "'=mill", "-2.50", "1.0", "1e+05", "old\nmill", "#1"])
def test_awkward_labels_verify(run, label, saved_as, plan):
    problem = fastflow.FlowProblem(
        tail=[label], head=["shop"], cost=2, supply={label: 1, "shop": -1}
    )
    fastflow.write(f"l.{saved_as}", problem, nodes=f"n.{saved_as}")
    plan_of(run, f"l.{saved_as} --nodes n.{saved_as}", plan)
    assert fastflow.read(f"l.{saved_as}", nodes=f"n.{saved_as}").tail.tolist() == [label]


def test_a_workbook_plan_with_a_guarded_label_verifies(run):
    Path("l.csv").write_text("from,to,cost\n'=mill,shop,2\n")
    Path("plan.xlsx").write_bytes(workbook(s=[["from", "to", "flow"], ["'=mill", "shop", 1]]))
    assert run("verify l.csv plan.xlsx --problem paths --source =mill --sink shop")[0] == 0


def test_a_repeated_flag_is_refused(run, capsys):
    with pytest.raises(SystemExit, match="2"):
        run("solve lanes.csv --nodes places.csv --nodes spare.csv")
    assert "--nodes is given twice" in capsys.readouterr().err
