"""The sweeps of the paper's algorithm, on its b-matching.

Network arc a becomes the partners 2a (from its tail) and 2a + 1 (from its head), which meet at
the arc's own node. So the partner of e is e ^ 1.
"""

from typing import NamedTuple

from .jit import kernel
from .types import F64, U32


class Triple(NamedTuple):
    """Centred means flow * slack = measure * mu on every arc."""

    flow: F64
    slack: F64
    measure: F64


@kernel
def eliminate_arc_nodes(conductance: F64, routed: F64, series: F64, through: F64) -> None:
    """Partners in series make one edge. Routing `through` on those meets the demand of `routed`."""
    for arc in range(len(series)):
        one, other = conductance[2 * arc], conductance[2 * arc + 1]
        series[arc] = one * (other / (one + other))
        through[arc] = (routed[2 * arc] * other - routed[2 * arc + 1] * one) / (one + other)


@kernel
def restore_arc_nodes(conductance: F64, routed: F64, series: F64, drop: F64, current: F64) -> None:
    for arc in range(len(current) // 2):
        one, other = conductance[2 * arc], conductance[2 * arc + 1]
        level = (routed[2 * arc] + routed[2 * arc + 1]) / (one + other)
        current[2 * arc] = one * level + series[arc] * drop[arc]
        current[2 * arc + 1] = other * level - series[arc] * drop[arc]


@kernel
def congestion_norms(point: Triple, current: F64) -> tuple[float, float, float]:
    """The 2-, 3- and 4-norms of |current| / flow, weighted by measure."""
    squares = cubes = fourths = 0.0
    for arc in range(len(current)):
        congestion = abs(current[arc]) / point.flow[arc]
        term = point.measure[arc] * congestion * congestion
        squares += term
        cubes += term * congestion
        fourths += term * congestion * congestion
    return squares ** (1 / 2), cubes ** (1 / 3), fourths ** (1 / 4)


@kernel
def progress(point: Triple, current: F64, step: float) -> None:
    for arc in range(len(current)):
        point.slack[arc] *= 1 - step / (1 - step) * current[arc] / point.flow[arc]
        point.flow[arc] = (1 - step) * point.flow[arc] + step * current[arc]


@kernel
def off_centre(point: Triple, mu: float) -> float:
    """The weighted 2-norm of flow * slack / (measure * mu) - 1."""
    total = 0.0
    for arc in range(len(point.flow)):
        error = point.flow[arc] * point.slack[arc] / (point.measure[arc] * mu) - 1
        total += point.measure[arc] * error * error
    return total**0.5


@kernel
def split_central(point: Triple, mu: float, conductance: F64, surplus: F64) -> None:
    """Split the flow into the central flow for these slacks, and a surplus."""
    for arc in range(len(surplus)):
        central = point.measure[arc] * mu / point.slack[arc]
        conductance[arc], surplus[arc] = central / point.slack[arc], point.flow[arc] - central


@kernel
def recentre(point: Triple, mu: float, current: F64) -> float:
    """Put `current` in the surplus's place. Returns the largest share of a value that moved."""
    largest = 0.0
    for arc in range(len(current)):
        central = point.measure[arc] * mu / point.slack[arc]
        point.flow[arc] = central + current[arc]
        point.slack[arc] *= 1 - current[arc] / central
        largest = max(largest, abs(current[arc]) / central)
    return largest


@kernel
def perturb(
    point: Triple, current: F64, least_share: float, least_congestion: float, budget: float
) -> int:
    """Lower the arc node of each perturbable arc by that arc's slack. Returns how many.

    Both partners' slacks rise by that much, and their measures with them. Arcs that would add
    more than is left of `budget` to the total measure are passed over.
    """
    flow, slack, measure = point
    count = 0
    for first in range(0, len(current), 2):
        lift, total = 0.0, flow[first] + flow[first + 1]
        for arc in (first, first + 1):
            added = measure[arc] * total / flow[arc]
            congested = abs(current[arc]) >= least_congestion * flow[arc]
            if congested and flow[arc] >= least_share * total and added <= budget:
                lift += slack[arc]
                budget -= added
                count += 1
        for arc in (first, first + 1):
            measure[arc] *= 1 + lift / slack[arc]
            slack[arc] += lift
    return count


@kernel
def add_adjacent_measure(tail: U32, head: U32, measure: F64, total: F64) -> None:
    """a(v): the measures of a node's arcs and of their partners."""
    for arc in range(len(tail)):
        both = measure[2 * arc] + measure[2 * arc + 1]
        total[tail[arc]] += both
        total[head[arc]] += both
