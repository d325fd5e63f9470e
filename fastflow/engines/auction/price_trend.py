"""Moves an auction's prices to where the next phase will want them.

In a mesh, units must travel far, and each hop on their way adds a share of epsilon to the prices.
So the prices are about `true + epsilon * bias`, for a smooth bias, and each phase would spend most
of its bids on taking that back. Two phases tell the bias. Any prices are a valid start.
"""

from functools import partial

import numpy as np

from ...kernels.compiler.types import COST_LIMIT, F64
from ...kernels.flow import auction
from ...kernels.flow.auction import Goods
from ...kernels.structures.adjacency import Adjacency
from ...runtime.team import Team, in_two
from ...support.sampling import LARGE_SAMPLE_SIZE, sample_of

TRUE_STEP = 5  # Half of a price is bias when epsilon is 5 standard deviations of the weights.
TRUST = 0.85  # Take off 85% of the forecast, as the bias shrinks a little faster than epsilon.
LEAST_FALL = 0.03  # If the prices' deviation falls by under 3%, their change is mostly noise.
SMOOTHING_SWEEPS = 2  # Unsmoothed noise of the size of epsilon costs more than the trend saves.


class PriceTrend:
    def __init__(self, goods: Goods, team: Team) -> None:
        self._goods, self._team = goods, team
        self._last: tuple[int, F64] | None = None

    def follow(self, graph: Adjacency, epsilon: int, next_epsilon: int) -> bool:
        """Call it after each phase, until it returns that the trend has ended."""
        price = self._goods["price"].astype(np.float64)
        if self._last is None:
            deviation = sample_of(graph.weight, LARGE_SAMPLE_SIZE).std()
            slope = price / (epsilon + TRUE_STEP * deviation)
        else:
            last_epsilon, last_price = self._last
            if price.std() >= (1 - LEAST_FALL) * last_price.std():
                return False
            slope = TRUST * (last_price - price) / (last_epsilon - epsilon)
        self._last = epsilon, price
        slope = smoothed(slope, graph, self._goods, self._team)
        set_prices(self._goods, price - (epsilon - next_epsilon) * slope)
        return True


def set_prices(goods: Goods, price: F64) -> None:
    goods["price"] = np.minimum(price - price.min(), COST_LIMIT / 2)


def smoothed(values: F64, graph: Adjacency, goods: Goods, team: Team) -> F64:
    """Each good's value, averaged a few times with those that its holder could choose."""

    def average(values: F64, means: F64, part: slice) -> None:
        auction.average_over_choices(graph.head, goods[part], values, means[part])

    for _ in range(SMOOTHING_SWEEPS):
        means = values.copy()
        team.map(partial(average, values, means), in_two(len(goods)))
        values = means
    return values
