"""Draw the README's picture, docs/plan.png: deliveries from a few depots over a network of roads.

python -m scripts.plot_plan
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial import Delaunay

import fastflow

PLACES, DEPOTS, TOWNS = 2500, 6, 240

rng = np.random.default_rng(2)
places = rng.random((PLACES, 2)) * (2.4, 1)
triangles = Delaunay(places).simplices
one, other = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
length = np.hypot(*(places[one] - places[other]).T)
supply = np.zeros(PLACES, int)
supply[:DEPOTS], supply[-TOWNS:] = TOWNS // DEPOTS, -1
plan = fastflow.min_cost_flow(
    np.r_[one, other], np.r_[other, one], np.r_[length, length], supply=supply
)

axes = Figure((9, 3.9), layout="constrained").subplots()
fastflow.plot.flow(plan, places, axes).set_axis_off()
axes.figure.savefig(Path(__file__).parents[1] / "docs" / "plan.png", dpi=90)
