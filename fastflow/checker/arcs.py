"""Bounds, complementary slackness and cost: the conditions on arcs that all flows share."""

import math
from fractions import Fraction
from functools import partial
from operator import lshift
from typing import Any, NamedTuple

import numpy as np

from ..kernels.check import floats as check_floats
from ..kernels.check import integers as check
from ..kernels.check.rule import EPSILON, GAP, POTENTIAL_ERROR, RESOLUTION, TINY, ceiling_for
from ..kernels.compiler.types import F64, I64, Mask
from ..problem.bounded_flow import BoundedFlow
from ..problem.columns.reading import NumericColumn
from ..problem.columns.scale import EXACT_IN_FLOATS
from ..runtime.team import ALONE, Team, halves
from ..support.sums import float_dot
from .claims import FaultError, require

# Optimal potentials stay optimal if all are rounded down at one threshold. This one is far from
# the fractions that a solver's own potentials are likely to have.
THRESHOLD = math.sqrt(2) - 1

SHOULD_FALL, SHOULD_RISE = (
    "it carries flow at a positive reduced cost",
    "it has room at a negative reduced cost",
)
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


class Totals(NamedTuple):
    """What a flow adds up to. The last five are 0 or None for an exact answer."""

    cost: Any
    outflow: np.ndarray
    through: Any = None  # the sum of the sizes of each node's flows
    driven: float = 0.0  # the largest flow that a negative cost or a bound drives
    gross: float = 0.0  # the sum of |cost| times |flow|
    gap: float = 0.0  # by how much the cost may pass the optimum
    ceiling: float = 0.0  # no potential needs to be larger, so none earns more allowance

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
        require(np.isfinite(potential).all(), "a potential is not finite")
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
    total = float(Fraction(totals.cost, 10 ** (cost.places or 0)))
    # Whoever claims a cost may have added it up in floats.
    gross = float(np.abs(cost.values) @ np.abs(flow)) if cost.has_negatives else abs(total)
    return totals._replace(cost=total, gross=gross)


def on_grid(cost: NumericColumn, potential: F64) -> I64 | None:
    """The potentials in the unit of exact costs, if floats can tell such units apart in them."""
    if cost.places is None:
        return None
    with np.errstate(over="ignore"):
        scaled = potential * 10.0**cost.places
    if not np.abs(scaled).max(initial=0) < EXACT_IN_FLOATS:
        return None
    return np.floor(scaled + THRESHOLD).astype(np.int64)


def _are_in_range(units: I64, flow: np.ndarray) -> bool:
    """Whether the costs that matter are small enough to have been solved for exactly."""
    if units.min(initial=0) <= -EXACT_IN_FLOATS:
        return False
    return units.max(initial=0) < EXACT_IN_FLOATS or not flow[units >= EXACT_IN_FLOATS].any()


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
    (high, outflow), digits = np.zeros((2, problem.nodes), np.int64), check.new_digits()
    node = check.add_up(problem.tail, problem.head, cost, flow, high, outflow, digits)
    if node >= 0:
        raise FaultError("node", node, "its flows do not balance")
    return Totals(sum(map(lshift, digits.tolist(), range(0, 128, 16))), outflow)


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
    if flow.dtype == np.float64:
        outflow, lost, through = np.zeros((3, problem.nodes))
        check_floats.add_up_flows(problem.tail, problem.head, flow, outflow, lost, through)
    else:
        outflow, through = add_up_integers(problem, _NO_INTEGERS, flow).outflow, _NO_FLOATS
    ceiling = ceiling_for(gains + others.gains)
    drawn = drawn if unlisted is None else 0.0  # only cycles draw flow
    reach = drawn + float(np.abs(outflow).sum(dtype=np.float64)) or 1.0
    terms = cost.values, potential.astype(np.float64, copy=False)
    if exact_reduced is not None:
        terms = exact_reduced, np.zeros(problem.nodes)
    weigh = partial(check_floats.weigh_reduced_costs, *amounts, problem.tail, problem.head, *terms)

    def wrong_arc(cost_error: F64) -> tuple[int | None, float]:
        hidden, gap, heaviest, worst, worst_arc = weigh(cost_error, through, ceiling, reach)
        is_inexact = exact_reduced is None
        if worst and not (is_inexact and worst <= RESOLUTION * cost.finest(flow != 0)):
            return worst_arc, gap
        return None if gap + others.gap <= GAP * gross + TINY else heaviest, hidden + gap

    wrong, gap = wrong_arc(_NO_FLOATS)
    if wrong is not None and drawn and exact_reduced is None:
        wrong, gap = wrong_arc(2 * cost.cycle_error)  # a cycle may be negative within its rounding
    if wrong is not None:
        require(others.gap <= gap, "other pairs would lower the cost")
        with np.errstate(over="ignore"):
            rise = terms[1][problem.head[wrong]] - terms[1][problem.tail[wrong]]
        raise FaultError("arc", wrong, SHOULD_FALL if terms[0][wrong] > rise else SHOULD_RISE)
    gap += others.whole_gap + EPSILON * gross
    return Totals(total, outflow, through, driven, gross, gap, ceiling)


def require_served_in_order(
    potential: np.ndarray, waiting: Mask, served: Mask, ceiling: float, who: str
) -> None:
    """Where not all can be served, nobody left waiting may be cheaper than somebody served."""
    if waiting.any() and served.any():
        dearest, cheapest = potential[served].max().item(), potential[waiting].min().item()
        slack = 0
        if potential.dtype == np.float64:
            slack = POTENTIAL_ERROR * min(max(abs(dearest), abs(cheapest)), ceiling) + TINY
        require(dearest - cheapest <= slack, f"it would be cheaper to serve other {who}")
