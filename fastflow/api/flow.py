"""Flows: cheapest, partial and maximum."""

from typing import Any

from ..checker.flows import FlowClaim, check_flow, check_round
from ..errors import CostRangeError, FloatRangeError, VerificationError
from ..graph.failures import CutError, CycleError
from ..graph.network import Solution
from ..problem.flows import FlowData, flow_data
from ..problem.records import FlowProblem, MaxFlowProblem
from ..reduce import plain_max_flow
from ..reduce.flows import optimal_flow
from ..reduce.steps.costed import Optimum
from ..reduce.steps.most_flow import OpenPathError
from ..results import FlowResult
from ..runtime.run import ProgressOption, Run
from ..settings import Settings
from ..warm_start import State
from . import explain
from .resuming import as_state, resumable

SPOILT = "rounding spoilt the proof of a flow in floats, so integers take over"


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
    surplus: bool = False,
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
        The cost of one unit on each arc. It may be negative. ``inf`` or a masked entry forbids it.
    supply : array_like, mapping or scalar, optional
        Each node's out-flow minus in-flow, so a source is positive. By default, a circulation.
    capacity, lower : array_like or scalar, optional
        The bounds on each arc's flow: by default unlimited (``inf``) and 0. With a lower bound
        of ``-inf``, any amount may flow backward.
    nodes : int or array_like, optional
        The number of nodes, or their labels in order.
    partial : bool
        Route as much of the supplies as possible, at the least cost for that amount.
    surplus : bool
        Meet every demand, and leave extra supply where it is.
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
    problem = FlowProblem._of(
        tail=tail,
        head=head,
        cost=cost,
        supply=supply,
        capacity=capacity,
        lower=lower,
        nodes=nodes,
        partial=partial,
        surplus=surplus,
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
    problem = MaxFlowProblem._of(
        tail=tail, head=head, cost=cost, capacity=capacity, nodes=nodes, **ends
    )
    with Run(method, time_limit, progress, settings) as run:
        return solve_flow(problem, run, warm_start)


def max_flow(
    tail: Any,
    head: Any,
    capacity: Any,
    *,
    source: Any = None,
    sources: Any = None,
    sink: Any = None,
    sinks: Any = None,
    nodes: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> FlowResult:
    """Send as much as possible from the sources to the sinks, and find a minimum cut.

    Parameters
    ----------
    tail, head, capacity, nodes
        See `min_cost_flow`.
    source, sources, sink, sinks
        See `min_cost_max_flow`.
    method, time_limit, progress, warm_start, settings
        See `solve`.

    Returns
    -------
    FlowResult
        `value` is the maximum, and `cut` the smallest source side of a minimum cut.

    Raises
    ------
    UnboundedError
        If unlimited arcs lead from a source to a sink.

    Examples
    --------
    >>> result = max_flow([0, 1, 0], [1, 2, 2], [5, 3, 1], source=0, sink=2)
    >>> result.value, result.cut
    (4, array([0, 1]))
    """
    ends = {"source": source, "sources": sources, "sink": sink, "sinks": sinks}
    problem = MaxFlowProblem._of(tail=tail, head=head, capacity=capacity, nodes=nodes, **ends)
    with Run(method, time_limit, progress, settings) as run:
        return solve_flow(problem, run, warm_start)


def solve_flow(problem: FlowProblem | MaxFlowProblem, run: Run, warm_start: Any) -> FlowResult:
    data = flow_data(problem, run.team)
    if isinstance(warm_start, FlowResult):
        warm_start = State(kind="flow", flow=warm_start.flow, potential=warm_start.potential)
    shape = "flow", len(data.tail), data.nodes.count
    state = as_state(warm_start, *shape)
    start = Solution(state.flow, state.potential) if state else None
    try:
        with resumable(run, *shape, state):
            answer = _without_costs(data, run) if plain_max_flow.is_plain(data, run) else None
            answer = answer or solved_flow(data, start, run)
    except CutError as error:
        raise explain.infeasible_flow(data, error.cut) from None
    except CycleError as cycle:
        raise explain.unbounded_flow(data, cycle.arcs, cycle.signs) from None
    except OpenPathError as path:
        raise explain.open_path(data, path.arcs) from None
    except CostRangeError:
        raise explain.costs_out_of_range("cost", data.cost.values) from None
    return FlowResult._of(
        flow=answer.flow,
        cost=answer.cost,
        value=answer.value,
        potential=answer.potential,
        cut=None if answer.cut is None else data.nodes.names(answer.cut.nonzero()[0]),
        nodes=data.nodes.names(),
        stats=run.stats(error_bound=answer.error),
        _tail=data.tail,
        _head=data.head,
        _index=data.index,
    )


def _without_costs(data: FlowData, run: Run) -> Optimum | None:
    for engine in (plain_max_flow.by_search_trees, plain_max_flow.by_pushing):
        if optimum := engine(data, run):
            try:
                return proven_flow(data, optimum, run)
            except VerificationError:
                if data.amounts.are_decimals:
                    raise
                run.breakdown(SPOILT)
    return None


def solved_flow(data: FlowData, start: Solution | None, run: Run) -> Optimum:
    """With its proof. Floats go first, where rounds of integers would cost more."""
    in_floats = not start and run.method in ("auto", "combinatorial") and run.executor is None
    optimum = optimal_flow(data, start, run, check_round, in_floats)
    try:
        return proven_flow(data, optimum, run)
    except (VerificationError, FloatRangeError):
        if not optimum.is_rounded:
            raise
    run.breakdown(SPOILT)
    return proven_flow(data, optimal_flow(data, start, run, check_round), run)


def proven_flow(data: FlowData, optimum: Optimum, run: Run) -> Optimum:
    """With its cost and value, from the checker unless they are known exactly."""
    run.phase("check")
    if data.cost.is_float:
        explain.require_finite("costs", optimum.potential)
    worth = check_flow(data, FlowClaim(optimum.flow, optimum.potential, optimum.cut), run.team)
    if data.cost.is_float:
        explain.require_finite("costs", worth.totals.cost)
    optimum.cost = worth.totals.cost if optimum.exact_cost is None else float(optimum.exact_cost)
    optimum.value = worth.value if optimum.value is None else optimum.value
    if optimum.is_rounded or not data.amounts.are_decimals:
        optimum.error = max(optimum.error, worth.totals.gap)
    worth.confirm(optimum.cost, optimum.value)
    return optimum
