"""A transport from n rows to k columns, where k is small, as in size-bounded clustering.

It is the method of successive shortest paths on a graph of the columns alone, whose arcs are heaps
of the rows that could move from one column to another. A path then costs O(k^2 log n) and not
O(n k). The first potentials come from solving a sample of the rows.
"""

import contextlib
from dataclasses import replace
from functools import partial

import numpy as np

from ...graph.failures import NoFlowError, RangeError
from ...graph.network import Network, Solution
from ...kernels.compiler.lanes import ENTRIES_A_STEP
from ...kernels.compiler.types import (
    CROWDED,
    DONE,
    I64,
    NONE,
    OVERFLOW,
    PATHS,
    PAUSED,
    STUCK,
    TIGHT_LIMIT,
    WORK,
    new_counters,
)
from ...kernels.flow import few_columns
from ...kernels.flow.few_columns import Columns, Thin
from ...kernels.flow.simplex import Arcs
from ...kernels.structures import adjacency
from ...kernels.structures.arcs import sum_of_positives
from ...kernels.structures.moves import no_moves
from ...runtime.run import Run
from ...support.sampling import FEWEST_SAMPLED
from ...support.sizes import PIVOT_PASSES, SOLVE_PASSES, START_WORK

SAMPLE_STEP = 5  # A sample holds one row in five.


def columns_of(network: Network) -> I64:
    """The nodes that an arc enters or that have a demand."""
    is_column = network.supply < 0
    is_column[network.head] = True
    return np.flatnonzero(is_column)


def solve_by_columns(network: Network, solution: Solution, run: Run, is_cold: bool) -> bool:
    """From any start, of which the columns' potentials matter. Costs must be within TIGHT_LIMIT."""
    run.enter("few_columns")
    if is_cold and (sample := _sample(network)):
        start = Solution(np.zeros(sample.arcs, np.int64), solution.potential)
        with contextlib.suppress(NoFlowError):  # it balances only roughly
            if not solve_by_columns(sample, start, run, is_cold):
                return False
    nodes, potential = columns_of(network), solution.potential
    potential[nodes] = (potential[nodes] - potential[nodes].max()).clip(-TIGHT_LIMIT // 2, 0)
    arcs = Arcs(network.tail, network.head, network.cost, network.capacity, solution.flow)
    thin = _thin(network, nodes)
    if not few_columns.place_rows(arcs, thin, network.supply, potential):
        raise NoFlowError
    solution.pin(network, run.team)
    scratch = np.empty((3, len(nodes)), np.int64)
    columns = Columns(potential[nodes], network.excess(solution.flow)[nodes], *scratch)
    try:
        # Dual pivots would take over from a cold start, and primal ones from a warm start.
        status = _balance(arcs, thin, columns, SOLVE_PASSES // 2 if is_cold else PIVOT_PASSES, run)
    finally:
        potential[nodes] = columns.potential
        few_columns.place_rows(arcs, thin, network.supply, potential)
    if status == STUCK:
        raise NoFlowError
    if status == OVERFLOW:
        raise RangeError
    return status != PAUSED or run.give_up("the paths would take too long")


def solve_by_rows(network: Network, solution: Solution, run: Run, is_cold: bool) -> bool:
    """The same where the rows are few."""
    turned = Solution(solution.flow, -solution.potential)
    try:
        return solve_by_columns(reversed_network(network), turned, run, is_cold)
    finally:
        solution.potential = -turned.potential


def reversed_network(network: Network) -> Network:
    return replace(network, tail=network.head, head=network.tail, supply=-network.supply)


def _sample(network: Network) -> Network | None:
    """Some light rows stand for all of those. The others stay, with no supply and no arcs."""
    supply, columns = network.supply, columns_of(network)
    is_light = supply > 0
    is_light[columns] = False
    if np.count_nonzero(is_light) < FEWEST_SAMPLED * len(columns):
        return None
    is_light &= supply <= min(
        SAMPLE_STEP * np.median(supply[is_light]), TIGHT_LIMIT / network.nodes
    )
    if 2 * len(light := np.flatnonzero(is_light)) < FEWEST_SAMPLED * len(columns):
        return None
    weight = np.where(is_light, 0, 1)
    weight[np.random.default_rng(0).permutation(light)[::SAMPLE_STEP]] = SAMPLE_STEP
    kept = np.flatnonzero(weight.astype(np.bool_)[network.tail])
    tail, capacity = network.tail[kept], network.capacity[kept]
    return Network(
        tail=tail,
        head=network.head[kept],
        cost=network.cost[kept],
        capacity=np.where(is_light[tail], capacity.clip(0, supply[tail]) * SAMPLE_STEP, capacity),
        supply=supply * weight,
    )


def _thin(network: Network, nodes: I64) -> Thin:
    column = np.full(network.nodes, NONE, np.uint32)
    column[nodes] = np.arange(len(nodes))
    first, out = adjacency.grouped_by_node(network.nodes, network.tail)
    return Thin(first, out, column, 4 * len(nodes) * int(np.diff(first).max()))


def _balance(arcs: Arcs, thin: Thin, columns: Columns, passes: int, run: Run) -> int:
    """Until the rate promises no end within `passes`. Spent moves are cleared as the pool fills."""
    counters, count, status = new_counters(), len(columns.excess), CROWDED
    initial = left = sum_of_positives(columns.excess)
    allowance = START_WORK + len(arcs.flow)
    paths = float(left) * np.count_nonzero(arcs.flow) / max(sum_of_positives(arcs.flow), 1)
    if paths * count**2 / ENTRIES_A_STEP > passes * allowance:
        return PAUSED
    while left and status in (CROWDED, PAUSED):
        run.report("imbalance", left, 1 - left / initial)
        if status == CROWDED:
            used = arcs.tail[arcs.flow > 0]
            live = int(np.diff(thin.first)[used].sum()) + len(arcs.flow)
            moves = no_moves(count, min(2 * (live + thin.most_moves), NONE))
            few_columns.list_moves(arcs, thin, moves, count)
        balance = partial(few_columns.balance_columns, arcs, thin, moves, columns, counters)
        status = run.drive(balance, counters, allowance)
        before, left = left, sum_of_positives(columns.excess)
        if status == PAUSED and left > (before - left) * (passes - counters[WORK] / allowance):
            break
    run.counts["repair_paths"] += int(counters[PATHS])
    return status if left else DONE
