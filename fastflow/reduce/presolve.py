"""Steps that bring a network to a smaller, plainer form, so that its wording does not matter.

Each takes a network and gives a `Step`, or None if it has nothing worth doing.
"""

import math
from dataclasses import replace

import numpy as np

from ..dispatch.flow_traits import SMALL_ARCS
from ..errors import TooMuchFlowError
from ..graph.failures import CycleError, NoFlowError, RangeError
from ..graph.network import Network, Solution
from ..kernels.compiler.types import COST_LIMIT, FLOW_LIMIT, I64, LONG_PATH, Mask
from ..kernels.flow import peeling
from ..kernels.flow.peeling import Ends, Tally
from ..kernels.flow.simplex import Arcs
from ..kernels.structures import adjacency
from ..kernels.structures.arcs import largest_size, sum_of_positives
from ..runtime.run import Run
from ..support.sampling import sample_of
from .steps.driver import Reduction, Step, WrongGuessError

STAND_IN_SHARE = 0.01  # If over 1% of the arcs are stand-ins, some are probably needed.
FEW_PATHS = 4  # Dijkstra routes sqrt(4 m) units in about the time that peeling takes.
# Peel only if this share of the arcs goes at once, to repay the copying. Small networks need more,
# as such arcs hardly slow their engines.
PEELED_SHARE, SMALL_PEELED_SHARE = 0.04, 0.2
UNSETTLED = CycleError, RangeError, TooMuchFlowError


def as_guess(reduction: Reduction, network: Network, run: Run) -> Step | None:
    """Only the network as given settles whether it is unbounded or out of range.

    So after such a failure it is solved again, without this step and those after it.
    """
    try:
        step = reduction(network) if network.arcs else None
    except UNSETTLED:
        return None
    if step is None:
        return None
    run.note("engines", "presolve")

    def explain(failure: Exception) -> Exception:
        if isinstance(failure, UNSETTLED):
            return WrongGuessError(keeps_later=False)
        return step.explain(failure)

    return step._replace(explain=explain)


def without_stand_ins(network: Network) -> Step | None:
    """Leave out the few arcs that cost far more than the others, unless they prove to be needed."""
    sizes = np.sort(np.abs(sample_of(network.cost)))
    ceiling = LONG_PATH // 2 * int(sizes[int(len(sizes) * (1 - 2 * STAND_IN_SHARE))])
    if not 0 < ceiling < network.max_abs_cost:
        return None
    kept = np.flatnonzero(network.cost <= ceiling)
    if not 0 < network.arcs - len(kept) <= STAND_IN_SHARE * network.arcs:
        return None
    if network.cost[network.cost > ceiling].min() < 2 * network.cost[kept].max():
        return None  # the top of a ramp, as of costs that rise with time
    flow = np.zeros(network.arcs, np.int64)

    def restore(solution: Solution) -> Solution:
        flow[kept] = solution.flow
        return Solution(flow, solution.potential)

    def finish(solution: Solution) -> Solution:
        has_room = solution.flow < network.capacity
        if (has_room & (network.reduced_cost(solution.potential) < 0)).any():
            raise WrongGuessError
        return solution

    def explain(failure: Exception) -> Exception:
        return WrongGuessError() if isinstance(failure, NoFlowError) else failure

    return Step(network.restricted(kept, flow), restore=restore, finish=finish, explain=explain)


