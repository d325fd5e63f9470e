"""Phase unwrapping: cancel the residues of a wrapped phase with the fewest 2 pi corrections.

The nodes are the squares between pixels, and one more for the outside. A unit of flow across a
pixel edge adds 2 pi to its gradient. Run it with a file name to save the picture.
"""

import sys

import numpy as np

import fastflow

SIDE, TURN = 120, 2 * np.pi
y, x = np.mgrid[-1 : 1 : SIDE * 1j, -1 : 1 : SIDE * 1j]
truth = 30 * np.exp(-3 * (x**2 + y**2)) + 8 * x + np.random.default_rng(0).normal(0, 0.7, x.shape)
wrapped = np.angle(np.exp(1j * truth))
down, right = (np.angle(np.exp(1j * np.diff(wrapped, axis=axis))) for axis in (0, 1))
residue = np.rint((np.diff(down, axis=1) - np.diff(right, axis=0)) / TURN).astype(int)

square = np.pad(np.arange(residue.size).reshape(residue.shape), 1, constant_values=residue.size)
one = np.r_[square[1:-1, :-1].ravel(), square[1:, 1:-1].ravel()]
other = np.r_[square[1:-1, 1:].ravel(), square[:-1, 1:-1].ravel()]
gradient = np.r_[down.ravel(), right.ravel()]
result = fastflow.min_cost_flow(
    tail=np.r_[one, other],
    head=np.r_[other, one],
    cost=np.r_[np.pi + gradient, np.pi - gradient].round(3),  # steep gradients are cheap to flip
    supply=np.r_[-residue.ravel(), residue.sum()],
)
gradient += TURN * np.subtract(*result.flow.reshape(2, -1))
down, right = gradient[: down.size].reshape(down.shape), gradient[down.size :].reshape(right.shape)
unwrapped = np.cumsum(np.c_[np.r_[0, np.cumsum(down[:, 0])], right], axis=1)

error = unwrapped - truth
correct = np.mean(np.abs(error - np.median(error)) < np.pi)
print(f"{np.count_nonzero(residue)} residues; {correct:.0%} of the pixels are right")

if len(sys.argv) > 1:
    import matplotlib.pyplot as plt

    figure, (left, right_side) = plt.subplots(1, 2, figsize=(8, 4), layout="constrained")
    left.imshow(wrapped, cmap="twilight")
    right_side.imshow(unwrapped)
    left.set_title("wrapped")
    right_side.set_title("unwrapped")
    figure.savefig(sys.argv[1], dpi=70)
