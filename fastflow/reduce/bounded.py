"""Lower bounds and unlimited capacities, reduced to the engines' network with its ranges proven."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..dispatch.flows import solve_network
from ..dispatch.paths import feasible_potentials
from ..engines.flow.max_flow import make_feasible, tightest_cuts
from ..errors import CostRangeError, TooMuchFlowError
from ..graph.digraph import Digraph
from ..graph.failures import Cut, CycleError, NoFlowError, RangeError
from ..graph.network import Network, Solution
from ..kernels.compiler.types import COST_LIMIT, FLOW_LIMIT, I64, Mask
from ..kernels.structures.arcs import largest_size, sum_of_positives
from ..problem.bounded_flow import BoundedFlow
from ..runtime.run import OutOfTimeError, Run, Start, without_state
from ..support.sizes import TINY_ARCS
from ..support.sums import exact_sum
from .presolve import STEPS, as_guess
from .steps.driver import Reduction, Step, run_steps


def solve_bounded(problem: BoundedFlow, run: Run, warm: Solution | None = None) -> Solution:
    """An optimal flow with its potentials. Raises NoFlowError, or else CycleError if unbounded."""
    reductions = reductions_for(problem, run, warm is not None)
    return run_steps(reductions, problem, warm, partial(solve_reduced, run=run))


def reductions_for(problem: BoundedFlow, run: Run, is_warm: bool) -> list[Reduction]:
    """They end in a `Network` for `solve_reduced`."""
    reductions: list[Reduction] = [_shift_lower_bounds]
    if problem.arcs >= TINY_ARCS and not (is_warm or problem.sides or run.method == "cmsv"):
        run.phase("presolve")
        reductions += [partial(as_guess, step, run=run) for step in STEPS]
    return reductions


def _shift_lower_bounds(problem: BoundedFlow) -> Step:
    network, lower = without_lower_bounds(problem), problem.lower
    if exact_sum(network.supply):
        raise NoFlowError

    def translate(warm: Solution) -> Solution:
        flow = warm.flow if lower is None else warm.flow.clip(-FLOW_LIMIT, FLOW_LIMIT) - lower
        return Solution(flow, warm.potential.clip(-COST_LIMIT, COST_LIMIT))

    def restore(found: Solution) -> Solution:
        return found if lower is None else Solution(found.flow + lower, found.potential)

    def explain(failure: Exception) -> Exception:
        return CostRangeError() if isinstance(failure, RangeError) else failure

    return Step(network, translate, restore, explain=explain)


def solve_reduced(network: Network, warm: Solution | None, run: Run) -> Solution:
    if not network.arcs and run.method != "cmsv":
        return _without_arcs(network, run)
    with without_state():
        network, solution = _with_finite_capacities(network, run)
    warm = warm and Solution(warm.flow.clip(0, network.capacity), warm.potential)
    try:
        solve_network(network, solution, run, warm)
    except OutOfTimeError as stop:
        stop.state = Start(solution.potential, solution.flow)
        raise
    return solution


def _without_arcs(network: Network, run: Run) -> Solution:
    """Presolve may leave nothing to solve."""
    if network.supply.any():
        raise NoFlowError
    run.note("methods", "combinatorial")
    return Solution(np.zeros(0, np.int64), np.zeros(network.nodes, np.int64))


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
        unlimited=problem.unlimited,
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


def _with_finite_capacities(network: Network, run: Run) -> tuple[Network, Solution]:
    """Cut capacities to just above the most that some optimal flow needs; give a cold start.

    An optimal flow is paths that carry the supplies, plus cycles that each hold an arc of negative
    reduced cost. As one optimum leaves room on every cut arc, the duals hold for the uncut too.
    """
    solution, widest = Solution.cold(network), network.max_capacity
    supplied = sum_of_positives(network.supply)
    is_worth_cutting = widest > 2 * supplied + 1
    if not is_worth_cutting and supplied + widest * network.arcs < FLOW_LIMIT:
        return network, solution
    bound = _flow_bound(network, solution, supplied) if network.has_negative_costs else supplied + 1
    if bound > FLOW_LIMIT:
        solution.potential = _potentials_for_wide_arcs(network, supplied, run)
        bound = _flow_bound(network, solution, supplied)
    if bound > FLOW_LIMIT:
        make_feasible(network, solution.flow, run)
        raise TooMuchFlowError
    capacity = np.minimum(network.capacity, bound)
    return replace(network, capacity=capacity), solution


def _flow_bound(network: Network, solution: Solution, supplied: int) -> int:
    return supplied + exact_sum(network.capacity[network.reduced_cost(solution.potential) < 0]) + 1


def _potentials_for_wide_arcs(network: Network, supplied: int, run: Run) -> I64:
    """Potentials under which no wide arc is negative, or failing that no unlimited arc."""
    try:
        return _potentials_on(
            network, network.capacity > (FLOW_LIMIT - supplied - 1) // network.arcs, run
        )
    except CycleError:
        if network.unlimited is None:
            return np.zeros(network.nodes, np.int64)
    try:
        return _potentials_on(network, network.unlimited, run)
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
