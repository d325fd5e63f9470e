"""Multi-object tracking: link noisy detections into tracks with one min-cost circulation.

Each detection is an arc that pays a reward if a track uses it. Tracks start and end at a hub.
Run it with a file name to save the picture.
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
enter, leave, hub = np.arange(count), count + np.arange(count), np.full(count, 2 * count)
distance = np.linalg.norm(place[after] - place[before], axis=1)
result = fastflow.min_cost_flow(
    tail=np.r_[leave[before], enter, hub, leave],
    head=np.r_[enter[after], leave, enter, hub],
    cost=np.r_[distance, np.full(count, -6), np.full(2 * count, 15)],
    capacity=1,
)
linked = result.flow[: len(before)] == 1
tracks = result.flow[-count:].sum()
print(f"{tracks} tracks through {linked.sum() + tracks} of {count} detections")

if len(sys.argv) > 1:
    import matplotlib.pyplot as plt

    plt.scatter(*place.T, s=6, color="0.6")
    plt.plot(
        *np.stack((place[before[linked]], place[after[linked]])).transpose(2, 0, 1), color="tab:red"
    )
    plt.title("Tracks among all detections")
    plt.savefig(sys.argv[1], dpi=80)
