"""A flow problem of any kind, down to one with exact supplies and back."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError, TooFineError, TooMuchFlowError
from ..graph.failures import CycleError, NoFlowError
from ..kernels.compiler.types import F64, I64, Mask
from ..problem.bounded_flow import BoundedFlow
from ..problem.columns.amounts import LARGEST_AMOUNT
from ..problem.columns.reading import EPSILON, LEAST_ERROR
from ..problem.flows import FlowData
from ..runtime.run import OutOfTimeError, Run, Start
from ..support.sums import float_dot
from .bounded import Cut, largest_shortfalls, proof_of_infeasibility
from .floats.amount_rounds import AmountRounds, Check
from .floats.least_potentials import least_potentials
from .floats.ledger import SETTLED
from .floats.leeway import ShortCutError
from .optimum import Optimum, solve_reduction
from .plain_max_flow import plain_max_flow
from .steps.extension import Extension, sum_of
from .steps.free_arcs import Twins
from .steps.most_flow import (
    Reduction,
    guess_full_terminals,
    lowered_inside,
    reduce_max_flow,
    reduce_partial,
)
from .steps.wide_arcs import solve_within_reach


class CutError(Exception):
    """No flow exists, as this cut proves in the caller's units."""

    def __init__(self, cut: Cut) -> None:
        self.cut = cut


class SignedCycleError(Exception):
    """A negative cycle of unlimited arcs. Those with the sign -1 are crossed backward."""

    def __init__(self, arcs: I64, signs: I64) -> None:
        self.arcs, self.signs = arcs, signs


@dataclass(frozen=True, kw_only=True)
class FlowAnswer:
    """In the caller's units. If all is integers, `cost` and `value` are left to the checker."""

    flow: np.ndarray
    potential: np.ndarray
    cut: Mask | None
    cost: float | None
    value: float | None
    error: float


def optimal_flow(data: FlowData, start: Start | None, run: Run, check: Check) -> FlowAnswer:
    """Raises CutError, SignedCycleError or OpenPathError if there is none."""
    if answer := _without_costs(data, run):
        return answer
    if data.amounts.are_whole:
        try:
            return _FlowReduction(data, data.in_integers, 0).solve(start, run, check)
        except TooMuchFlowError:
            if not data.amounts.has_floats:
                raise
    places = data.amounts.places
    problem = data.amounts.as_floats(data.tail, data.head, places) if places else data.in_floats
    return _FlowReduction(data, problem, places).solve(start, run, check)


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


class _FlowReduction:
    """`problem` is `data` with its amounts in units of 10^-places."""

    def __init__(self, data: FlowData, problem: BoundedFlow, places: int) -> None:
        self._data, self._per_unit = data, 10**places
        self._twins = Twins.of(problem, supplies_must_move=not (data.partial or data.surplus))
        self._problem = self._twins.split(problem, data.amounts.free)
        self._cost = data.cost.with_values(self._twins.costs(data.cost.values))

    def solve(self, start: Start | None, run: Run, check: Check) -> FlowAnswer:
        twins = self._twins
        if start and start.flow is not None:
            flow = start.flow * float(self._per_unit) if self._per_unit > 1 else start.flow
            start = Start(start.potential, twins.parted(flow))
        try:
            reduction, optimum = self._optimum(start, run, check)
        except NoFlowError as failure:
            raise CutError(self._proof(failure, run, check)) from None
        except CycleError as cycle:
            raise SignedCycleError(*twins.given_arcs(cycle.arcs)) from None
        except OutOfTimeError as stop:
            if stop.state and stop.state.flow is not None:
                stop.state = Start(stop.state.potential, self._given_flow(stop.state.flow))
            raise
        return self._answer(optimum, reduction.inside)

    def _optimum(self, start: Start | None, run: Run, check: Check) -> tuple[Reduction, Optimum]:
        def solved(reduction: Reduction) -> tuple[Reduction, Optimum]:
            return reduction, solve_reduction(reduction, self._cost, start, run, check, self._twins)

        terminals = self._data.terminals
        if terminals and (guess := guess_full_terminals(self._problem, *terminals)):
            with contextlib.suppress(NoFlowError):
                return solved(guess)
        return solved(self._reduction(run))

    def _reduction(self, run: Run) -> Reduction:
        data, problem = self._data, self._problem
        if data.terminals:
            return reduce_max_flow(problem, *data.terminals, run)
        if data.surplus:
            return Reduction(*Extension.feeder(problem, problem.supply > 0))
        return reduce_partial(problem, run) if data.partial else Reduction(problem)

    def _given_flow(self, flow: np.ndarray) -> np.ndarray:
        flow = self._twins.netted(flow)[: self._twins.arcs]
        return flow / self._per_unit if self._per_unit > 1 else flow

    def _answer(self, optimum: Optimum, inside: Mask | None) -> FlowAnswer:
        data, potential = self._data, optimum.potential
        if inside is not None:
            potential = lowered_inside(self._problem, self._cost.values, potential, inside)
        flow, cost, value = self._given_flow(optimum.flow), None, None
        if flow.dtype == np.float64:
            flow = _within_given_bounds(flow, data)
            value = self._value(optimum.flow) / self._per_unit
        if optimum.exact_cost is not None:
            cost = float(optimum.exact_cost / self._per_unit)
        elif flow.dtype == np.float64 or data.cost.is_float:
            cost = float_dot(data.cost.values, flow)
        error = optimum.error / self._per_unit
        return FlowAnswer(
            flow=flow, potential=potential, cut=inside, cost=cost, value=value, error=error
        )

    def _value(self, flow: F64) -> float:
        data, problem = self._data, self._problem
        is_source = problem.supply > 0
        if data.terminals:
            is_source[data.terminals[0]] = True
        elif data.surplus:
            return sum_of(-problem.supply[problem.supply < 0])
        elif not data.partial:
            return sum_of(problem.supply[is_source])
        return sum_of(
            np.concatenate((flow[is_source[problem.tail]], -flow[is_source[problem.head]]))
        )

    def _proof(self, failure: NoFlowError, run: Run, check: Check) -> Cut:
        if self._data.partial or self._data.surplus:
            optional = self._problem.supply > 0 if self._data.surplus else self._problem.supply != 0
            cut = _cut_for_any_choice(self._problem, optional, run, check)
        elif isinstance(failure, ShortCutError) and not self._data.terminals:
            cut = _measured(self._problem, failure)
        elif self._problem.precision is None:
            cut = proof_of_infeasibility(self._problem, run)
        else:
            raise TooFineError
        return Cut(cut.nodes, cut.shortfall / self._per_unit) if self._per_unit > 1 else cut


def _within_given_bounds(flow: F64, data: FlowData) -> F64:
    if np.abs(flow).max(initial=0) >= LARGEST_AMOUNT / 10:
        arc = int(np.abs(flow).argmax())
        raise InputError(f"the flow on arc {arc} passes the limit of 1e199; give it a lower bound")
    return flow.clip(data.in_floats.floor, data.in_floats.capacity)


def _measured(problem: BoundedFlow, failure: ShortCutError) -> Cut:
    nodes = failure.nodes
    leaving = nodes[problem.tail] & ~nodes[problem.head]
    entering = nodes[problem.head] & ~nodes[problem.tail]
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
    free = np.zeros(problem.arcs, np.int64)

    def route(within_reach: BoundedFlow) -> Any:
        return AmountRounds(within_reach, free, Twins.none(len(free)), run, check).route(free, None)

    try:
        solve_within_reach(problem, free, route)
    except ShortCutError as failure:
        return _measured(problem, failure)
    raise TooFineError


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
