"""Float amounts, handed out as integers from their leading bits down, with nothing lost.

A round sees what the flow so far leaves to do: each node's excess, and how far each arc's flow may
change. Amounts are cut towards zero, so a coarse round makes up no flow for the small ones.
"""

import numpy as np

from ...kernels.check.rule import FRACTION_BITS
from ...kernels.compiler.types import F64, I64, INT_MAX
from ...kernels.input import ledger as kernels
from ...kernels.input.ledger import LEAST, MOST, OWED, Account
from ...problem.bounded_flow import BoundedFlow
from ...problem.columns.scale import bits_for

FIRST_WIDTH = 60  # bits for the sum of all amounts
EVERY_SIDE = np.zeros(0, np.int64)


class Ledger:
    """The accounts of one problem. No round may change an arc's flow by more than `window`.

    `zero` is the account of a bound at 0, so minus what is left of it is the flow so far. Every
    amount has an error of at least `floor`, which is its part of the residue.
    """

    def __init__(self, problem: BoundedFlow, total: float, exact: bool = False) -> None:
        """`total` bounds what the first round moves. If `exact`, no amount has its own error."""
        self.problem, self.window, self.is_first = problem, 2 ** (FIRST_WIDTH + 1), True
        self.floor, self.bits, nothing = 0.0, bits_for(total, FIRST_WIDTH), np.zeros(problem.arcs)
        lower, precision = nothing if problem.lower is None else problem.lower, problem.precision
        columns = problem.supply, lower, problem.capacity
        if self.bits > 0 and all(map(kernels.are_whole, columns)):
            self.bits = 0  # engines are faster on small numbers
        shares = np.zeros(problem.nodes), nothing, nothing
        if precision and not exact:
            shares = precision.supply, precision.lower, precision.capacity
        self.excess, self.lower, self.capacity = map(_account, columns, shares)
        self._bounds = [self.lower, self.capacity]
        self.zero = self.lower
        if problem.lower is not None:
            self.zero = _account(nothing, nothing)
            self._bounds.append(self.zero)
        self._take_digits(self.bits)

    def _take_digits(self, bits: int) -> None:
        for account in (self.excess, *self._bounds):
            kernels.take_digits(account, self.bits, bits)
        self.bits = bits

    def _in_units(self, account: Account, side: int) -> I64:
        units = np.empty(len(account.whole), np.int64)
        kernels.in_units(account, self.bits, self.floor, self.window, side, units)
        return units

    def target(self, account: Account) -> I64:
        """What is owed, in units."""
        return self._in_units(account, OWED)

    def least(self, account: Account) -> I64:
        """No more than `target`, nor than any amount within the error."""
        return self._in_units(account, LEAST)

    def most(self, account: Account) -> I64:
        return self._in_units(account, MOST)

    def round(self) -> BoundedFlow:
        """The integer problem for the change in flow."""
        problem, capacity, lower = self.problem, self.target(self.capacity), None
        if not self.is_first or problem.lower is not None:
            lower = self.target(self.lower)
            np.maximum(capacity, lower, out=capacity)
        unlimited = problem.unlimited if self.is_first else None
        return BoundedFlow(
            tail=problem.tail,
            head=problem.head,
            supply=self.target(self.excess),
            capacity=capacity if unlimited is None else np.where(unlimited, INT_MAX, capacity),
            lower=lower,
            unlimited=unlimited,
        )

    def book(self, change: I64) -> None:
        excess = self.excess.whole.view(np.uint64)
        kernels.book_outflow(self.problem.tail, self.problem.head, change, excess)
        for account in self._bounds:
            np.subtract(account.whole, change, out=account.whole)

    def owed(self, reduced: I64, side: I64 = EVERY_SIDE) -> float:
        """How much must still move, for arcs that belong at a bound by the sign of `reduced`.

        An excess does not count if it has the sign of its node's `side`.
        """
        at_nodes = kernels.add_up_owed(self.excess, self.bits, self.floor, side)[0]
        bounds = self.lower, self.capacity, self.bits, self.floor
        return at_nodes + kernels.owed_to_bounds(*bounds, reduced)

    def flow(self, reduced: I64) -> tuple[F64, float]:
        """The flow so far, put on the bounds that it belongs at, and the imbalance that is left."""
        flow, accounts = np.empty(self.problem.arcs), (self.zero, self.lower, self.capacity)
        moved = kernels.read_flow(*accounts, self.bits, reduced, flow)
        return flow, moved + kernels.add_up_owed(self.excess, self.bits, 0.0, EVERY_SIDE)[1]

    def allow(self, residue: float) -> None:
        """Let every amount be off by its part of this."""
        self.floor = residue / (self.problem.nodes + 4 * self.problem.arcs) / kernels.SETTLED

    def refine(self, most_change: float) -> bool:
        """Take the finest unit that this change allows. Returns False if that is no finer."""
        size = self.problem.arcs + self.problem.nodes
        width = min(FRACTION_BITS, FIRST_WIDTH - 1 - size.bit_length())
        bits = bits_for(most_change, width)
        if bits <= self.bits:
            return False
        self.window, self.is_first = 2**width, False
        self._take_digits(bits)
        return True


def _account(amounts: F64, precision: F64) -> Account:
    return Account(
        amounts, np.ascontiguousarray(precision), np.zeros(len(amounts), np.int64), amounts.copy()
    )
