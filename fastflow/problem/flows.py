"""Flow problems, checked and indexed."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.types import F64, PRICE_LIMIT, U32
from ..lazy import cached_property
from .amounts import Amounts, scale_amounts
from .columns import Numbers, as_array, column, refuse, require_within
from .integer import IntegerFlow
from .nodes import Nodes, index_ends, keys_of
from .records import FlowProblem, MaxFlowProblem


@dataclass(frozen=True)
class FlowData:
    """The caller's own numbers, on indexed nodes. A maximum flow has `terminals` and no supply."""

    nodes: Nodes
    tail: U32
    head: U32
    cost: np.ndarray
    supply: Numbers
    capacity: Numbers
    lower: Numbers | None = None
    partial: bool = False
    terminals: tuple[U32, U32] | None = None

    @cached_property
    def amounts(self) -> Amounts:
        return scale_amounts(
            self.supply, self.capacity, self.lower, bool(self.terminals) or self.cost < 0
        )

    @cached_property
    def integer(self) -> IntegerFlow:
        """With zero costs, which each round of pricing replaces."""
        amounts, cost = self.amounts, np.zeros(len(self.tail), np.int64)
        return IntegerFlow(
            self.tail,
            self.head,
            cost,
            amounts.supply,
            amounts.capacity,
            amounts.lower,
            amounts.unlimited,
        )

    def within_bounds(self, flow: F64) -> F64:
        """Undo the rounding of float bounds, so that the caller's own hold exactly."""
        if not self.amounts.rounded:
            return flow
        ceiling = self.capacity.values.astype(np.float64)
        ceiling[[] if self.capacity.infinite is None else self.capacity.infinite] = np.inf
        return flow.clip(0 if self.lower is None else self.lower.values, ceiling)

    def cost_of_rounding(self, flow: F64, potential: np.ndarray, unrouted: int) -> float:
        """What the duals say that rounding and balancing the amounts can have changed."""
        amounts, price = self.amounts, potential.astype(np.float64)
        moved = (
            amounts.rebalanced + unrouted + amounts.rounded * np.count_nonzero(self.supply.values)
        )
        total = moved * np.ptp(price) if moved else 0.0
        if amounts.rounded:
            total += np.abs(self.cost + price[self.tail] - price[self.head])[flow != 0].sum()
        return float(total) * float(amounts.scale.unit)


def cost_column(value: Any, name: str, arcs: int) -> np.ndarray:
    values = column(value, name, arcs, "arcs").values
    require_costs_in_range(values, name)
    return values


def require_costs_in_range(values: np.ndarray, name: str) -> None:
    if values.dtype == np.int64:
        require_within(values, name, PRICE_LIMIT, "2^61")
    _finite_sums(Numbers(values), name)


def flow_data(problem: FlowProblem | MaxFlowProblem) -> FlowData:
    return (
        _max_flow_data(problem) if isinstance(problem, MaxFlowProblem) else _min_cost_data(problem)
    )


def index_with_supply(
    tail: Any, head: Any, supply: Any, nodes: Any
) -> tuple[Nodes, U32, U32, Numbers]:
    """Unless `nodes` is given, the supplies have a say in which nodes there are."""
    supply, keys, count = 0 if supply is None else supply, None, 0
    if nodes is None and (keys := keys_of(supply, "supply")) is None:
        supply = as_array(supply, "supply")
        count = len(supply) if supply.ndim else 0
    index, (tail, head) = index_ends({"tail": tail, "head": head}, nodes, extra=keys, count=count)
    return index, tail, head, _finite_sums(index.values(supply, "supply"), "supply")


def _finite_sums(numbers: Numbers, name: str) -> Numbers:
    if numbers.values.dtype == np.float64:
        require_within(numbers.values, name, 1e150, "1e150")
    return numbers


def _min_cost_data(problem: FlowProblem) -> FlowData:
    nodes, tail, head, supply = index_with_supply(
        problem.tail, problem.head, problem.supply, problem.nodes
    )
    cost = cost_column(problem.cost, "cost", len(tail))
    capacity = _capacity(problem.capacity, len(tail))
    lower = (
        None
        if problem.lower is None
        else _finite_sums(column(problem.lower, "lower", len(tail), "arcs"), "lower")
    )
    _require_ordered(lower, capacity)
    return FlowData(nodes, tail, head, cost, supply, capacity, lower, bool(problem.partial))


def _max_flow_data(problem: MaxFlowProblem) -> FlowData:
    nodes, (tail, head) = index_ends({"tail": problem.tail, "head": problem.head}, problem.nodes)
    cost = cost_column(problem.cost, "cost", len(tail))
    capacity = _capacity(problem.capacity, len(tail))
    _require_ordered(None, capacity)
    sources = np.unique(nodes.find_any("source", problem.source, problem.sources))
    sinks = np.unique(nodes.find_any("sink", problem.sink, problem.sinks))
    if len(both := np.intersect1d(sources, sinks)):
        raise InputError(f"node {nodes.describe(both[:1])} is both a source and a sink")
    supply = Numbers(np.zeros(nodes.count, np.int64))
    return FlowData(nodes, tail, head, cost, supply, capacity, terminals=(sources, sinks))


def _capacity(value: Any, arcs: int) -> Numbers:
    if value is None:
        return Numbers(np.zeros(arcs, np.int64), np.ones(arcs, np.bool_))
    capacity = column(value, "capacity", arcs, "arcs", infinity=math.inf)
    if capacity.values.dtype == np.float64:  # sums must stay finite; so much can never be used
        return Numbers(np.minimum(capacity.values, 1e200), capacity.infinite)
    return capacity


def _require_ordered(lower: Numbers | None, capacity: Numbers) -> None:
    if lower is None:
        if capacity.values.min(initial=0) < 0:
            refuse("capacity", capacity.values, capacity.values < 0, "it must not be negative")
        return
    floor, ceiling = lower.values, capacity.values
    if lower.is_float and capacity.is_float:  # 0.1 as a float32 is not above 0.1 as a float64
        narrow = min(floor.dtype, ceiling.dtype, key=lambda kind: kind.itemsize)
        with np.errstate(over="ignore"):
            floor, ceiling = floor.astype(narrow), ceiling.astype(narrow)
    bad = floor > ceiling
    if capacity.infinite is not None:
        bad &= ~capacity.infinite
    if bad.any():
        arc = int(bad.argmax())
        refuse(
            "lower",
            lower.values,
            bad,
            f"it is above capacity[{arc}], which is {capacity.values[arc]}",
        )
