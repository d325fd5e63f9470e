"""What the command tells a person: summaries, plans, advice and verdicts."""

import json
import os
import resource
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import fastflow

from ..samples import ASSIGNMENT, LANES, MAX_FLOW, MIN_COST, PATHS, PLACES, RANKS, SHIPPING

FILES = {
    "lanes.csv": LANES,
    "places.csv": PLACES,
    "spare.csv": "name,supply,demand\nmill,8,\nshop,,5\n",
    "short.csv": "name,supply\nmill,90\nshop,-10\nHull,-35\n",
    "shipping.csv": SHIPPING,
    "holes.csv": SHIPPING.replace(",9,", ",,"),
    "ranks.csv": RANKS,
    "twins.csv": "from,to,capacity,cost,flow\nmill,shop,3,1,a\nmill,shop,9,2,b\nmill,shop,9,4,c\n",
    "codes.csv": "from,to,cost,note,zip,km\nmill,007,1,=A1,01069,2.5\n007,shop,2,-3,1e5,4\n",
    "bare.txt": "mill depot 2.5\ndepot shop 1.25\nmill shop 7\n",
    "plants.csv": "name,x,y,supply\na,0,0,3\nb,5,5,2\n",
    "towns.csv": "name,x,y,demand\nu,0,1,1\nv,5,6,4\n",
    "flow.min": MIN_COST,
    "cut.max": MAX_FLOW,
    "pairs.asn": ASSIGNMENT,
    "paths.gr": PATHS,
}
FLOW = "lanes.csv --nodes places.csv"
ROUTE = "lanes.csv --problem paths --source mill --sink shop"


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (FLOW, "columns: tail = 'from', head = 'to', cost = 'cost', capacity = 'capacity'"),
        ("lanes.csv --nodes short.csv --partial", "10 of 45; unmet: Hull 35; unsent: mill 80"),
        ("lanes.csv --nodes spare.csv --surplus", "5 of 5; unsent: mill 3"),
        ("shipping.csv --surplus", "110 of 110; unsent: North 20, South 15, East 5"),
        ("ranks.csv", "3 of 5 rows unmatched"),
        ("ranks.csv --col-degree 3 --partial", "5 of 6; unfilled: Maps 1"),
        (ROUTE, "route: mill -> depot -> shop\ndistance: 3.75"),
    ],
)
def test_the_summary(run, line, said):
    code, out, _ = run(f"solve {line}")
    assert code == 0 and said in out


@pytest.mark.parametrize(
    ("line", "said", "unsaid"),
    [
        ("lanes.csv --nodes spare.csv", "--surplus", "=True"),
        ("shipping.csv", "--surplus", "=True"),
        ("lanes.csv --nodes short.csv", "'Hull' has a demand of 35 and no arc", "--surplus"),
        ("ranks.csv --col-degree 2", "too few places, 4 for 5; raise --col-degree", "capacity"),
        ("ranks.csv --col-degree 3", "--col-min 0", "capacity"),
        ("ranks.csv --col-degree 2 --col-min 1", "raise --col-degree", "--partial"),
        ("ranks.csv --row-degree 2 --col-degree 5", "capacity=1", "too few"),
        ("lanes.csv --problem paths --source shop --sink mill", "no route leads", "--partial"),
    ],
)
def test_the_advice_fits_the_cause(run, line, said, unsaid):
    code, _, err = run(f"solve {line}")
    assert code == 3 and said in err and unsaid not in err


def test_standard_output_holds_only_the_answer(run):
    _, out, err = run(f"solve {FLOW} -o -")
    assert out.splitlines()[:2] == ["tail,head,flow", '"mill","depot",3'] and "25.25" in err
    assert json.loads(run(f"solve {FLOW} -o - --json")[1])["flow"] == [3, 3, 2]


@pytest.mark.parametrize("extension", ["csv", "tsv", "parquet", "xlsx"])
@pytest.mark.parametrize(
    "problem",
    [
        FLOW,
        ROUTE,
        "lanes.csv --nodes short.csv --partial",
        "twins.csv --nodes places.csv",
        "codes.csv --nodes places.csv",
        "bare.txt --nodes places.csv",
        "shipping.csv --surplus",
        "holes.csv --surplus",
        "ranks.csv --maximize",
        "ranks.csv --col-degree 3 --col-min 2",
        "plants.csv --points towns.csv",
        "flow.min",
        "cut.max",
        "pairs.asn",
        "paths.gr --sink 2",
    ],
)
def test_plans_and_answers_verify(run, problem, extension):
    assert run(f"solve {problem} --plan plan.{extension} -o answer.{extension}")[0] == 0
    assert run(f"solve {problem} -o answer.json")[0] == 0
    for saved in (f"plan.{extension}", f"answer.{extension}", "answer.json"):
        code, out, err = run(f"verify {problem} {saved}")
        assert (code, out[:17]) == (0, "verified: optimal"), err


def test_a_plan_has_the_used_rows_of_the_input(run):
    run("solve twins.csv --nodes places.csv --plan plan.csv")
    plan = pd.read_csv("plan.csv")
    assert list(plan) == ["from", "to", "capacity", "cost", "flow", "plan flow", "flow cost"]
    assert plan.iloc[:, 4:].to_numpy().tolist() == [["a", 3, 3], ["b", 2, 4]]


