"""Bounds, complementary slackness, balance and cost: the conditions that all flows share."""

import math
from functools import partial
from operator import lshift
from typing import Any, NamedTuple

import numpy as np

from ..kernels.check import floats as check_floats
from ..kernels.check import integers as check
from ..kernels.check.floats import POTENTIAL_ERROR
from ..kernels.compiler.types import F64, I64, Mask
from ..problem.bounded_flow import BoundedFlow
from ..problem.columns.reading import NumericColumn
from ..runtime.team import ALONE, Team, halves
from .claims import TOLERANCE, FaultError, require, require_none

DUST = 1e-13  # of the flow through a node
DRIFT = 3  # times its rounding error: how far an amount may be from being met
_FAULTS = {
    check.BELOW_LOWER: "its flow is below its lower bound",
    check.ABOVE_CAPACITY: "its flow is above its capacity",
    check.SHOULD_FALL: "it carries flow at a positive reduced cost",
    check.SHOULD_RISE: "it has room at a negative reduced cost",
}
_NO_BOUNDS, _NO_MARKS = np.zeros(0, np.int64), np.zeros(0, np.bool_)


class Totals(NamedTuple):
    """What a flow adds up to, and by how much floats may miss; exact answers may not."""

    cost: Any
    outflow: np.ndarray
    can_rise: Any = None  # for each arc of a float flow, whether it is clear of its bounds
    can_fall: Any = None
    cost_slack: float = 0
    node_slack: Any = 0
    ceiling: float = 0  # no potential needs to be larger, so none earns more allowance


def check_arcs(
    problem: BoundedFlow,
    cost: NumericColumn,
    flow: np.ndarray,
    potential: np.ndarray,
    gains: float = 0,
    team: Team = ALONE,
) -> Totals:
    """`flow` is of the problem's type. `gains` adds to the potentials that a proof may need."""
    if flow.dtype == np.float64:
        return _check_float_flow(problem, cost, flow, potential)
    if potential.dtype == np.int64:
        return _check_integers(problem, cost.values, flow, potential, team)
    rising, falling = flow < problem.capacity, flow > problem.floor
    sign, ceiling = _reduced_signs(problem, cost, potential, rising, falling, gains)
    outflow = _check_integers(problem, sign, flow, np.zeros(problem.nodes, np.int64), team).outflow
    total, slack = float_cost(cost, flow)
    return Totals(total, outflow, cost_slack=slack, ceiling=ceiling)


def _check_integers(
    problem: BoundedFlow, cost: I64, flow: I64, potential: I64, team: Team
) -> Totals:
    lower = _NO_BOUNDS if problem.lower is None else problem.lower
    unlimited = _NO_MARKS if problem.unlimited is None else problem.unlimited
    high, outflow = np.zeros((2, len(potential)), np.int64)

    def check_each(arcs: slice) -> None:
        given = problem.tail[arcs], problem.head[arcs], cost[arcs]
        bounds = lower[arcs], problem.capacity[arcs], unlimited[arcs]
        fault, arc = check.first_bad_arc(*given, *bounds, flow[arcs], potential)
        if fault:
            raise FaultError("arc", arcs.start + arc, _FAULTS[fault])

    def add_up() -> Totals:
        digits = check.new_digits()
        node = check.add_up(problem.tail, problem.head, cost, flow, high, outflow, digits)
        if node >= 0:
            raise FaultError("node", node, "its flows do not balance")
        return Totals(sum(map(lshift, digits.tolist(), range(0, 128, 16))), outflow)

    each_half = (partial(check_each, arcs) for arcs in halves(problem.arcs))
    return team.for_size(problem.arcs).each(*each_half, add_up)[-1]


def cost_tolerance(cost: NumericColumn) -> float:
    return TOLERANCE + DRIFT * cost.weight_precision


