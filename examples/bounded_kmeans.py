"""k-means with a least and a greatest size for each cluster.

Each step is a b-matching, started from the last one's prices. Run it with a file name to save the
picture.
"""

import sys

import numpy as np

import fastflow

CLUSTERS, LEAST, MOST = 8, 450, 550
rng = np.random.default_rng(0)
points = np.r_[rng.normal(0, 1, (3000, 2)), rng.normal((4, 2), 0.5, (1000, 2))]
centres, result = points[rng.choice(len(points), CLUSTERS, replace=False)], None

for _ in range(20):
    result = fastflow.min_weight_b_matching(
        fastflow.Distances(points, centres), 1, MOST, col_min=LEAST, warm_start=result
    )
    centres = np.array([points[result.col == cluster].mean(axis=0) for cluster in range(CLUSTERS)])
sizes = np.bincount(result.col)
print(f"{CLUSTERS} clusters of {sizes.min()} to {sizes.max()} points")

if len(sys.argv) > 1:
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots()
    axes.scatter(*points.T, c=result.col, s=4, cmap="tab10")
    axes.set(title="Clusters of bounded size", aspect="equal")
    figure.savefig(sys.argv[1], dpi=80)
