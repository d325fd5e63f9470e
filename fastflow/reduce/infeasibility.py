"""The cut that proves that a flow problem has no solution."""

import numpy as np

from ..errors import TooFineError, TooMuchFlowError
from ..graph.failures import Cut, NoFlowError
from ..graph.network import Solution
from ..kernels.compiler.types import Mask
from ..problem.bounded_flow import BoundedFlow
from ..problem.columns.reading import NumericColumn
from ..problem.flows import FlowData
from ..runtime.run import Run
from ..support.sums import exact_sum
from .bounded import largest_shortfalls
from .floats.amount_rounds import AmountRounds, Check
from .floats.leeway import ShortCutError
from .steps.costed import CostedFlow
from .steps.driver import run_steps
from .steps.extension import Extension, sum_of
from .steps.twins import Twins
from .steps.wide_arcs import lift_wide_capacities


def violated_cut(
    data: FlowData, problem: BoundedFlow, failure: NoFlowError, run: Run, check: Check
) -> Cut:
    """`problem` is `data` with its supplies as stated, and with no free arcs."""
    if data.partial or data.surplus:
        optional = problem.supply > 0 if data.surplus else problem.supply != 0
        return _cut_for_any_choice(problem, optional, run, check)
    if isinstance(failure, ShortCutError) and not data.terminals:
        return _measured(problem, failure)
    if problem.precision is not None:
        raise TooFineError
    if total := exact_sum(problem.supply):
        return Cut(np.ones(problem.nodes, np.bool_), total)
    return min(largest_shortfalls(problem, run), key=lambda cut: int(cut.nodes.sum()))


def _measured(problem: BoundedFlow, failure: ShortCutError) -> Cut:
    nodes = failure.nodes
    leaving, entering = problem.crossing(nodes)
    if failure.is_surplus:
        across = -problem.capacity[leaving], problem.floor[entering]
    else:
        across = problem.capacity[entering], -problem.floor[leaving]
    return Cut(nodes, sum_of(np.concatenate((problem.supply[nodes], *across))))


def _cut_for_any_choice(problem: BoundedFlow, optional: Mask, run: Run, check: Check) -> Cut:
    """A cut that fails however much of the `optional` supplies and demands is used."""
    idle, feeder = Extension.feeder(problem, optional)
    circulation = feeder.applied_to(idle)
    if circulation.precision:
        cut = _float_cut(circulation, run, check)
    else:
        cut = next(cut for cut in largest_shortfalls(circulation, run) if not cut.nodes[-1])
    if not cut.shortfall:
        raise TooMuchFlowError
    return (
        Cut(~cut.nodes[:-1], -cut.shortfall)
        if cut.nodes[-1]
        else Cut(cut.nodes[:-1], cut.shortfall)
    )


def _float_cut(problem: BoundedFlow, run: Run, check: Check) -> Cut:
    free, twins = np.zeros(problem.arcs, np.int64), Twins.none(problem.arcs)

    def route(lifted: CostedFlow, _: object) -> Solution:
        return Solution(*AmountRounds(lifted.problem, free, run, check).route(free, None)[:2])

    try:
        run_steps(
            [lift_wide_capacities], CostedFlow(problem, NumericColumn(free), twins), None, route
        )
    except ShortCutError as failure:
        return _measured(problem, failure)
    raise TooFineError
