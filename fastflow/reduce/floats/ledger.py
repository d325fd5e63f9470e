"""Float amounts, handed out as integers from their leading bits down, with nothing lost.

A round sees what the flow so far leaves to do: each node's excess, and how far each arc's flow may
change. Amounts are cut towards zero, so a coarse round makes up no flow for the small ones.
"""

import numpy as np

from ...graph.network import Network
from ...kernels.compiler.types import F64, I64, INT_MAX, Mask
from ...kernels.input import floats
from ...problem.bounded_flow import BoundedFlow
from ...problem.columns.scale import bits_for

FIRST_WIDTH = 60  # bits for the sum of all amounts
FINER_WIDTH = 52  # bits for a later round's change, which a float must hold exactly
SETTLED = 2  # times its error: an amount this near to being met asks for nothing more


class Account:
    """What is left of some amounts: whole / 2^bits + rest. Each was known to within `error`."""

    def __init__(self, amounts: F64, precision: F64 | None, bits: int) -> None:
        self.whole, self.rest, self.bits = np.zeros(len(amounts), np.int64), amounts.copy(), bits
        self.error = np.zeros(len(amounts))
        if precision is not None:
            np.multiply(np.abs(amounts), precision, out=self.error, where=np.isfinite(amounts))
        self.rescale(bits)

    def rescale(self, bits: int) -> None:
        floats.take_digits(self.whole, self.rest, self.bits, bits)
        self.bits = bits

    @property
    def left(self) -> F64:
        return np.ldexp(self.whole.astype(np.float64), -self.bits) + self.rest

    @property
    def owed(self) -> F64:
        left = self.left
        return np.where(np.abs(left) <= SETTLED * self.error, 0.0, left)

    def target(self, window: int) -> I64:
        """What is owed, in units."""
        return self._in_units(self.rest, np.trunc, window) * (self.owed != 0)

    def least(self, window: int) -> I64:
        """No more than `target`, nor than any amount within the error."""
        lowest = self._in_units(self.rest - self.error, np.floor, window)
        return np.minimum(lowest, self.target(window))

    def most(self, window: int) -> I64:
        highest = self._in_units(self.rest + self.error, np.ceil, window)
        return np.maximum(highest, self.target(window))

    def _in_units(self, rest: F64, rounded: np.ufunc, window: int) -> I64:
        with np.errstate(over="ignore"):
            units = np.ldexp(rest, self.bits).clip(-(2.0**61), 2.0**61)
        units = np.where(units == 0, np.sign(rest) / 2, units)  # it may have underflowed
        return (self.whole + rounded(units).astype(np.int64)).clip(-window, window)


class Ledger:
    """The accounts of one problem. No round may change an arc's flow by more than `window`."""

    def __init__(self, problem: BoundedFlow, total: float, exact: bool = False) -> None:
        """`total` bounds what the first round moves. If `exact`, no amount has an error."""
        self.problem, self.window, self.is_first = problem, 2 ** (FIRST_WIDTH + 1), True
        columns = problem.supply, problem.floor, problem.capacity
        bits = bits_for(total, FIRST_WIDTH)
        if bits > 0 and all((values == np.floor(values)).all() for values in columns):
            bits = 0  # engines are faster on small numbers
        precision = (None,) * 3 if exact or not problem.precision else problem.precision
        self.excess, self.lower, self.capacity = map(Account, columns, precision, [bits] * 3)

    @property
    def bits(self) -> int:
        return self.excess.bits

    def round(self) -> BoundedFlow:
        """The integer problem for the change in flow."""
        problem, window = self.problem, self.window
        lower = self.lower.target(window)
        capacity = np.maximum(self.capacity.target(window), lower)
        unlimited = problem.unlimited if self.is_first else None
        return BoundedFlow(
            tail=problem.tail,
            head=problem.head,
            supply=self.excess.target(window),
            capacity=capacity if unlimited is None else np.where(unlimited, INT_MAX, capacity),
            lower=lower if lower.any() else None,
            unlimited=unlimited,
        )

    def book(self, change: I64) -> None:
        tail, head = self.problem.tail, self.problem.head
        network = Network(
            tail=tail, head=head, cost=change, capacity=change, supply=self.excess.whole
        )
        self.excess.whole = network.excess(change)
        self.lower.whole -= change
        self.capacity.whole -= change

    def to_meet_bounds(self, filled: Mask, emptied: Mask) -> float:
        """How much must move to meet all bounds, and to take these arcs right up to theirs."""
        lower, capacity = self.lower.owed, self.capacity.owed
        forced = lower[lower > 0].sum() - capacity[capacity < 0].sum()
        return float(forced + np.abs(capacity[filled]).sum() + np.abs(lower[emptied]).sum())

    def refine(self, most_change: float) -> bool:
        """Take the finest unit that this change allows. Returns False if that is no finer."""
        size = self.problem.arcs + self.problem.nodes
        width = min(FINER_WIDTH, FIRST_WIDTH - 1 - size.bit_length())
        bits = bits_for(most_change, width)
        if bits <= self.bits:
            return False
        self.window, self.is_first = 2**width, False
        for account in (self.excess, self.lower, self.capacity):
            account.rescale(bits)
        return True
