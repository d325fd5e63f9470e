"""A flow problem of any kind, down to one with exact supplies and back."""

from functools import partial

import numpy as np

from ..errors import InputError, TooMuchFlowError
from ..graph.failures import CutError, NoFlowError
from ..graph.network import Solution
from ..kernels.check.rule import EPSILON, measure_below
from ..kernels.compiler.types import F64
from ..problem.bounded_flow import BoundedFlow
from ..problem.columns.amounts import LARGEST_AMOUNT
from ..problem.flows import FlowData
from ..runtime.run import Run, without_state
from .floats.amount_rounds import Check
from .floats.rounds import solve_in_rounds, without_rounds
from .infeasibility import violated_cut
from .steps.costed import CostedFlow, Optimum
from .steps.driver import Reduction, Step, run_steps
from .steps.extension import Extension, sum_of
from .steps.float_pivots import by_float_pivots
from .steps.free_arcs import split_free_arcs
from .steps.idle_cycles import without_idle_cycles
from .steps.most_flow import route_maximum, route_partial
from .steps.twins import Twins
from .steps.units import from_units
from .steps.wide_arcs import lift_wide_capacities


def optimal_flow(
    data: FlowData, start: Solution | None, run: Run, check: Check, in_floats: bool = False
) -> Optimum:
    """In the caller's units. Raises CutError, CycleError or OpenPathError if there is none.

    If it may be solved `in_floats`, rounding may spoil the proof.
    """
    reductions: list[Reduction] = [
        partial(from_units, data=data),
        partial(without_idle_cycles, data=data, run=run),
        partial(split_free_arcs, data=data),
        partial(_with_stated_supplies, data=data, run=run, check=check),
        partial(_make_supplies_exact, data=data, run=run),
        *([partial(by_float_pivots, run=run)] if in_floats else []),
        lift_wide_capacities,
        partial(without_rounds, run=run, is_warm=start is not None),
    ]
    twins, has_twins = Twins.none(len(data.tail)), bool(data.origin and data.origin.has_twins)
    solve = partial(solve_in_rounds, run=run, check=check, has_twins=has_twins)
    if data.amounts.per_unit:
        try:
            return run_steps(
                reductions, CostedFlow(data.in_integers, data.cost, twins), start, solve
            )
        except TooMuchFlowError:
            if not data.amounts.has_floats:
                raise
    places = data.amounts.places
    problem = data.amounts.as_floats(data.tail, data.head, places) if places else data.in_floats
    optimum = run_steps(reductions, CostedFlow(problem, data.cost, twins), start, solve)
    optimum.flow = _within_given_bounds(optimum.flow, data)
    return optimum


def _with_stated_supplies(given: CostedFlow, data: FlowData, run: Run, check: Check) -> Step:
    """Changes nothing. A flow's value and an infeasible cut are measured on this problem."""

    def finish(optimum: Optimum) -> Optimum:
        if optimum.flow.dtype != np.float64:
            return optimum
        optimum.value = _value(data, given.problem, optimum.flow)
        return optimum

    def explain(failure: Exception) -> Exception:
        if not isinstance(failure, NoFlowError):
            return failure
        with without_state():
            return CutError(violated_cut(data, given.problem, failure, run, check))

    return Step(given, finish=finish, explain=explain)


def _make_supplies_exact(given: CostedFlow, data: FlowData, run: Run) -> Step | None:
    if data.terminals:
        return route_maximum(given, *data.terminals, run)
    if data.surplus:
        idle, feeder = Extension.feeder(given.problem, given.problem.supply > 0)
        return feeder.step(given._replace(problem=idle))
    return route_partial(given, run) if data.partial else None


def _value(data: FlowData, problem: BoundedFlow, flow: F64) -> float:
    is_source = problem.supply > 0
    if data.terminals:
        is_source[data.terminals[0]] = True
    elif data.surplus:
        return sum_of(-problem.supply[problem.supply < 0])
    elif not data.partial:
        return sum_of(problem.supply[is_source])
    return sum_of(np.concatenate((flow[is_source[problem.tail]], -flow[is_source[problem.head]])))


def _within_given_bounds(flow: F64, data: FlowData) -> F64:
    if measure_below(flow, np.inf)[1] >= LARGEST_AMOUNT / 10:
        arc = int(np.abs(flow).argmax())
        raise InputError(f"the flow on arc {arc} passes the limit of 1e199; give it a lower bound")
    if data.amounts.places:  # a bound too large to be exact in decimal units comes back rounded
        for bound in (data.in_floats.floor, data.in_floats.capacity):
            flow = np.where(np.abs(flow - bound) <= 2 * EPSILON * np.abs(flow), bound, flow)
    return flow
