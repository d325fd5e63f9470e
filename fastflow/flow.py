"""Min-cost flow: plain, partial and maximum."""

from typing import Any

import numpy as np

from .checker.arcs import Arcs
from .checker.flows import FlowClaim, check_flow
from .engine.bounded import proof_of_infeasibility
from .engine.most_flow import (
    OpenPathError,
    Reduction,
    reduce_max_flow,
    reduce_partial,
    unmet_lower_bounds,
)
from .engine.network import NoFlowError
from .errors import UnboundedError
from .explain import infeasible_flow, negative_cycle, open_path
from .kernels.types import Mask
from .problem.flows import FlowData, flow_data
from .problem.integer import CycleError
from .problem.records import FlowProblem, MaxFlowProblem
from .problem.scale import float_dot
from .results import FlowResult
from .rounds import Priced, solve_priced
from .run import ProgressOption, Run
from .settings import Settings
from .warm_start import State, as_state, resumable


def min_cost_flow(
    tail: Any,
    head: Any,
    cost: Any,
    *,
    supply: Any = None,
    capacity: Any = None,
    lower: Any = None,
    nodes: Any = None,
    partial: bool = False,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> FlowResult:
    """Find the cheapest flow that meets the supplies.

    Parameters
    ----------
    tail, head : array_like
        Each arc's ends: indices from 0, or labels.
    cost : array_like or scalar
        The cost of one unit on each arc. It may be negative.
    supply : array_like, mapping or scalar, optional
        Each node's out-flow minus in-flow, so a source is positive. By default, a circulation.
    capacity, lower : array_like or scalar, optional
        The bounds on each arc's flow: by default unlimited (``inf``) and 0.
    nodes : int or array_like, optional
        The number of nodes, or their labels in order.
    partial : bool
        Route as much of the supplies as possible, at the least cost for that amount.
    method, time_limit, progress, warm_start, settings
        See `solve`.

    Returns
    -------
    FlowResult

    Raises
    ------
    InfeasibleError
        If the supplies cannot be met.
    UnboundedError
        If unlimited arcs form a negative cycle.

    Examples
    --------
    >>> min_cost_flow([0, 0, 1], [1, 2, 2], [1, 5, 1], supply=[3, 0, -3], capacity=2).cost
    9
    """
    problem = FlowProblem(
        tail=tail,
        head=head,
        cost=cost,
        supply=supply,
        capacity=capacity,
        lower=lower,
        nodes=nodes,
        partial=partial,
    )
    with Run(method, time_limit, progress, settings) as run:
        return solve_flow(problem, run, warm_start)


def min_cost_max_flow(
    tail: Any,
    head: Any,
    cost: Any,
    *,
    source: Any = None,
    sources: Any = None,
    sink: Any = None,
    sinks: Any = None,
    capacity: Any = None,
    nodes: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> FlowResult:
    """Send as much as possible from the sources to the sinks, at the least cost.

    Parameters
    ----------
    tail, head, cost, capacity, nodes
        See `min_cost_flow`.
    source, sources
        One node, or several. Give one of the two.
    sink, sinks
        Likewise.
    method, time_limit, progress, warm_start, settings
        See `solve`.

    Returns
    -------
    FlowResult
        `value` is the maximum, and `cut` the source side of a minimum cut.

    Raises
    ------
    UnboundedError
        If unlimited arcs lead from a source to a sink, or form a negative cycle.

    Examples
    --------
    >>> result = min_cost_max_flow([0, 0], [1, 1], [1, 5], source=0, sink=1, capacity=1)
    >>> result.value, result.cost
    (2, 6)
    """
    ends = {"source": source, "sources": sources, "sink": sink, "sinks": sinks}
    problem = MaxFlowProblem(
        tail=tail, head=head, cost=cost, capacity=capacity, nodes=nodes, **ends
    )
    with Run(method, time_limit, progress, settings) as run:
        return solve_flow(problem, run, warm_start)


def solve_flow(problem: FlowProblem | MaxFlowProblem, run: Run, warm_start: Any) -> FlowResult:
    data = flow_data(problem)
    if isinstance(warm_start, FlowResult):
        warm_start = State(kind="flow", flow=warm_start.flow, potential=warm_start.potential)
    shape = "flow", len(data.tail), data.nodes.count
    state = as_state(warm_start, *shape)
    try:
        with resumable(run, *shape, state):
            answer, cut = _solve(data, state, run)
    except CycleError as cycle:
        raise negative_cycle(
            UnboundedError, data.nodes, data.tail, data.head, data.cost, cycle.arcs
        ) from None
    except OpenPathError as path:
        raise open_path(data, path.arcs) from None
    return _result(data, answer, cut, run)


def _solve(data: FlowData, state: State | None, run: Run) -> tuple[Priced, Mask | None]:
    problem = data.integer

    def solve(reduction: Reduction) -> tuple[Priced, Mask | None]:
        return solve_priced(reduction, data.cost, data.amounts.scale, state, run), reduction.inside

    if data.terminals:
        return solve(reduce_max_flow(problem, *data.terminals, run))
    if not data.partial:
        try:
            return solve(Reduction(problem))
        except NoFlowError:
            cut = proof_of_infeasibility(problem, run)
        if abs(cut.shortfall) > data.amounts.slack:  # or else only rounding stays unrouted
            raise infeasible_flow(data, cut)
    try:
        return solve(reduce_partial(problem, run))
    except NoFlowError:
        raise infeasible_flow(data, unmet_lower_bounds(problem, run)) from None


def _checked_totals(data: FlowData, answer: Priced, cut: Mask | None) -> tuple[int, int]:
    """The integer cost and value. Rounds of float costs leave only the amounts to be checked."""
    arcs, potential = Arcs.of(data.integer), np.zeros(data.nodes.count, np.int64)
    if answer.whole_cost is not None:
        arcs, potential = arcs._replace(cost=answer.whole_cost[: len(data.tail)]), answer.potential
    totals, value = check_flow(
        arcs, data.integer.supply, data.terminals, FlowClaim(answer.flow, potential, cut)
    )
    return totals.cost, value


def _result(data: FlowData, answer: Priced, cut: Mask | None, run: Run) -> FlowResult:
    scale, error = data.amounts.scale, answer.error
    cost: Any
    cost, value = _checked_totals(data, answer, cut)
    flow, potential = scale.array(answer.flow), answer.in_units(answer.potential)
    unrouted = 0
    if cut is not None and not (data.partial or data.terminals):
        cut, unrouted = None, data.amounts.slack
    if scale.is_float:
        flow = data.within_bounds(flow)
        error += data.cost_of_rounding(flow, potential, unrouted)
    if answer.whole_cost is None:
        cost = float_dot(data.cost, flow)
    elif scale.is_float or answer.scale.is_float:
        cost = float(cost * scale.unit * answer.scale.unit)
    return FlowResult(
        flow=flow,
        cost=cost,
        value=scale.number(value),
        potential=potential,
        cut=None if cut is None else data.nodes.names(np.flatnonzero(cut)),
        nodes=data.nodes.names(),
        stats=run.stats(error_bound=error),
        _tail=data.tail,
        _head=data.head,
    )
