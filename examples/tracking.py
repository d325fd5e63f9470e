"""Multi-object tracking: link noisy detections into tracks with one min-cost circulation.

Each detection is a node that pays a reward to the one track that uses it.
Tracks start and end at a hub. Run it with a file name to save the picture.
"""

import sys

import numpy as np
from scipy.spatial import KDTree

import fastflow

OBJECTS, CLUTTER, FRAMES = 6, 4, 40
rng = np.random.default_rng(3)
velocity = rng.normal(0, 1.2, (OBJECTS, 2)) + np.cumsum(
    rng.normal(0, 0.15, (FRAMES, OBJECTS, 2)), 0
)
truth = rng.uniform(20, 80, (OBJECTS, 2)) + np.cumsum(velocity, axis=0)
place = np.concatenate((truth, rng.uniform(-20, 120, (FRAMES, CLUTTER, 2))), axis=1).reshape(-1, 2)
frame = np.repeat(np.arange(FRAMES), OBJECTS + CLUTTER)

# Candidate links join nearby detections in consecutive frames.
before, after = KDTree(place).query_pairs(8, output_type="ndarray").T
consecutive = frame[after] == frame[before] + 1
before, after = before[consecutive], after[consecutive]

count = len(place)
each, hub = np.arange(count), np.full(count, count)
distance = np.linalg.norm(place[after] - place[before], axis=1)
result = fastflow.min_cost_flow(
    tail=np.r_[before, hub, each],
    head=np.r_[after, each, hub],
    cost=np.r_[distance, np.full(2 * count, 15)],
    throughput=np.r_[np.ones(count), np.inf],
    node_cost=np.r_[np.full(count, -6), 0],
)
routes = result.routes()
tracks = [routes.nodes(route)[1:-1] for route in range(len(routes))]
print(f"{len(tracks)} tracks through {sum(map(len, tracks))} of {count} detections")

if len(sys.argv) > 1:
    import matplotlib.pyplot as plt

    plt.scatter(*place.T, s=6, color="0.6")
    for track in tracks:
        plt.plot(*place[track].T)
    plt.title("Tracks among all detections")
    plt.savefig(sys.argv[1], dpi=80)
