"""Time every standard family from 1e5 to 1e7 arcs; print a table and draw docs/scaling.png.

python -m scripts.plot_scaling
"""

from pathlib import Path

from matplotlib import colormaps
from matplotlib.figure import Figure

from asv_benchmarks.families import FAMILIES

from .race import time_fastflow

SIZES = (100_000, 1_000_000, 10_000_000)

axes = Figure((8, 5), layout="constrained").subplots()
print("| Family | Seconds at 1e7 | Times that at 1e6 | Bytes an arc |\n|---|---|---|---|")
for number, family in enumerate(FAMILIES):
    runs = [time_fastflow(family, arcs) for arcs in SIZES]
    _, middle, large = seconds = [run.seconds for run in runs]
    print(
        f"| {family} | {large:.1f} | {large / middle:.0f} | {runs[-1].bytes_an_arc:.0f} |",
        flush=True,
    )
    axes.loglog(SIZES, seconds, marker="o", color=colormaps["tab20"](number), label=family)
axes.loglog(
    SIZES, [0.2 * (arcs / SIZES[0]) ** (10 / 7) for arcs in SIZES], "k--", label="slope 10/7"
)
axes.set(xlabel="arcs", ylabel="seconds", title='method="auto", default threads')
axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
axes.figure.savefig(Path(__file__).parents[1] / "docs" / "scaling.png", dpi=100)
