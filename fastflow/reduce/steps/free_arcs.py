"""An arc with no lower bound, or a hugely negative one, as two arcs: one for each direction.

Shifting such an arc's flow by its bound would swamp the amounts that really move.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...kernels.compiler.types import I64, INT_MAX, Mask
from ...problem.bounded_flow import BoundedFlow, Precision
from .wide_arcs import WIDE, WIDE_INTEGER


@dataclass(frozen=True)
class Twins:
    """The arcs `forward` were split. Their reverses follow the `arcs` that the caller gave."""

    arcs: int
    forward: I64

    @classmethod
    def none(cls, arcs: int) -> "Twins":
        return cls(arcs, np.zeros(0, np.int64))

    @classmethod
    def of(cls, problem: BoundedFlow, supplies_must_move: bool) -> "Twins":
        if problem.lower is None:
            return cls.none(problem.arcs)
        forced = [problem.lower.clip(0), problem.capacity.clip(None, 0)]
        forced += [problem.supply] * supplies_must_move
        limit = WIDE * sum(np.abs(part.astype(np.float64)).sum() for part in forced)
        if problem.precision is None:
            limit = min(max(limit, WIDE_INTEGER), INT_MAX / 2)
        return cls(problem.arcs, np.flatnonzero(problem.lower < -limit))

    @property
    def _backward(self) -> slice:
        return slice(self.arcs, self.arcs + len(self.forward))

    def split(self, problem: BoundedFlow, free: Mask | None) -> BoundedFlow:
        """`free` marks the arcs with no lower bound at all."""
        if not len(forward := self.forward):
            return problem
        lower, capacity = problem.floor.copy(), problem.capacity.copy()
        if problem.precision is None:
            lower = lower.clip(-INT_MAX)
        back_lower, back_capacity = (-capacity[forward]).clip(0), -lower[forward]
        lower[forward], capacity[forward] = 0, capacity[forward].clip(0)
        nowhere = np.zeros(problem.arcs, np.bool_)
        unlimited = nowhere if problem.unlimited is None else problem.unlimited
        if precision := problem.precision:
            precision = Precision(
                supply=precision.supply,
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
        return np.concatenate((cost, -cost[self.forward])) if len(self.forward) else cost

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
