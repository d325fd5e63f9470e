"""Flows: cheapest, partial and maximum."""

from typing import Any

from ..errors import CostRangeError
from ..graph.failures import CutError, CycleError
from ..graph.network import Solution
from ..problem.flows import flow_data
from ..problem.records import Convex, FlowProblem, MaxFlowProblem
from ..reduce.steps.most_flow import OpenPathError
from ..results import FlowResult
from ..runtime.run import ProgressOption, Run
from ..settings import Settings
from ..warm_start import State
from . import explain
from .flows.proved import solved_flow
from .flows.result import flow_result
from .resuming import as_state, resumable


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
    undirected: Any = False,
    throughput: Any = None,
    node_cost: Any = None,
    shortage_cost: Any = None,
    quadratic: Any = None,
    convex: Convex | None = None,
    integer: bool = False,
    gap: float | None = None,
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
    undirected : bool or array_like of bool
        These arcs carry flow either way, up to their capacity and at their cost. A negative flow
        runs from head to tail.
    throughput, node_cost : array_like, mapping or scalar, optional
        The most that may enter or start at each node, and the cost of each such unit. A node that
        is left out has no limit and no cost.
    shortage_cost : array_like, mapping or scalar, optional
        The cost of each unit of a demand that goes unmet. With ``inf``, or left out, it must be
        met. Spare supply stays where it is.
    quadratic : array_like or scalar, optional
        An arc costs ``cost * f + quadratic * f**2``. Flows are then floats.
    convex : Convex, optional
        Any further convex cost.
    integer : bool
        Find the best whole flow.
    gap : float, optional
        The cost may be this share above the optimum. For convex costs the default is 1e-9.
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
        undirected=undirected,
        throughput=throughput,
        node_cost=node_cost,
        shortage_cost=shortage_cost,
        quadratic=quadratic,
        convex=convex,
        integer=integer,
        gap=gap,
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
    undirected: Any = False,
    throughput: Any = None,
    node_cost: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> FlowResult:
    """Send as much as possible from the sources to the sinks, at the least cost.

    Parameters
    ----------
    tail, head, cost, capacity, nodes, undirected, throughput, node_cost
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
    options = {"undirected": undirected, "throughput": throughput, "node_cost": node_cost}
    problem = MaxFlowProblem._of(
        tail=tail, head=head, cost=cost, capacity=capacity, nodes=nodes, **ends, **options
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
    undirected: Any = False,
    throughput: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> FlowResult:
    """Send as much as possible from the sources to the sinks, and find a minimum cut.

    Parameters
    ----------
    tail, head, capacity, nodes, undirected, throughput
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
    options = {"nodes": nodes, "undirected": undirected, "throughput": throughput}
    problem = MaxFlowProblem._of(tail=tail, head=head, capacity=capacity, **ends, **options)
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
            answer = solved_flow(data, start, run)
    except CutError as error:
        raise explain.infeasible_flow(data, error.cut) from None
    except CycleError as cycle:
        raise explain.unbounded_flow(data, cycle) from None
    except OpenPathError as path:
        raise explain.open_path(data, path.arcs, path.signs) from None
    except CostRangeError:
        raise explain.costs_out_of_range("cost", data.cost.values) from None
    return flow_result(data, answer, run)
