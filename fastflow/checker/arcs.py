"""Bounds, complementary slackness and cost: the conditions on arcs that all flows share."""

import math
from fractions import Fraction
from functools import partial
from operator import lshift
from typing import Any, NamedTuple

import numpy as np

from ..kernels.check import floats as check_floats
from ..kernels.check import integers as check
from ..kernels.check.rule import (
    AMOUNT_ERROR,
    DRIFT,
    EPSILON,
    EXACT_IN_FLOATS,
    GAP,
    POTENTIAL_ERROR,
    RESOLUTION,
    TINY,
    ceiling_for,
    measure_below,
)
from ..kernels.compiler.types import F64, I64, Mask
from ..problem.bounded_flow import BoundedFlow
from ..problem.columns.reading import NumericColumn
from ..runtime.team import ALONE, Team, halves
from ..support.extremes import span
from ..support.sums import float_dot
from .claims import FaultError, require

# Optimal potentials stay optimal if all are rounded down at one threshold. This one is far from
# the fractions that a solver's own potentials are likely to have.
THRESHOLD = math.sqrt(2) - 1

SHOULD_FALL = "it carries flow at a positive reduced cost"
SHOULD_RISE = "it has room at a negative reduced cost"
_FAULTS = {
    check.BELOW_LOWER: "its flow is below its lower bound",
    check.ABOVE_CAPACITY: "its flow is above its capacity",
    check.SHOULD_FALL: SHOULD_FALL,
    check.SHOULD_RISE: SHOULD_RISE,
}
_NO_INTEGERS, _NO_FLOATS, _NO_MARKS = np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.bool_)


class Unlisted(NamedTuple):
    """What the pairs of a matrix that are not among the arcs add to their sums."""

    gap: float = 0.0  # beyond rounding
    whole_gap: float = 0.0
    gains: float = 0.0
    mass: F64 = _NO_FLOATS  # the most that each node moves, if that is known


class Totals(NamedTuple):
    """What a flow adds up to. Only the first two matter for integers."""

    cost: Any
    outflow: np.ndarray
    through: Any = None  # the sum of the sizes of each node's flows
    driven: float = 0.0  # the largest flow that a negative cost or a bound drives
    gross: float = 0.0  # the sum of |cost| times |flow|
    gap: float = 0.0  # by how much the cost may pass the optimum
    ceiling: float = 0.0  # no potential needs to be larger, so none earns more allowance
    exact: Fraction | None = None  # the cost, if it is a short decimal

    def per(self, per_unit: float, cost: NumericColumn, flow: I64) -> "Totals":
        """For a flow that was counted in so many units to one. A power of ten is exact."""
        total, gross = self.cost / per_unit, self.gross or _gross(cost, flow, self.cost)
        if isinstance(per_unit, int) and self.exact is not None:
            total = self.exact.numerator / (self.exact.denominator * per_unit)
        gap = self.gap + (0 if isinstance(per_unit, int) else 8 * EPSILON * gross)
        return Totals(total, self.outflow, gross=gross / per_unit, gap=gap / per_unit)

    @property
    def cost_slack(self) -> float:
        """By how much a claimed cost may miss."""
        return self.gross and GAP * self.gross + TINY


def check_arcs(
    problem: BoundedFlow,
    cost: NumericColumn,
    flow: np.ndarray,
    potential: np.ndarray,
    team: Team = ALONE,
    unlisted: Unlisted | None = None,
) -> Totals:
    """`flow` is of the problem's type. With `unlisted`, even if empty, no arcs form a cycle."""
    whole_potential = potential if potential.dtype == np.int64 else on_grid(cost, potential)
    if whole_potential is None or (cost.is_float and not _are_in_range(cost.units, flow)):
        least, largest = span(potential)
        require(-np.inf < least <= largest < np.inf, "a potential is not finite")
        return _check_floats(problem, cost.as_floats, flow, potential, None, unlisted)
    if flow.dtype == np.float64:
        reduced = np.empty(problem.arcs)
        check_floats.reduce_exactly(
            problem.tail, problem.head, cost.units, whole_potential, reduced
        )
        reduced /= 10.0 ** (cost.places or 0)
        return _check_floats(problem, cost.as_floats, flow, potential, reduced, unlisted)
    totals = _check_integers(problem, cost.units, flow, whole_potential, team)
    if not cost.is_float:
        return totals
    exact = Fraction(totals.cost, 10 ** (cost.places or 0))
    total = exact.numerator / exact.denominator
    return Totals(total, totals.outflow, gross=_gross(cost, flow, total), exact=exact)


