"""Float amounts, handed out as integers from their leading bits down.

What is left of an amount is whole / 2^bits + rest. It is *owed* unless it is within SETTLED times
its error, which is its own share `precision` of the amount plus a `floor` that all amounts have.
"""

import math
from typing import NamedTuple

import numpy as np

from ..check.rule import EPSILON
from ..compiler.jit import helper, kernel, vector_kernel
from ..compiler.types import F64, I64, U32, U64
from .floats import powers_of_two

SETTLED = 2
LEAST, OWED, MOST = range(-1, 2)  # what `in_units` counts


class Account(NamedTuple):
    amount: F64
    precision: F64
    whole: I64
    rest: F64


@kernel
def are_whole(amounts: F64) -> bool:
    for index in range(len(amounts)):  # noqa: SIM110 (Numba compiles no generator)
        if amounts[index] != np.floor(amounts[index]):
            return False
    return True


@vector_kernel
def add_up_sizes(amounts: F64) -> float:
    """Of the finite ones."""
    total = 0.0
    for index in range(len(amounts)):
        total += abs(amounts[index]) if abs(amounts[index]) < np.inf else 0.0
    return total


@kernel
def book_outflow(tail: U32, head: U32, change: I64, excess: U64) -> None:
    """Sums may wrap on the way, as the results fit."""
    for arc in range(len(change)):
        if change[arc]:
            excess[tail[arc]] -= np.uint64(change[arc])
            excess[head[arc]] += np.uint64(change[arc])


@kernel
def take_digits(account: Account, old_bits: int, bits: int) -> None:
    """Recount in the finer unit 2^-bits, leaving less than that in `rest`.

    An amount of about 2^61 units or more goes to `rest` altogether, as the nearest float.
    """
    whole, rest, shift = account.whole, account.rest, min(bits - old_bits, 62)
    (up, further_up), (down, further_down) = powers_of_two(bits), powers_of_two(-bits)
    for index in range(len(whole)):
        digits = np.trunc(rest[index] * up * further_up)
        if abs(digits) >= 2.0**61 or abs(whole[index]) > 2**61 >> shift:
            if whole[index]:
                rest[index] += math.ldexp(float(whole[index]), -old_bits)
            whole[index] = 0
        else:
            whole[index] = (whole[index] << shift) + np.int64(digits)
            rest[index] -= digits * down * further_down


@helper
def _left(account: Account, index: int, down: tuple[float, float]) -> float:
    return account.whole[index] * down[0] * down[1] + account.rest[index]


@helper
def _error(account: Account, index: int) -> float:
    size = abs(account.amount[index])
    return size * account.precision[index] if size < np.inf else 0.0


@helper
def _owed(account: Account, index: int, down: tuple[float, float], floor: float) -> float:
    left = _left(account, index, down)
    return left if abs(left) > SETTLED * (_error(account, index) + floor) else 0.0


@kernel
def in_units(account: Account, bits: int, floor: float, window: int, side: int, units: I64) -> None:
    """What is OWED, cut towards zero; or the LEAST or the MOST that the error allows."""
    (up, further_up), down = powers_of_two(bits), powers_of_two(-bits)
    for index in range(len(units)):
        whole, rest = account.whole[index], account.rest[index]
        count = whole + np.int64(min(max(rest * up * further_up, -(2.0**61)), 2.0**61))
        count *= _owed(account, index, down, floor) != 0
        if side:
            outward = side * rest + _error(account, index) + floor
            further = np.ceil(min(max(outward * up * further_up, -(2.0**61)), 2.0**61))
            further = max(further, 1.0) if outward > 0 else further  # it may have underflowed
            count = side * max(side * count, side * whole + np.int64(further))
        units[index] = min(max(count, -window), window)


@kernel
def add_up_owed(account: Account, bits: int, floor: float, side: I64) -> tuple[float, float]:
    """The sizes of all that is owed, and of all that is left.

    An amount whose sign is that of its `side` does not count. `side` may be empty.
    """
    owed, left, down = 0.0, 0.0, powers_of_two(-bits)
    for index in range(len(account.whole)):
        own = _owed(account, index, down, floor)
        owed += abs(own) if not len(side) or own * side[index] <= 0 else 0.0
        left += abs(_left(account, index, down))
    return owed, left


@kernel
def owed_to_bounds(
    lower: Account, capacity: Account, bits: int, floor: float, reduced: I64
) -> float:
    """How much must move to meet all bounds, and to take each arc to the one that it belongs at."""
    total, down = 0.0, powers_of_two(-bits)
    for arc in range(len(reduced)):
        below, room = _owed(lower, arc, down, floor), _owed(capacity, arc, down, floor)
        total += abs(below) if below > 0 or reduced[arc] > 0 else 0.0
        total += abs(room) if room < 0 or reduced[arc] < 0 else 0.0
    return total


@helper
def _is_at(bound: Account, arc: int, left: float) -> bool:
    size = abs(bound.amount[arc])
    return size < np.inf and abs(left) <= SETTLED * _error(bound, arc) + EPSILON * size


@kernel
def read_flow(
    zero: Account, lower: Account, capacity: Account, bits: int, reduced: I64, flow: F64
) -> float:
    """Minus what is left of `zero`, or the bound that the arc belongs at or is within rounding of.

    Returns how far the flows were moved to their bounds, in all.
    """
    moved, down = 0.0, powers_of_two(-bits)
    for arc in range(len(flow)):
        below, room = _left(lower, arc, down), _left(capacity, arc, down)
        if reduced[arc] > 0 or (not reduced[arc] and (below > 0 or _is_at(lower, arc, below))):
            flow[arc], moved = lower.amount[arc], moved + abs(below)
        elif reduced[arc] < 0 or room < 0 or _is_at(capacity, arc, room):
            flow[arc], moved = capacity.amount[arc], moved + abs(room)
        else:
            flow[arc] = min(max(-_left(zero, arc, down), lower.amount[arc]), capacity.amount[arc])
    return moved
