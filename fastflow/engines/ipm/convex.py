"""A min-cost flow at convex costs, by the interior point of `real_path.py`.

Newton's method sees an arc's curvature as more resistance, so each iteration is an electrical flow,
and ten to twenty of them are usual. It offers answers once its own gap is small enough. Whether one
holds is for the checker to say.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...graph.convex_network import ConvexNetwork
from ...graph.network import Solution
from ...kernels.check.rule import GAP, NARROW_EPSILON, SUM_ERROR
from ...kernels.compiler.types import F64
from ...kernels.structures.forest import label_components
from ...laplacian.solver import BreakdownError
from ...runtime.run import OutOfTimeError, Run, Start
from ...support.sizes import MOST_ROUNDS, MOST_TRIES
from .interior_point import STALLED_AFTER, STALLED_STEP
from .long_step import DRAWN_SHARE, WIDENING
from .real_path import RealPath

FAR = 1e3  # A missing bound's barrier lies this many times as far as all the flow that could move.
WARM_MARGIN = 1e-3  # A warm start lies this share of a cold one's margin inside its bounds.


def offers(
    network: ConvexNetwork, start: Solution | None, gap: float, run: Run
) -> Iterator[Solution]:
    """Flows that meet the supplies, each nearer the optimum. It ends when it gives up."""
    run.note("methods", "ipm")
    run.enter("interior_point")
    flow, kept = network.least_flow, np.flatnonzero(network.lower < network.capacity)
    inner = network if len(kept) == network.arcs else network.restricted(kept, flow)
    if not inner.arcs:
        run.give_up("no arc is open")
        return

    def whole(part: F64) -> F64:
        flow[kept] = part
        return flow.copy()

    with np.errstate(all="ignore"):
        if (supply := _balanced_supply(inner)) is None:
            run.give_up("the supplies do not balance")
            return
        inner = replace(inner, supply=supply)
        path = _started(inner, start and Solution(start.flow[kept], start.potential), run)
    fixed_cost = 0.0
    if inner.arcs < network.arcs:
        fixed_cost = float(network.value(whole(path.flow)).sum()) - path.cost
    try:
        for found in _follow(path, gap, fixed_cost, run):
            yield Solution(whole(found.flow), found.potential)
    except BreakdownError as error:
        run.give_up(str(error))
    except OutOfTimeError as stop:
        stop.state = Start(path.potential, whole(path.flow))
        raise


def _started(network: ConvexNetwork, start: Solution | None, run: Run) -> RealPath:
    least = network.least_flow
    room = np.where(network.cost < 0, network.capacity - least, least - network.lower)
    drawn = np.fmin(np.abs(network.cost) / (2 * network.quadratic), room * (network.cost != 0))
    drawn = float(drawn[np.isfinite(drawn)].sum())
    forced = float(np.abs(network.excess(least)).sum())
    margin = WIDENING * max(forced, DRAWN_SHARE * drawn) / network.nodes or 1.0
    reach = FAR * max(forced + drawn, margin)
    path = RealPath(network, np.zeros(network.nodes), reach, run)
    if start and np.isfinite(start.flow).all() and np.isfinite(start.potential).all():
        path.potential += start.potential
        unmet = np.abs(network.excess(start.flow.clip(network.lower, network.capacity))).mean()
        least, margin = start.flow, min(max(WARM_MARGIN * margin, WIDENING * unmet), margin)
    path.start(least, margin)
    return path


def _balanced_supply(network: ConvexNetwork) -> F64 | None:
    """Each component's supplies share what they miss their balance by, which is their rounding."""
    leader, size = np.empty(network.nodes, np.uint32), np.abs(network.supply)
    label_components(network.tail, network.head, leader)
    missed = np.bincount(leader, network.supply)
    if np.abs(missed).sum() > SUM_ERROR * NARROW_EPSILON * size.sum():
        return None
    return network.supply - size * np.nan_to_num(missed / np.bincount(leader, size))[leader]


def _follow(path: RealPath, gap: float, fixed_cost: float, run: Run) -> Iterator[Solution]:
    short_steps, offered = 0, 0
    for _ in range(MOST_ROUNDS):
        with np.errstate(all="ignore"):
            path.iterate()
            wanted = gap * abs(path.cost + fixed_cost) + GAP * path.gross
            fallen = np.log(path.first_mu / path.mu)
            run.report(
                "gap", path.gap, np.nan_to_num(fallen / (fallen + np.log(path.gap / wanted)))
            )
        short_steps = short_steps + 1 if path.step_length < STALLED_STEP else 0
        if (
            short_steps >= STALLED_AFTER
            or not path.first_mu * 1e-30 < path.mu < path.first_mu * 1e9
        ):
            raise BreakdownError("the steps stopped making progress")
        if not path.gap <= wanted:
            continue
        for snaps in (True, False):
            with np.errstate(all="ignore"):
                found = path.balanced(snaps)
            if found:
                yield found
        offered += 1
        if offered == MOST_TRIES:
            raise BreakdownError("rounding keeps its answers from being proved")
    raise BreakdownError(f"no answer in {MOST_ROUNDS} iterations")
