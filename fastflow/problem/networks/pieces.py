"""Convex costs as straight pieces round a flow, which makes a linear problem of them.

An arc becomes a fixed arc that carries its present flow, and a few parallel arcs that add to that
or take from it, at the mean slopes of their pieces. Slopes rise, so the pieces fill in order.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...kernels.check.rule import EXACT_IN_FLOATS
from ...kernels.compiler.types import F64, I64
from ..columns.arrays import Numbers
from ..flows import FlowData


class Pieces(NamedTuple):
    """Each `linear` arc belongs to an `arc` of the convex problem, and has a `flow`."""

    linear: FlowData
    arc: I64
    flow: np.ndarray

    def summed(self, flow: np.ndarray, arcs: int) -> np.ndarray:
        return np.bincount(self.arc, flow, arcs)


def pieces_round(data: FlowData, flow: F64, ends: list[float | F64]) -> Pieces:
    """Pieces end at these distances on either side, or at a bound. Linear arcs stay as they are."""
    network, terms = data.convex_network, data.terms
    assert terms is not None
    is_curved = (network.quadratic > 0) | (network.curves is not None)
    lower, capacity = (np.where(is_curved, flow, end) for end in (network.lower, network.capacity))
    parts, own_slope = [], np.zeros(network.arcs)
    for sign in (-1, 1):
        near = flow
        for distance in ends:
            far = (flow + sign * distance).clip(network.lower, network.capacity)
            slope = _mean_slope(data, near, far)
            arcs = np.flatnonzero(is_curved & (far != near) & np.isfinite(slope))
            width = (far - near)[arcs]
            parts.append((arcs, slope[arcs], np.minimum(width, 0), np.maximum(width, 0)))
            own_slope[arcs] = slope[arcs] if near is flow else own_slope[arcs]
            near = far
    whole = np.arange(network.arcs), np.where(is_curved, own_slope, network.cost), lower, capacity
    arc, cost, lower, capacity = map(np.concatenate, zip(whole, *parts, strict=True))
    if terms.integer and not (data.cost.is_float or terms.quadratic.is_float or terms.curves):
        cost = cost.clip(-(2.0**61), 2.0**61).astype(np.int64)
    kind = np.int64 if terms.integer else np.float64
    linear = replace(
        data,
        tail=data.tail[arc],
        head=data.head[arc],
        given_cost=Numbers(cost),
        read_cost=None,
        lower=_as_bound(lower, kind),
        capacity=_as_bound(capacity, kind),
        is_transport=False,
        terms=None,
        origin=None,
    )
    return Pieces(linear, arc, np.append(flow, np.zeros(len(arc) - len(flow))).astype(kind))


def _mean_slope(data: FlowData, near: F64, far: F64) -> F64:
    """Exact between whole flows. Between real ones, values would cancel, so the middle's serves."""
    network, terms = data.convex_network, data.terms
    assert terms is not None
    if not terms.integer:
        return network.slope(near / 2 + far / 2)
    slope = network.cost + network.quadratic * (near + far)
    if network.curves:
        with np.errstate(all="ignore"):
            return slope + (network.curves.value(far) - network.curves.value(near)) / (far - near)
    if data.cost.places is None or terms.quadratic.places is None:
        return slope
    places = max(data.cost.places, terms.quadratic.places)
    return np.where(np.abs(slope) < EXACT_IN_FLOATS / 10**places, slope.round(places), slope)


def _as_bound(values: F64, kind: type) -> Numbers:
    """Whole bounds past 2^62 are never reached."""
    infinite = np.isinf(values) if kind is np.float64 else np.abs(values) >= 2.0**62
    return Numbers(np.where(infinite, 0, values).astype(kind), infinite if infinite.any() else None)
