"""A dense transport given as arcs, by the shortlist method (Gottschlich and Schuhmacher, 2014).

The simplex solves on each node's cheapest arcs, a scan of all arcs finds those of negative reduced
cost, and the list is extended. Arcs off the list are empty. The list only grows, so the rounds
cannot cycle. Each round costs O(m), plus pivots on O(n) arcs.
"""

import numpy as np

from ...graph.network import Network, Solution
from ...graph.pairs import union
from ...kernels.compiler.types import I64, NONE, Mask
from ...kernels.flow import shortlist
from ...runtime.run import Run
from ...support.sizes import PIVOT_PASSES, SOLVE_PASSES
from ..flow.max_flow import make_feasible
from ..flow.probe import Probe
from ..shortlists import LARGEST_SHARE, solve_and_extend
from .primal import network_simplex


def simplex_on_shortlist(network: Network, solution: Solution, run: Run) -> bool:
    """Returns whether `solution` is optimal. If not, it is feasible."""
    run.enter("simplex")
    closed = network.capacity == 0
    nominated = _nominate(network, solution, closed)[0]
    _start_greedily(network, solution, nominated, run)
    listed, solve_on = union(nominated, np.flatnonzero(solution.flow != 0)), _solve_first

    def solve() -> bool:
        if len(listed) > LARGEST_SHARE * network.arcs:
            return False
        solve_on(listed, network, solution, run)
        return True

    def extend(_: int) -> int:
        nonlocal listed, solve_on
        closed[listed] = True
        nominated, is_optimal = _nominate(network, solution, closed)
        listed, solve_on = np.concatenate((nominated, listed)), _solve_on
        return 0 if is_optimal else len(nominated)

    is_optimal = solve_and_extend(solve, extend, run, SOLVE_PASSES)
    return is_optimal or run.give_up("the shortlist keeps growing")


def _nominate(network: Network, solution: Solution, closed: Mask) -> tuple[I64, bool]:
    """Each node's best arcs among those not closed, and whether none of them is worth using."""
    entries = shortlist.CLASSES * network.nodes
    least, best = np.empty(entries, np.int64), np.empty(entries, np.uint32)
    parts = network.tail, network.head, network.cost, solution.potential
    lowest = shortlist.nominate_arcs(*parts, closed, least, best)
    return union(best[best != NONE].astype(np.int64)), lowest >= 0


def _start_greedily(network: Network, solution: Solution, nominated: I64, run: Run) -> None:
    """Cheap arcs first. On a complete transport problem, this leaves no maximum flow to find."""
    flow, excess = solution.flow, network.excess(solution.flow)
    by_cost = nominated[network.cost[nominated].argsort(kind="stable")].astype(np.uint32)
    for order in (by_cost, np.arange(network.arcs, dtype=np.uint32)):
        shortlist.send_directly(network.tail, network.head, network.capacity, order, flow, excess)
    if excess.any():
        make_feasible(network, flow, run)


def _solve_first(listed: I64, network: Network, solution: Solution, run: Run) -> None:
    """The dual simplex is the quicker from no flow. If it gives up, the greedy flow stays."""
    inner = Solution(np.zeros(len(listed), np.int64), solution.potential)
    probe = Probe(network.on_arcs(listed, network.supply), inner, run)
    with run.attempt("first shortlist"):
        if not probe.finish_by_pivots(PIVOT_PASSES * len(listed)):
            return _solve_on(listed, network, solution, run)
    solution.flow[listed], solution.potential = inner.flow, inner.potential


def _solve_on(listed: I64, network: Network, solution: Solution, run: Run) -> None:
    inner = Solution(solution.flow[listed], solution.potential)
    network_simplex(network.restricted(listed, solution.flow), inner, run)
    solution.flow[listed], solution.potential = inner.flow, inner.potential
