"""The epsilon-scaling auction, for networks that are square assignments."""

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
    rows, fine = network.nodes // 2, fine_bits(network)
    graph = Digraph(rows, network.tail, network.head, network.cost << fine)
    owner, choice = np.full(2 * rows, NONE, np.uint32), np.full(rows, NONE, np.uint32)
    market = Market(np.zeros(2 * rows, np.int64), owner, choice, np.zeros(rows + 1, np.uint32))
    cheapest, counters = np.empty(rows, np.int64), np.zeros(3, np.int64)
    spread = int(np.ptp(graph.weight))
    epsilons = [
        spread >> bits for bits in range(PHASE_BITS, spread.bit_length() - 1, PHASE_BITS)
    ] + [1]
    next_try, patience = 0, max(PHASE_PASSES, rows**0.5) * (network.arcs + 1e3)
    for phase, epsilon in enumerate(epsilons):
        run.phase("auction")
        run.report("epsilon", epsilon / 2**fine, phase / len(epsilons))
        before = choice.copy()
        auction.release_unhappy(graph.adjacency, market, epsilon, cheapest, counters)

        def bid(until: int, epsilon: int = epsilon) -> int:
            return auction.bid(graph.adjacency, market, epsilon, spread, 0, counters, until)

        status = run.drive(bid, counters, patience if phase else FIRST_PHASE_SHARE * patience)
        if status == STUCK:
            raise NoFlowError
        if status == PAUSED and not phase:
            make_feasible(network, _flow(graph, market), run)
            run.phase("auction")
            status = run.drive(bid, counters, patience)
        if status != DONE:
            return False
        if epsilon == 1 or (
            np.count_nonzero(choice != before) <= SETTLED * rows and phase >= next_try
        ):
            auction.release_unhappy(graph.adjacency, market, epsilon, cheapest, counters)
            solution.become(
                Solution(
                    _flow(graph, market), -np.concatenate((cheapest, market.price[rows:])) >> fine
                )
            )
            if try_repair(network, solution, run, REPAIR_PASSES * (network.arcs + 1e4)):
                return True
            next_try = phase + 3
    return False


def _flow(graph: Digraph, market: Market) -> I64:
    flow = np.zeros(len(graph.tail), np.int64)
    flow[graph.arcs_at(market.choice[market.choice != NONE])] = 1
    return flow
