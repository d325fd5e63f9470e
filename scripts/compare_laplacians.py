"""Seconds (and PCG steps) for one whole interior-point run under each Laplacian solver.

python -m scripts.compare_laplacians [ARCS]
"""

import sys
from time import perf_counter

import fastflow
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


compile_all()
problems = [
    as_problem(make(family, float(sys.argv[1]) if sys.argv[1:] else 300_000)) for family in FAMILIES
]
cell(problems[0], "auto")
print(f"| `laplacian=` | {' | '.join(FAMILIES)} |\n{'|---' * (len(FAMILIES) + 1)}|")
for laplacian in ("auto", "amg"):
    cells = " | ".join(cell(problem, laplacian) for problem in problems)
    print(f'| `"{laplacian}"` | {cells} |', flush=True)