def _reduced_signs(
    problem: BoundedFlow,
    cost: NumericColumn,
    potential: np.ndarray,
    rising: Mask,
    falling: Mask,
    gains: float = 0,
) -> tuple[I64, float]:
    """The signs of the reduced costs, and the ceiling for the potentials."""
    sign = np.empty(problem.arcs, np.int64)
    if potential.dtype == np.int64:
        check.reduced_signs(problem.tail, problem.head, cost.values, potential, sign)
        return sign, 0
    require(np.isfinite(potential).all(), "a potential is not finite")
    values = cost.values.astype(np.float64, copy=False)
    ceiling = 4 * (check_floats.sum_of_gains(values, rising, falling) + gains)
    ends = problem.tail, problem.head
    check_floats.reduced_signs(*ends, values, potential, cost_tolerance(cost), ceiling, sign)
    return sign, ceiling


def float_cost(cost: NumericColumn, flow: np.ndarray) -> tuple[float, float]:
    """The total, and by how much a claim may miss it."""
    used = np.flatnonzero(flow != 0)
    with np.errstate(over="ignore", invalid="ignore"):
        terms = cost.values[used] / 4 * flow[used]
        total = 4 * float(terms.sum())
        slack = float((np.abs(terms) * 4 * max(TOLERANCE, cost.epsilon)).sum())
    require(math.isfinite(slack), "the cost is past the largest float")
    return total, slack


def _check_float_flow(
    problem: BoundedFlow, cost: NumericColumn, flow: F64, potential: np.ndarray
) -> Totals:
    require(np.isfinite(flow).all(), "a flow is not finite")
    assert problem.precision is not None
    tail, head, nodes, size = problem.tail, problem.head, problem.nodes, np.abs(flow)
    above, room = flow - problem.floor, problem.capacity - flow
    lower_error = DRIFT * problem.precision.lower * size
    capacity_error = DRIFT * problem.precision.capacity * size
    near_lower, near_capacity = lower_error + TOLERANCE * size, capacity_error + TOLERANCE * size
    rising, falling = room > near_capacity, above > near_lower
    sign, ceiling = _reduced_signs(problem, cost, potential, room > 0, above > 0)
    total, cost_slack = float_cost(cost, flow)
    gross: Any = np.bincount(tail, size, nodes) + np.bincount(head, size, nodes)
    faults = {
        check.BELOW_LOWER: (above < -near_lower, above),
        check.ABOVE_CAPACITY: (room < -near_capacity, room),
        check.SHOULD_FALL: (falling & (sign > 0), above),
        check.SHOULD_RISE: (rising & (sign < 0), room),
    }
    for fault, (bad, amount) in faults.items():
        if bad.any():
            _require_dust(problem, cost, bad, amount, gross, cost_slack, _FAULTS[fault])
    outflow = np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes)
    node_slack = TOLERANCE * gross + DRIFT * problem.precision.supply * np.abs(outflow)
    at_bounds = lower_error * ~falling + capacity_error * ~rising
    if at_bounds.any():
        node_slack += np.bincount(tail, at_bounds, nodes) + np.bincount(head, at_bounds, nodes)
    return Totals(total, outflow, rising, falling, cost_slack, node_slack, ceiling)


def _require_dust(
    problem: BoundedFlow,
    cost: NumericColumn,
    bad: Mask,
    amount: F64,
    gross: F64,
    cost_slack: float,
    message: str,
) -> None:
    """Other solvers leave flows such as 1e-17 for 0. They pass if the ends and cost hide them."""
    arcs = np.flatnonzero(bad)
    size = np.abs(amount[arcs])
    hidden = size <= DUST * np.minimum(gross[problem.tail[arcs]], gross[problem.head[arcs]])
    bad[arcs[hidden]] = False
    require_none(bad, "arc", message)
    with np.errstate(over="ignore"):
        worth = size * np.abs(cost.values[arcs].astype(np.float64))
        if not worth.sum() <= cost_slack:
            raise FaultError("arc", int(arcs[worth.argmax()]), message)


def require_served_in_order(
    potential: np.ndarray, waiting: Mask, served: Mask, ceiling: float, who: str
) -> None:
    """Where not all can be served, nobody left waiting may be cheaper than somebody served."""
    if waiting.any() and served.any():
        dearest, cheapest = potential[served].max().item(), potential[waiting].min().item()
        slack = POTENTIAL_ERROR * min(max(abs(dearest), abs(cheapest)), ceiling)
        require(dearest - cheapest <= slack, f"it would be cheaper to serve other {who}")