def _gross(cost: NumericColumn, flow: I64, total: float) -> float:
    """Whoever claims an exact cost may have added it up in floats."""
    if cost.has_negatives or span(flow)[0]:
        return float(np.abs(cost.as_floats.values) @ np.abs(flow))
    return abs(float(total))


def on_grid(cost: NumericColumn, potential: F64) -> I64 | None:
    """The potentials in the unit of exact costs, if floats can tell such units apart in them."""
    if cost.places is None:
        return None
    (least, largest), most = span(potential), EXACT_IN_FLOATS / 10**cost.places
    if not -most < least <= largest < most:
        return None
    return np.floor(potential * 10.0**cost.places + THRESHOLD).astype(np.int64)


def _are_in_range(units: I64, flow: np.ndarray) -> bool:
    """Whether the costs that matter are small enough to have been solved for exactly."""
    least, largest = span(units)
    if least <= -EXACT_IN_FLOATS:
        return False
    return largest < EXACT_IN_FLOATS or not flow[units >= EXACT_IN_FLOATS].any()


def _bounds(problem: BoundedFlow) -> tuple[np.ndarray, np.ndarray, Mask]:
    no_lower = _NO_INTEGERS if problem.precision is None else _NO_FLOATS
    lower = no_lower if problem.lower is None else problem.lower
    return lower, problem.capacity, _NO_MARKS if problem.unlimited is None else problem.unlimited


def _check_integers(
    problem: BoundedFlow, cost: I64, flow: I64, potential: I64, team: Team
) -> Totals:
    lower, capacity, unlimited = _bounds(problem)

    def check_each(arcs: slice) -> None:
        given = problem.tail[arcs], problem.head[arcs], cost[arcs]
        bounds = lower[arcs], capacity[arcs], unlimited[arcs]
        fault, arc = check.first_bad_arc(*given, *bounds, flow[arcs], potential)
        if fault:
            raise FaultError("arc", arcs.start + arc, _FAULTS[fault])

    each_half = (partial(check_each, arcs) for arcs in halves(problem.arcs))
    add_up = partial(add_up_integers, problem, cost, flow)
    return team.for_size(problem.arcs).each(*each_half, add_up)[-1]


def add_up_integers(problem: BoundedFlow, cost: I64, flow: I64) -> Totals:
    """`cost` may be empty."""
    high, outflow = np.zeros(problem.nodes, np.int64), np.zeros(problem.nodes, np.int64)
    digits = check.new_digits()
    node = check.add_up(problem.tail, problem.head, cost, flow, high, outflow, digits)
    if node >= 0:
        raise FaultError("node", node, "its flows do not balance")
    return Totals(sum(map(lshift, digits.tolist(), range(0, 128, 16))) if len(cost) else 0, outflow)


def add_up_flows(problem: BoundedFlow, flow: np.ndarray, cost: Any) -> Totals:
    """Of a flow whose cost is known."""
    if flow.dtype == np.int64:
        return Totals(cost, add_up_integers(problem, _NO_INTEGERS, flow).outflow)
    outflow = np.zeros(problem.nodes)
    lost = np.zeros(problem.nodes)
    through = np.zeros(problem.nodes)
    check_floats.add_up_flows(problem.tail, problem.head, flow, outflow, lost, through)
    return Totals(cost, outflow, through)


