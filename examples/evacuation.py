"""Evacuating a town: how many reach a shelter within the hour, by which roads, and what to widen.

Two tables state the problem. Streets run both ways, but for a few; a bridge limits what passes it;
and each place in a shelter that stays empty costs more than any drive. Run it with a file name to
save the picture.
"""

import sys

import numpy as np
import pandas as pd

import fastflow

rng = np.random.default_rng(1)
x, y = np.indices((18, 12)).reshape(2, -1)
places = pd.DataFrame({"name": [f"{a}/{b}" for a, b in zip(x, y, strict=True)]})
places["supply"] = np.where(x < 9, rng.integers(0, 70, len(x)), 0)  # the town lies west of a river
places["demand"] = np.where((x == 17) & (y % 4 == 1), 1300, 0)
places["shortage cost"] = 1000
places["throughput"] = np.where((x == 9) & (y == 2), 700, np.inf)

east, north = np.flatnonzero((x < 17) & ((x != 9) | (y % 4 == 2))), np.flatnonzero(y < 11)
ends = places.name.to_numpy()[[np.r_[east, north], np.r_[east + 12, north + 1]]]
roads = pd.DataFrame({"from": ends[0], "to": ends[1]})
roads["cost"] = rng.uniform(1, 3, len(roads)).round(1)  # minutes
roads["capacity"] = rng.choice([500, 900, 1400], len(roads))  # cars an hour
roads["direction"] = (rng.random(len(roads)) < 0.05).astype(int)  # 0 is both ways

problem = fastflow.read(roads, nodes=places)
result = fastflow.solve(problem)
print(f"{result.value:.0f} cars reach a shelter, and {result.spare.sum():.0f} do not")
print(result.routes().to_frame().nlargest(3, "amount").to_string(index=False))
rates = fastflow.sensitivity(problem, result)
roads["worth"] = rates.capacity_value
print("widen first:", *roads.nlargest(1, "worth")[["from", "to"]].iloc[0])

if len(sys.argv) > 1:
    ax = fastflow.plot.bottlenecks(problem, result, np.c_[x, y])
    ax.figure.savefig(sys.argv[1], dpi=110)
