"""Which engines run on a network, and in what order. Choices follow counted work, never time."""

from collections.abc import Callable

import numpy as np

from ..cmsv.scaling import solve_scaled
from ..run import Run
from .auction import is_assignment, run_auction
from .cost_scaling import scale_costs
from .interior_point import interior_point
from .network import Network, RangeError, Solution
from .probe import probe
from .repair import Repair
from .simplex import network_simplex

AUCTION_ARCS = 2_000  # below this, the probe solves an assignment outright
SIMPLEX_ARCS = 30_000  # below this, the simplex beats both cost scaling and the interior point

Engine = Callable[[Network, Solution, Run], bool]


def solve_network(network: Network, solution: Solution, run: Run, warm: Solution | None = None) -> None:
    """Make the cold start `solution` optimal, or raise NoFlowError or RangeError."""
    run.pause()
    cold = solution.copy()
    try:
        if warm:
            solution.become(warm)
            run.note("methods", "combinatorial")
            if _resume(network, solution, run):
                return
            solution.become(cold.copy())
        _run_method(network, solution, run)
    except RangeError:  # only Dijkstra from a cold start keeps potentials to real path lengths
        run.breakdown("potentials left the range; solving again by Dijkstra from a cold start")
        run.note("methods", "combinatorial")
        solution.become(cold)
        Repair(network, solution, run).advance()


def _resume(network: Network, solution: Solution, run: Run) -> bool:
    return Repair(network, solution, run).advance(30 * network.arcs + 1e5)


def _run_method(network: Network, solution: Solution, run: Run) -> None:
    if run.method in ("ipm", "cmsv"):
        run.note("methods", run.method)
        solved = _on_open_arcs(interior_point if run.method == "ipm" else solve_scaled, network, solution, run)
    else:
        run.note("methods", "combinatorial")
        solved = _by_counted_work(network, solution, run)
    if not solved:
        network_simplex(network, solution, run)


def _by_counted_work(network: Network, solution: Solution, run: Run) -> bool:
    if network.arcs >= AUCTION_ARCS and is_assignment(network) and run_auction(network, solution, run):
        return True
    verdict = probe(network, solution, run)
    if verdict.solved or network.arcs < SIMPLEX_ARCS:
        return verdict.solved
    if run.method == "combinatorial" or (verdict.expands and not network.is_narrow):
        solution.become(Solution.cold(network))
        return scale_costs(network, solution, run)
    run.note("methods", "ipm")
    return _on_open_arcs(interior_point, network, solution, run)


def _on_open_arcs(engine: Engine, network: Network, solution: Solution, run: Run) -> bool:
    """An interior point needs every arc to have an interior."""
    if network.capacity.all():
        return bool(network.arcs) and engine(network, solution, run)
    kept = np.flatnonzero(network.capacity)
    inner = Solution(solution.flow[kept], solution.potential)
    solved = _on_open_arcs(engine, network.restricted(kept, solution.flow), inner, run)
    solution.flow[kept], solution.potential = inner.flow, inner.potential
    return solved
