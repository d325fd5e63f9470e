"""Rows or columns as an auction's bidders, with the prices and owners of the other side."""

from collections.abc import Callable

import numpy as np

from ...graph.digraph import Digraph
from ...kernels.compiler.types import I64, NONE, U32
from ...kernels.flow import auction
from ...runtime.run import Run
from ...runtime.team import in_two
from ...support.lazy import cached_property
from .bid_queue import BidQueue


class AuctionSide:
    def __init__(
        self, graph: Callable[[], Digraph], shape: tuple[int, int], reserve: int, run: Run
    ) -> None:
        """`shape` counts the bidders and the goods. None of them pays `reserve` or more."""
        self._make_graph, self.reserve, self._run = graph, reserve, run
        self.size, self._good_count = shape

    @cached_property
    def goods(self) -> auction.Goods:
        return np.zeros(self._good_count, auction.GOOD)

    @cached_property
    def graph(self) -> Digraph:
        return self._make_graph()

    @cached_property
    def queue(self) -> BidQueue:
        return BidQueue(self.graph.adjacency, self.goods, self._run)

    def release_graph(self) -> None:
        vars(self).pop("graph", None)
        vars(self).pop("queue", None)

    def survey(self) -> tuple[I64, U32]:
        """Each bidder's cheapest weight plus price, and the slot that it holds or NONE."""
        graph, goods, bidders = self.graph.adjacency, self.goods, self.size
        cheapest, choice = np.empty(bidders, np.int64), np.empty(bidders, np.uint32)

        def survey(part: slice) -> None:
            own = graph._replace(first=graph.first[part.start :])
            auction.survey_bidders(own, goods, cheapest[part], choice[part])

        self._run.team.for_size(len(graph.head)).map(survey, in_two(bidders))
        return np.minimum(cheapest, self.reserve, out=cheapest), choice

    def edges_of(self, choice: U32) -> I64:
        return self.graph.arcs_at(choice[choice != NONE])

    def release_all(self) -> None:
        self.goods["owner"] = auction.NOBODY
        first = self.graph.adjacency.first
        self.queue.waiting = first[:-1].astype(np.int64) << 32 | first[1:]

    def release_unhappy(self, epsilon: int) -> None:
        cheapest, choice = self.survey()
        state, unhappy = (self.graph.adjacency, self.goods), np.empty_like(cheapest)
        count = auction.release_unhappy(*state, epsilon, cheapest, choice, unhappy)
        self.queue.waiting = unhappy[:count]

    def waiting(self) -> I64:
        """Their numbers. Each must have an arc."""
        begins = (self.queue.waiting >> 32).astype(np.uint32)
        return self.graph.adjacency.first.searchsorted(begins)

    def take_over(self, other: "AuctionSide") -> None:
        """The same pairs seen from this side, at prices that make each pair's sum 0."""
        state = other.graph.adjacency, other.goods, other.survey()[1]
        auction.swap_roles(*state, self.graph.adjacency.first, self.goods)