def test_text_stays_text(run):
    expected = [["mill", "007", 1, "=A1", "01069", 2.5], ["007", "shop", 2, "-3", "1e5", 4]]
    for name in ("plan.xlsx", "plan.parquet", "plan.csv"):
        run(f"solve codes.csv --nodes places.csv --plan {name}")
    _, *rows = openpyxl.load_workbook("plan.xlsx").active.rows
    assert [[cell.value for cell in row[:6]] for row in rows] == expected
    assert rows[0][3].data_type == "s"
    assert pd.read_parquet("plan.parquet").iloc[:, :6].to_numpy().tolist() == expected
    assert '"007",1,"\'=A1","01069"' in Path("plan.csv").read_text()


@pytest.mark.parametrize(
    ("problem", "plan", "said"),
    [
        (FLOW, "mill,depot,2\ndepot,shop,2\nmill,shop,3", "costs 28.5; the optimum is 25.25"),
        (
            FLOW,
            "mill,depot,5\ndepot,shop,5",
            "'mill' to 'depot' carries 5, above its capacity of 3",
        ),
        (FLOW, "mill,shop,4", "node 'mill' sends 4 in all, not 5"),
        (FLOW, "shop,mill,4", "joins 'shop' to 'mill', which no arc joins"),
        (
            FLOW,
            "Mill,shop,5",
            "'Mill', which is not among the nodes; the nearest spelling is 'mill'",
        ),
        ("flow.min", "1,-2,5", "names -2, which is not among the nodes"),
        ("lanes.csv --nodes short.csv --partial", "mill,shop,4", "moves 4; the most is 10"),
        (ROUTE, "mill,shop,1", "costs 7; the optimum is 3.75"),
        (ROUTE, "mill,depot,1", "'depot' receives 1"),
        ("ranks.csv", "s1,Bees,1\ns4,Maps,1", "costs 4; the optimum is 2"),
        ("ranks.csv", "s1,Bees,1\ns3,Maps,1", "joins 's3' to 'Maps'"),
        ("shipping.csv --surplus", "North,Leeds,30", "column 'York' receives 0 in all, not 45"),
    ],
)
def test_verify_says_what_is_wrong(run, problem, plan, said):
    Path("plan.csv").write_text(f"from,to,flow\n{plan}\n")
    code, _, err = run(f"verify {problem} plan.csv")
    assert code == 1 and said in err


def test_a_plan_on_the_dearer_of_two_parallel_arcs_is_not_optimal(run):
    run("solve twins.csv --nodes places.csv --plan plan.csv")
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace('9,2,"b"', '9,4,"c"'))
    assert "costs 11; the optimum is 7" in run("verify twins.csv plan.csv --nodes places.csv")[2]


def test_a_saved_proof_that_fails_is_explained_too(run):
    run(f"solve {FLOW} -o answer.json")
    saved = json.loads(Path("answer.json").read_text()) | {"flow": [2, 2, 3]}
    Path("answer.json").write_text(json.dumps(saved))
    assert "costs 28.5; the optimum is 25.25" in run(f"verify {FLOW} answer.json")[2]


def test_verify_speaks_in_labels_in_python_too(run):
    problem = fastflow.read("lanes.csv", nodes="places.csv")
    with pytest.raises(fastflow.VerificationError, match=r"arc 0 \('mill' to 'depot'\)"):
        fastflow.verify(problem, replace(fastflow.solve(problem), flow=[5, 5, 0]))


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)


def test_the_memory_guard_counts_ulimit(run):
    Path("huge.min").write_text("p min 100000000 1\na 1 2 0 1 1\n")
    done = python(
        "from fastflow.cli.main import main; exit(main(['solve', 'huge.min']))",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30)),
    )
    assert done.returncode == 2 and "huge.min" in done.stderr and "ulimit" in done.stderr


def test_a_label_that_the_terminal_cannot_show_is_escaped(run):
    Path("names.csv").write_text(SHIPPING.replace("North", "\u0141\xf3d\u017a"), encoding="utf-8")
    done = python(
        "from fastflow.cli.main import main; exit(main(['solve', 'names.csv', '--surplus']))",
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert done.returncode == 0 and r"unsent: \u0141\xf3d\u017a 20" in done.stdout


def test_sigterm_leaves_no_draft(run):
    done = python(
        "import signal; from fastflow.io.target import replacing\n"
        "with replacing('answer.csv'): signal.raise_signal(signal.SIGTERM)"
    )
    assert done.returncode == -signal.SIGTERM
    assert {path.name for path in Path().iterdir()} == set(FILES)


def test_ctrl_c_while_loading_leaves_no_traceback(run):
    done = python(
        "import signal, sys; from fastflow.cli.main import main\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "def hook(event, details):\n"
        "    if event == 'import' and details[0] == 'numpy': signal.raise_signal(signal.SIGINT)\n"
        "sys.addaudithook(hook); main(['solve', 'flow.min'])"
    )
    assert (done.returncode, done.stderr) == (130, "fastflow: interrupted\n")
