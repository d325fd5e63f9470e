"""DIMACS and Matrix Market files, as they are found."""

import bz2
import gzip
import io
import lzma

import numpy as np
import pytest

import fastflow

from ..samples import ASSIGNMENT, MATRIX, MAX_FLOW, MIN_COST, PATHS, optimum_of

SAVED_AS = {
    "clean": str.encode,
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: (text + "\n  \n").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "wide gaps": lambda text: text.replace(" ", "   ").replace("\n", " \n").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


def read(text, **options):
    return fastflow.read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize(
    ("text", "optimum"),
    [(MIN_COST, 17), (MAX_FLOW, 5), (ASSIGNMENT, 5), (PATHS, [0, 2, 5]), (MATRIX, 2.5)],
)
def test_every_way_of_saving_gives_the_same_answer(text, optimum, saved, tmp_path):
    (tmp_path / "any.name").write_bytes(SAVED_AS[saved](text))
    assert optimum_of(fastflow.read(tmp_path / "any.name")) == optimum


def test_lines_in_any_order_with_comments_anywhere():
    lines = MIN_COST.splitlines()
    text = "\nc caf\xe9\n\n".join([lines[1], *lines[4:], *lines[2:4]])
    assert optimum_of(read(text.encode("cp1252"))) == 17


def test_decimals_and_unlimited_capacities():
    problem = read("p min 2 2\nn 1 1.5\nn 2 -1.5\na 1 2 0 1 .1\na 1 2 0 inf 3e-1\n")
    assert optimum_of(problem) == 0.25


def test_large_integers_stay_exact_beside_infinity():
    big = 2**60 + 1
    text = f"p min 2 2\nn 1 {big + 1}\nn 2 {-big - 1}\na 1 2 0 {big} 1\na 1 2 0 inf 2\n"
    assert optimum_of(read(text)) == big + 2


def test_an_unmarked_encoding_is_asked_for():
    with pytest.raises(fastflow.InputError, match="--encoding"):
        read(MIN_COST.encode("utf-16-be"))
    assert optimum_of(read(MIN_COST.encode("utf-16-be"), encoding="utf-16-be")) == 17


def test_a_capacity_of_minus_one_is_unlimited_as_in_lemon():
    assert optimum_of(read("p min 2 2\nn 1 5\nn 2 -5\na 1 2 0 3 1\na 1 2 0 -1 7\n")) == 17
    assert optimum_of(read("p min 2 1\nn 1 -2\nn 2 2\na 1 2 -4 -1 7\n")) == -14
    assert optimum_of(read(MAX_FLOW.replace("1 2 4", "1 2 -1"))) == 5


def test_a_matrix_market_file_as_a_graph():
    text = "%%MatrixMarket matrix coordinate integer symmetric\n3 3 2\n2 1 4\n3 2 1\n"
    assert optimum_of(read(text, problem="paths", source=0)) == [0, 4, 5]
    assert optimum_of(read(text, source=0, sink=2)) == 1
    with pytest.raises(fastflow.InputError, match="0 could be an arc"):
        read("%%MatrixMarket matrix array integer general\n2 2\n0\n0\n3\n0\n", source=0)


def test_node_one_is_index_zero():
    problem = read(PATHS, source=2)
    assert (problem.tail.tolist(), problem.source) == ([0, 0, 2], 2)
    assert fastflow.solve(problem).reachable.tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("p min 4 5", "p min 4 6", "declares 6 arcs, but there are 5: the file was cut short"),
        ("p min 4 5", "p min 4 4", "declares 4 arcs, but there are 5"),
        ("p min 4 5", "p min 2000000000 5", r"line 2: .* the limit is 2\^29"),
        ("p min 4 5", "p edge 4 5", "line 2: the kind of problem"),
        ("p min 4 5\n", "", "no problem line"),
        ("n 4 -4", "n 1 -4", "line 4: this node already has a line"),
        ("a 1 3 0 2 2", "a 1 5 0 2 2", "line 6: a node must be a whole number from 1 to 4"),
        ("a 1 3 0 2 2", "a 0 3 0 2 2", "line 6: a node must"),
        ("a 1 3 0 2 2", "a 1 3 2 2", "line 6: expected 'a TAIL HEAD LOWER CAPACITY COST'"),
        ("a 1 3 0 2 2", "a 1 3 0 2 2 7", "line 6: expected"),
        ("a 1 3 0 2 2", "a 1 3 3 2 2", "line 6: the lower bound is above the capacity"),
        ("a 1 3 0 2 2", "a 1 3 0 2 2,5", "line 6: the cost is not a number"),
        ("a 1 3 0 2 2", "a 1 3 0 2 nan", "line 6: the cost is not a number"),
        ("a 1 3 0 2 2", f"a 1 3 0 2 {2**64 + 2}", r"line 6: the cost is past the limit of 2\^63"),
        ("a 1 3 0 2 2", "x 1 3 0 2 2", "line 6: a line must begin"),
    ],
)
def test_a_bad_dimacs_line_is_named(old, new, message):
    with pytest.raises(fastflow.InputError, match=message):
        read(MIN_COST.replace(old, new))


def test_a_problem_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr("fastflow.problem.limits.usable_memory", lambda: 2**30)
    with pytest.raises(fastflow.InputError, match=r"GiB of memory, and .* has 1\.0 GiB"):
        read("p sp 400000000 0\n")
    with pytest.raises(fastflow.InputError, match="GiB of memory"):
        fastflow.min_cost_flow([0], [1], [1], nodes=400_000_000)


@pytest.mark.parametrize(
    ("body", "optimum"),
    [
        ("coordinate integer symmetric\n2 2 1\n2 1 4", 8),
        ("coordinate pattern general\n2 2 2\n1 2\n2 1", 2),
        ("coordinate integer general\n1 1 2\n1 1 2\n1 1 3", 2),
        (f"coordinate integer general\n1 1 1\n1 1 {2**53 + 1}", 2**53 + 1),
        ("array real general\n2 2\n1\n0\n0\n1", 0),
    ],
)
def test_kinds_of_matrix_market_file(body, optimum):
    assert optimum_of(read(f"%%MatrixMarket matrix {body}\n")) == optimum


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.5", "2,5", "line 6: '2 1 2,5' is no real coordinate entry"),
        ("real", "complex", "complex"),
        ("real", "integer", "line 4"),
        ("2 2 4", "2 2 5", "(?i)truncated|cut short"),
        ("2 2 4", "2000000000 2 4", r"limit is 2\^29"),
        ("2 1 2.5", "3 1 2.5", "(?i)line 6"),
    ],
)
def test_a_bad_matrix_market_file_is_explained(old, new, message):
    with pytest.raises(fastflow.InputError, match=message):
        read(MATRIX.replace(old, new))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"", {}, "empty"),
        (gzip.compress(MIN_COST.encode())[:-12], {}, "damaged or cut short"),
        (b"PK\x03\x04", {}, "save the sheet as .xlsx or CSV"),
        (np.arange(99).tobytes(), {}, "not text"),
        (MIN_COST, {"cost": "price"}, "applies only to edge tables"),
        (MIN_COST, {"maximize": True}, "does not apply to a flow problem"),
        (MIN_COST, {"problem": "paths"}, "holds a flow problem"),
        (MIN_COST, {"colour": 1}, "no option 'colour'"),
    ],
)
def test_what_cannot_be_read_says_why(content, options, message):
    with pytest.raises(fastflow.InputError, match=message):
        read(content, **options)
