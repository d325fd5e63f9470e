"""Convex costs: a surplus for the interior point, and linear problems for what it cannot finish.

The second way is proximity scaling (Hochbaum and Shanthikumar, 1990). Each round solves straight
pieces round the flow so far, and the pieces shrink as the flow settles. So the rounds grow with the
logarithm of the capacities. With pieces of one unit, it gives the best whole flow.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..engines.ipm.convex import offers
from ..errors import FastflowError, InputError
from ..graph.failures import CycleError
from ..graph.network import Solution
from ..kernels.check.rule import EPSILON
from ..kernels.compiler.types import F64
from ..problem.columns.arrays import Numbers
from ..problem.costs.points import FARTHEST
from ..problem.flows import FlowData
from ..problem.networks.pieces import pieces_round
from ..runtime.run import OutOfTimeError, Run, Start, without_state
from ..support.sizes import MOST_ROUNDS
from .steps.costed import Optimum

ENDS = 1, 2, 16  # Pieces end so many steps from the flow, and a last one reaches far beyond.
SHRINK = 8  # The step is this many times shorter after a round in which the flow has settled.

LinearSolver = Callable[[FlowData, Solution | None], Optimum]


def by_interior_point(
    data: FlowData, start: Solution | None, gap: float, run: Run
) -> Iterator[Solution]:
    """For a surplus, a hub feeds the sources."""
    network = data.convex_network
    arcs, nodes = network.arcs, network.nodes
    if data.surplus:
        sources, demand = np.flatnonzero(network.supply > 0), network.supply.clip(None, 0)
        if start:
            sent = (network.supply - network.excess(start.flow))[sources]
            level = start.potential[sources][sent > 0].min(initial=start.potential.max(initial=0))
            start = Solution(np.append(start.flow, sent), np.append(start.potential, level))
        supply = np.append(demand, -demand.sum())
        network = network.fed_from_a_hub(sources, network.supply[sources], supply)
    try:
        for found in offers(network, start, gap, run):
            yield Solution(
                found.flow[:arcs], found.potential[:nodes] - found.potential[nodes:].sum()
            )
    except OutOfTimeError as stop:
        if stop.state and stop.state.flow is not None:
            stop.state = Start(stop.state.potential[:nodes], stop.state.flow[:arcs])
        raise


def by_pieces(
    data: FlowData, guess: Solution | None, solve: LinearSolver, run: Run
) -> Iterator[Solution]:
    """Flows that come ever nearer the optimum. A `guess` must be near it, and meet the supplies."""
    network, terms = data.convex_network, data.terms
    assert terms is not None
    run.note("engines", "convex_pieces")
    step = 1.0 if terms.integer else 1e-4 * np.abs(guess.flow).max(initial=0) if guess else 0.0
    if not (guess and step):
        with without_state():
            guess = _any_flow(data, solve)
        step = max(float(np.abs(guess.flow).max(initial=0)) / SHRINK, float(terms.integer)) or 1.0
    flow, potential = guess.flow.astype(np.float64), guess.potential
    for _ in range(MOST_ROUNDS):
        if terms.integer:
            flow, step = flow.round().clip(network.lower, network.capacity), max(step // 1, 1)
        run.report("step", step, 0.5)
        run.counts["scaling_rounds"] += 1
        found = _round(data, Solution(flow, potential), step, solve)
        moved = float(np.abs(found.flow - flow).max(initial=0))
        flow, potential = found.flow, found.potential
        if np.abs(flow).max(initial=0) > (2**52 if terms.integer else FARTHEST):
            _raise_unbounded(data, flow, solve)
        if moved <= ENDS[1] * step:
            yield found
            step /= SHRINK
        else:
            step = max(step, moved / ENDS[-1])
    raise FastflowError(
        "float64 cannot prove this gap; ask for a wider one, or rescale the problem"
    )


def _linear(data: FlowData, cost: np.ndarray) -> FlowData:
    cost_column = Numbers(cost, data.given_cost.infinite)
    return replace(data, given_cost=cost_column, read_cost=None, terms=None, origin=None)


def _any_flow(data: FlowData, solve: LinearSolver) -> Solution:
    """Or else the error that a linear problem would raise."""
    found = solve(_linear(data, np.zeros(len(data.tail), np.int64)), None)
    return Solution(found.flow, found.potential)


def _round(data: FlowData, centre: Solution, step: float, solve: LinearSolver) -> Solution:
    network, flow = data.convex_network, centre.flow
    unmet = np.abs(network.excess(flow)).sum() if data.terms and data.terms.integer else 0
    far = min(step * ENDS[-1] ** 3 + unmet, FARTHEST)
    pieces = pieces_round(data, flow, [*(step * end for end in ENDS), far])
    try:
        found = solve(pieces.linear, Solution(pieces.flow, centre.potential))
    except CycleError as cycle:
        raise CycleError(pieces.arc[cycle.arcs], cycle.signs) from None
    except OutOfTimeError as stop:
        stop.state = Start(centre.potential, flow)
        raise
    moved = pieces.summed(found.flow, network.arcs).clip(network.lower, network.capacity)
    for bound in (network.lower, network.capacity):  # the pieces' widths were rounded
        moved = np.where(
            np.abs(moved - bound) < 2 * EPSILON * np.abs(flow - bound).clip(0, far), bound, moved
        )
    return Solution(moved, found.potential)


def _raise_unbounded(data: FlowData, flow: F64, solve: LinearSolver) -> None:
    """The slopes so far out name the cycle."""
    slope = data.convex_network.slope(flow)
    try:
        with without_state():
            solve(_linear(data, slope), None)
    except CycleError as cycle:
        raise CycleError(cycle.arcs, cycle.signs, cycle.signs * slope[cycle.arcs]) from None
    arc = int(np.abs(flow).argmax())
    raise InputError(f"the flow on arc {arc} passes {abs(flow[arc]):.0e}; give it a bound")
