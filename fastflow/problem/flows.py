"""Flow problems, checked and indexed."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.convex_network import ConvexNetwork
from ..kernels.compiler.types import FLOW_LIMIT, U32, Mask
from ..runtime.team import ALONE, Team
from ..support.extremes import span
from ..support.lazy import cached_property
from .bounded_flow import BoundedFlow
from .columns.amounts import Amounts
from .columns.arrays import Numbers, as_array, axes_of, column, cost_column, refuse, require_within
from .columns.indexes import shared_index
from .columns.nodes import Nodes, index_ends, keys_of
from .columns.reading import NumericColumn
from .columns.spelling import warn_of_stranded
from .networks.convex import ConvexTerms, convex_terms
from .networks.options import NetworkOptions, network_options
from .records import FlowProblem, MaxFlowProblem

LARGEST_SUPPLY = 1e150


@dataclass(kw_only=True)
class FlowData:
    """The caller's own numbers, on indexed nodes. A maximum flow has `terminals` and no supply."""

    nodes: Nodes
    tail: U32
    head: U32
    given_cost: Numbers
    supply: Numbers
    capacity: Numbers
    lower: Numbers | None = None
    partial: bool = False
    surplus: bool = False
    terminals: tuple[U32, U32] | None = None
    is_transport: bool = False  # if it is known that every arc leads from a supply to a demand
    read_cost: NumericColumn | None = None  # if the costs are part of a larger column
    index: Any = None  # of the pandas columns that list the arcs
    terms: ConvexTerms | None = None
    options: NetworkOptions | None = None
    origin: Any = None  # the `Expansion` that made this plain form of a problem with options

    @cached_property
    def cost(self) -> NumericColumn:
        """0 on the forbidden arcs, which `amounts` closes."""
        return self.read_cost or NumericColumn.of(self.given_cost)

    @property
    def open_bounds(self) -> tuple[Numbers | None, Numbers]:
        """The lower bounds, unless all are 0, and the capacities. Forbidden arcs are closed."""
        capacity, lower = self.capacity, self.lower
        if (forbidden := self.given_cost.infinite) is not None:
            capacity = _closed(capacity, forbidden)
            lower = None if lower is None else _closed(lower, forbidden)
        if lower is not None and lower.infinite is None and not lower.values.any():
            lower = None
        return lower, capacity

    @cached_property
    def amounts(self) -> Amounts:
        lower, capacity = self.open_bounds
        return Amounts(
            NumericColumn.of(self.supply),
            NumericColumn.of(capacity),
            None if lower is None else NumericColumn.of(lower),
            capacity.infinite,
            None if lower is None else lower.infinite,
        )

    @cached_property
    def in_integers(self) -> BoundedFlow:
        """In units of 1 / `amounts.per_unit`."""
        return self.amounts.as_integers(self.tail, self.head)

    @cached_property
    def in_floats(self) -> BoundedFlow:
        return self.amounts.as_floats(self.tail, self.head)

    @cached_property
    def convex_network(self) -> ConvexNetwork:
        assert self.terms is not None
        return ConvexNetwork(
            tail=self.tail,
            head=self.head,
            cost=self.cost.as_floats.values,
            quadratic=self.terms.quadratic.as_floats.values,
            lower=self.in_floats.floor,
            capacity=self.in_floats.capacity,
            supply=self.in_floats.supply,
            curves=self.terms.curves,
        )


def _closed(bound: Numbers, forbidden: Mask) -> Numbers:
    values = np.where(forbidden, bound.values.dtype.type(0), bound.values)
    infinite = None if bound.infinite is None else bound.infinite & ~forbidden
    return Numbers(values, infinite, bound.rounded)


def flow_data(problem: FlowProblem | MaxFlowProblem, team: Team = ALONE) -> FlowData:
    if isinstance(problem, MaxFlowProblem):
        return _max_flow_data(problem, team)
    return _min_cost_data(problem, team)


def _arc_index(problem: FlowProblem | MaxFlowProblem) -> Any:
    lower = getattr(problem, "lower", None)
    numbers = {"cost": problem.cost, "capacity": problem.capacity, "lower": lower}
    return shared_index({"tail": problem.tail, "head": problem.head}, numbers)


def index_with_supply(
    tail: Any, head: Any, supply: Any, nodes: Any, team: Team
) -> tuple[Nodes, U32, U32, Numbers]:
    """Unless `nodes` is given, the supplies have a say in which nodes there are."""
    supply, keys, count = 0 if supply is None else supply, None, 0
    if nodes is None and (keys := keys_of(supply, "supply")) is None:
        supply = as_array(supply, "supply")
        count = len(supply) if supply.ndim else 0
    ends = {"tail": tail, "head": head}
    index, (tail, head) = index_ends(ends, nodes, extra=keys, count=count, team=team)
    return index, tail, head, index.values(supply, "supply")


def require_movable(values: np.ndarray, name: str) -> None:
    """Amounts that must move have a limit. Mere bounds have none."""
    if values.dtype == np.int64:
        require_within(values, name, FLOW_LIMIT, "2^62 - 1")
    elif values.dtype == np.float64:
        require_within(values, name, LARGEST_SUPPLY, "1e150")


def require_one_way_to_leave_supply(problem: Any) -> None:
    if problem.partial and problem.surplus:
        raise InputError("partial and surplus cannot be combined: only surplus meets every demand")


