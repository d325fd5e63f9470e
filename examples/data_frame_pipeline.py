"""A data-frame pipeline: plan each day's shipments from tables of lanes and stock."""

import numpy as np
import pandas as pd

import fastflow

rng = np.random.default_rng(0)
depots = [f"depot {letter}" for letter in "ABC"]
shops = [f"shop {number}" for number in range(12)]
lanes = pd.MultiIndex.from_product([depots, shops], names=["origin", "destination"]).to_frame(
    index=False
)
lanes["price"] = rng.uniform(2, 9, len(lanes)).round(2)
lanes["limit"] = rng.integers(10, 40, len(lanes))
days = ["Mon", "Tue", "Wed"]
stock = pd.DataFrame(rng.integers(60, 120, (len(depots), len(days))), depots, days)
orders = pd.DataFrame(rng.integers(10, 35, (len(shops), len(days))), shops, days)
supply = pd.concat([stock, -orders])

problems = (
    fastflow.FlowProblem(
        tail=lanes.origin,
        head=lanes.destination,
        cost=lanes.price,
        capacity=lanes.limit,
        supply=supply[day],  # a Series, read by its index
        partial=True,  # stock and orders need not balance
    )
    for day in days
)
for day, result in zip(days, fastflow.solve_many(problems), strict=True):
    if isinstance(result, Exception):
        raise result
    lanes[day] = result.flow
    print(f"{day}: {result.value} delivered for {result.cost:.2f}, {result.shortage.sum()} short")
print(lanes.groupby("origin")[days].sum())
