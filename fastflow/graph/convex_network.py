"""A flow problem in floats whose arcs cost cost * f + quadratic * f^2, plus any further term."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ..kernels.compiler.types import F64, I64, U32
from ..kernels.laplacian.products import add_outflow
from .arcs import ArcList


class Curves(Protocol):
    """A convex term for each arc, as functions of all the arcs' flows within their bounds."""

    def value(self, flow: F64) -> F64: ...
    def slope(self, flow: F64) -> F64: ...
    def curvature(self, flow: F64) -> F64: ...


@dataclass
class _SomeCurves:
    """Those of the arcs `kept`, while the others stay at `held`."""

    whole: Curves
    kept: I64
    held: F64

    def _all(self, flow: F64) -> F64:
        flows = self.held.copy()
        flows[self.kept] = flow
        return flows

    def value(self, flow: F64) -> F64:
        return self.whole.value(self._all(flow))[self.kept]

    def slope(self, flow: F64) -> F64:
        return self.whole.slope(self._all(flow))[self.kept]

    def curvature(self, flow: F64) -> F64:
        return self.whole.curvature(self._all(flow))[self.kept]


@dataclass
class ExtendedCurves:
    """Those of the first `arcs`. The next ones are the reverses of `turned`, and the rest are flat.

    A reverse's flow is its arc's, negated. The value at 0 counts once.
    """

    first: Curves
    arcs: int
    turned: I64
    idle: F64  # a flow within the bounds of the first arcs, and 0 on those that are turned

    def _each(self, function: Callable[[F64], F64], flow: F64, sign: int) -> F64:
        found, reverses = np.zeros(len(flow)), slice(self.arcs, self.arcs + len(self.turned))
        found[: self.arcs] = function(flow[: self.arcs])
        if len(self.turned):
            backward = self.idle.copy()
            backward[self.turned] = -flow[reverses]
            found[reverses] = sign * function(backward)[self.turned]
        return found

    def value(self, flow: F64) -> F64:
        at_rest = self.first.value(self.idle)[self.turned] if len(self.turned) else 0
        value = self._each(self.first.value, flow, 1)
        value[self.arcs : self.arcs + len(self.turned)] -= at_rest
        return value

    def slope(self, flow: F64) -> F64:
        return self._each(self._tested_slope if len(self.turned) else self.first.slope, flow, -1)

    def _tested_slope(self, flow: F64) -> F64:
        """A slope is tested against the last value, which was of the other direction."""
        self.first.value(flow)
        return self.first.slope(flow)

    def curvature(self, flow: F64) -> F64:
        return self._each(self.first.curvature, flow, 1)


@dataclass(kw_only=True)
class ConvexNetwork(ArcList):
    """Bounds may be infinite."""

    tail: U32
    head: U32
    cost: F64
    quadratic: F64
    lower: F64
    capacity: F64
    supply: F64
    curves: Curves | None = None

    @property
    def least_flow(self) -> F64:
        """The nearest to 0 that the bounds allow."""
        return np.clip(0.0, self.lower, self.capacity)

    def value(self, flow: F64) -> F64:
        value = flow * (self.cost + self.quadratic * flow)
        return value + self.curves.value(flow) if self.curves else value

    def slope(self, flow: F64) -> F64:
        slope = self.cost + 2 * self.quadratic * flow
        return slope + self.curves.slope(flow) if self.curves else slope

    def excess(self, flow: F64) -> F64:
        """What each node has still to send."""
        excess = self.supply.copy()
        add_outflow(self.head, self.tail, flow, excess)
        return excess

    def restricted(self, kept: I64, flow: F64) -> "ConvexNetwork":
        """The network on the arcs `kept`, with the others held at `flow`."""
        held = flow.copy()
        held[kept] = 0
        columns = "tail", "head", "cost", "quadratic", "lower", "capacity"
        return replace(
            self,
            **{name: getattr(self, name)[kept] for name in columns},
            supply=self.excess(held),
            curves=self.curves and _SomeCurves(self.curves, kept, flow),
        )

    def fed_from_a_hub(self, heads: I64, capacity: F64, supply: F64) -> "ConvexNetwork":
        """With a last node, and arcs from it that cost nothing."""
        none = np.zeros(len(heads))
        return ConvexNetwork(
            tail=np.append(self.tail, np.full(len(heads), self.nodes, np.uint32)),
            head=np.append(self.head, heads.astype(np.uint32)),
            cost=np.append(self.cost, none),
            quadratic=np.append(self.quadratic, none),
            lower=np.append(self.lower, none),
            capacity=np.append(self.capacity, capacity),
            supply=supply,
            curves=self.curves and ExtendedCurves(self.curves, self.arcs, heads[:0], none[:0]),
        )