def _check_floats(
    problem: BoundedFlow,
    cost: NumericColumn,
    flow: np.ndarray,
    potential: np.ndarray,
    exact_reduced: F64 | None,
    unlisted: Unlisted | None,
) -> Totals:
    """If the reduced costs are known exactly, no sign may be wrong, but for those of mere dust."""
    amounts, others = (flow, *_bounds(problem)), unlisted or Unlisted()
    fault, arc, total, gross, gains, drawn, driven = check_floats.add_up_costs(
        *amounts, cost.values
    )
    if fault:
        raise FaultError("arc", arc, _FAULTS[fault])
    if not math.isfinite(gross):
        require(np.isfinite(flow).all(), "a flow is not finite")
        total, gross = float_dot(cost.values, flow), float(np.finfo(np.float64).max)
    _, outflow, through, *_ = add_up_flows(problem, flow, total)
    ceiling = ceiling_for(gains + others.gains)
    drawn = drawn if unlisted is None else 0.0  # only cycles draw flow
    reach = drawn + measure_below(outflow.astype(np.float64), np.inf)[0] or 1.0
    terms = cost.values, potential.astype(np.float64, copy=False)
    if exact_reduced is not None:
        terms = exact_reduced, np.zeros(problem.nodes)
    weigh = partial(check_floats.weigh_reduced_costs, *amounts, problem.tail, problem.head, *terms)

    def wrong_arc(cost_error: F64, dust: float) -> tuple[int | None, float]:
        hidden, gap, heaviest, worst, worst_arc = weigh(
            cost_error, dust, ceiling, reach, others.mass
        )
        is_inexact = exact_reduced is None
        if worst and not (is_inexact and worst <= RESOLUTION * cost.finest(flow != 0)):
            return worst_arc, gap
        return None if gap + others.gap <= GAP * gross + TINY else heaviest, hidden + gap

    wrong, gap = wrong_arc(_NO_FLOATS, 0.0)
    if wrong is not None:
        may_cycle = drawn and exact_reduced is None  # and be negative within its rounding
        cost_error = 2 * cost.cycle_error if may_cycle else _NO_FLOATS
        wrong, gap = wrong_arc(cost_error, dust_of(problem, flow, outflow))
    if wrong is not None:
        require(others.gap <= gap, "other pairs would lower the cost")
        with np.errstate(over="ignore"):
            rise = terms[1][problem.head[wrong]] - terms[1][problem.tail[wrong]]
        raise FaultError("arc", wrong, SHOULD_FALL if terms[0][wrong] > rise else SHOULD_RISE)
    gap += others.whole_gap + EPSILON * gross
    return Totals(total, outflow, through, driven, gross, gap, ceiling)


def dust_of(problem: BoundedFlow, flow: np.ndarray, outflow: np.ndarray) -> float:
    """So much may go by any route, since the amounts' own errors leave it in doubt."""
    if (precision := problem.precision) is None:
        return 0.0
    in_doubt = precision.supply @ np.abs(outflow) + (precision.lower + precision.capacity) @ np.abs(
        flow
    )
    in_doubt += AMOUNT_ERROR * np.abs(outflow[outflow != 0]).min(initial=np.abs(flow).max())
    return DRIFT * in_doubt + precision.residue(np.abs(flow).max())


def require_served_in_order(
    potential: np.ndarray, waiting: Mask, served: Mask, ceiling: float, who: str
) -> None:
    """Where not all can be served, nobody left waiting may be cheaper than somebody served."""
    if waiting.any() and served.any():
        dearest, cheapest = potential[served].max().item(), potential[waiting].min().item()
        slack: float = 0
        if potential.dtype == np.float64:
            slack = POTENTIAL_ERROR * min(max(abs(dearest), abs(cheapest)), ceiling) + TINY
        require(dearest - cheapest <= slack, f"it would be cheaper to serve other {who}")
