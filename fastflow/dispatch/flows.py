"""Which engines run on a network, and in what order. Choices follow counted work, never time."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np

from ..engines.auction.phases import run_auction
from ..engines.cmsv.scaling import solve_scaled
from ..engines.flow.cost_scaling import scale_costs
from ..engines.flow.locality import breadth_first
from ..engines.flow.max_flow import make_feasible
from ..engines.flow.repair import Repair
from ..engines.flow.taming import tame_potentials
from ..engines.ipm.interior_point import interior_point
from ..engines.simplex.as_matrix import solve_as_matrix
from ..engines.simplex.primal import network_simplex
from ..engines.simplex.shortlist import simplex_on_shortlist
from ..graph.failures import RangeError
from ..graph.network import Network, Solution
from ..runtime.run import Run
from .components import solve_components
from .flow_traits import FlowCase
from .table import NEXT, Row, run_table
from .warm import resume

Engine = Callable[[Network, Solution, Run], bool]


def _combinatorial(engine: Engine) -> Callable[[FlowCase], bool]:
    def run(case: FlowCase) -> bool:
        case.release_probe()
        return engine(case.network, case.solution, case.run)

    return run


def _interior(method: str, engine: Engine, case: FlowCase) -> bool:
    network, solution, run = case.network, case.solution, case.run
    run.note("methods", method)
    if not network.capacity.any():
        return run.give_up("no arc is open")
    is_scattered_mesh = case.is_scattered_mesh
    case.release_probe()
    with ExitStack() as forms:
        if is_scattered_mesh:
            run.enter("renumbering")
            network, solution = forms.enter_context(breadth_first(network, solution))
        if not network.capacity.all():
            network, solution = forms.enter_context(_open_arcs(network, solution))
        return engine(network, solution, run)


@contextmanager
def _open_arcs(network: Network, solution: Solution) -> Iterator[tuple[Network, Solution]]:
    """An interior point needs every arc to have an interior. `solution` follows at the end."""
    kept = np.flatnonzero(network.capacity)
    inner = Solution(solution.flow[kept], solution.potential)
    try:
        yield network.restricted(kept, solution.flow), inner
    finally:
        solution.flow[kept], solution.potential = inner.flow, inner.potential


def _any_flow(case: FlowCase) -> bool:
    make_feasible(case.network, case.solution.flow, case.run)
    case.solution.potential[:] = 0
    return True


def _auction(case: FlowCase) -> bool:
    assert case.assignment is not None
    return run_auction(case.assignment, case.solution, case.run)


def _thin(case: FlowCase) -> bool:
    assert case.thin_engine is not None
    return case.thin_engine(case.network, case.solution, case.run, True)


def _transport(case: FlowCase) -> bool:
    case.release_probe()
    given = case.network, case.solution, case.run
    return (case.fits_a_matrix and solve_as_matrix(*given)) or simplex_on_shortlist(*given)


def _probe(case: FlowCase) -> bool:
    return case.probe.finish(
        case.is_large_expander or case.has_long_tail or (case.is_small and case.suits_dual)
    )


def _dual(case: FlowCase) -> bool:
    return case.probe.finish_by_pivots(case.dual_allowance)


_scaling = _combinatorial(scale_costs)
_ipm, _cmsv = partial(_interior, "ipm", interior_point), partial(_interior, "cmsv", solve_scaled)
_simplex = _combinatorial(network_simplex)

# fmt: off
FLOW_TABLE: tuple[Row[FlowCase], ...] = (
    #   name               when                                  run            otherwise
    Row("asked for cmsv",  lambda c: c.run.method == "cmsv",     _cmsv,         "simplex"),
    Row("asked for ipm",   lambda c: c.run.method == "ipm",      _ipm,          "simplex"),
    Row("no costs",        lambda c: not c.network.max_abs_cost, _any_flow),
    Row("auction",         lambda c: c.is_large_assignment,      _auction,      NEXT),
    Row("few columns",     lambda c: c.thin_engine is not None,  _thin,         "dual simplex"),
    Row("shortlist",       lambda c: c.suits_shortlist,          _transport,    "simplex"),
    Row("dijkstra probe",  lambda c: c.suits_dijkstra,           _probe,        NEXT),
    Row("dual simplex",    lambda c: c.suits_pivots,             _dual,         NEXT),
    Row("cost scaling",    lambda c: c.suits_scaling,            _scaling,      "simplex"),
    Row("interior point",  lambda c: not c.suits_simplex,        _ipm,          "simplex"),
    Row("simplex",         lambda c: True,                       _simplex),
)
# fmt: on


def solve_network(
    network: Network, solution: Solution, run: Run, warm: Solution | None = None
) -> None:
    """Make the cold start `solution` optimal, or raise NoFlowError or RangeError."""
    run.pause()
    if run.executor is not None and solve_components(network, solution, run, warm, solve_network):
        return
    cold = solution.potential.copy()
    try:
        if not (warm and resume(network, solution, warm, run)):
            if warm:
                solution.become(Solution(np.zeros(network.arcs, np.int64), cold.copy()))
            if run.method in ("auto", "combinatorial"):
                run.note("methods", "combinatorial")
            run_table(FLOW_TABLE, FlowCase(network, solution, run), run)
        tame_potentials(network, solution, run)
    except RangeError:  # only Dijkstra from a cold start keeps potentials to real path lengths
        run.breakdown("potentials left the range; solving again by Dijkstra from a cold start")
        run.note("methods", "combinatorial")
        solution.become(Solution(np.zeros(network.arcs, np.int64), cold))
        with run.attempt("cold dijkstra"):
            Repair(network, solution, run).advance()
