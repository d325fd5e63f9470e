"""NetworkX's own tests, run against the backend."""

import json
import os
import subprocess
import sys
from pathlib import Path

from fastflow.interop.networkx_info import FUNCTIONS

MODULES = (
    "flow.tests.test_mincost",
    "flow.tests.test_maxflow",
    "flow.tests.test_networksimplex",
    "bipartite.tests.test_matching",
    "shortest_paths.tests.test_weighted",
    "shortest_paths.tests.test_generic",
)
EXPECTED_FAILURES = {
    "test_find_negative_cycle_longer_cycle": "it fixes the node at which the cycle's list starts"
}


def test_networkx_passes_its_tests_on_the_backend(tmp_path):
    settings = {
        "NETWORKX_TEST_BACKEND": "fastflow",
        "NETWORKX_FALLBACK_TO_NX": "True",
        "PYTHONPATH": str(Path(__file__).parents[1]),
    }
    command = [sys.executable, "-m", "pytest", "-p", "networkx_plugin", "-p", "no:cacheprovider"]
    command += ["--pyargs", *(f"networkx.algorithms.{module}" for module in MODULES)]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | settings, text=True, capture_output=True
    )
    (line,) = (line for line in done.stdout.splitlines() if line.startswith('{"calls"'))
    report = json.loads(line)
    assert set(report["failed"]) == set(EXPECTED_FAILURES), done.stdout[-20_000:]
    assert set(report["calls"]) == set(FUNCTIONS)
    assert report["passed"] > 140 and sum(report["calls"].values()) > 250
