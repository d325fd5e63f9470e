"""Pairs of opposite arcs that each stand for one arc whose flow may be negative."""

from dataclasses import dataclass, replace

import numpy as np

from ...kernels.compiler.types import I64, INT_MAX, Mask
from ...problem.bounded_flow import BoundedFlow


@dataclass
class Twins:
    """The arcs `forward` were split. Their reverses follow the `arcs` that the caller gave."""

    arcs: int
    forward: I64

    @classmethod
    def none(cls, arcs: int) -> "Twins":
        return cls(arcs, np.zeros(0, np.int64))

    @property
    def _backward(self) -> slice:
        return slice(self.arcs, self.arcs + len(self.forward))

    def split(self, problem: BoundedFlow, free: Mask | None) -> BoundedFlow:
        """`free` marks the arcs with no lower bound at all."""
        forward = self.forward
        lower, capacity = problem.floor.copy(), problem.capacity.copy()
        if problem.precision is None:
            lower = lower.clip(-INT_MAX)
        back_lower, back_capacity = (-capacity[forward]).clip(0), -lower[forward]
        lower[forward], capacity[forward] = 0, capacity[forward].clip(0)
        nowhere = np.zeros(problem.arcs, np.bool_)
        unlimited = nowhere if problem.unlimited is None else problem.unlimited
        if precision := problem.precision:
            precision = precision._replace(
                lower=np.concatenate((precision.lower, precision.capacity[forward])),
                capacity=np.concatenate((precision.capacity, precision.lower[forward])),
            )
        return replace(
            problem,
            tail=np.concatenate((problem.tail, problem.head[forward])),
            head=np.concatenate((problem.head, problem.tail[forward])),
            lower=np.concatenate((lower, back_lower)),
            capacity=np.concatenate((capacity, back_capacity)),
            unlimited=np.concatenate((unlimited, (nowhere if free is None else free)[forward])),
            precision=precision,
        )

    def costs(self, cost: np.ndarray) -> np.ndarray:
        return np.concatenate((cost, -cost[self.forward]))

    def netted(self, flow: np.ndarray) -> np.ndarray:
        """The same flow with none on the reverses, and so negative on some of the arcs."""
        if not len(self.forward):
            return flow
        netted = flow.copy()
        netted[self.forward] -= flow[self._backward]
        netted[self._backward] = 0
        return netted

    def parted(self, netted: np.ndarray) -> np.ndarray:
        """The inverse of `netted`. It adds the reverses if `netted` stops short of them."""
        if not len(self.forward):
            return netted
        backward = (-netted[self.forward]).clip(0)
        flow = np.concatenate((netted[: self.arcs], backward, netted[self._backward.stop :]))
        flow[self.forward] += backward
        return flow

    def given_arcs(self, arcs: I64) -> tuple[I64, I64]:
        """The caller's arcs for these, and a sign for each: -1 if it is crossed backward."""
        given = np.concatenate((np.arange(self.arcs), self.forward))[arcs]
        return given, np.where(arcs < self.arcs, 1, -1)
