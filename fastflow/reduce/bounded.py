"""Lower bounds and unlimited capacities, reduced to the engines' network with its ranges proven."""

import contextlib
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..dispatch.flows import solve_network
from ..dispatch.paths import feasible_potentials
from ..engines.flow.max_flow import make_feasible, tightest_cuts
from ..errors import CostRangeError, TooMuchFlowError
from ..graph.digraph import Digraph
from ..graph.failures import CycleError, NoFlowError, RangeError
from ..graph.network import Network, Solution
from ..kernels.compiler.types import COST_LIMIT, FLOW_LIMIT, I64, Mask
from ..kernels.structures.arcs import largest_size, sum_of_positives
from ..problem.bounded_flow import BoundedFlow
from ..runtime.run import OutOfTimeError, Run, Start
from ..support.sums import exact_sum
from .presolve import STEPS, Step
from .tight_cuts import without_tight_cuts

PRESOLVED_ARCS = 2_000  # with fewer, looking takes as long as solving


@dataclass(frozen=True)
class Cut:
    """Positive: the nodes supply that much more than can leave. Negative: the reverse."""

    nodes: Mask
    shortfall: float


def solve_bounded(problem: BoundedFlow, run: Run, warm: Solution | None = None) -> Solution:
    """An optimal flow with its potentials. Raises NoFlowError, or else CycleError if unbounded."""
    network = without_lower_bounds(problem)
    if exact_sum(network.supply):
        raise NoFlowError
    try:
        solution = None if warm else _presolved(network, run)
        if solution is None:
            warm = warm and _without_floor(warm, problem)
            solution = _solve(network, problem.unlimited, run, warm)
    except RangeError:
        raise CostRangeError from None
    except OutOfTimeError as stop:
        if stop.state:
            stop.state = Start(stop.state.potential, stop.state.flow + problem.floor)
        raise
    return _with_lower_bounds(solution, problem)


def _solve(network: Network, unlimited: Mask | None, run: Run, warm: Solution | None) -> Solution:
    solution = None
    try:
        network, solution = _with_finite_capacities(network, unlimited, run)
        warm = warm and Solution(warm.flow.clip(0, network.capacity), warm.potential)
        solve_network(network, solution, run, warm)
    except OutOfTimeError as stop:
        stop.state = Start(solution.potential, solution.flow) if solution else None
        raise
    return solution


def _presolved(network: Network, run: Run) -> Solution | None:
    """None if no step applies, or if it takes the network as given to settle the outcome."""
    if network.arcs < PRESOLVED_ARCS or network.sides or run.method == "cmsv":
        return None
    run.phase("presolve")
    steps: list[Step] = []
    try:
        core = network
        for make_step in (*STEPS, partial(without_tight_cuts, run=run)):
            if core.arcs and (step := make_step(core)):
                steps.append(step)
                core = step.network
        if not steps:
            return None
        run.note("engines", "presolve")
        solution = _restored(_solve_core(core, run), steps)
    except NoFlowError:
        if any(step.is_guess for step in steps):
            return None
        raise
    except (CycleError, RangeError, TooMuchFlowError):
        return None
    except OutOfTimeError as stop:
        state, stop.state = stop.state, None
        if state and state.flow is not None:
            with contextlib.suppress(RangeError, OutOfTimeError):
                reached = _restored(Solution(state.flow, state.potential), steps)
                stop.state = Start(reached.potential, reached.flow)
        raise
    if any(step.is_guess for step in steps) and not _is_optimal(network, solution):
        return None
    return solution


def _solve_core(core: Network, run: Run) -> Solution:
    if core.arcs:
        return _solve(core, None, run, None)
    if core.supply.any():
        raise NoFlowError
    run.note("methods", "combinatorial")
    return Solution(np.zeros(0, np.int64), np.zeros(core.nodes, np.int64))


def _restored(solution: Solution, steps: list[Step]) -> Solution:
    for step in reversed(steps):
        solution = step.restore(solution)
    return solution


def _is_optimal(network: Network, solution: Solution) -> bool:
    return not (
        (network.reduced_cost(solution.potential) < 0) & (solution.flow < network.capacity)
    ).any()


def proof_of_infeasibility(problem: BoundedFlow, run: Run) -> Cut:
    """After a NoFlowError: all nodes if the supplies do not balance, or else the smaller cut."""
    if total := exact_sum(problem.supply):
        return Cut(np.ones(len(problem.supply), np.bool_), total)
    return min(largest_shortfalls(problem, run), key=lambda cut: int(cut.nodes.sum()))


