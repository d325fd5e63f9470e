"""Shrink a Laplacian: drop weak edges, then eliminate nodes of low degree, strip by strip."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..kernels import elimination, forest
from ..kernels.elimination import EDGES, ENTRIES, RANDOM, Factor, Nodes, Star, Wiring
from ..kernels.types import F64, I64, NONE, U32, Mask
from ..runtime.run import Run
from ..support.sampling import spread_sample
from .circuit import Circuit
from .direct import TINY
from .layout import Strip
from .system import Builder, System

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


def sparsify(system: System, gap: int) -> Mask:
    """Keep an edge unless edges 2^gap times stronger already join its ends, in its own strip."""
    needed = np.zeros(len(system.weight), np.bool_)
    needed[system.layout.seam_edges] = True
    leader = np.empty(len(system.ground), np.uint32)

    def mark(strip: Strip) -> None:
        leader[strip.nodes] = np.arange(strip.nodes.start, strip.nodes.stop, dtype=np.uint32)
        low, high, weight = system.wires(strip.edges)
        order, end = forest.heaviest_first(weight)
        forest.mark_needed_edges(low, high, order, end, gap, leader, needed[strip.edges])

    system.team.map(mark, system.layout.strips)
    return needed


class _Factored(NamedTuple):
    """A strip's share of the factorization, in its own numbering."""

    nodes: slice
    factor: Factor
    inverse: F64  # of each pivot


class _Left(NamedTuple):
    """What a strip has left, in the system's numbering."""

    nodes: I64
    ground: F64
    ends: U32
    weight: F64


class Elimination:
    """An approximate factorization of the `needed` edges. `precondition` serves what is left."""

    def __init__(
        self, system: System, needed: Mask, dense_degree: float, run: Run, precondition: Builder
    ) -> None:
        self._team = system.team
        eliminate = partial(_eliminate, system, needed, dense_degree, run)
        self._strips, left = zip(*self._team.map(eliminate, system.layout.strips), strict=True)
        self._rest = np.concatenate([part.nodes for part in left])
        rest = _rest_system(system, left, self._rest) if len(self._rest) else None
        del left
        self._solve_rest = rest and precondition(rest)

    def __call__(self, rhs: F64) -> F64:
        x = np.empty_like(rhs)

        def forward(strip: _Factored) -> None:
            elimination.substitute_forward(strip.factor, rhs[strip.nodes], x[strip.nodes])

        def backward(strip: _Factored) -> None:
            elimination.substitute_backward(strip.factor, strip.inverse, x[strip.nodes])

        self._team.map(forward, self._strips)
        if self._solve_rest:
            x[self._rest] = self._solve_rest(x.take(self._rest))
        self._team.map(backward, self._strips)
        return x


def _new_nodes(ground: F64) -> Nodes:
    size = len(ground)
    return Nodes(
        first=np.empty(size, np.uint32),
        degree=np.zeros(size, np.uint32),
        recent=np.zeros(2 * size + elimination.WINDOW, np.uint32),
        ground=ground.copy(),
        inverse=np.ones(size),
    )


def _empty_wiring(edges: int) -> Wiring:
    halves = 2 * edges + 2
    return Wiring(np.empty(halves, np.uint32), np.empty(halves, np.uint32), np.empty(edges + 1))


def _empty_factor(entries: int) -> Factor:
    return Factor(np.empty(entries, np.uint32), np.empty(entries, np.uint32), np.empty(entries))


def _eliminate(
    system: System, needed: Mask, dense_degree: float, run: Run, strip: Strip
) -> tuple[_Factored, _Left]:
    """Eliminate in rounds until the rest is small or dense."""
    counters, start = elimination.new_counters(), strip.nodes.start
    alive = np.flatnonzero(system.layout.is_inner[strip.nodes]).astype(np.uint32)
    edges = counters[EDGES] = int(np.count_nonzero(needed[strip.edges]))
    counters[RANDOM] = run.settings.seed % 2**32
    wiring, nodes = _empty_wiring(edges), _new_nodes(system.ground[strip.nodes])
    elimination.copy_needed(*system.wires(strip.edges), needed[strip.edges], start, wiring)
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
    for part in factor:
        part.resize(counters[ENTRIES], refcheck=False)
    edges = counters[EDGES]
    rest = np.flatnonzero(nodes.degree != NONE)
    ends, weight = wiring.node[: 2 * edges] + np.uint32(start), wiring.weight[:edges].copy()
    left = _Left(rest + start, nodes.ground[rest], ends, weight)
    return _Factored(strip.nodes, factor, nodes.inverse), left


def _with_room(factor: Factor, used: int, more: int) -> Factor:
    """Generously, since what is not used is given back."""
    if used + more <= len(factor.share):
        return factor
    grown = _empty_factor(used + 4 * more)
    for part in Factor._fields:
        getattr(grown, part)[:used] = getattr(factor, part)[:used]
    return grown


def _rest_system(system: System, parts: Sequence[_Left], rest: I64) -> System:
    index_of = np.empty(len(system.ground), np.uint32)
    index_of[rest] = np.arange(len(rest))
    low, high, weight = system.seam_wires
    one = index_of.take(np.concatenate([low, *(part.ends[::2] for part in parts)]))
    other = index_of.take(np.concatenate([high, *(part.ends[1::2] for part in parts)]))
    weight = np.concatenate([weight, *(part.weight for part in parts)])
    ground = np.concatenate([part.ground for part in parts])
    return Circuit(len(rest), one, other, system.team).system(weight, ground)
