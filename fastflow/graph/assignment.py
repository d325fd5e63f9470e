"""Recognise a network that is an assignment, and translate an answer back to it.

Rows come first and send one unit each, straight to columns that take one each. A last node may be
a hub, with an arc from every row or to every column or both: those may then stay out, at that
arc's cost. Taking these penalties off the weights makes staying out free.
"""

from dataclasses import dataclass

import numpy as np

from ..kernels.types import COST_LIMIT, I64
from .network import Network, Solution


@dataclass(frozen=True)
class Assignment:
    network: Network
    rows: int
    cols: int
    edges: int  # the hub's arcs follow, in node order
    optional: tuple[bool, bool]  # whether rows, and whether columns, may stay out

    @classmethod
    def of(cls, network: Network) -> "Assignment | None":
        supply, tail, head = network.supply, network.tail, network.head
        if not network.arcs or supply[0] != 1 or np.abs(supply[:-1]).max() > 1:
            return None
        rows, last = int(np.count_nonzero(supply[:-1] > 0)), network.nodes - 1
        if not ((supply[:rows] == 1).all() and (supply[rows:last] == -1).all()):
            return None
        if not network.capacity.all() or network.dearest >= 2**58:
            return None
        if supply[last] == -1 and tail.max() < rows <= head.min():
            return cls(network, rows, rows, network.arcs, (False, False))
        cols, optional = last - rows, (bool((head == last).any()), bool(tail[-1] == last))
        edges = network.arcs - optional[0] * rows - optional[1] * cols
        found = cls(network, rows, cols, edges, optional)
        return found if found._has_hub() else None

    def _has_hub(self) -> bool:
        network, edges, nodes = self.network, self.edges, self._optional_nodes
        tail, head, hub = network.tail, network.head, network.nodes - 1
        return bool(
            edges > 0
            and tail[:edges].max() < self.rows <= head[:edges].min()
            and head[:edges].max() < hub
            and (tail[edges:] == np.where(nodes < self.rows, nodes, hub)).all()
            and (head[edges:] == np.where(nodes < self.rows, hub, nodes)).all()
        )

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
        if not (penalty := self._penalty).any():
            return network.cost[edges]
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
