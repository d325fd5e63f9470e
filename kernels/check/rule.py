"""The one rule for floats, by which every engine stops and the checker accepts.

docs/limits.md states it for users. Engines aim at MARGIN times each tolerance, which leaves the
rest to the rounding of their answers.

A few separate sizes, such as 1e18 beside 7, must not blur each other, while the tail of a
continuous spread may be lost in its top. So each column is taken apart into sizes, and the
tolerances that are not an arc's or a node's own go by its *bulk*: what lies below any stand-ins.
"""

import math
import sys

import numpy as np

from ..compiler.jit import helper, kernel, subroutine, vector_kernel
from ..compiler.types import INT_MAX, Mask, ReadOnlyF64

EPSILON = sys.float_info.epsilon
TINY = 2.0**-1068  # Below this, subnormal numbers have too few digits to be judged.

GAP = 1e-12  # The duality gap is at most this share of the sum of |cost| times |flow|.
# No reduced cost has the wrong sign by more than this share of its arc's cost, or of the largest
# cost in use within the bulk.
RESOLUTION = 1e-9
# Beyond both, a reduced cost may be off by this share of a potential.
POTENTIAL_ERROR = 8 * EPSILON

NARROW_EPSILON = float(np.finfo(np.float32).eps)
SUM_ERROR = 8  # Masses are off by this many epsilons, as they are divided by their rounded sum.
AMOUNT_ERROR = 1e-13  # An inexact amount is off by this share at least, after a long calculation.
DRIFT = 3  # A node's balance may be off by this many times the errors of its amounts.
RESIDUE = 16 * EPSILON  # Beyond that, this share of the bulk that moves may stay unrouted in all.

ROUNDED_SHARE = 0.02  # Masses that miss their balance by more than 2% were not merely rounded.
DEAR = 4  # Residue is not sent over an arc that costs 4 times the mean of a unit.
MARGIN = 0.5
EXACT_IN_FLOATS = 2**50  # Floats hold so many units, and sums of a few, to a fraction of a unit.

SEPARATE_BITS = 20  # Two sizes are separate if no number lies in so many binary orders between.
FEW_SIZES = 6  # A column with more sizes is a sample of a continuous spread.
FRACTION_BITS = np.finfo(np.float64).nmant  # A float holds integers of so many bits exactly.
EXPONENTS = 2048
INFINITE = int(np.float64(np.inf).view(np.int64))  # its bits


@helper
def rounding_at(cost: float, one: float, other: float, ceiling: float) -> float:
    """What float64 cannot tell of a reduced cost, between potentials `one` and `other`.

    Potentials count only up to `ceiling` in size, or huge ones would prove anything.
    """
    size = min(max(abs(one), abs(other)), ceiling)
    return 2 * EPSILON * abs(cost) + POTENTIAL_ERROR * size + TINY


def ceiling_for(gains: float) -> float:
    """No potential needs to pass `gains`, the sum of the sizes of the used and negative costs."""
    return 8 * gains


@helper
def two_sum(one: float, other: float) -> tuple[float, float]:
    """Knuth's rounded sum and its exact error."""
    total = one + other
    share = total - one
    return total, (one - (total - share)) + (other - share)


def no_exponents() -> Mask:
    return np.zeros(EXPONENTS, np.bool_)


@helper
def mark_exponents(values: ReadOnlyF64, present: Mask) -> None:
    """Zero counts as infinite, and `bulk_among` passes over both."""
    for index in range(len(values)):
        exponent = np.float64(values[index]).view(np.int64) >> 52 & EXPONENTS - 1
        present[exponent if values[index] else EXPONENTS - 1] = True


@helper
def size_below(present: Mask, above: int) -> tuple[int, int]:
    """The highest and the lowest exponent of the next size, or -1 for both."""
    top = above - 1
    while top >= 0 and not present[top]:
        top -= 1
    bottom, exponent = top, top - 1
    while exponent >= 0 and bottom - exponent < SEPARATE_BITS:
        bottom = exponent if present[exponent] else bottom
        exponent -= 1
    return top, bottom


@subroutine
def bulk_among(present: Mask) -> tuple[float, bool]:
    """A power of two above the bulk, and whether that is a continuous spread.

    A column is a spread if it has many sizes, or one that is wider than a float's digits. Then only
    its first few sizes can be stand-ins, and only if they are large. Otherwise all but one are.
    """
    sizes, is_spread = 0, False
    top, bottom = size_below(present, EXPONENTS - 1)
    while top >= 0 and not is_spread:
        sizes += 1
        is_spread = sizes > FEW_SIZES or top - bottom > 52
        top, bottom = size_below(present, bottom)
    top, bottom = 0, EXPONENTS - 1
    for _ in range(min(sizes, FEW_SIZES)):
        top, bottom = size_below(present, bottom)
        if is_spread and top - 1023 < SEPARATE_BITS:
            break
    return math.ldexp(1.0, top - 1022), is_spread


@kernel
def find_bulk(values: ReadOnlyF64, present: Mask) -> tuple[float, bool]:
    """Exponents that are marked in `present` count as values too."""
    mark_exponents(values, present)
    return bulk_among(present)


@helper
def sizes_below(values: ReadOnlyF64, top: float) -> tuple[float, float, float]:
    """Of the sizes between 0 and `top`: their sum, the largest and the least."""
    total, largest, smallest, limit = 0.0, 0, INFINITE, np.float64(top).view(np.int64)
    for index in range(len(values)):
        bits = np.float64(values[index]).view(np.int64) & INT_MAX  # as bits, the loop vectorizes
        bits = bits if bits < limit else 0
        total, largest = total + np.int64(bits).view(np.float64), max(largest, bits)
        smallest = min(smallest, bits if bits else INFINITE)
    return total, np.int64(largest).view(np.float64), np.int64(smallest).view(np.float64)


@vector_kernel
def measure_below(values: ReadOnlyF64, top: float) -> tuple[float, float, float]:
    return sizes_below(values, top)


def exponents_of(values: ReadOnlyF64) -> Mask:
    present = no_exponents()
    find_bulk(values, present)
    return present


def bulk_of(values: ReadOnlyF64) -> tuple[float, bool]:
    return find_bulk(values, no_exponents())
