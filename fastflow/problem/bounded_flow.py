"""A flow problem in plain arrays, as the reductions pass it on."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..graph.arcs import ArcList
from ..graph.sides import Sides
from ..kernels.check.rule import AMOUNT_ERROR, EPSILON, RESIDUE
from ..kernels.compiler.types import F64, I64, U32, Mask


class Precision(NamedTuple):
    """How far each float amount can be from what the caller meant, as a share of that amount."""

    supply: F64
    lower: F64
    capacity: F64
    bulk: float  # the total of the amounts below any stand-ins; 0 if all are exact
    largest: float  # of all those shares

    @property
    def flow(self) -> float:
        """The error of a flow that is at neither bound."""
        return AMOUNT_ERROR if self.bulk else EPSILON

    def residue(self, moved: float) -> float:
        """How much may stay unrouted in all, beyond the errors of the amounts."""
        return RESIDUE * min(moved, self.bulk)


@dataclass(kw_only=True)
class BoundedFlow(ArcList):
    """The amounts are all int64, or all float64 with a `precision`. No `lower` means zero.

    An arc marked `unlimited` has capacity INT_MAX, or inf. The costs, if any, are one round's.
    """

    tail: U32
    head: U32
    supply: np.ndarray
    capacity: np.ndarray
    lower: np.ndarray | None = None
    unlimited: Mask | None = None
    precision: Precision | None = None
    sides: Sides | None = None  # if it stands for a matching, once it is extended
    added_nodes: int = 0  # a reduction added the last so many; their supplies are mere sums
    added_arcs: int = 0
    cost: I64 = None  # type: ignore[assignment]

    @property
    def floor(self) -> np.ndarray:
        return np.zeros_like(self.capacity) if self.lower is None else self.lower

    def crossing(self, inside: Mask) -> tuple[Mask, Mask]:
        """The arcs that leave these nodes, and those that enter them."""
        tail_in, head_in = inside[self.tail], inside[self.head]
        return tail_in & ~head_in, head_in & ~tail_in

    def with_costs(self, cost: I64) -> "BoundedFlow":
        return BoundedFlow(**{**vars(self), "cost": cost})
