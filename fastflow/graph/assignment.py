"""A network that is an assignment, in the auction's terms.

Taking the penalties for staying out off the weights makes staying out free.
"""

from dataclasses import dataclass

import numpy as np

from ..kernels.compiler.types import COST_LIMIT, I64, TIGHT_LIMIT
from .network import Network, Solution
from .sides import Sides


@dataclass(kw_only=True)
class Assignment(Sides):
    network: Network

    @classmethod
    def of(cls, network: Network, sides: Sides) -> "Assignment | None":
        """None if an edge is closed, or too dear for the auction."""
        if not sides.edges or not network.capacity.all() or network.max_abs_cost >= TIGHT_LIMIT:
            return None
        return cls(network=network, **vars(sides))

    @property
    def _optional_nodes(self) -> I64:
        return np.flatnonzero(np.repeat(self.optional, (self.rows, self.cols)))

    @property
    def _penalty(self) -> I64:
        penalty = np.zeros(self.rows + self.cols, np.int64)
        penalty[self._optional_nodes] = self.network.cost[self.edges :]
        return penalty

    @property
    def weight(self) -> I64:
        network, edges = self.network, slice(self.edges)
        if not network.cost[self.edges :].any():
            return network.cost[edges]
        penalty = self._penalty
        return network.cost[edges] - penalty[network.tail[edges]] - penalty[network.head[edges]]

    def flow(self, chosen: I64) -> I64:
        flow, is_out = np.zeros(self.network.arcs, np.int64), np.ones(self.network.nodes, np.bool_)
        is_out[self.network.tail[chosen]] = is_out[self.network.head[chosen]] = False
        flow[chosen], flow[self.edges :] = 1, is_out[self._optional_nodes]
        return flow

    def solution(self, chosen: I64, row_dual: I64, col_dual: I64) -> Solution:
        """The duals of an edge's ends add up to at most its `weight`."""
        dual = np.concatenate((row_dual, col_dual)) + self._penalty
        potential = np.zeros(self.network.nodes, np.int64)
        potential[: self.rows] = -dual[: self.rows]
        potential[self.rows : len(dual)] = dual[self.rows :]
        return Solution(self.flow(chosen), potential.clip(-COST_LIMIT, COST_LIMIT))
