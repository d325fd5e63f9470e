"""Total-variation denoising of a picture, as a flow with quadratic costs.

The picture u that minimizes sum((u - noisy)**2) / 2 + SMOOTHING * sum(|differences of u|) is the
dual of a circulation. Neighbours exchange up to SMOOTHING for nothing, and each pixel sends what is
left, at a cost of u**2 / 2, to a ground node. Run it with a file name to save the picture.
"""

import sys

import numpy as np

import fastflow

SIDE, SMOOTHING = 96, 0.25
y, x = np.indices((SIDE, SIDE))
clean = 0.5 * (np.hypot(x - 35, y - 40) < 25) + 0.4 * (x + y > 110)
noisy = (clean + np.random.default_rng(0).normal(0, 0.2, clean.shape)).ravel()

pixel, ground = np.arange(SIDE**2).reshape(SIDE, SIDE), SIDE**2
tail = np.r_[pixel.ravel(), pixel[:-1].ravel(), pixel[:, :-1].ravel()]
head = np.r_[np.full(ground, ground), pixel[1:].ravel(), pixel[:, 1:].ravel()]
bound = np.where(head == ground, np.inf, SMOOTHING)
result = fastflow.min_cost_flow(
    tail,
    head,
    0,
    supply=np.r_[noisy, -noisy.sum()],
    lower=-bound,
    capacity=bound,
    quadratic=0.5 * (head == ground),
)
denoised = result.flow[:ground]
before, after = (np.std(picture - clean.ravel()) for picture in (noisy, denoised))
print(f"the error falls from {before:.2f} to {after:.2f}")

if len(sys.argv) > 1:
    import matplotlib.pyplot as plt

    plt.imshow(np.hstack((noisy.reshape(SIDE, SIDE), denoised.reshape(SIDE, SIDE))), cmap="gray")
    plt.savefig(sys.argv[1], dpi=110)
