"""Give one picture the colours of another, by matching their pixels as points in colour space.

Run it with a file name to save the picture.
"""

import sys

import numpy as np

import fastflow

SIDE = 40
rng = np.random.default_rng(0)
y, x = np.indices((SIDE, SIDE)) / SIDE


def landscape(sky, ground, horizon):
    colour = np.where((y < horizon)[..., None], sky, ground) * (1 - y[..., None] / 2)
    return (colour + rng.normal(0, 0.02, colour.shape)).clip(0, 1)


noon = landscape((0.5, 0.7, 1.0), (0.3, 0.7, 0.2), 0.6 + 0.15 * np.sin(9 * x))
dusk = landscape((1.0, 0.5, 0.3), (0.3, 0.2, 0.3), 0.75 - 0.3 * x)
result = fastflow.min_weight_matching(fastflow.Distances(noon.reshape(-1, 3), dusk.reshape(-1, 3)))
recoloured = dusk.reshape(-1, 3)[result.col].reshape(noon.shape)
print(f"{result.value} pixels recoloured, at a mean squared change of {result.cost / SIDE**2:.3f}")

if len(sys.argv) > 1:
    import matplotlib.pyplot as plt

    figure, panels = plt.subplots(1, 3, figsize=(9, 3))
    pictures = {"Noon": noon, "Dusk": dusk, "Noon in dusk's colours": recoloured}
    for panel, (title, picture) in zip(panels, pictures.items(), strict=True):
        panel.imshow(picture)
        panel.set(title=title, xticks=[], yticks=[])
    figure.savefig(sys.argv[1], dpi=80)
