"""Count the steps of method="cmsv" against m, fit exponents, and draw docs/iterations.png.

python -m scripts.plot_iterations
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fastflow
from asv_benchmarks.problems import as_problem, make

SIZES = {False: (1_000, 4_000, 16_000), True: (4_000, 16_000, 64_000, 250_000, 1_000_000)}
FAMILIES = ("unit_grid", "detours")


def count(family, adaptive, perturbation):
    """For each size: the steps, and the Laplacian solves."""
    constants = fastflow.CmsvSettings(adaptive=adaptive, perturbation=perturbation, scaling=False)
    steps, solves = [], []
    for arcs in SIZES[adaptive]:
        problem, settings = as_problem(make(family, arcs)), fastflow.Settings(cmsv=constants)
        stats = fastflow.solve(problem, method="cmsv", settings=settings).stats
        assert not stats.breakdowns
        steps.append(stats.iterations)
        solves.append(sum(1 + one["centrings"] + one["perturbations"] for one in stats.history))
    return steps, solves


figure = Figure((10, 4.5), layout="constrained")
print("| Family | Steps | Perturbation | Count, by size | Exponent | Solves at the largest |")
print("|---" * 6 + "|")
for axes, family in zip(figure.subplots(1, 2, sharey=True), FAMILIES, strict=True):
    for adaptive, kind in ((False, "The paper's"), (True, "Adaptive")):
        for perturbation, switch in ((False, "Off"), (True, "On")):
            steps, solves = count(family, adaptive, perturbation)
            exponent = np.polyfit(np.log(SIZES[adaptive]), np.log(steps), 1)[0]
            counts = "; ".join(f"{number:,}" for number in steps)
            row = family, kind, switch, counts, f"{exponent:.2f}", f"{solves[-1]:,}"
            print(f"| {' | '.join(row)} |", flush=True)
            label = f"{kind} steps, perturbation {switch.lower()}"
            axes.loglog(SIZES[adaptive], steps, "o-" if perturbation else "o--", label=label)
    axes.set(xlabel="arcs", ylabel="steps", title=family)
    axes.legend(loc="center right")
figure.savefig(Path(__file__).parents[1] / "docs" / "iterations.png", dpi=100)
