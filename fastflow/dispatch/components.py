"""Spread a network's weakly connected components over an executor's workers."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..graph.failures import NoFlowError
from ..graph.network import Network, Solution
from ..kernels.compiler.types import I64
from ..kernels.structures import forest
from ..runtime.executors import PIECES_PER_WORKER, awaited, submit, worker_count
from ..runtime.run import Run
from ..settings import Settings
from ..stats import Stats

Solver = Callable[[Network, Solution, Run, Solution | None], None]


def solve_components(
    network: Network, solution: Solution, run: Run, warm: Solution | None, solver: Solver
) -> bool:
    """Returns False, having done nothing, if the network is all one piece."""
    pieces = list(_pieces(network, PIECES_PER_WORKER * worker_count(run.executor)))
    if len(pieces) < 2:
        return False
    run.enter("components")
    run.counts["pieces"] += len(pieces)
    options = run.method, run.seconds_left, replace(run.settings, threads=run.settings.threads or 1)
    local, futures = np.empty(network.nodes, np.uint32), []
    try:
        for nodes, arcs in pieces:
            local[nodes] = np.arange(len(nodes))
            piece = Network(
                tail=local[network.tail[arcs]],
                head=local[network.head[arcs]],
                cost=network.cost[arcs],
                capacity=network.capacity[arcs],
                supply=network.supply[nodes],
            )
            starts = [
                start and Solution(start.flow[arcs], start.potential[nodes])
                for start in (solution, warm)
            ]
            futures.append(submit(run.executor, _solve_piece, solver, piece, *starts, *options))
        for done, ((nodes, arcs), future) in enumerate(zip(pieces, futures, strict=True)):
            run.report("pieces left", len(pieces) - done, done / len(pieces))
            solution.flow[arcs], solution.potential[nodes], stats = awaited(future, run.pause)
            run.absorb(stats)
    finally:
        for future in futures:
            future.cancel()
    return True


def _pieces(network: Network, most: int) -> Iterator[tuple[I64, I64]]:
    """The nodes and arcs of groups of whole components, of about equal numbers of arcs."""
    leader = np.empty(network.nodes, np.uint32)
    forest.label_components(network.tail, network.head, leader)
    balance = np.zeros(network.nodes, np.int64)
    np.add.at(balance, leader, network.supply)
    if balance.any():
        raise NoFlowError
    arcs_in = np.bincount(leader[network.tail], minlength=network.nodes)
    group = (np.cumsum(arcs_in) - (arcs_in + 1) // 2) * most // (network.arcs + 1)
    of_node = np.where(arcs_in[leader] > 0, group[leader], -1)
    of_arc = of_node[network.tail]
    for number in np.flatnonzero(np.bincount(of_arc)):
        yield np.flatnonzero(of_node == number), np.flatnonzero(of_arc == number)


def _solve_piece(
    solver: Solver,
    network: Network,
    cold: Solution,
    warm: Solution | None,
    method: str,
    seconds: float | None,
    settings: Settings,
) -> tuple[I64, I64, Stats]:
    # Arrays may arrive read-only, and a retried task must find its input unchanged.
    names = ("tail", "head", "cost", "capacity", "supply")
    arrays: dict[str, Any] = {name: np.array(getattr(network, name)) for name in names}
    network = Network(**arrays)
    solution = cold.copy()
    with Run(method, seconds, False, settings) as run:
        solver(network, solution, run, warm and warm.copy())
        return solution.flow, solution.potential, run.stats()
