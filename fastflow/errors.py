"""Every failure is a `FastflowError` that carries its proof."""

from typing import Any


class FastflowError(Exception):
    """The base of all of fastflow's errors.

    Attributes
    ----------
    index : int or None
        The member of a stack that failed.
    """

    index: int | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        # Skips __init__, whose keyword-only arguments pickle cannot pass.
        return Exception.__new__, (type(self), *self.args), self.__dict__


class InputError(FastflowError, ValueError):
    """The input is malformed or past a limit. The message names the argument and position."""


class InputWarning(UserWarning):
    """The input states a valid problem, but may hold a slip. The message says which."""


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


class FloatRangeError(InputError):
    """The optimum, or a part of its proof, is no finite float."""


class TooFineError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "supply, capacity and lower cannot be met to their own precision in a graph this "
            "large; round them to fewer digits"
        )


class InfeasibleError(FastflowError):
    """No answer meets the supplies, bounds or degrees.

    Attributes
    ----------
    cut : ndarray
        The nodes that prove it; for a matching, rows or columns.
    shortfall : int or float
        Positive: the nodes supply that much more than can leave them (rows want that much more
        than their neighbours offer). Negative: they demand that much more than can enter (columns).
    """

    def __init__(self, message: str, *, cut: Any, shortfall: Any) -> None:
        super().__init__(message)
        self.cut = cut
        self.shortfall = shortfall


class NegativeCycleError(FastflowError):
    """A cycle of negative weight leaves the problem without an optimum.

    Attributes
    ----------
    arcs : ndarray
        The cycle's arc indices, in order.
    nodes : ndarray
        The tail of each of those arcs.
    weight : int or float
        Their total weight.
    """

    def __init__(self, message: str, *, arcs: Any, nodes: Any, weight: Any) -> None:
        super().__init__(message)
        self.arcs = arcs
        self.nodes = nodes
        self.weight = weight


class UnboundedError(NegativeCycleError):
    """Unlimited arcs form a negative cycle or, in a maximum flow, a path from source to sink."""


class TimeLimitError(FastflowError):
    """The time limit passed.

    Attributes
    ----------
    state : object
        Pass it as ``warm_start`` to go on from where the solver stopped. A stack has none.
    """

    def __init__(self, message: str, *, state: Any) -> None:
        super().__init__(message)
        self.state = state


class VerificationError(FastflowError):
    """An answer failed the checker. The message names the condition and the place."""