def _min_cost_data(problem: FlowProblem, team: Team) -> FlowData:
    nodes, tail, head, supply = index_with_supply(
        problem.tail, problem.head, problem.supply, problem.nodes, team
    )
    require_one_way_to_leave_supply(problem)
    surplus = bool(problem.surplus) or problem.shortage_cost is not None
    if problem.partial or surplus:
        warn_of_stranded(nodes, supply.values, tail, head)
    if not problem.partial:
        require_movable(np.minimum(supply.values, 0) if surplus else supply.values, "supply")
    cost = cost_column(problem.cost, "cost", len(tail))
    capacity, lower = _capacity(problem.capacity, len(tail)), None
    if problem.lower is None:
        _require_no_negative(capacity, problem.capacity)
    else:
        lower = column(problem.lower, "lower", len(tail), "arcs", infinity=-math.inf)
        _require_ordered(lower, capacity)
        _require_unforced(cost, lower, capacity)
        require_movable(np.maximum(lower.values, 0), "lower")
        require_movable(np.minimum(capacity.values, 0), "capacity")
    data = FlowData(
        nodes=nodes,
        tail=tail,
        head=head,
        given_cost=cost,
        supply=supply,
        capacity=capacity,
        lower=lower,
        partial=bool(problem.partial),
        surplus=surplus,
        index=_arc_index(problem),
        options=network_options(problem, nodes, len(tail)),
        terms=convex_terms(problem, len(tail)),
    )
    return _in_whole_units(data) if problem.integer else data


def _in_whole_units(data: FlowData) -> FlowData:
    """For `integer=True`. Bounds move inward to whole numbers."""
    if (bad := data.supply.values % 1 != 0).any():
        data.nodes.refuse("supply", data.supply.values, bad, "with integer=True it must be whole")
    if data.terms:
        require_within(data.supply.values, "supply", 2**52, "2^52 at convex costs")
    capacity, lower, options = _whole(data.capacity, np.floor), data.lower, data.options
    if lower is not None:
        lower = _whole(lower, np.ceil)
        _require_ordered(lower, capacity)
    if options and options.throughput:
        options = options._replace(throughput=_whole(options.throughput, np.floor))
    supply = _whole(data.supply, np.rint)
    return replace(data, supply=supply, capacity=capacity, lower=lower, options=options)


def _whole(numbers: Numbers, rounding: Any) -> Numbers:
    if not numbers.is_float:
        return numbers
    values = rounding(numbers.values.astype(np.float64)).clip(-FLOW_LIMIT - 1, FLOW_LIMIT + 1)
    return Numbers(values.astype(np.int64), numbers.infinite)


def _max_flow_data(problem: MaxFlowProblem, team: Team) -> FlowData:
    ends = {"tail": problem.tail, "head": problem.head}
    nodes, (tail, head) = index_ends(ends, problem.nodes, team=team)
    cost = cost_column(problem.cost, "cost", len(tail))
    capacity = _capacity(problem.capacity, len(tail))
    _require_no_negative(capacity, problem.capacity)
    sources = _distinct(nodes.find_any("source", problem.source, problem.sources))
    sinks = _distinct(nodes.find_any("sink", problem.sink, problem.sinks))
    if both := set(sources.tolist()).intersection(sinks.tolist()):
        raise InputError(f"node {nodes.describe([min(both)])} is both a source and a sink")
    return FlowData(
        nodes=nodes,
        tail=tail,
        head=head,
        given_cost=cost,
        supply=Numbers(np.zeros(nodes.count, np.int64)),
        capacity=capacity,
        terminals=(sources, sinks),
        read_cost=NumericColumn.zeros(cost.values)
        if type(problem.cost) is int and not problem.cost
        else None,
        options=network_options(problem, nodes, len(tail)),
        index=_arc_index(problem),
    )


def _distinct(nodes: U32) -> U32:
    return np.unique(nodes) if len(nodes) > 1 else nodes


def _capacity(value: Any, arcs: int) -> Numbers:
    if value is None:
        return Numbers(np.zeros(arcs, np.int64), np.ones(arcs, np.bool_))
    return column(value, "capacity", arcs, "arcs", infinity=math.inf)


def _require_no_negative(capacity: Numbers, given: Any) -> None:
    if span(capacity.values)[0]:
        reason = "it must not be negative"
        refuse("capacity", capacity.values, capacity.values < 0, reason, axes_of(given))


def _require_ordered(lower: Numbers, capacity: Numbers) -> None:
    floor, ceiling = lower.values, capacity.values
    bad = floor > ceiling
    if lower.is_float and capacity.is_float:  # 0.1 as a float32 is not above 0.1 as a float64
        coarse = max(np.finfo(floor.dtype).eps, np.finfo(ceiling.dtype).eps)
        if floor.dtype != ceiling.dtype:
            floor, ceiling = floor.astype(np.float64), ceiling.astype(np.float64)
            bad &= floor / 2 - ceiling / 2 > float(coarse) / 2 * np.abs(floor)
    for infinite in (lower.infinite, capacity.infinite):
        if infinite is not None:
            bad &= ~infinite
    if bad.any():
        arc = int(bad.argmax())
        reason = f"it is above capacity[{arc}], which is {capacity.values[arc]}"
        refuse("lower", lower.values, bad, reason)


def _require_unforced(cost: Numbers, lower: Numbers, capacity: Numbers) -> None:
    if cost.infinite is None:
        return
    for name, values, forces in (
        ("lower", lower.values, lower.values > 0),
        ("capacity", capacity.values, capacity.values < 0),
    ):
        if (bad := forces & cost.infinite).any():
            refuse(
                name, values, bad, f"it forces flow over an arc that cost[{bad.argmax()}] forbids"
            )
