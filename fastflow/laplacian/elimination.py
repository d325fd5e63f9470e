"""Shrink a Laplacian before multigrid: drop weak edges, then eliminate nodes of low degree."""

import numpy as np

from ..kernels import elimination, forest
from ..kernels.elimination import ENTRIES, LIVE_EDGES, PIVOTS, RANDOM, Factor, Multigraph, Star
from ..kernels.types import F64, I64, NONE, U32, Mask
from ..runtime.run import Run
from .system import Builder, Circuit, System

SMALL_REST = 1000  # PyAMG's set-up costs more than elimination for each node above this


def sparsify(system: System, gap: int) -> Mask:
    """Keep an edge unless edges 2^gap times stronger already join its ends."""
    order, end = forest.heaviest_first(system.weight)
    needed, leader = np.zeros(len(system.weight), np.bool_), np.empty(len(system.ground), np.uint32)
    forest.mark_needed_edges(*system.edges[1:], order, end, gap, leader, needed)
    return needed


class Elimination:
    """An approximate factorization of the `needed` edges. `precondition` serves what is left."""

    def __init__(
        self, system: System, needed: Mask, dense_degree: float, run: Run, precondition: Builder
    ) -> None:
        counters = elimination.new_counters()
        counters[LIVE_EDGES], counters[RANDOM] = np.count_nonzero(needed), run.settings.seed % 2**32
        graph = _empty_multigraph(system.ground, counters[LIVE_EDGES])
        elimination.link_edges(*system.edges[1:], system.weight, needed, graph)
        self._factor, self._rest = _eliminate(graph, counters, dense_degree, run)
        self._solve_rest = (
            precondition(_rest_system(graph, self._rest)) if len(self._rest) else None
        )

    def __call__(self, rhs: F64) -> F64:
        x = rhs.copy()
        elimination.substitute_forward(self._factor, x)
        if self._solve_rest:
            x[self._rest] = self._solve_rest(x[self._rest])
        elimination.substitute_backward(self._factor, x)
        return x


def _empty_multigraph(ground: F64, edges: int) -> Multigraph:
    degree, stamp = np.zeros((2, len(ground)), np.uint32)
    halves = np.empty(2 * edges, elimination.HALF)
    return Multigraph(halves, np.full(len(ground), NONE, np.uint32), degree, ground.copy(), stamp)


def _eliminate(
    graph: Multigraph, counters: I64, dense_degree: float, run: Run
) -> tuple[Factor, U32]:
    """Eliminate in rounds until the rest is small or dense. Returns the factor and the rest."""
    nodes, most = len(graph.ground), elimination.MOST_NEIGHBOURS + 1
    star = Star(
        np.empty(most, np.uint32), np.empty(most, np.uint32), np.empty(most), np.empty(most)
    )
    node, end, inverse = np.empty(nodes, np.uint32), np.empty(nodes, np.uint32), np.empty(nodes)
    neighbour, share = np.empty(0, np.uint32), np.empty(0)
    alive, stamp = np.arange(nodes, dtype=np.uint32), 0
    while len(alive) > SMALL_REST or not stamp:
        degree = 2 * counters[LIVE_EDGES] / len(alive)
        if stamp > 1 and degree > dense_degree:
            break
        stamp += 1
        limit = 2 if stamp == 1 else int(min(degree + 1, most - 1)) + 1
        used = counters[ENTRIES]
        if len(share) < (room := used + limit * len(alive)):
            neighbour, share = _grown(neighbour, used, 3 * room), _grown(share, used, 3 * room)
        factor = Factor(node, end, inverse, neighbour, share)
        left = elimination.eliminate_round(graph, alive, limit, star, factor, stamp, counters)
        alive = alive[:left]
        run.pause()
    pivots = counters[PIVOTS]
    return Factor(node[:pivots], end[:pivots], inverse[:pivots], neighbour, share), alive


def _grown(array: np.ndarray, used: int, size: int) -> np.ndarray:
    grown = np.empty(size, array.dtype)
    grown[:used] = array[:used]
    return grown


def _rest_system(graph: Multigraph, rest: U32) -> System:
    index_of = np.full(len(graph.ground), NONE, np.uint32)
    index_of[rest] = np.arange(len(rest))
    edges = int(graph.degree[rest].sum()) // 2
    low, high, weight = np.empty(edges, np.uint32), np.empty(edges, np.uint32), np.empty(edges)
    elimination.list_live_edges(graph.halves, index_of, low, high, weight)
    return Circuit(len(rest), low, high).system(weight, graph.ground[rest])
