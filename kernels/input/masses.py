"""What the costs and masses of each member of a stack stand for."""

import numpy as np

from ..check.rule import (
    AMOUNT_ERROR,
    EPSILON,
    EXPONENTS,
    NARROW_EPSILON,
    SUM_ERROR,
    bulk_among,
    mark_exponents,
    sizes_below,
    two_sum,
)
from ..compiler.jit import helper, kernel
from ..compiler.types import F64, Mask, ReadOnlyF64
from ..structures.plans import BULK, COL_ERROR, POWER, READING, ROW_ERROR
from .decimals import as_units, places_of, were_narrow


@kernel
def read_masses(
    masses: F64, rows: int, nodes: int, size: int, present: Mask, readings: F64
) -> None:
    """They came as floats of this `size`. Short decimals become whole.

    The power is 0 for a bad mass, or one so large that it may be a stand-in.
    """
    most, narrow = 2 / (EPSILON if size == 8 else NARROW_EPSILON), SUM_ERROR * NARROW_EPSILON
    for member in range(len(masses) // nodes):
        mass, reading = masses[member * nodes :][:nodes], readings[member * READING :]
        places = places_of(mass, size)
        reading[POWER] = 10.0 ** max(places, 0)
        reading[ROW_ERROR] = reading[COL_ERROR] = reading[BULK] = 0.0
        for node in range(nodes):
            reading[POWER] *= 0 <= mass[node] < most
        for node in range(nodes if places > 0 else 0):
            mass[node] = as_units(mass[node], size, reading[POWER])
        if places < 0:
            reading[ROW_ERROR] = narrow if size < 8 or were_narrow(mass[:rows], 1) else AMOUNT_ERROR
            reading[COL_ERROR] = narrow if size < 8 or were_narrow(mass[rows:], 1) else AMOUNT_ERROR
            for exponent in range(EXPONENTS):
                present[exponent] = False
            mark_exponents(mass, present)
            reading[BULK] = sizes_below(mass, bulk_among(present)[0])[0]


@helper
def sum_up_to(mass: ReadOnlyF64, most: float) -> float:
    """Of masses that each count for `most` at most. Only its last digit is rounded."""
    total = lost = 0.0
    for node in range(len(mass)):
        total, error = two_sum(total, min(mass[node], most))
        lost += error
    return total + lost


@kernel
def add_up_masses(mass: ReadOnlyF64) -> float:
    return sum_up_to(mass, np.inf)
