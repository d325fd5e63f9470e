"""Check a flow at convex costs, or one that is claimed only to within a gap.

Under any potentials, the most that each arc could gain by itself adds up to a bound on how far the
cost is above the optimum (Fenchel's inequality). A whole flow is tested as a linear one, whose
costs are those of one unit more and one unit less.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import VerificationError
from ..graph.convex_network import ConvexNetwork
from ..kernels.check import floats
from ..kernels.check.convex import add_up_gap
from ..kernels.check.rule import AMOUNT_ERROR, DRIFT, EPSILON, GAP, RESIDUE, TINY, ceiling_for
from ..kernels.compiler.types import F64, I64
from ..problem.flows import FlowData
from ..problem.networks.pieces import pieces_round
from .arcs import Totals, add_up_flows
from .claims import FaultError, require, require_none

MOST_PROBES = 40  # Each reaches four times as far as the last.


def check_real_flow(data: FlowData, flow: F64, potential: F64) -> Totals:
    network, terms = data.convex_network, data.terms
    assert terms is not None
    require(np.isfinite(flow).all() and np.isfinite(potential).all(), "a number is not finite")
    _require_bounds(network, flow)
    value, slope = network.value(flow), network.slope(flow)
    require_none(~np.isfinite(value), "arc", "its cost is not finite")
    cost, gross = float(value.sum()), float(np.abs(value).sum())
    del value
    totals, reach, missed = _check_balance(data, flow)

    fall, rise = flow - network.lower, network.capacity - flow
    if data.is_transport:
        mass = np.abs(network.supply)
        np.minimum(rise, np.minimum(mass.take(data.tail), mass.take(data.head)), out=rise)
    if network.curves:
        fall, rise = _farthest_gains(network, flow, slope, potential, reach)
    ceiling = ceiling_for(float(np.abs(slope[(fall > 0) | (slope < 0)]).sum()))
    terms_of_gap = slope, network.quadratic, fall, rise, potential, ceiling, reach or 1.0
    gap, worst = add_up_gap(data.tail, data.head, *terms_of_gap)
    if data.surplus:
        gap += _gap_of_sources(network.supply, totals.outflow, potential)
    rounding = GAP * gross + EPSILON**2 * reach**2 * network.quadratic.sum() + TINY
    if not gap <= terms.gap * min(abs(cost), abs(cost - gap)) + rounding:
        reason = f"it adds the most to a duality gap of {gap:.3g}, on a cost of {cost:.12g}"
        raise FaultError("arc", worst, reason)
    error = gap + EPSILON * gross + missed * min(float(np.ptp(potential)) if missed else 0, ceiling)
    return totals._replace(cost=cost, gross=gross, gap=error)


def _require_bounds(network: ConvexNetwork, flow: np.ndarray) -> None:
    require_none(flow < network.lower, "arc", "its flow is below its lower bound")
    require_none(flow > network.capacity, "arc", "its flow is above its capacity")


def _check_balance(data: FlowData, flow: F64) -> tuple[Totals, float, float]:
    """Also gives how much flow has a reason to move, and by how much the nodes miss in all."""
    problem, network = data.in_floats, data.convex_network
    assert problem.precision is not None
    totals, supply = add_up_flows(problem, flow, 0.0), problem.supply
    least = network.least_flow
    is_drawn = np.sign(flow - least) * network.slope(flow / 2 + least / 2) < 0
    driven = np.abs(flow[is_drawn]).sum() + np.abs(least).sum()
    reach = float(driven - supply.clip(None, 0).sum())

    low = np.minimum(supply, 0) if data.surplus else supply
    beyond = np.empty(len(supply))
    floats.find_imbalances(totals.outflow, low, supply, problem.precision.supply, DRIFT, beyond)
    beyond -= (
        DRIFT * max(problem.precision.largest, AMOUNT_ERROR) * totals.through.clip(0, 2 * reach)
    )
    if beyond.clip(0).sum() > RESIDUE * reach:
        raise FaultError("node", int(beyond.argmax()), "its flows do not meet its supply")
    return totals, reach, float(np.abs(totals.outflow - totals.outflow.clip(low, supply)).sum())


def _farthest_gains(
    network: ConvexNetwork, flow: F64, slope: F64, potential: F64, reach: float
) -> tuple[F64, F64]:
    """How far each flow could fall or rise with a gain. Beyond, its reduced cost has turned."""
    assert network.curves is not None
    drop = potential[network.tail] - potential[network.head]
    way = -np.sign(slope + drop)
    room = np.where(way > 0, network.capacity - flow, flow - network.lower)
    room[way == 0] = 0
    with np.errstate(all="ignore"):
        bend = 2 * network.quadratic + network.curves.curvature(flow)
        move = np.fmin(
            1.25 * np.abs(slope + drop) / bend, (reach or 1.0) * 4.0 ** (-MOST_PROBES / 4)
        )
    move = np.maximum(move, EPSILON * np.abs(flow) + EPSILON**2 * (reach or 1.0))
    limit = np.where(network.quadratic > 0, room, np.minimum(room, reach or 1.0))
    for _ in range(MOST_PROBES):
        is_inside = move < limit
        probe = np.where(is_inside, flow + way * move, flow).clip(network.lower, network.capacity)
        network.curves.value(probe)  # by which the slope is tested
        still_gains = is_inside & (way * (network.slope(probe) + drop) < 0)
        if not still_gains.any():
            break
        move[still_gains] *= 4
    move = np.where(still_gains, room, np.minimum(move, room))
    return move, move


def _gap_of_sources(supply: F64, outflow: F64, potential: F64) -> float:
    """What sending from other sources could save. The best have the highest potentials."""
    sources = np.flatnonzero(supply > 0)
    sources = sources[np.argsort(-potential[sources])]
    own, sent = supply[sources], outflow[sources].clip(0, supply[sources])
    if not len(sources):
        return 0.0
    last = min(int(own.cumsum().searchsorted(sent.sum())), len(own) - 1)
    above = potential[sources] - potential[sources[last]]
    return float(np.where(above > 0, above * (own - sent), -above * sent).sum())


def check_whole_flow(
    data: FlowData, flow: I64, potential: np.ndarray, check_linear: Callable[..., Any]
) -> Totals:
    network, terms = data.convex_network, data.terms
    assert terms is not None
    _require_bounds(network, flow)
    pieces = pieces_round(data, flow.astype(np.float64), [1])
    try:
        totals = check_linear(pieces.linear, pieces.flow, potential)
    except FaultError as fault:
        if fault.place != "arc":
            raise
        reason = "one unit more or less on it has a negative reduced cost"
        raise FaultError("arc", int(pieces.arc[fault.position]), reason) from None
    if not (data.cost.is_float or terms.quadratic.is_float or terms.curves):
        used = np.flatnonzero(flow)
        cost, bend, amount = (
            part[used].astype(object) for part in (data.cost.values, terms.quadratic.values, flow)
        )
        return Totals(int((amount * (cost + bend * amount)).sum()), totals.outflow)
    value = network.value(flow.astype(np.float64))
    if not np.isfinite(value).all():
        raise VerificationError("a cost is not finite")
    gross = float(np.abs(value).sum())
    return Totals(float(value.sum()), totals.outflow, gross=gross, gap=totals.gap + EPSILON * gross)
