"""Which engine finishes a flow from a warm start. If it runs out of budget, the solve is cold."""

from ..engines.flow.locality import has_far_arcs
from ..engines.flow.working_set import finish_by_repair
from ..engines.simplex.primal import balance_on_free_arcs, network_simplex, suits_simplex
from ..graph.failures import RangeError
from ..graph.network import Network, Solution
from ..kernels.compiler.types import LONG_PATH, TIGHT_LIMIT
from ..runtime.run import Run
from ..support.sizes import PIVOT_PASSES, SOLVE_PASSES, START_WORK, TRIAL_PASSES
from .flow_traits import FlowCase
from .table import Row


def _budget(case: FlowCase, passes: int = SOLVE_PASSES) -> int:
    return passes * case.network.arcs + START_WORK


def _by_columns(case: FlowCase) -> bool:
    assert case.thin_engine is not None
    return case.thin_engine(case.network, case.solution, case.run, False)


def _by_repair(case: FlowCase) -> bool:
    return finish_by_repair(case.network, case.solution, case.run, _budget(case))


def _suits_primal(case: FlowCase) -> bool:
    """In a mesh, a cut through the free tree often leaves two large parts, which slows dual pivots.

    They also fill each arc that has turned negative, and rounded floats leave no room for that.
    """
    network = case.network
    if network.max_capacity > TIGHT_LIMIT // LONG_PATH and case.is_transport:
        return True
    spans = not case.is_small and suits_simplex(network, case.solution.flow)
    return spans and not (has_far_arcs(network) and case.expands)


def _by_simplex(case: FlowCase) -> bool:
    case.release_probe()
    balance_on_free_arcs(case.network, case.solution.flow)
    return network_simplex(case.network, case.solution, case.run, _budget(case, PIVOT_PASSES))


def _by_dual(case: FlowCase) -> bool:
    return case.probe.finish_by_pivots(_budget(case, TRIAL_PASSES), is_warm=True)


# fmt: off
WARM_TABLE: tuple[Row[FlowCase], ...] = (
    #   name                 when                                 run
    Row("warm columns",      lambda c: c.thin_engine is not None, _by_columns),
    Row("warm repair",       lambda c: c.network.is_narrow,       _by_repair),
    Row("warm simplex",      _suits_primal,                       _by_simplex),
    Row("warm dual simplex", lambda c: True,                      _by_dual),
)
# fmt: on


def resume(network: Network, solution: Solution, warm: Solution, run: Run) -> bool:
    """Only the first row that applies is tried. Unless it succeeds, `solution` is spoiled."""
    solution.become(warm)
    run.note_warm_start()
    case = FlowCase(network, solution, run)
    row = next(row for row in WARM_TABLE if row.when(case))
    with run.attempt(row.name):
        try:
            return row.run(case) or run.give_up("it is too far from the optimum")
        except RangeError:
            return run.give_up("potentials left the range")
