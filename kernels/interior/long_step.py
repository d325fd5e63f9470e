"""The sweeps of the long-step interior point. Each is a plain loop that vectorizes.

An arc has flow f, room g, and multipliers z and w for its two bounds. Newton's method aims at
f z = g w = target and z - w = reduced cost. Given the change `drop` in the reduced cost, it gives

    df = conductance * (aim_z / f - aim_w / g - reduced - drop),  conductance = 1 / resistance,
where the resistance is z / f + w / g plus the curvature of the arc's cost.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper, vector_kernel
from ..compiler.types import F32, F64, I64

LEAST_PRODUCT, MOST_PRODUCT = 0.05, 100.0  # times mu; an arc left off centre would block all steps
WORST_CONGESTION = 40.0  # one arc counts for no more, since it is clipped anyway


class Point(NamedTuple):
    """The multipliers need few digits: each step aims at the reduced cost anew."""

    flow: F64
    room: F64
    floor_dual: F32  # z
    ceiling_dual: F32  # w
    reduced: F64
    curvature: F32  # empty if all costs are linear


class Aim(NamedTuple):
    """With `correction` > 0, the predictor's second-order error is taken off, up to that size."""

    target: float
    correction: float
    predicted_drop: F32


def empty_point(arcs: int) -> Point:
    narrow = np.empty(arcs, np.float32), np.empty(arcs, np.float32)
    return Point(np.empty(arcs), np.empty(arcs), *narrow, np.empty(arcs), narrow[0][:0])


@helper
def _changes(point: Point, arc: int, aim_z: float, aim_w: float, drop: float) -> tuple[float, ...]:
    """The conductance, then df, dz and dw. Written with one division, which is most of the time."""
    z, w = np.float64(point.floor_dual[arc]), np.float64(point.ceiling_dual[arc])
    f, g, reduced = point.flow[arc], point.room[arc], point.reduced[arc] + drop
    bend = np.float64(point.curvature[arc]) if len(point.curvature) else 0.0
    scale, pull = 1.0 / (z * g + (w + bend * g) * f), aim_z * w + aim_w * z
    df = scale * (aim_z * g - aim_w * f - reduced * f * g)
    dz = scale * (pull + (reduced * z + aim_z * bend) * g) - z
    dw = scale * (pull - (reduced * w - aim_w * bend) * f) - w
    return scale * f * g, df, dz, dw


@helper
def _larger(one: float, other: float) -> float:
    return one if one > other else other


@helper
def _clip(value: float, low: float, high: float) -> float:
    value = _larger(value, low)
    return value if value < high else high


@helper
def _newton(point: Point, aim: Aim, arc: int, drop: float) -> tuple[float, ...]:
    aim_z = aim_w = aim.target
    if aim.correction > 0:
        _, df, dz, dw = _changes(point, arc, aim_z, aim_w, np.float64(aim.predicted_drop[arc]))
        aim_z -= _clip(df * dz, -aim.correction, aim.correction)
        aim_w += _clip(df * dw, -aim.correction, aim.correction)
    return _changes(point, arc, aim_z, aim_w, drop)


@vector_kernel
def start_point(cost: I64, capacity: I64, typical_flow: float, mu: float, point: Point) -> None:
    """A roughly centred point that ignores the supplies."""
    for arc in range(len(cost)):
        flow = _clip(capacity[arc] / 2, 0.0, typical_flow)
        room, reduced = capacity[arc] - flow, float(cost[arc])
        point.flow[arc], point.room[arc], point.reduced[arc] = flow, room, reduced
        point.floor_dual[arc] = mu / flow + _clip(reduced, 0.0, 3 * mu / flow)
        point.ceiling_dual[arc] = mu / room + _clip(-reduced, 0.0, 3 * mu / room)


@vector_kernel
def cost_of_start(cost: I64, capacity: I64, typical_flow: float) -> float:
    total = 0.0
    for arc in range(len(cost)):
        total += abs(float(cost[arc])) * _clip(capacity[arc] / 2, 0.0, typical_flow)
    return total


@vector_kernel
def conductances(point: Point, conductance: F64) -> None:
    for arc in range(len(conductance)):
        conductance[arc] = _changes(point, arc, 0.0, 0.0, 0.0)[0]


@vector_kernel
def flows_without_drop(point: Point, aim: Aim, now: F64, flow: F64) -> None:
    """The flow that each arc would move to if the potentials stood still."""
    for arc in range(len(flow)):
        flow[arc] = now[arc] + _newton(point, aim, arc, 0.0)[1]


@vector_kernel
def sum_of_currents(point: Point, drop: F64) -> float:
    """The electrical flow on all arcs, each counted up to half its capacity."""
    total = 0.0
    for arc in range(len(drop)):
        current = abs(_changes(point, arc, 0.0, 0.0, 0.0)[0] * drop[arc])
        total += _clip(current, 0.0, (point.flow[arc] + point.room[arc]) / 2)
    return total


@vector_kernel
def congestion_sums(point: Point, aim: Aim, drop: F64) -> tuple[float, float]:
    """The 8th powers of how much of its way to a bound a full step takes: primal, then dual."""
    primal = dual = 0.0
    for arc in range(len(drop)):
        _, df, dz, dw = _newton(point, aim, arc, drop[arc])
        f, g = point.flow[arc], point.room[arc]
        z, w = np.float64(point.floor_dual[arc]), np.float64(point.ceiling_dual[arc])
        flow, slack = _larger(-df * g, df * f) / (f * g), _larger(-dz * w, -dw * z) / (z * w)
        flow = _clip(flow, 0.0, WORST_CONGESTION) ** 2
        slack = _clip(slack, 0.0, WORST_CONGESTION) ** 2
        primal += (flow * flow) * (flow * flow)
        dual += (slack * slack) * (slack * slack)
    return primal, dual


@vector_kernel
def take_step(
    point: Point, aim: Aim, drop: F64, primal: float, dual: float, mu: float, keep: float
) -> tuple[float, float]:
    """Step, clipping each arc on its own. Returns the gap and the flow not yet at a bound.

    No value falls below the share `keep` of itself. `drop` becomes the change in flow.
    """
    gap = unsettled = 0.0
    for arc in range(len(drop)):
        _, df, dz, dw = _newton(point, aim, arc, drop[arc])
        f, g = point.flow[arc], point.room[arc]
        z, w = np.float64(point.floor_dual[arc]), np.float64(point.ceiling_dual[arc])
        df = _clip(primal * df, (keep - 1) * f, (1 - keep) * g)
        f, g = f + df, g - df
        z, w = _larger(z + dual * dz, keep * z), _larger(w + dual * dw, keep * w)
        per_both = mu / (f * g)
        z = _clip(z, LEAST_PRODUCT * per_both * g, MOST_PRODUCT * per_both * g)
        w = _clip(w, LEAST_PRODUCT * per_both * f, MOST_PRODUCT * per_both * f)
        point.flow[arc], point.room[arc] = f, g
        point.floor_dual[arc], point.ceiling_dual[arc] = z, w
        point.reduced[arc] += dual * drop[arc]
        drop[arc] = df
        gap += f * z + g * w
        unsettled += _clip(f, 0.0, g)
    return gap, unsettled
