"""A flow problem of any kind, down to one with exact supplies and back."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError, TooMuchFlowError
from ..graph.failures import CutError, NoFlowError
from ..graph.network import Solution
from ..kernels.compiler.types import F64, Mask
from ..problem.bounded_flow import BoundedFlow
from ..problem.columns.amounts import LARGEST_AMOUNT
from ..problem.columns.reading import EPSILON, LEAST_ERROR
from ..problem.flows import FlowData
from ..runtime.run import Run, without_state
from ..support.sums import float_dot
from .floats.amount_rounds import Check
from .floats.least_potentials import least_potentials
from .floats.ledger import SETTLED
from .floats.rounds import solve_in_rounds
from .infeasibility import violated_cut
from .plain_max_flow import plain_max_flow
from .steps.costed import CostedFlow, Optimum
from .steps.decimals import in_decimal_units
from .steps.driver import Reduction, Step, run_steps
from .steps.extension import Extension, sum_of
from .steps.free_arcs import split_free_arcs
from .steps.most_flow import route_maximum, route_partial
from .steps.twins import Twins
from .steps.wide_arcs import lift_wide_capacities


@dataclass(frozen=True, kw_only=True)
class FlowAnswer:
    """In the caller's units. If all is integers, `cost` and `value` are left to the checker."""

    flow: np.ndarray
    potential: np.ndarray
    cut: Mask | None
    cost: float | None
    value: float | None
    error: float


def optimal_flow(data: FlowData, start: Solution | None, run: Run, check: Check) -> FlowAnswer:
    """Raises CutError, CycleError or OpenPathError if there is none."""
    if answer := _without_costs(data, run):
        return answer
    reductions, twins = _reductions(data, run, check), Twins.none(len(data.tail))
    solve = partial(solve_in_rounds, run=run, check=check)
    if data.amounts.are_whole:
        try:
            in_integers = CostedFlow(data.in_integers, data.cost, twins)
            return _answer(data, run_steps(reductions, in_integers, start, solve))
        except TooMuchFlowError:
            if not data.amounts.has_floats:
                raise
    in_floats = CostedFlow(data.in_floats, data.cost, twins)
    return _answer(data, run_steps(reductions, in_floats, start, solve))


def _reductions(data: FlowData, run: Run, check: Check) -> list[Reduction]:
    supplies_must_move = not (data.partial or data.surplus)
    return [
        partial(in_decimal_units, data=data),
        partial(split_free_arcs, free=data.amounts.free, supplies_must_move=supplies_must_move),
        partial(_with_stated_supplies, data=data, run=run, check=check),
        partial(_make_supplies_exact, data=data, run=run),
        lift_wide_capacities,
    ]


def _with_stated_supplies(given: CostedFlow, data: FlowData, run: Run, check: Check) -> Step:
    """Changes nothing. A flow's value and an infeasible cut are measured on this problem."""

    def finish(optimum: Optimum) -> Optimum:
        if optimum.flow.dtype != np.float64:
            return optimum
        return replace(optimum, value=_value(data, given.problem, optimum.flow))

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


def _without_costs(data: FlowData, run: Run) -> FlowAnswer | None:
    cost, is_combinatorial = data.cost, run.method in ("auto", "combinatorial")
    if not (data.terminals and is_combinatorial) or cost.is_float or data.amounts.has_floats:
        return None
    if cost.values.any():
        return None
    if not (found := plain_max_flow(data.in_integers, cost.values, *data.terminals, run)):
        return None
    potential = np.zeros(data.nodes.count, np.int64)
    return FlowAnswer(
        flow=found[0], potential=potential, cut=found[1], cost=None, value=None, error=0.0
    )


def _answer(data: FlowData, optimum: Optimum) -> FlowAnswer:
    flow, cost = optimum.flow, None
    if flow.dtype == np.float64:
        flow = _within_given_bounds(flow, data)
    if optimum.exact_cost is not None:
        cost = float(optimum.exact_cost)
    elif flow.dtype == np.float64 or data.cost.is_float:
        cost = float_dot(data.cost.values, flow)
    return FlowAnswer(
        flow=flow,
        potential=optimum.potential,
        cut=optimum.cut,
        cost=cost,
        value=optimum.value,
        error=optimum.error,
    )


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
    if np.abs(flow).max(initial=0) >= LARGEST_AMOUNT / 10:
        arc = int(np.abs(flow).argmax())
        raise InputError(f"the flow on arc {arc} passes the limit of 1e199; give it a lower bound")
    return flow.clip(data.in_floats.floor, data.in_floats.capacity)


def with_least_potentials(data: FlowData, answer: FlowAnswer, run: Run) -> FlowAnswer:
    """For an answer whose float potentials are too coarse to prove it."""
    problem, flow, nodes = data.in_floats, answer.flow, data.nodes.count
    bounds = data.in_integers if flow.dtype == np.int64 else problem
    dust = 0 if flow.dtype == np.int64 else 4 * EPSILON * np.abs(flow)
    rising, falling = flow + dust < bounds.capacity, flow - dust > bounds.floor
    cost = data.cost.as_floats
    arcs = [
        (problem.tail[rising], problem.head[rising], cost.values[rising]),
        (problem.head[falling], problem.tail[falling], -cost.values[falling]),
    ]
    inside = np.ones(nodes, np.bool_) if data.surplus else answer.cut
    if inside is not None:
        arcs += _arcs_of_choice(data, flow, inside)
    tail, head, weight = map(np.concatenate, zip(*arcs, strict=True))
    potential = least_potentials(
        nodes + 2, tail, head, cost.with_values(weight), nodes if data.surplus else None, run
    )
    return replace(answer, potential=potential[:nodes])


def _imbalance_from_rounding(problem: BoundedFlow, flow: np.ndarray) -> F64:
    assert problem.precision is not None
    share = LEAST_ERROR + problem.precision.lower * (flow == problem.floor)
    share += problem.precision.capacity * (flow == problem.capacity)
    error = SETTLED * share * np.abs(flow)
    return np.add(*(np.bincount(end, error, problem.nodes) for end in (problem.tail, problem.head)))


def _arcs_of_choice(data: FlowData, flow: np.ndarray, inside: Mask) -> list[tuple[Any, ...]]:
    """The residual arcs to and from one node that feeds the sources, and one for the sinks."""
    nodes, supply = data.nodes.count, data.in_floats.supply.copy()
    if data.terminals:
        supply[data.terminals[0]], supply[data.terminals[1]] = np.inf, -np.inf
    sent, taken = (np.bincount(end, flow, nodes) for end in (data.tail, data.head))
    served, dust = np.sign(supply) * (sent - taken), _imbalance_from_rounding(data.in_floats, flow)
    is_served, is_waiting = served > dust, served < np.abs(supply) - dust
    feeder, drain = np.full((2, nodes), [[nodes], [nodes + 1]], np.uint32)
    everyone, free = np.arange(nodes, dtype=np.uint32), np.zeros(nodes)
    ways = (
        (feeder, everyone, (supply > 0) & is_waiting & inside),
        (everyone, feeder, (supply > 0) & is_served),
        (everyone, drain, (supply < 0) & is_waiting & ~inside),
        (drain, everyone, (supply < 0) & is_served),
    )
    return [(tail[kept], head[kept], free[kept]) for tail, head, kept in ways]