def without_common_factors(network: Network) -> Step | None:
    """Capacities at FLOW_LIMIT stand for no limit, and stay."""
    cost_unit, amount_unit, capacity = _common_factor(network.cost) or 1, 1, network.capacity
    supply_unit = _common_factor(network.supply)
    if math.gcd(supply_unit, _common_factor(sample_of(capacity) % FLOW_LIMIT)) != 1:
        finite = capacity[capacity < FLOW_LIMIT]
        if sum_of_positives(network.supply) + largest_size(finite) * len(finite) < FLOW_LIMIT / 2:
            amount_unit = math.gcd(supply_unit, _common_factor(finite)) or 1
    if cost_unit == amount_unit == 1:
        return None

    def restore(solution: Solution) -> Solution:
        if largest_size(solution.potential) * cost_unit > COST_LIMIT:
            raise RangeError
        return Solution(solution.flow * amount_unit, solution.potential * cost_unit)

    divided = replace(
        network,
        cost=network.cost // cost_unit,
        capacity=np.where(capacity < FLOW_LIMIT, capacity // amount_unit, capacity),
        supply=network.supply // amount_unit,
    )
    return Step(divided, restore=restore)


def _common_factor(values: I64) -> int:
    return 1 if np.gcd.reduce(sample_of(values)) == 1 else int(np.gcd.reduce(values[values != 0]))


def _part_of(network: Network, arcs: I64, stays: Mask) -> Network:
    number = (stays.cumsum() - 1).astype(np.uint32)
    part = network.on_arcs(arcs, network.supply[stays])
    return replace(part, tail=number.take(part.tail), head=number.take(part.head))


def without_forced_arcs(network: Network) -> Step | None:
    """Closed arcs, dead ends, leaves, chains, and super sources and others that fill their arcs."""
    supplied = sum_of_positives(network.supply)
    if supplied > FLOW_LIMIT / 2 or not _may_be_worth_peeling(network, supplied):
        return None
    out_room, in_room, degree = np.zeros((3, network.nodes), np.int64)
    tally = Tally(network.supply.copy(), out_room, in_room, degree, wide=2**59 // network.arcs)
    peeling.count_rooms(network.tail, network.head, network.capacity, tally)
    if not _is_worth_peeling(network, tally, supplied):
        return None
    flow, log = np.zeros(network.arcs, np.int64), peeling.empty_log(network.arcs)
    arcs = Arcs(
        network.tail.copy(), network.head.copy(), network.cost.copy(), network.capacity, flow
    )
    is_open, stack = network.capacity > 0, np.empty(network.arcs + 1, np.uint32)
    count = peeling.peel(arcs, tally, _ends(network), is_open, log, stack)
    stays, kept = tally.degree > 0, np.flatnonzero(is_open)
    if tally.supply[~stays].any():
        raise NoFlowError
    peeled = replace(network, tail=arcs.tail, head=arcs.head, cost=arcs.cost, supply=tally.supply)

    def restore(solution: Solution) -> Solution:
        potential = np.zeros(network.nodes, np.int64)
        arcs.flow[kept], potential[stays] = solution.flow, solution.potential
        if not peeling.restore(arcs, log, count, potential):
            raise RangeError
        return Solution(arcs.flow, potential)

    return Step(_part_of(peeled, kept, stays), restore=restore)


def _takes_few_paths(network: Network, supplied: int) -> bool:
    return supplied**2 <= FEW_PATHS * network.arcs and sample_of(network.cost).min() >= 0


def _may_be_worth_peeling(network: Network, supplied: int) -> bool:
    """By cheaper tests than a tally. No node must fill an arc that is wider than every supply."""
    largest = largest_size(network.supply)
    if _takes_few_paths(network, supplied) and 2 * largest <= supplied:
        return False
    if sample_of(network.capacity).min() <= largest or network.capacity.min() <= largest:
        return True
    has_dead_ends = network.has_no_way_out.any() or network.has_no_way_in.any()
    return bool(has_dead_ends or network.degree.min() <= 2)


def _is_worth_peeling(network: Network, tally: Tally, supplied: int) -> bool:
    supply, degree = tally.supply, tally.degree
    is_forced = (tally.out_room <= supply) | (tally.in_room <= -supply)
    goes = is_forced | (degree == 1) | ((degree == 2) & (supply == 0))
    closed = network.arcs - int(degree.sum()) // 2
    hides_supplies = 2 * largest_size(supply[goes]) > supplied
    if hides_supplies or _takes_few_paths(network, supplied):
        return hides_supplies
    share = PEELED_SHARE if network.arcs > SMALL_ARCS else SMALL_PEELED_SHARE
    return closed + int(degree[goes].sum()) > share * network.arcs


def _ends(network: Network) -> Ends:
    node = np.concatenate((network.tail, network.head))
    first, listed = adjacency.grouped_by_node(network.nodes, node)
    position = np.empty_like(listed)
    position[listed] = np.arange(len(node), dtype=np.uint32)
    return Ends(first, listed, position)


def with_rows_first(network: Network) -> Step | None:
    """Number an assignment's nodes as a matching's are, by which it is recognised."""
    supply = network.supply
    if not supply.all() or (np.abs(supply) != 1).any() or (np.diff(supply) <= 0).all():
        return None
    if (supply[network.tail] < 0).any() or (supply[network.head] > 0).any():
        return None
    order = np.argsort(-supply, kind="stable")
    number = order.argsort().astype(np.uint32)
    ordered = replace(
        network, tail=number[network.tail], head=number[network.head], supply=supply[order]
    )
    return Step(
        ordered, restore=lambda solution: Solution(solution.flow, solution.potential[number])
    )


STEPS = (
    without_stand_ins,
    without_forced_arcs,
    without_common_factors,
    with_rows_first,
)
