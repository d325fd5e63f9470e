"""A flow problem in checked integer arrays: what the engines solve and the checker tests."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..kernels.types import I64, U32, Mask


class CycleError(Exception):
    """These arcs, in order, form a negative cycle."""

    def __init__(self, arcs: I64) -> None:
        self.arcs = arcs


class PriceRangeError(InputError):
    """Integer costs are refused with this; float costs are scaled again, more coarsely."""

    def __init__(self) -> None:
        super().__init__("the costs along paths add up past the limit of 2^61; scale them down")


@dataclass(frozen=True)
class IntegerFlow:
    """Costs are within PRICE_LIMIT, supplies and lower bounds within FLOW_LIMIT.

    No `lower` means zero. An unlimited arc has capacity INT_MAX and is marked in `unlimited`.
    """

    tail: U32
    head: U32
    cost: I64
    supply: I64
    capacity: I64
    lower: I64 | None = None
    unlimited: Mask | None = None

    def with_costs(self, cost: I64) -> "IntegerFlow":
        return IntegerFlow(
            self.tail, self.head, cost, self.supply, self.capacity, self.lower, self.unlimited
        )


def exact_sum(values: I64) -> int:
    if len(values) < 64:
        return sum(values.tolist())
    return (int((values >> 32).sum()) << 32) + int((values & np.int64(2**32 - 1)).sum())