def largest_shortfalls(problem: BoundedFlow, run: Run) -> tuple[Cut, Cut]:
    """The smallest set of nodes with the largest surplus, and likewise for shortage."""
    network = without_lower_bounds(problem)
    stranded, starved = tightest_cuts(network, run)
    leaving = stranded[network.tail] & ~stranded[network.head]
    entering = starved[network.head] & ~starved[network.tail]
    surplus = exact_sum(network.supply[stranded]) - exact_sum(network.capacity[leaving])
    shortage = exact_sum(network.supply[starved]) + exact_sum(network.capacity[entering])
    return Cut(stranded, surplus), Cut(starved, shortage)


def without_lower_bounds(problem: BoundedFlow) -> Network:
    """Capacities are cut at FLOW_LIMIT, which is more than all the flow there is to move."""
    capacity, lower = problem.capacity, problem.lower
    cost = np.zeros(problem.arcs, np.int64) if problem.cost is None else problem.cost
    if lower is not None:
        capacity = np.minimum(capacity, lower + FLOW_LIMIT) - lower
    elif largest_size(capacity) > FLOW_LIMIT:
        capacity = np.minimum(capacity, FLOW_LIMIT)
    network = Network(
        tail=problem.tail,
        head=problem.head,
        cost=cost,
        capacity=capacity,
        supply=problem.supply,
        sides=problem.sides,
    )
    try:
        supply = network.supply if lower is None else network.excess(lower)
    except RangeError:
        raise TooMuchFlowError from None
    may_be_too_much = largest_size(supply) * len(supply) >= FLOW_LIMIT
    if (
        may_be_too_much
        and max(exact_sum(supply.clip(0)), exact_sum((-supply).clip(0))) >= FLOW_LIMIT
    ):
        raise TooMuchFlowError
    return network if lower is None else replace(network, supply=supply)


def _with_lower_bounds(solution: Solution, problem: BoundedFlow) -> Solution:
    if problem.lower is None:
        return solution
    return Solution(solution.flow + problem.lower, solution.potential)


def _without_floor(warm: Solution, problem: BoundedFlow) -> Solution:
    flow = warm.flow
    if problem.lower is not None:
        flow = flow.clip(-FLOW_LIMIT, FLOW_LIMIT) - problem.lower
    return Solution(flow, warm.potential.clip(-COST_LIMIT, COST_LIMIT))


def _with_finite_capacities(
    network: Network, unlimited: Mask | None, run: Run
) -> tuple[Network, Solution]:
    """Cut capacities to just above the most that some optimal flow needs; give a cold start.

    An optimal flow is paths that carry the supplies, plus cycles that each hold an arc of negative
    reduced cost. As one optimum leaves room on every cut arc, the duals hold for the uncut too.
    """
    solution, widest = Solution.cold(network), network.widest
    supplied = sum_of_positives(network.supply)
    is_worth_cutting = widest > 2 * supplied + 1
    if not is_worth_cutting and supplied + widest * network.arcs < FLOW_LIMIT:
        return network, solution
    bound = _flow_bound(network, solution, supplied) if network.has_negative_costs else supplied + 1
    if bound > FLOW_LIMIT:
        solution.potential = _potentials_for_wide_arcs(network, unlimited, supplied, run)
        bound = _flow_bound(network, solution, supplied)
    if bound > FLOW_LIMIT:
        make_feasible(network, solution.flow, run)
        raise TooMuchFlowError
    capacity = np.minimum(network.capacity, bound)
    return replace(network, capacity=capacity), solution


def _flow_bound(network: Network, solution: Solution, supplied: int) -> int:
    return supplied + exact_sum(network.capacity[network.reduced_cost(solution.potential) < 0]) + 1


def _potentials_for_wide_arcs(
    network: Network, unlimited: Mask | None, supplied: int, run: Run
) -> I64:
    """Potentials under which no wide arc is negative, or failing that no unlimited arc."""
    try:
        return _potentials_on(
            network, network.capacity > (FLOW_LIMIT - supplied - 1) // network.arcs, run
        )
    except CycleError:
        if unlimited is None:
            return np.zeros(network.nodes, np.int64)
    try:
        return _potentials_on(network, unlimited, run)
    except CycleError:
        make_feasible(
            network, np.zeros(network.arcs, np.int64), run
        )  # infeasible outranks unbounded
        raise


def _potentials_on(network: Network, chosen: Mask, run: Run) -> I64:
    arcs = np.flatnonzero(chosen)
    graph = Digraph(network.nodes, network.tail, network.head, network.cost).subgraph(arcs)
    try:
        return feasible_potentials(graph, run)
    except CycleError as cycle:
        raise CycleError(arcs[cycle.arcs]) from None
