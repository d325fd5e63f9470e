"""The earth mover's distance between two images, with city-block steps between pixels.

Flow along the pixel grid needs four arcs a pixel, where a transport matrix would need one for
every pair. Run it with a file name to save the picture.
"""

import sys

import numpy as np

import fastflow

SIDE = 32
y, x = np.indices((SIDE, SIDE))


def blob(centre_x, centre_y):
    image = np.maximum(25 - (x - centre_x) ** 2 - (y - centre_y) ** 2, 0)
    return image / image.sum()


first, second = blob(8, 16), (blob(22, 8) + blob(24, 24)) / 2
pixel = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
one = np.r_[pixel[:, :-1].ravel(), pixel[:-1].ravel()]
other = np.r_[pixel[:, 1:].ravel(), pixel[1:].ravel()]
result = fastflow.min_cost_flow(
    np.r_[one, other], np.r_[other, one], 1, supply=(first - second).ravel()
)
print(f"earth mover's distance: {result.cost:.4f} pixels")

if len(sys.argv) > 1:
    axes = fastflow.plot.flow(result, np.c_[x.ravel(), y.ravel()])
    axes.set_title("How the mass moves")
    axes.figure.savefig(sys.argv[1], dpi=80)
