"""Traffic at equilibrium toward one destination, and what selfish routing costs.

A road's time is free * (1 + 0.15 * (flow / size)**4). Where no driver can gain by another route,
the flows minimize the sum of the integrals of those times. The least total time minimizes the sum
of flow times time, whose second term is five times as large.
"""

import numpy as np

import fastflow

SIDE = 20
rng = np.random.default_rng(0)
crossing = np.arange(SIDE**2).reshape(SIDE, SIDE)
one = np.r_[crossing[:-1].ravel(), crossing[:, :-1].ravel()]
other = np.r_[crossing[1:].ravel(), crossing[:, 1:].ravel()]
tail, head = np.r_[one, other], np.r_[other, one]
free, size = rng.uniform(1, 2, len(tail)), rng.choice([300, 600, 1200], len(tail))
cars = rng.integers(0, 30, SIDE**2)
cars[crossing[SIDE // 2, SIDE // 2]] -= cars.sum()


def total_minutes(weight):
    factor = weight * 0.15 * free / size**4.0
    delay = fastflow.Convex(
        value=lambda flow: factor * flow**5 / 5,
        slope=lambda flow: factor * flow**4,
        curvature=lambda flow: 4 * factor * flow**3,
    )
    flow = fastflow.min_cost_flow(tail, head, free, supply=cars, convex=delay).flow
    return flow @ (free * (1 + 0.15 * (flow / size) ** 4))


selfish, planned = total_minutes(1), total_minutes(5)
print(f"selfish drivers lose {selfish / planned - 1:.1%} against the best plan")
