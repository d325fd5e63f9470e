"""Extra nodes and arcs that turn optional supplies into exact ones."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import TooMuchFlowError
from ...graph.network import Solution
from ...kernels.check.rule import EPSILON
from ...kernels.compiler.types import F64, FLOW_LIMIT, INT_MAX, U32, Mask
from ...problem.bounded_flow import BoundedFlow
from ...support.sums import exact_sum, float_sum
from .costed import CostedFlow
from .driver import Step


def sum_of(amounts: np.ndarray) -> Any:
    """Exact for integers, and correctly rounded for floats."""
    return exact_sum(amounts) if amounts.dtype == np.int64 else float_sum(amounts[amounts != 0])


def more_than(amount: Any) -> Any:
    """Clearly more, and yet of the same size."""
    return amount + 1 if isinstance(amount, int) or not amount else 2 * amount


@dataclass(kw_only=True)
class Extension:
    """New arcs, each between an old node and a new one, and the new nodes' supplies."""

    tail: U32
    head: U32
    capacity: np.ndarray
    supply: np.ndarray
    precision: F64 | None = None  # of the capacities, if they are the caller's own floats

    @classmethod
    def hub(cls, problem: BoundedFlow, optional: np.ndarray) -> "Extension":
        """A node that takes up to `optional` of each supply or, if negative, of each demand."""
        total, nodes = sum_of(problem.supply), np.flatnonzero(optional).astype(np.uint32)
        if problem.precision is None and abs(total) > FLOW_LIMIT:
            raise TooMuchFlowError
        hub, gives = np.uint32(len(optional)), optional[nodes] > 0
        return cls(
            tail=np.where(gives, nodes, hub),
            head=np.where(gives, hub, nodes),
            capacity=np.abs(optional[nodes]),
            supply=np.array([-total], optional.dtype),
        )

    @classmethod
    def feeder(cls, problem: BoundedFlow, fed: Mask) -> tuple[BoundedFlow, "Extension"]:
        """The problem without the supplies of `fed`, and a node that gives or takes up to them."""
        supply = problem.supply if problem.precision else np.maximum(problem.supply, -INT_MAX)
        idle = replace(problem, supply=supply * ~fed)
        shares = problem.precision.supply[fed & (supply != 0)] if problem.precision else None
        return idle, replace(cls.hub(idle, -supply * fed), precision=shares)

    @classmethod
    def terminals(cls, problem: BoundedFlow, sources: U32, sinks: U32, value: Any) -> "Extension":
        """One node that feeds `value` to the sources, and one that drains the sinks."""
        nodes, kind = problem.nodes, problem.supply.dtype
        return cls(
            tail=np.concatenate((np.full(len(sources), nodes, np.uint32), sinks)),
            head=np.concatenate((sources, np.full(len(sinks), nodes + 1, np.uint32))),
            capacity=np.full(len(sources) + len(sinks), more_than(value), kind),
            supply=np.array([value, -value], kind),
        )

    def applied_to(self, problem: BoundedFlow) -> BoundedFlow:
        if precision := problem.precision:  # the new supplies are rounded sums
            own = np.zeros(len(self.tail)) if self.precision is None else self.precision
            precision = precision._replace(
                supply=np.concatenate((precision.supply, np.full(len(self.supply), EPSILON))),
                lower=self.padded(precision.lower),
                capacity=np.concatenate((precision.capacity, own)),
            )
        return BoundedFlow(
            tail=np.concatenate((problem.tail, self.tail)),
            head=np.concatenate((problem.head, self.head)),
            supply=np.concatenate((problem.supply, self.supply)),
            capacity=np.concatenate((problem.capacity, self.capacity)),
            lower=None if problem.lower is None else self.padded(problem.lower),
            unlimited=None if problem.unlimited is None else self.padded(problem.unlimited),
            precision=precision,
            sides=problem.sides,
            added_nodes=len(self.supply),
            added_arcs=len(self.tail),
        )

    def padded(self, values: np.ndarray) -> np.ndarray:
        """A column of the old arcs, with zeros for the new."""
        return np.concatenate((values, np.zeros(len(self.tail), values.dtype)))

    def step(self, given: CostedFlow) -> Step:
        """The costs may cover the new arcs already. If not, those are free."""
        problem, cost, twins = given
        extended = self.applied_to(problem)
        if len(cost.values) < extended.arcs:
            cost = cost.with_values(self.padded(cost.values))

        def restore(found: Solution) -> Solution:
            return Solution(found.flow[: problem.arcs], found.potential[: problem.nodes])

        return Step(
            CostedFlow(extended, cost, twins),
            translate=lambda start: self._extend(start, problem, cost.values[problem.arcs :]),
            restore=restore,
        )

    def _extend(self, start: Solution, problem: BoundedFlow, cost: np.ndarray) -> Solution:
        """The new arcs, at `cost`, take the old nodes' imbalances and set the new potentials."""
        given = np.nan_to_num(start.flow.astype(np.float64), posinf=0, neginf=0)
        sent = np.bincount(problem.tail, given, problem.nodes)
        excess = problem.supply + np.bincount(problem.head, given, problem.nodes) - sent
        outward = self.tail < self.head
        old, new = np.minimum(self.tail, self.head), np.maximum(self.tail, self.head)
        flow = np.where(outward, excess[old], -excess[old]).clip(0, self.capacity)
        potential = np.append(start.potential, np.zeros(len(self.supply)))
        free = (flow > 0) & (flow < self.capacity)
        with np.errstate(over="ignore", invalid="ignore"):
            potential[new[free]] = (potential[old] + np.where(outward, cost, -cost))[free]
        return Solution(np.concatenate((given, flow)), potential)
