"""Each part of the package imports only parts listed after it."""

import ast
from pathlib import Path

import pytest

import fastflow

PACKAGE = Path(fastflow.__file__).parent
KERNELS = Path(fastflow.kernels.__file__).parent
LAYERS = [
    *("__main__", "cli"),
    *("csgraph", "plot", "interop", "io"),
    "api",
    "checker",
    "reduce",
    "dispatch",
    "engines",
    "laplacian",
    *("problem", "graph", "runtime"),
    *("warm_start", "results", "routes", "extras", "stats", "support", "settings", "errors"),
    "kernels",
]
SOLVERS = {"reduce", "dispatch", "engines", "laplacian"}


def imported_parts(source, place):
    """The top-level parts that this source, at `place` below the package, imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            paths = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = ["fastflow", *place][: -node.level] if node.level else []
            module = node.module.split(".") if node.module else []
            paths = [[*base, *module, alias.name] for alias in node.names]
        else:
            continue
        yield from (path[1] for path in paths if path[0] == "fastflow" and len(path) > 1)


def faults(source, place):
    part = place[0]
    if part not in LAYERS:
        return [f"{part} is in no layer"]
    allowed = {*LAYERS[LAYERS.index(part) :], "__version__"}
    if part == "checker":
        allowed -= SOLVERS
    return [
        f"{part} imports {other}" for other in imported_parts(source, place) if other not in allowed
    ]


def test_imports_point_down():
    found = []
    places = {path: path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py")}
    places |= {path: path.relative_to(KERNELS.parent) for path in KERNELS.rglob("*.py")}
    del places[PACKAGE / "__init__.py"]
    for path, relative in places.items():
        place = relative.with_suffix("").parts
        found += [f"{path}: {fault}" for fault in faults(path.read_text(encoding="utf-8"), place)]
    assert not found


@pytest.mark.parametrize(
    ("source", "place", "fault"),
    [
        ("from ..api.flow import solve_flow", "problem/flows", "problem imports api"),
        ("def late():\n from ... import io", "engines/ipm/long_step", "engines imports io"),
        ("import fastflow.reduce.flows", "checker/arcs", "checker imports reduce"),
        ("", "helpers/misc", "helpers is in no layer"),
    ],
)
def test_the_rule_can_fail(source, place, fault):
    assert faults(source, place.split("/")) == [fault]
