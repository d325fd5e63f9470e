"""Which engines run on a network, and in what order. Choices follow counted work, never time."""

from collections.abc import Callable

import numpy as np

from ..engines.auction import run_auction
from ..engines.cmsv.scaling import solve_scaled
from ..engines.cost_scaling import scale_costs
from ..engines.ipm.interior_point import interior_point
from ..engines.probe import is_expander, probe
from ..engines.shortlist import simplex_on_shortlist
from ..engines.simplex import balance_on_free_arcs, network_simplex, suits_simplex
from ..graph.assignment import Assignment
from ..graph.network import Network, RangeError, Solution
from ..primitives.repair import Repair
from ..primitives.taming import tame_potentials
from ..primitives.working_set import finish_by_repair
from ..runtime.run import Run
from .components import solve_components

AUCTION_ARCS = 2_000  # below this, the probe solves an assignment outright
SIMPLEX_NODES = 4_000  # below this, the simplex beats both cost scaling and the interior point
DENSE, SHORTLIST_ARCS = 40, 20_000  # arcs a node, and in all
FULL_ARCS = 4  # a node; with more, cost scaling beats the simplex
SCALING_ARCS = 2_000  # below this, the simplex runs however many arcs fill
WARM_PASSES = 60  # over the arcs

Engine = Callable[[Network, Solution, Run], bool]


def solve_network(
    network: Network, solution: Solution, run: Run, warm: Solution | None = None
) -> None:
    """Make the cold start `solution` optimal, or raise NoFlowError or RangeError."""
    run.pause()
    if run.executor is not None and solve_components(network, solution, run, warm, solve_network):
        return
    cold = solution.potential.copy()
    try:
        if warm:
            solution.become(warm)
            run.note_warm_start()
            if not _resume(network, solution, run):
                solution.become(Solution(np.zeros(network.arcs, np.int64), cold.copy()))
                _run_method(network, solution, run)
        else:
            _run_method(network, solution, run)
        tame_potentials(network, solution, run)
    except RangeError:  # only Dijkstra from a cold start keeps potentials to real path lengths
        run.breakdown("potentials left the range; solving again by Dijkstra from a cold start")
        run.note("methods", "combinatorial")
        solution.become(Solution(np.zeros(network.arcs, np.int64), cold))
        Repair(network, solution, run).advance()


def _resume(network: Network, solution: Solution, run: Run) -> bool:
    """Finish from a warm start, unless that takes as much work as starting anew."""
    budget = WARM_PASSES * network.arcs + 1e5
    try:
        if suits_simplex(network, solution.flow):
            balance_on_free_arcs(network, solution.flow)
            return network_simplex(network, solution, run, 4 * budget)
        return finish_by_repair(network, solution, run, budget)
    except RangeError:
        return False


def _run_method(network: Network, solution: Solution, run: Run) -> None:
    if run.method in ("ipm", "cmsv"):
        run.note("methods", run.method)
        solved = _on_open_arcs(
            interior_point if run.method == "ipm" else solve_scaled, network, solution, run
        )
    else:
        run.note("methods", "combinatorial")
        solved = _by_counted_work(network, solution, run)
    if not solved:
        network_simplex(network, solution, run)


def _by_counted_work(network: Network, solution: Solution, run: Run) -> bool:
    assignment = Assignment.of(network) if network.arcs >= AUCTION_ARCS else None
    if assignment and run_auction(assignment, solution, run):
        return True
    is_small = network.nodes <= SIMPLEX_NODES
    crowded = np.count_nonzero(network.supply) > network.nodes / 4
    dense = crowded and network.arcs >= max(DENSE * network.nodes, SHORTLIST_ARCS)
    if dense and (is_small or network.nodes**2 <= DENSE * network.arcs):
        engine = scale_costs if _fills_many_arcs(network, solution) else simplex_on_shortlist
        return engine(network, solution, run)
    expands = not is_small and is_expander(network)
    # With no hub to absorb them, the last of many imbalances would each search all of an expander.
    if not (expands and crowded and network.hub < 0) and probe(network, solution, run, expands):
        return True
    if is_small:
        return _fills_many_arcs(network, solution) and scale_costs(network, solution, run)
    if run.method == "combinatorial" or (
        (dense or (expands and not crowded)) and not network.is_narrow
    ):
        return scale_costs(network, solution, run)
    run.note("methods", "ipm")
    return _on_open_arcs(interior_point, network, solution, run)


def _fills_many_arcs(network: Network, solution: Solution) -> bool:
    """A guess from the negative arcs and the typical capacity. Each full arc costs many pivots."""
    many = FULL_ARCS * network.nodes
    if network.arcs < max(many, SCALING_ARCS):
        return False
    sample = network.capacity[:: network.arcs // 1000 | 1]
    typical = np.median(np.append(sample[sample > 0], 1))
    negative = np.count_nonzero(network.reduced_cost(solution.potential) < 0)
    return bool(negative + network.supply.clip(0).sum() / typical > many)


def _on_open_arcs(engine: Engine, network: Network, solution: Solution, run: Run) -> bool:
    """An interior point needs every arc to have an interior."""
    if network.capacity.all():
        return bool(network.arcs) and engine(network, solution, run)
    kept = np.flatnonzero(network.capacity)
    inner = Solution(solution.flow[kept], solution.potential)
    solved = _on_open_arcs(engine, network.restricted(kept, solution.flow), inner, run)
    solution.flow[kept], solution.potential = inner.flow, inner.potential
    return solved
