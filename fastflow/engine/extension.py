"""Extra nodes and arcs that turn optional supplies into exact ones."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..kernels.types import FLOW_LIMIT, I64, PRICE_LIMIT, U32
from ..problem.integer import IntegerFlow, exact_sum
from .bounded import TOO_MUCH_FLOW
from .network import Network, Solution


@dataclass(frozen=True)
class Extension:
    """New arcs, each between an old node and a new one, and the new nodes' supplies."""

    tail: U32
    head: U32
    capacity: I64
    supply: I64

    @classmethod
    def hub(cls, problem: IntegerFlow, optional: I64) -> "Extension":
        """A node that takes up to `optional` of each supply or, if negative, of each demand."""
        total, nodes = exact_sum(problem.supply), np.flatnonzero(optional).astype(np.uint32)
        if abs(total) > FLOW_LIMIT:
            raise InputError(TOO_MUCH_FLOW)
        hub, gives = np.uint32(len(optional)), optional[nodes] > 0
        ends = np.where(gives, nodes, hub), np.where(gives, hub, nodes)
        return cls(*ends, np.abs(optional[nodes]), np.array([-total], np.int64))

    @classmethod
    def terminals(cls, problem: IntegerFlow, sources: U32, sinks: U32, value: int) -> "Extension":
        """One node that feeds `value` to the sources, and one that drains the sinks."""
        nodes = len(problem.supply)
        return cls(
            tail=np.concatenate((np.full(len(sources), nodes, np.uint32), sinks)),
            head=np.concatenate((sources, np.full(len(sinks), nodes + 1, np.uint32))),
            capacity=np.full(len(sources) + len(sinks), value + 1, np.int64),
            supply=np.array([value, -value], np.int64),
        )

    def applied_to(self, problem: IntegerFlow) -> IntegerFlow:
        joined = {
            name: np.concatenate((getattr(problem, name), part))
            for name, part in vars(self).items()
        }
        for name in ("cost", "lower", "unlimited"):
            if (values := getattr(problem, name)) is not None:
                joined[name] = np.concatenate((values, np.zeros(len(self.tail), values.dtype)))
        return IntegerFlow(**joined)

    def extend(self, warm: Solution, problem: IntegerFlow, cost: I64) -> Solution:
        """The new arcs, at `cost`, take the old nodes' imbalances and price the new nodes."""
        tame = warm.flow.clip(0, FLOW_LIMIT // (2 * len(warm.flow) + 1))
        excess = Network(
            problem.tail, problem.head, problem.cost, problem.capacity, problem.supply
        ).excess(tame)
        outward = self.tail < self.head
        old, new = np.minimum(self.tail, self.head), np.maximum(self.tail, self.head)
        flow = np.where(outward, excess[old], -excess[old]).clip(0, self.capacity)
        potential = np.append(
            warm.potential.clip(-PRICE_LIMIT, PRICE_LIMIT), np.zeros_like(self.supply)
        )
        free = (flow > 0) & (flow < self.capacity)
        potential[new[free]] = (potential[old] + np.where(outward, cost, -cost))[free]
        return Solution(np.concatenate((warm.flow, flow)), potential)
