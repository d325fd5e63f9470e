"""The command line."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import fastflow

from ..instances import family
from ..samples import ASSIGNMENT, EDGES, MATRIX, MAX_FLOW, MIN_COST, NODES, PATHS

FILES = {
    "flow.min": MIN_COST,
    "short.min": MIN_COST.replace(" 4\nn 4 -4", " 7\nn 4 -7"),
    "endless.min": "p min 2 2\na 1 2 0 inf -2\na 2 1 0 inf 1\n",
    "cut.max": MAX_FLOW,
    "pairs.asn": ASSIGNMENT,
    "pairs.mtx": MATRIX,
    "paths.gr": PATHS,
    "cycle.gr": PATHS.replace("a 1 2 4", "a 2 3 2"),
    "edges.csv": EDGES,
    "nodes.csv": NODES,
    "formula.csv": "row,col,weight\n=cmd(),@sum,1\n-2+3,plain,2\n",
}


@pytest.mark.parametrize(
    ("line", "code", "said"),
    [
        ("flow.min", 0, "cost: 17\n"),
        ("flow.min --method ipm", 0, "methods: ipm"),
        ("cut.max", 0, "value: 5\n"),
        ("pairs.asn --maximize", 0, "cost: 10\n"),
        ("pairs.mtx --unmatched-cost 0.5", 0, "cost: 1.0\n"),
        ("paths.gr --source 3", 0, "reached: 2\ndistance sum: -3\n"),
        ("edges.csv --nodes nodes.csv", 0, "cost: 25.25\n"),
        ("short.min --partial", 0, "value: 6\n"),
        ("missing.min", 2, "missing.min: No such file"),
        (".", 2, "Is a directory"),
        ("paths.gr --source 0", 2, "source"),
        ("flow.min --threads 0", 2, "threads is 0"),
        ("flow.min -o answer.xls", 2, "must end in one of"),
        ("flow.min -o nowhere/answer.csv", 2, "no such folder"),
        ("edges.csv --nodes nodes.csv -o nodes.csv", 2, "would overwrite the input"),
        ("flow.min cut.max -o answer.csv", 2, "one problem at a time"),
        ("paths.gr -o answer.sol", 2, "use .csv"),
        ("short.min", 3, "--partial"),
        ("endless.min", 4, "cycle"),
        ("cycle.gr", 4, "cycle"),
        ("flow.min --time-limit 0", 5, "time"),
    ],
)
def test_exit_codes_and_messages(run, line, code, said):
    got, out, err = run(f"solve {line}")
    assert got == code
    assert said in (err if code else out)
    assert not (out if code else err)
    assert {path.name: path.read_bytes().decode() for path in Path().iterdir()} == FILES


def test_json_holds_the_proof_in_the_files_own_numbers(run):
    found = json.loads(run("solve short.min --json")[1])
    assert (found["status"], found["cut"], found["shortfall"]) == ("infeasible", [1], 1)
    found = json.loads(run("solve cycle.gr --json")[1])
    assert (sorted(found["nodes"]), found["weight"]) == ([2, 3], -1)


@pytest.mark.parametrize("extension", ["json", "csv", "tsv", "parquet", "csv.gz"])
@pytest.mark.parametrize(
    "problem",
    [
        "flow.min",
        "short.min --partial",
        "cut.max",
        "pairs.asn",
        "pairs.mtx --unmatched-cost 0.5",
        "paths.gr --source 3",
        "paths.gr --source 1 --source 3",
        "edges.csv --nodes nodes.csv",
        "edges.csv --source Hub",
        "formula.csv",
    ],
)
def test_a_saved_answer_verifies(run, problem, extension):
    assert run(f"solve {problem} -o answer.{extension}")[0] == 0
    code, out, _ = run(f"verify {problem} answer.{extension}")
    assert (code, out[:17]) == (0, "verified: optimal")


def test_dimacs_solutions(run):
    run("solve flow.min -o answer.sol")
    text = Path("answer.sol").read_text()
    assert text == "s 17\nf 1 2 2\nf 1 3 2\nf 2 3 1\nf 2 4 1\nf 3 4 3\n"
    for solution, code in [
        ("".join(reversed(text.splitlines(keepends=True))), 0),
        (text.replace("s 17", "s 16"), 1),
        (text.replace("f 3 4 3", "f 3 4 2"), 1),
        ("s 20\nf 1 2 2\nf 1 3 2\nf 2 4 2\nf 3 4 2\n", 1),  # feasible, but dearer
    ]:
        Path("answer.sol").write_text(solution)
        assert run("verify flow.min answer.sol")[0] == code


def test_formulas_stay_text(run):
    run("solve formula.csv -o answer.csv")
    assert Path("answer.csv").read_text().splitlines()[1:] == [
        '"\'=cmd()","\'@sum",1,0',
        '"\'-2+3","plain",1,1',
    ]


def test_many_files_keep_their_order_and_survive_failures(run):
    code, out, err = run("solve flow.min missing.min short.min pairs.asn --jobs 2 --json")
    found = [json.loads(line) for line in out.splitlines()]
    assert [(line["file"], line["status"]) for line in found] == [
        ("flow.min", "optimal"),
        ("missing.min", "bad-input"),
        ("short.min", "infeasible"),
        ("pairs.asn", "optimal"),
    ]
    assert (code, err.count("\n")) == (3, 2)


@pytest.mark.parametrize("method", ["ipm", "combinatorial"])
def test_a_picture_of_the_convergence(run, method):
    fastflow.write("grid.min", family("unit_grid", 3000))
    assert run(f"solve grid.min --method {method} --plot picture.png")[0] == 0
    assert Path("picture.png").read_bytes().startswith(b"\x89PNG")


def test_a_terminal_gets_a_bar(run, monkeypatch):
    fastflow.write("grid.min", family("unit_grid", 3000))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "%|" in run("solve grid.min --method ipm")[2]
    assert "%|" not in run("solve grid.min --method ipm --no-progress")[2]


def test_standard_input():
    command = [sys.executable, "-m", "fastflow", "solve", "-", "--json"]
    done = subprocess.run(command, input=MIN_COST, text=True, capture_output=True, check=True)
    assert json.loads(done.stdout)["cost"] == 17
