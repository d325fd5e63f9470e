"""Bounds, complementary slackness, balance and cost: the conditions that all flows share."""

from operator import attrgetter, lshift
from typing import Any, NamedTuple

import numpy as np

from ..errors import VerificationError
from ..kernels import check
from ..kernels.types import U32, Mask
from ..problem.integer import IntegerFlow

TOLERANCE = 1e-9
_FAULTS = {
    check.BELOW_LOWER: "its flow is below its lower bound",
    check.ABOVE_CAPACITY: "its flow is above its capacity",
    check.SHOULD_FALL: "it carries flow at a positive reduced cost",
    check.SHOULD_RISE: "it has room at a negative reduced cost",
}
_NO_BOUNDS, _NO_MARKS = np.zeros(0, np.int64), np.zeros(0, np.bool_)


class Arcs(NamedTuple):
    """The number arrays are all int64, or all float64 with inf for no capacity."""

    tail: U32
    head: U32
    cost: np.ndarray
    lower: np.ndarray | None
    capacity: np.ndarray
    unlimited: Mask | None

    @classmethod
    def of(cls, problem: IntegerFlow) -> "Arcs":
        return cls(*_ARC_FIELDS(problem))


_ARC_FIELDS = attrgetter(*Arcs._fields)


class Totals(NamedTuple):
    """What a flow adds up to, and by how much floats may miss; exact answers may not."""

    cost: Any
    outflow: np.ndarray
    cost_slack: float = 0
    flow_slack: float = 0
    price_slack: float = 0


def require(condition: Any, message: str) -> None:
    if not condition:
        raise VerificationError(message)


def require_none(bad: Mask, place: str, message: str) -> None:
    if np.count_nonzero(bad):
        raise VerificationError(f"{place} {int(bad.argmax())}: {message}")


def claimed(values: Any, name: str, shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """A result's array in the kernels' layout, if it has that shape and converts without loss."""
    array = np.asarray(values)
    require(array.shape == shape, f"{name} has shape {array.shape}, not {shape}")
    require(array.dtype.kind in "biuf" or not array.size, f"{name} does not hold numbers")
    with np.errstate(invalid="ignore"):
        converted = np.array(array, dtype, order="C")
    require_none((converted != array).ravel(), f"{name} at", f"it is no {np.dtype(dtype)}")
    return converted


def check_arcs(arcs: Arcs, flow: np.ndarray, potential: np.ndarray, precision: float = 0) -> Totals:
    """`precision` is the rounding of float input, where that is coarser than float64's."""
    if flow.dtype == np.float64:
        return _check_floats(arcs, flow, potential, max(TOLERANCE, precision))
    lower = _NO_BOUNDS if arcs.lower is None else arcs.lower
    unlimited = _NO_MARKS if arcs.unlimited is None else arcs.unlimited
    fault, arc = check.first_bad_arc(*arcs[:3], lower, arcs.capacity, unlimited, flow, potential)
    if fault:
        raise VerificationError(f"arc {arc}: {_FAULTS[fault]}")
    high, outflow = np.zeros(len(potential), np.int64), np.zeros(len(potential), np.int64)
    digits = np.zeros(8, np.int64)
    node = check.add_up(*arcs[:3], flow, high, outflow, digits)
    require(node < 0, f"node {node}: its flows do not balance")
    return Totals(sum(map(lshift, digits.tolist(), range(0, 128, 16))), outflow)


def _check_floats(arcs: Arcs, flow: np.ndarray, potential: np.ndarray, tolerance: float) -> Totals:
    require(np.isfinite(flow).all() and np.isfinite(potential).all(), "the answer is not finite")
    tail, head, cost, nodes = arcs.tail, arcs.head, arcs.cost, len(potential)
    lower, most = 0.0 if arcs.lower is None else arcs.lower, float(np.abs(flow).max(initial=0))
    above, room, slack = flow - lower, arcs.capacity - flow, tolerance * most
    require_none(above < -slack, "arc", _FAULTS[check.BELOW_LOWER])
    require_none(room < -slack, "arc", _FAULTS[check.ABOVE_CAPACITY])
    # Potentials beyond the sum of all costs earn no allowance, or huge ones would prove anything.
    size = np.minimum(np.abs(potential), 4 * np.abs(cost).sum())
    allowance = 1e-14 * (size[tail] + size[head]) + tolerance * np.abs(cost)
    reduced = cost + (potential[tail] - potential[head])
    scale = float((np.abs(cost) * np.abs(flow)).sum())
    price_slack = tolerance * scale / max(float(np.abs(flow).sum()), 1e-300)
    require_none(
        (reduced > allowance + price_slack) & (above > slack), "arc", _FAULTS[check.SHOULD_FALL]
    )
    require_none(
        (reduced < -allowance - price_slack) & (room > slack), "arc", _FAULTS[check.SHOULD_RISE]
    )
    outflow = np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes)
    price_slack += 1e-14 * float(size.max(initial=0))
    return Totals(float((cost * flow).sum()), outflow, tolerance * scale, slack, price_slack)


def require_cost(claim: Any, cost: Any, slack: float) -> None:
    require(
        claim == cost or (slack and abs(claim - cost) <= slack), f"the cost is {cost}, not {claim}"
    )


def require_served_in_order(
    price: np.ndarray, waiting: Mask, served: Mask, slack: float, who: str
) -> None:
    """Where not all can be served, nobody left waiting may be cheaper than somebody served."""
    if waiting.any() and served.any():
        saving = price[served].max().item() - price[waiting].min().item()
        require(saving <= slack, f"it would be cheaper to serve other {who}")
