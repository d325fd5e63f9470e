"""Shrink a Laplacian: drop weak edges, then eliminate nodes of low degree, on each side at once."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..kernels import elimination, forest
from ..kernels.elimination import EDGES, ENTRIES, RANDOM, Factor, Nodes, Star, Wiring
from ..kernels.types import F64, NONE, U32, Mask
from ..runtime.run import Run
from ..support.sampling import spread_sample
from .direct import TINY
from .system import Builder, Circuit, Side, System

REST_SHARE = 0.08  # of the nodes: a rest so scattered is worth numbering anew
LEAST_PROGRESS = 0.08  # of the nodes alive, in a round
FEW_NODES = 3_000  # so few stay in the cache however scattered
SAMPLES = 2_000  # edges


def surely_needed(system: System, gap: int) -> float:
    """About how many edges `sparsify` must keep, since one end has none 2^gap times stronger."""
    if len(system.weight) <= 2 * len(system.ground):
        return 0  # not worth a pass
    low, high, weight = system.wires(spread_sample(len(system.weight), SAMPLES))
    strongest = system.strongest.weight
    is_needed = weight * 2.0**gap > np.minimum(strongest[low], strongest[high])
    return float(is_needed.mean()) * len(system.weight)


def sparsify(system: System, gap: int, run: Run) -> Mask:
    """Keep an edge unless edges 2^gap times stronger already join its ends, on its own side."""
    needed = np.zeros(len(system.weight), np.bool_)
    needed[system.layout.seam] = True
    leader = np.arange(len(system.ground), dtype=np.uint32)

    def mark(side: Side) -> None:
        low, high, weight = system.wires(side.edges)
        order, end = forest.heaviest_first(weight)
        forest.mark_needed_edges(low, high, order, end, gap, leader, needed[side.edges])

    run.team.map(mark, system.layout.sides)
    return needed


class _Eliminated(NamedTuple):
    """A side's factor, and the edges that it has left."""

    factor: Factor
    ends: U32
    weight: F64


class Elimination:
    """An approximate factorization of the `needed` edges. `precondition` serves what is left."""

    def __init__(
        self, system: System, needed: Mask, dense_degree: float, run: Run, precondition: Builder
    ) -> None:
        sides, self._team = system.layout.sides, run.team
        nodes = _empty_nodes(system)
        parts = run.team.map(partial(_eliminate, system, needed, nodes, dense_degree, run), sides)
        self._factors = [(side.nodes, part.factor) for side, part in zip(sides, parts, strict=True)]
        self._inverse, self._rest = nodes.inverse, np.flatnonzero(nodes.degree != NONE)
        rest = _rest_system(system, parts, self._rest, nodes.ground) if len(self._rest) else None
        del nodes, parts
        self._solve_rest = rest and precondition(rest)

    def __call__(self, rhs: F64) -> F64:
        x = np.empty_like(rhs)

        def forward(part: tuple[slice, Factor]) -> None:
            nodes, factor = part
            x[nodes] = rhs[nodes]
            elimination.substitute_forward(factor, x)

        def backward(part: tuple[slice, Factor]) -> None:
            nodes, factor = part
            x[nodes] *= self._inverse[nodes]
            elimination.substitute_backward(factor, x)

        self._team.map(forward, self._factors)
        if self._solve_rest:
            x[self._rest] = self._solve_rest(x.take(self._rest))
        self._team.map(backward, self._factors)
        return x


def _empty_nodes(system: System) -> Nodes:
    size = len(system.ground)
    return Nodes(
        first=np.empty(size, np.uint32),
        degree=np.zeros(size, np.uint32),
        recent=np.empty(0, np.uint32),
        ground=system.ground.copy(),
        inverse=np.ones(size),
    )


def _empty_wiring(edges: int) -> Wiring:
    halves = 2 * edges + 2
    return Wiring(np.empty(halves, np.uint32), np.empty(halves, np.uint32), np.empty(edges + 1))


def _empty_factor(entries: int) -> Factor:
    return Factor(np.empty(entries, np.uint32), np.empty(entries, np.uint32), np.empty(entries))


def _eliminate(
    system: System, needed: Mask, nodes: Nodes, dense_degree: float, run: Run, side: Side
) -> _Eliminated:
    """Eliminate in rounds until the rest is small or dense."""
    counters, alive = elimination.new_counters(), side.inner_nodes.copy()
    edges = counters[EDGES] = int(np.count_nonzero(needed[side.edges]))
    counters[RANDOM] = run.settings.seed % 2**32
    wiring = _empty_wiring(edges)
    elimination.copy_needed(*system.wires(side.edges), needed[side.edges], wiring)
    nodes = nodes._replace(recent=np.zeros(2 * side.nodes.stop + elimination.WINDOW, np.uint32))
    most = elimination.MOST_NEIGHBOURS
    star = Star(np.empty(most, np.uint32), np.empty(most), np.empty(most))
    factor, order = _empty_factor(0), np.empty_like(alive)
    enough = max(REST_SHARE * len(alive), TINY / 2) if len(alive) > FEW_NODES else TINY / 2
    while len(alive):
        run.pause()
        counters[EDGES] = elimination.link_edges(wiring, nodes, alive, counters[EDGES])
        degree, before = 2 * counters[EDGES] / len(alive), len(alive)
        end = np.zeros(min(int(degree) + 1, most) + 2, np.int64)
        elimination.sort_by_degree(nodes.degree, alive, end, order)
        factor = _with_room(factor, counters[ENTRIES], counters[EDGES])
        elimination.eliminate_round(wiring, nodes, order[: end[-2]], star, factor, counters)
        alive = alive[: elimination.keep_survivors(nodes.degree, alive)]
        if not enough < len(alive) < (1 - LEAST_PROGRESS) * before or degree > dense_degree:
            break
    edges, used = counters[EDGES], slice(counters[ENTRIES])
    factor = Factor(factor.pivot[used], factor.neighbour[used], factor.share[used])
    return _Eliminated(factor, wiring.node[: 2 * edges], wiring.weight[:edges])


def _with_room(factor: Factor, used: int, more: int) -> Factor:
    """Generously, since memory that is never written costs nothing."""
    if used + more <= len(factor.share):
        return factor
    grown = _empty_factor(used + 4 * more)
    for part in Factor._fields:
        getattr(grown, part)[:used] = getattr(factor, part)[:used]
    return grown


def _rest_system(system: System, parts: list[_Eliminated], rest: np.ndarray, ground: F64) -> System:
    index_of = np.empty(len(ground), np.uint32)
    index_of[rest] = np.arange(len(rest))
    low, high, weight = system.wires(system.layout.seam)
    one = index_of.take(np.concatenate([low, *(part.ends[::2] for part in parts)]))
    other = index_of.take(np.concatenate([high, *(part.ends[1::2] for part in parts)]))
    weight = np.concatenate([weight, *(part.weight for part in parts)])
    return Circuit(len(rest), one, other).system(weight, ground.take(rest))
