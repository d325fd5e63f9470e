"""What can go wrong in integers, and their exact sum."""

import numpy as np

from ..errors import InputError
from ..kernels.types import I64


class CycleError(Exception):
    """These arcs, in order, form a negative cycle."""

    def __init__(self, arcs: I64) -> None:
        self.arcs = arcs


class TooMuchFlowError(InputError):
    """Integer amounts are refused with this; float amounts are scaled instead."""

    def __init__(self) -> None:
        super().__init__(
            "the flow to move (supplies, lower bounds and negative cycles together) "
            "passes the limit of 2^62 - 1"
        )


class CostRangeError(InputError):
    """Integer costs are refused with this; float costs are scaled again, more coarsely."""

    def __init__(self) -> None:
        super().__init__("the costs along paths add up past the limit of 2^61; scale them down")


def exact_sum(values: I64) -> int:
    if len(values) < 64:
        return sum(values.tolist())
    return (int((values >> 32).sum()) << 32) + int((values & np.int64(2**32 - 1)).sum())
