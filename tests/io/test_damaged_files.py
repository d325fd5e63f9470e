"""Whatever happens to a file, the command answers or explains; it never crashes or hangs."""

import gzip
import io
import os
import re

import numpy as np
import pandas as pd
import pytest

import fastflow
from fastflow.cli.main import main

from ..samples import ASSIGNMENT, EDGES, MATRIX, MAX_FLOW, MIN_COST, NODES, PATHS

CASES = int(os.environ.get("FASTFLOW_CASES", 250))
FILES = {
    "min": MIN_COST.encode(),
    "max": MAX_FLOW.encode(),
    "asn": ASSIGNMENT.encode(),
    "gr": PATHS.encode(),
    "mtx": MATRIX.encode(),
    "array": b"%%MatrixMarket matrix array real general\n2 2\n1.5\n+2\n3\n4e0\n",
    "symmetric": b"%%MatrixMarket matrix array integer symmetric\n2 2\n1\n2\n3\n",
    "skew": b"%%MatrixMarket matrix coordinate integer skew-symmetric\n2 2 1\n2 1 3\n",
    "free": MIN_COST.replace("1 2 0 4 2", "1 2 -inf inf 2.5").encode(),
    "tsv": EDGES.replace(",", "\t").encode("utf-16"),
    "gz": gzip.compress(MIN_COST.encode(), mtime=0),
    "costs": b"Plant,Leeds,York,Supply\nNorth,$4,$6.50,5\nSouth,$5,,6\nDemand,7,4,\n",
    "ranks": b",Bees,Maps\ns1,1,2\ns2,1,\nTotal,2,2\n",
    "csv": EDGES.encode(),
    "parquet": pd.read_csv(io.StringIO(EDGES)).to_parquet(),
}
DEBRIS = [
    b"-",
    b".",
    b",",
    b'"',
    b" ",
    b"\n",
    b"\0",
    b"\xff",
    b"e",
    b"0",
    b"9" * 20,
    b"1e999",
    b"[]",
    b"+",
    b"inf",
    b"%",
    b"\t",
]


def damaged(content, rng):
    for _ in range(rng.integers(1, 4)):
        start = rng.integers(len(content) + 1)
        end = start + rng.choice([0, 0, 1, 1, 1, 5, len(content)])
        patch = [DEBRIS[rng.integers(len(DEBRIS))], b"", content[start:end] * 2][rng.integers(3)]
        content = content[:start] + patch + content[end:]
    return content


@pytest.mark.parametrize("kind", FILES)
def test_damaged_problems(kind, tmp_path, capsys):
    path, nodes, rng = tmp_path / "problem", tmp_path / "nodes", np.random.default_rng(0)
    nodes.write_bytes(NODES.encode())
    options, codes = ["--nodes", str(nodes)] * (kind in ("csv", "tsv", "parquet")), set()
    for _ in range(CASES):
        path.write_bytes(damaged(FILES[kind], rng))
        codes.add(code := main(["solve", str(path), *options]))
        errors = re.findall("^fastflow: (?!warning)", capsys.readouterr().err, re.MULTILINE)
        assert len(errors) == bool(code)
    assert {0, 2} <= codes <= {0, 2, 3, 4}


@pytest.mark.parametrize("table", [NODES.encode(), pd.read_csv(io.StringIO(NODES)).to_parquet()])
def test_damaged_node_tables(table):
    rng, refused = np.random.default_rng(0), 0
    for _ in range(CASES):
        try:
            fastflow.read(io.StringIO(EDGES), nodes=io.BytesIO(damaged(table, rng)))
        except fastflow.InputError:
            refused += 1
    assert 0 < refused < CASES


@pytest.mark.parametrize(
    ("kind", "saved"),
    [(kind, saved) for kind in ("min", "asn", "gr") for saved in ("json", "csv", "sol")][:-1],
)
def test_damaged_solutions(kind, saved, tmp_path):
    problem, solution = tmp_path / "problem", tmp_path / f"answer.{saved}"
    problem.write_bytes(FILES[kind])
    assert main(["solve", str(problem), "--output", str(solution)]) == 0
    content, rng, codes = solution.read_bytes(), np.random.default_rng(0), set()
    for _ in range(200):
        solution.write_bytes(damaged(content, rng))
        codes.add(main(["verify", str(problem), str(solution)]))
    assert codes == {0, 1, 2}
