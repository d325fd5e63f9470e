"""The epsilon-scaling auction, for networks that are square assignments."""

from functools import partial

import numpy as np

from ..kernels import auction
from ..kernels.auction import Market
from ..kernels.types import DONE, I64, NONE, PAUSED, STUCK
from ..run import Run
from .cost_scaling import fine_bits
from .digraph import Digraph
from .feasibility import make_feasible
from .network import Network, NoFlowError, Solution
from .working_set import try_repair

PHASE_BITS = 3
PHASE_PASSES = 300  # or the diameter of a planar graph; a longer phase is a price war
FIRST_PHASE_SHARE = 0.2  # of that; a longer first phase suggests that no matching exists
REPAIR_PASSES = 12
SETTLED = 0.15  # of the rows: with this few changing column, the matching is nearly optimal


def is_assignment(network: Network) -> bool:
    """Whether the first half of the nodes each send one unit straight to the second half."""
    rows, supply = network.nodes // 2, network.supply
    return bool(
        network.arcs
        and (supply[:rows] == 1).all()
        and (supply[rows:] == -1).all()
        and network.tail.max() < rows <= network.head.min()
        and network.capacity.all()
        and network.dearest < 2**58
    )


def run_auction(network: Network, solution: Solution, run: Run) -> bool:
    """Returns whether `solution` is optimal; if not, it is the best start that was reached."""
    run.enter("auction")
    sale, next_try = _Sale(network, run), 0
    spread = sale.spread
    epsilons = [spread >> bits for bits in range(PHASE_BITS, spread.bit_length() - 1, PHASE_BITS)]
    for phase, epsilon in enumerate([*epsilons, 1]):
        run.phase("auction")
        run.report("epsilon", epsilon / 2**sale.fine, phase / (len(epsilons) + 1))
        before = sale.choice.copy()
        if not sale.sell_all(epsilon, test_feasibility=not phase):
            return False
        settled = np.count_nonzero(sale.choice != before) <= SETTLED * len(before)
        if epsilon == 1 or (settled and phase >= next_try):
            solution.become(sale.solution())
            if try_repair(network, solution, run, REPAIR_PASSES * (network.arcs + 1e4)):
                return True
            next_try = phase + 3
    return False


class _Sale:
    """Prices and owners, with costs shifted left by `fine` bits."""

    def __init__(self, network: Network, run: Run) -> None:
        self._network, self._run = network, run
        rows, self.fine = network.nodes // 2, fine_bits(network)
        self._graph = Digraph(rows, network.tail, network.head, network.cost << self.fine)
        self._market = Market(np.zeros(2 * rows, auction.COLUMN), np.zeros(rows + 1, np.int64))
        self._cheapest, self.choice = np.zeros(rows, np.int64), np.full(rows, NONE, np.uint32)
        self.spread = int(np.ptp(self._graph.weight))

    def sell_all(self, epsilon: int, test_feasibility: bool) -> bool:
        """One phase. Returns False if it turns into a price war, or prices leave their range."""
        network, run, counters = self._network, self._run, np.zeros(3, np.int64)
        state = self._graph.adjacency, self._market, epsilon
        patience = max(PHASE_PASSES, len(self.choice) ** 0.5) * (network.arcs + 1e3)
        auction.release_unhappy(*state, self._cheapest, self.choice, counters)

        def bid(budget: float) -> int:
            resume = partial(auction.bid, *state, self.spread, counters)
            if (status := run.drive(resume, counters, budget)) == STUCK:
                raise NoFlowError
            auction.survey_rows(state[0], self._market.columns, self._cheapest, self.choice)
            return status

        if test_feasibility:
            if (status := bid(FIRST_PHASE_SHARE * patience)) != PAUSED:
                return status == DONE
            make_feasible(network, self._flow(), run)
            run.phase("auction")
        return bid(patience) == DONE

    def solution(self) -> Solution:
        prices = self._market.columns["price"][len(self.choice) :]
        return Solution(self._flow(), -np.concatenate((self._cheapest, prices)) >> self.fine)

    def _flow(self) -> I64:
        flow = np.zeros(self._network.arcs, np.int64)
        flow[self._graph.arcs_at(self.choice[self.choice != NONE])] = 1
        return flow
