"""Seconds (and PCG steps) under each Laplacian solver: for a whole interior-point run, and for one
electrical flow at rtol=1e-8 on a million edges.

python -m scripts.compare_laplacians [ARCS]
"""

import sys
from time import perf_counter

import numpy as np

import fastflow
from asv_benchmarks.mixes import SHAPES
from asv_benchmarks.problems import as_problem, make
from fastflow.runtime.warm_up import compile_all

FAMILIES = (
    "unit_grid",
    "terrain_transport",
    "b_geometric",
    "tracking",
    "unit_random",
    "capacitated_random",
)
LIMIT = 15  # seconds


def cell(problem, laplacian: str) -> str:
    start, settings = perf_counter(), fastflow.Settings(laplacian=laplacian)
    try:
        stats = fastflow.solve(problem, method="ipm", settings=settings, time_limit=LIMIT).stats
    except fastflow.TimeLimitError:
        return f"over {LIMIT}"
    return (
        f"{perf_counter() - start:.2f} ({stats.pcg_steps}{', broke down' * bool(stats.breakdowns)})"
    )


def electrical_cell(tail, head, orders: int, laplacian: str) -> str:
    """Resistances spread over so many orders of magnitude, and currents along random edges."""
    rng, nodes = np.random.default_rng(1), max(tail.max(), head.max()) + 1
    current, resistance = rng.normal(size=len(tail)), 10 ** rng.uniform(0, orders, len(tail))
    supply = np.bincount(tail, current, nodes) - np.bincount(head, current, nodes)
    start, settings = perf_counter(), fastflow.Settings(laplacian=laplacian)
    try:
        stats = fastflow.electrical_flow(
            tail, head, resistance, supply, rtol=1e-8, settings=settings, time_limit=LIMIT
        ).stats
    except fastflow.TimeLimitError:
        return f"over {LIMIT}"
    return f"{perf_counter() - start:.2f} ({stats.pcg_steps})"


compile_all()
problems = [
    as_problem(make(family, float(sys.argv[1]) if sys.argv[1:] else 300_000)) for family in FAMILIES
]
cell(problems[0], "amg")
print(f"| `laplacian=` | {' | '.join(FAMILIES)} |\n{'|---' * (len(FAMILIES) + 1)}|")
for laplacian in ("auto", "amg"):
    cells = " | ".join(cell(problem, laplacian) for problem in problems)
    print(f'| `"{laplacian}"` | {cells} |', flush=True)

print('\n| Shape | Even, `"auto"` | Even, `"amg"` | Spread, `"auto"` | Spread, `"amg"` |')
print("|---" * 5 + "|")
for shape, arcs in (("grid", 2e6), ("plane", 1e6), ("space", 1e6), ("random", 1e6)):
    tail, head = SHAPES[shape](np.random.default_rng(1), int(arcs))
    ends = (tail[tail < head], head[tail < head]) if shape == "grid" else (tail, head)
    cells = [electrical_cell(*ends, orders, way) for orders in (0, 4) for way in ("auto", "amg")]
    print(f"| {shape} | {' | '.join(cells)} |", flush=True)
