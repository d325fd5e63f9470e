"""Moves an auction's prices to where the next phase will want them.

In a mesh, units must travel far, and each hop on their way adds a share of epsilon to the prices.
So the prices are about `true + epsilon * bias`, for a smooth bias, and each phase would spend most
of its bids on taking that back. Two phases tell the bias. Any prices are a valid start.
"""

import numpy as np

from ..kernels import auction
from ..kernels.adjacency import Adjacency
from ..kernels.auction import Goods
from ..kernels.types import COST_LIMIT, F64, U32
from ..runtime.team import Team
from ..support.sampling import spread_sample

TRUE_STEP = 3  # deviations of the weights: about the epsilon at which half of a price is bias
SAMPLES = 4096
TRUST = 0.85  # the bias shrinks a little faster than epsilon
LEAST_FALL = 0.03  # of the prices' deviation: with less, their change is mostly noise
SMOOTHING_SWEEPS = 3  # noise of the size of the last epsilon would cost more than the trend saves


class PriceTrend:
    def __init__(self, goods: Goods, team: Team) -> None:
        self._goods, self._team = goods, team
        self._last: tuple[int, F64] | None = None

    def follow(self, graph: Adjacency, choice: U32, epsilon: int, next_epsilon: int) -> bool:
        """Call it after each phase, until it returns that the trend has ended."""
        price = self._goods["price"].astype(np.float64)
        if self._last is None:
            deviation = graph.weight[spread_sample(len(graph.weight), SAMPLES)].std()
            slope = price / (epsilon + TRUE_STEP * deviation)
        else:
            last_epsilon, last_price = self._last
            if price.std() >= (1 - LEAST_FALL) * last_price.std():
                return False
            slope = TRUST * (last_price - price) / (last_epsilon - epsilon)
        self._last = epsilon, price
        for _ in range(SMOOTHING_SWEEPS):
            slope = self._smoothed(graph, choice, slope)
        forecast = price - (epsilon - next_epsilon) * slope
        self._goods["price"] = np.minimum(forecast - forecast.min(), COST_LIMIT / 2)
        return True

    def _smoothed(self, graph: Adjacency, choice: U32, values: F64) -> F64:
        means = values.copy()

        def smooth(part: slice) -> None:
            own = graph._replace(first=graph.first[part.start :])
            auction.average_over_choices(own, choice[part], values, means)

        self._team.map(smooth, (slice(0, len(choice) // 2), slice(len(choice) // 2, None)))
        return means
