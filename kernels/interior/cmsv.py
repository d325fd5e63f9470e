"""The sweeps of the paper's algorithm, on its b-matching.

Network arc a becomes the partners 2a (from its tail) and 2a + 1 (from its head), which meet at
the arc's own node. Partners in series make one edge, so a step is one number for each arc: what
the first partner gains, the second loses.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import SWEEP_AHEAD, helper, kernel, prefetch, vector_kernel
from ..compiler.types import F64, U32


class Point(NamedTuple):
    """Centred means flow * slack = measure * mu on every partner."""

    flow: F64
    slack: F64
    measure: F64
    reduced: F64  # of each arc: its partners' difference in slack, which large slacks round away


class Aim(NamedTuple):
    """A Newton step towards flow * slack = measure * target: 0 for progress, mu for centring."""

    mu: float
    target: float
    from_central_flow: bool  # whether conductances use measure * mu / slack in the flow's place


@helper
def _terms(point: Point, aim: Aim, partner: int) -> tuple[float, float]:
    """A partner's conductance, which is flow^2 / measure when centred, and the flow to reroute."""
    per_slack = 1 / point.slack[partner]
    central = point.measure[partner] * per_slack
    flow = central * aim.mu if aim.from_central_flow else point.flow[partner]
    return aim.mu * flow * per_slack, point.flow[partner] - central * aim.target


@vector_kernel
def eliminate_arc_nodes(point: Point, aim: Aim, series: F64, through: F64) -> None:
    """Each edge's conductance, and a flow on it with the demands of the flow to reroute."""
    for arc in range(len(series)):
        one, routed = _terms(point, aim, 2 * arc)
        other, others_routed = _terms(point, aim, 2 * arc + 1)
        per_both = 1 / (one + other)
        series[arc] = one * (other * per_both)
        through[arc] = routed * (other * per_both) - others_routed * (one * per_both)


@kernel
def add_outflow(tail: U32, head: U32, through: F64, flow: F64, share: float, sums: F64) -> None:
    """Add the net outflow of `through`, plus `share` times that of the iterate.

    Each node has two sums: of whole capacities, which is exact, and of the rest. Near the optimum
    the rest is too small to survive in one sum with them.
    """
    for arc in range(len(tail)):
        prefetch(sums, 2 * np.int64(head[np.uint32(min(arc + SWEEP_AHEAD, len(head) - 1))]))
        used, room = flow[2 * arc], flow[2 * arc + 1]
        whole = share * np.rint(used + room) * (used > room)
        rest = through[arc] + share * (-room if used > room else used)
        start, end = 2 * np.int64(tail[arc]), 2 * np.int64(head[arc])
        sums[start] += whole
        sums[start + 1] += rest
        sums[end] -= whole
        sums[end + 1] -= rest


@vector_kernel
def find_changes(series: F64, through: F64, drop: F64, change: F64) -> None:
    """The electrical flow, less the flow that it replaces."""
    for arc in range(len(change)):
        change[arc] = series[arc] * drop[arc] - through[arc]


@vector_kernel
def congestion_sums(point: Point, change: F64) -> tuple[float, float, float, float]:
    """With rho = current / flow, the sums by measure of |rho|^2, ^3, ^4 and (rho (1 - rho))^8."""
    squares = cubes = fourths = bends = 0.0
    for arc in range(len(change)):
        for partner, gain in ((2 * arc, change[arc]), (2 * arc + 1, -change[arc])):
            share = gain / point.flow[partner]
            congestion, measure = abs(1 + share), point.measure[partner]
            squares += measure * congestion**2
            cubes += measure * congestion**3
            fourths += measure * congestion**4
            bends += measure * (congestion * share) ** 8
    return squares, cubes, fourths, bends


@vector_kernel
def advance(
    point: Point, aim: Aim, change: F64, drop: F64, primal: float, dual: float, keep: float
) -> None:
    """Take these shares of the step in flows and in potentials.

    A flow that would fall below `keep` of itself is clipped, which moves the demands. Such a slack
    is lifted together with its partner's, by lowering their arc node, so the duals stay feasible.
    """
    flow, slack, _, reduced = point
    for arc in range(len(change)):
        first, second = 2 * arc, 2 * arc + 1
        one, routed = _terms(point, aim, first)
        other, others_routed = _terms(point, aim, second)
        new_first = slack[first] - dual * aim.mu * (routed + change[arc]) / one
        new_second = slack[second] - dual * aim.mu * (others_routed - change[arc]) / other
        reduced[arc] -= dual * aim.mu * drop[arc]
        first_above, second_above = max(reduced[arc], 0.0), max(-reduced[arc], 0.0)
        lesser = new_second if reduced[arc] > 0 else new_first
        lesser = max(lesser, keep * slack[first] - first_above, keep * slack[second] - second_above)
        slack[first], slack[second] = lesser + first_above, lesser + second_above
        gain = min(max(primal * change[arc], (keep - 1) * flow[first]), (1 - keep) * flow[second])
        flow[first] += gain
        flow[second] -= gain


@vector_kernel
def off_centre(point: Point, mu: float, widest: float) -> tuple[float, int]:
    """With r = flow * slack / (measure * mu): the sum by measure of (r - 1)^2, and how many r are
    not within a factor of `widest` of 1.
    """
    total, outliers = 0.0, 0
    for partner in range(len(point.flow)):
        ratio = point.flow[partner] * point.slack[partner] / (point.measure[partner] * mu)
        total += point.measure[partner] * (ratio - 1) ** 2
        outliers += 1 - ((ratio <= widest) & (ratio * widest >= 1))
    return total, outliers


@kernel
def perturb(
    point: Point, change: F64, least_share: float, least_congestion: float, budget: float
) -> tuple[int, float]:
    """Lower the arc node of each perturbable partner by its slack. Returns how many, and the
    measure that this added.

    Both partners' slacks rise by that much, and their measures with them. Partners that would add
    more than is left of `budget` are passed over.
    """
    flow, slack, measure, _ = point
    count, spent = 0, 0.0
    for arc in range(len(change)):
        first, second = 2 * arc, 2 * arc + 1
        lift, total = 0.0, flow[first] + flow[second]
        for partner, gain in ((first, change[arc]), (second, -change[arc])):
            is_congested = abs(flow[partner] + gain) >= least_congestion * flow[partner]
            if is_congested and flow[partner] >= least_share * total:
                per_lift = measure[first] / slack[first] + measure[second] / slack[second]
                if spent + per_lift * slack[partner] <= budget:
                    lift += slack[partner]
                    spent += per_lift * slack[partner]
                    count += 1
        for partner in (first, second):
            if lift:
                measure[partner] *= 1 + lift / slack[partner]
                slack[partner] += lift
    return count, spent


@kernel
def add_adjacent_measure(tail: U32, head: U32, measure: F64, total: F64) -> None:
    """a(v): the measures of a node's arcs and of their partners."""
    for arc in range(len(tail)):
        both = measure[2 * arc] + measure[2 * arc + 1]
        total[tail[arc]] += both
        total[head[arc]] += both
