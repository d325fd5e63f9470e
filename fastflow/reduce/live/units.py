"""The integer units in which a live network holds its costs and its amounts.

Integers and short decimals are exact. Other floats are rounded once, to a power of two that is
fixed when the network is laid out, so no error builds up. An answer counts only while that rounding
is within the rule for floats.
"""

import math
from typing import NamedTuple

import numpy as np

from ...graph.failures import RangeError
from ...kernels.check.live import SMALL_AMOUNT
from ...kernels.check.rule import EXACT_IN_FLOATS, FRACTION_BITS, SEPARATE_BITS
from ...kernels.compiler.types import I64, TIGHT_LIMIT
from ...kernels.live.network import Column, Unit, convert
from ...problem.columns.reading import NumericColumn
from ...problem.columns.scale import bits_for
from ...problem.flows import FlowData
from ...results import FlowResult

COST_HEADROOM = 16  # Costs may grow by this factor before they need new units.


class Units(NamedTuple):
    costs: Unit
    amounts: Unit
    reward: int  # for each unit moved, if as much as possible must; more than any path costs
    bulk: float  # of the amounts, in units


def as_column(values: np.ndarray) -> Column:
    return Column(values.view(np.int64), values.dtype.kind == "f")


def in_units(values: np.ndarray, unit: Unit, is_bound: bool) -> I64:
    whole = np.empty(len(values), np.int64)
    if not convert(as_column(values), unit, is_bound, whole):
        raise RangeError
    return whole


def units_for(plain: FlowData, answer: FlowResult, most_nodes: int) -> Units:
    """`plain` is the problem's plain form. Raises RangeError if no units will do."""
    wants_most, cost, amounts = bool(plain.partial or plain.terminals), plain.cost, plain.amounts
    reward, bulk = 0, math.inf
    if cost.places is not None:
        costs = _exact(cost.places, cost.is_float)
    elif wants_most:  # the reward would take the digits of the potentials
        raise RangeError
    else:
        typical = np.median(np.abs(cost.values[cost.values != 0])) * COST_HEADROOM
        used = np.abs(cost.values[: len(answer.flow)][answer.flow != 0]).max(initial=-cost.span[0])
        costs = _binary(max(np.ptp(answer.potential), typical, used) / 8, 0, TIGHT_LIMIT)
    if wants_most:
        most = COST_HEADROOM * math.ceil(cost.largest * costs.scale) + 1
        costs, reward = costs._replace(most=most), most * most_nodes
        if reward * 4 >= (EXACT_IN_FLOATS if cost.is_float else TIGHT_LIMIT):
            raise RangeError
    if amounts.are_decimals:
        return Units(costs, _exact(amounts.places, amounts.has_floats), reward, bulk)

    largest = max(
        np.abs(answer.flow).max(initial=0), answer.value * (wants_most or plain.surplus) / 8
    )
    sizes = NumericColumn.joined([amounts.supply.as_floats, amounts.capacity.as_floats])
    least = (
        0 if sizes.bulk[1] else SMALL_AMOUNT / 2 ** (SEPARATE_BITS // 2)
    )  # a separate size is exact
    unit = _binary(largest or sizes.bulk[0], least, 4 * TIGHT_LIMIT)
    assert plain.in_floats.precision is not None
    return Units(costs, unit, reward, plain.in_floats.precision.bulk * unit.scale)


def _exact(places: int, is_float: bool) -> Unit:
    return Unit(10.0**places, True, 0.0, EXACT_IN_FLOATS if is_float or places else TIGHT_LIMIT)


def _binary(largest: float, least: float, most: int) -> Unit:
    if not 1e-250 < largest < 1e250:
        raise RangeError
    return Unit(math.ldexp(1.0, bits_for(largest, FRACTION_BITS)), False, float(least), most)
