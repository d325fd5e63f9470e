"""Which engines run on a network, and in what order. Choices follow counted work, never time."""

from ..run import Run
from .interior_point import interior_point
from .network import Network, RangeError, Solution
from .repair import Repair
from .simplex import network_simplex


def solve_network(network: Network, solution: Solution, run: Run, warm: Solution | None = None) -> None:
    """Make the cold start `solution` optimal, or raise NoFlowError or RangeError."""
    run.pause()
    cold_potential = solution.potential.copy()
    try:
        if warm:
            solution.become(warm)
        _run_method(network, solution, run, warm is not None)
    except RangeError:  # only Dijkstra from a cold start keeps potentials to real path lengths
        run.breakdown("potentials left the range; solving again by Dijkstra from a cold start")
        run.note("methods", "combinatorial")
        solution.potential = cold_potential
        solution.flow.fill(0)
        Repair(network, solution, run).advance()


def _run_method(network: Network, solution: Solution, run: Run, warm: bool) -> None:
    if run.method != "ipm" or warm:
        run.note("methods", "combinatorial")
        if _probe(network, solution, run):
            return
    if run.method != "combinatorial":
        run.note("methods", "ipm")
        if interior_point(network, solution, run):
            return
    network_simplex(network, solution, run)


def _probe(network: Network, solution: Solution, run: Run) -> bool:
    repair = Repair(network, solution, run)
    if repair.advance(25 * network.arcs + 1e5):
        return True
    repair.store_flow()
    return False
