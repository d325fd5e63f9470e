"""Whatever happens to a file, the command answers or explains; it never crashes or hangs."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

from fastflow.cli.main import main

from .samples import ASSIGNMENT, EDGES, MATRIX, MAX_FLOW, MIN_COST, NODES, PATHS

FILES = {
    "min": MIN_COST.encode(),
    "max": MAX_FLOW.encode(),
    "asn": ASSIGNMENT.encode(),
    "gr": PATHS.encode(),
    "mtx": MATRIX.encode(),
    "gz": gzip.compress(MIN_COST.encode(), mtime=0),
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
    options, codes = ["--nodes", str(nodes)] * (kind in ("csv", "parquet")), set()
    for _ in range(250):
        path.write_bytes(damaged(FILES[kind], rng))
        codes.add(code := main(["solve", str(path), *options]))
        assert capsys.readouterr().err.startswith("fastflow: ") == bool(code)
    assert {0, 2} <= codes <= {0, 2, 3, 4}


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
