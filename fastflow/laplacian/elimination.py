"""Shrink a Laplacian: drop weak edges, then eliminate nodes of low degree, strip by strip."""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..kernels.compiler.types import F64, NONE, U32, Mask, new_counters
from ..kernels.laplacian import elimination
from ..kernels.laplacian.elimination import EDGES, ENTRIES, RANDOM, Factor, Nodes, Star, Wiring
from ..kernels.structures import forest
from ..runtime.run import Run
from ..support.sampling import LARGE_SAMPLE_SIZE, spread_sample
from .circuit import Circuit
from .direct import TINY
from .layout import Strip
from .system import Preconditioner, System

# Once 8% of the nodes are left, they are so scattered that numbering them anew pays.
REST_SHARE = 0.08
FEW_NODES = 3_000  # So few stay in the cache however scattered, and are eliminated to the end.
LEAST_PROGRESS = 0.08  # Stop after a round that eliminates under 8% of the remaining nodes.


def surely_needed(system: System, gap: int) -> float:
    """About how many edges `sparsify` must keep, since one end has none 2^gap times stronger."""
    if len(system.weight) <= 2 * len(system.ground):
        return 0  # not worth a pass
    low, high, weight = system.wires(spread_sample(len(system.weight), LARGE_SAMPLE_SIZE))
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
    rest: U32  # the nodes that are left


class _Left(NamedTuple):
    """What a strip has left, with its nodes numbered from 0."""

    ground: F64
    ends: U32  # both of each edge
    weight: F64


class Elimination:
    """An approximate factorization of the `needed` edges. `solve_rest` is to serve `rest`."""

    solve_rest: Preconditioner | None

    def __init__(self, system: System, needed: Mask, dense_degree: float, run: Run) -> None:
        self._team = system.team
        eliminate = partial(_eliminate, system, needed, dense_degree, run)
        self._strips, left = zip(*self._team.map(eliminate, system.layout.strips), strict=True)
        self._starts = [0, *accumulate(len(strip.rest) for strip in self._strips)]
        self.rest = self._rest_system(system, left) if self._starts[-1] else None

    def __call__(self, rhs: F64) -> F64:
        x, on_rest, starts = np.empty_like(rhs), np.empty(self._starts[-1]), self._starts

        def forward(part: int) -> None:
            nodes, factor, _, rest = self._strips[part]
            own = on_rest[starts[part] :]
            elimination.substitute_forward(factor, rest, rhs[nodes], x[nodes], own)

        def backward(part: int) -> None:
            nodes, factor, inverse, rest = self._strips[part]
            own = on_rest[starts[part] :]
            elimination.substitute_backward(factor, rest, inverse, own, x[nodes])

        self._team.map(forward, range(len(self._strips)))
        if self.solve_rest:
            on_rest = self.solve_rest(on_rest)
        self._team.map(backward, range(len(self._strips)))
        return x

    def _rest_system(self, system: System, parts: Sequence[_Left]) -> System:
        rest = np.concatenate([strip.rest + np.uint32(strip.nodes.start) for strip in self._strips])
        for part, start in zip(parts, self._starts, strict=False):
            np.add(part.ends, np.uint32(start), out=part.ends)
        low, high, weight = system.seam_wires
        low, high = (rest.searchsorted(ends).astype(np.uint32) for ends in (low, high))
        one = np.concatenate([low, *(part.ends[::2] for part in parts)])
        other = np.concatenate([high, *(part.ends[1::2] for part in parts)])
        weight = np.concatenate([weight, *(part.weight for part in parts)])
        ground = np.concatenate([part.ground for part in parts])
        return Circuit(len(rest), one, other, system.team).system(weight, ground)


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
    counters, start = new_counters(), strip.nodes.start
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
    rest = np.flatnonzero(nodes.degree != NONE).astype(np.uint32)
    factored = _Factored(strip.nodes, factor, nodes.inverse, rest)
    return factored, _left_on(rest, nodes.ground, wiring, counters[EDGES])


def _left_on(rest: U32, ground: F64, wiring: Wiring, edges: int) -> _Left:
    number = np.empty(len(ground), np.uint32)
    number[rest] = np.arange(len(rest))
    ends, weight = number.take(wiring.node[: 2 * edges]), wiring.weight[:edges].copy()
    return _Left(ground=ground.take(rest), ends=ends, weight=weight)


def _with_room(factor: Factor, used: int, more: int) -> Factor:
    """Generously, since what is not used is given back."""
    if used + more <= len(factor.share):
        return factor
    grown = _empty_factor(used + 4 * more)
    for part in Factor._fields:
        getattr(grown, part)[:used] = getattr(factor, part)[:used]
    return grown
