"""Count iterations against m for three interior points; fit exponents and draw docs/iterations.png.

python -m scripts.plot_iterations
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fastflow
from asv_benchmarks.problems import as_problem, make

SIZES = (250, 500, 1000, 2000, 4000, 8000)
PLAIN = fastflow.CmsvSettings(perturbation=False, auxiliary_edges=False, scaling=False)
METHODS = {
    "plain short step": ("cmsv", PLAIN),
    "paper's full method": ("cmsv", fastflow.CmsvSettings(scaling=False)),
    "long step": ("ipm", PLAIN),
}

figure = Figure((10, 4.5), layout="constrained")
print(
    "| Family | Method | Iterations | Exponent | For each tenfold fall of the gap | Perturbations |"
)
print("|---" * 6 + "|")
for axes, family in zip(
    figure.subplots(1, 2, sharey=True), ("unit_grid", "unit_random"), strict=True
):
    problems = [as_problem(make(family, arcs)) for arcs in SIZES]
    m = np.array([2 * len(problem.tail) for problem in problems])
    for name, (method, constants) in METHODS.items():
        settings = fastflow.Settings(cmsv=constants)
        runs = [
            fastflow.solve(problem, method=method, settings=settings).stats for problem in problems
        ]
        assert not any(stats.breakdowns for stats in runs)
        counts = np.array([stats.iterations for stats in runs])
        decades = np.array(
            [np.log10(stats.history[0]["gap"] / stats.history[-1]["gap"]) for stats in runs]
        )
        exponent, per_decade = (
            np.polyfit(np.log(m), np.log(y), 1)[0] for y in (counts, (counts - 1) / decades)
        )
        fired = ", ".join(str(stats.perturbations) for stats in runs)
        print(
            f"| {family} | {name} | {counts[0]} to {counts[-1]} "
            f"| {exponent:.2f} | {per_decade:.2f} | {fired} |",
            flush=True,
        )
        axes.loglog(m, counts, marker="o", label=f"{name}: exponent {exponent:.2f}")
    for power, label, style in ((1 / 2, "1/2", "--"), (3 / 7, "3/7", ":")):
        axes.loglog(m, 1500 * (m / m[0]) ** power, f"k{style}", label=f"slope {label}")
    axes.set(xlabel="m, twice the arcs", ylabel="iterations", title=family)
    axes.legend(loc="center right", bbox_to_anchor=(1, 0.35))
figure.savefig(Path(__file__).parents[1] / "docs" / "iterations.png", dpi=100)
