"""Shortest paths with negative weights, and negative cycles."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checker.paths import check_potentials, check_tree
from .engine.digraph import Digraph
from .engine.network import RangeError
from .engine.potentials import feasible_potentials, potentials_by_matching
from .engine.shortest_paths import PathFinder
from .errors import NegativeCycleError
from .explain import negative_cycle
from .kernels.dijkstra import sum_down_tree
from .kernels.types import I64, INT_MAX, U32
from .problem.integer import CycleError, PriceRangeError
from .problem.paths import PathData, path_data, weighted_arcs
from .problem.prices import Prices, Pricing
from .problem.records import PathProblem
from .results import PathResult
from .run import OutOfTimeError, ProgressOption, Run
from .settings import Settings
from .warm_start import State, as_state, resumable


def shortest_paths(
    tail: Any,
    head: Any,
    weight: Any,
    *,
    source: Any = None,
    sources: Any = None,
    nodes: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> PathResult:
    """Find the shortest paths to every node. Weights may be negative.

    Parameters
    ----------
    tail, head, nodes
        See `min_cost_flow`.
    weight : array_like or scalar
    source, sources
        One node, or several that share one reweighting. Give one of the two.
    method, time_limit, progress, warm_start, settings
        See `solve`.

    Returns
    -------
    PathResult

    Raises
    ------
    NegativeCycleError
        If a source reaches a negative cycle.

    Examples
    --------
    >>> result = shortest_paths([0, 0, 2], [1, 2, 1], [2, 3, -2], source=0)
    >>> result.distance, result.path_to(1)
    (array([0, 1, 3]), [0, 2, 1])
    """
    problem = PathProblem(
        tail=tail, head=head, weight=weight, source=source, sources=sources, nodes=nodes
    )
    with Run(method, time_limit, progress, settings) as run:
        return solve_paths(problem, run, warm_start)


def find_negative_cycle(
    tail: Any,
    head: Any,
    weight: Any,
    *,
    nodes: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> np.ndarray | None:
    """Find a cycle of negative weight anywhere in the graph.

    Parameters
    ----------
    tail, head, weight, nodes
        See `shortest_paths`.
    method, time_limit, progress, warm_start, settings
        See `solve`.

    Returns
    -------
    ndarray or None
        The indices of the cycle's arcs in order, or None if there is no such cycle.

    Examples
    --------
    >>> find_negative_cycle([0, 1, 2], [1, 2, 1], [1, -2, 1])
    array([1, 2])
    """
    with Run(method, time_limit, progress, settings) as run:
        index, tail, head, weight = weighted_arcs(tail, head, weight, nodes)
        state = _state(warm_start, len(tail), index.count)

        def reweight(prices: Prices, _: _Tree | None) -> _Tree:
            graph, warm = Digraph(index.count, tail, head, prices.cost), _warm_labels(state, prices)
            with _in_callers_terms(prices, len(tail)):
                if run.method in ("auto", "combinatorial") or warm is not None:
                    potential = feasible_potentials(graph, run, 0 if warm is None else warm)
                else:
                    potential = potentials_by_matching(graph, run)
            check_potentials(tail, head, prices.cost, potential)
            return _Tree(potential, np.zeros(0, np.int64), len(tail))

        try:
            with resumable(run, "path", len(tail), index.count, state):
                Pricing(weight, tail, head, index.count).solve(reweight)
        except CycleError as cycle:
            return negative_cycle(NegativeCycleError, index, tail, head, weight, cycle.arcs).arcs
        return None


@dataclass(frozen=True)
class _Tree:
    distance: I64
    parent_arc: I64
    arcs: int

    @property
    def usage(self) -> np.ndarray:
        return np.bincount(self.parent_arc[self.parent_arc >= 0], minlength=self.arcs)

    @property
    def potential(self) -> I64:
        return np.where(self.distance == INT_MAX, 0, self.distance)


def solve_paths(problem: PathProblem, run: Run, warm_start: Any) -> PathResult:
    data = path_data(problem)
    arcs, nodes = len(data.tail), data.nodes.count
    state = _state(warm_start, arcs, nodes)
    trees, shape = _Trees(data, state, run), (len(data.sources), nodes)
    distance = np.empty(shape, np.int64 if data.weight.dtype == np.int64 else np.float64)
    parent_arc, error = np.empty(shape, np.int64), 0.0
    try:
        with resumable(run, "path", arcs, nodes, state):
            for row, source in enumerate(data.sources.tolist()):
                run.report("sources left", shape[0] - row, row / shape[0])
                distance[row], parent_arc[row], bound = trees.grow(source)
                error = max(error, bound)
    except CycleError as cycle:
        raise negative_cycle(
            NegativeCycleError, data.nodes, data.tail, data.head, data.weight, cycle.arcs
        ) from None
    rows = slice(None) if data.many else 0
    return PathResult(
        distance=distance[rows],
        reachable=distance[rows] != (INT_MAX if distance.dtype == np.int64 else np.inf),
        parent_arc=parent_arc[rows],
        nodes=data.nodes.names(),
        sources=data.nodes.names(data.sources),
        stats=run.stats(error_bound=error),
        _tail=data.tail,
    )


class _Trees:
    """Checked trees for each source. A first round's reweighting serves all of them."""

    def __init__(self, data: PathData, state: State | None, run: Run) -> None:
        self._data, self._state, self._run = data, state, run
        self._pricing = Pricing(data.weight, data.tail, data.head, data.nodes.count)
        self._finders: dict[Prices, PathFinder] = {}

    def grow(self, source: int) -> tuple[np.ndarray, I64, float]:
        """The distances in the caller's units, the parent arcs and the error bound."""
        tree, prices, error = self._pricing.solve(lambda prices, _: self._round(prices, source))
        distance: np.ndarray = tree.distance
        if prices.remainder is not None:
            distance = np.where(
                tree.parent_arc >= 0, np.nan, np.where(distance == INT_MAX, np.inf, 0.0)
            )
            weight = self._data.weight.astype(np.float64, copy=False)
            stack = np.empty(len(distance), np.uint32)
            sum_down_tree(self._data.tail, weight, tree.parent_arc, distance, stack)
        elif prices.scale.is_float:
            distance = np.where(distance == INT_MAX, np.inf, prices.scale.array(distance))
        return distance, tree.parent_arc, error

    def _round(self, prices: Prices, source: int) -> _Tree:
        data = self._data
        with _in_callers_terms(prices, len(data.tail)):
            if prices.offset is not None:
                finder = self._finder(prices, np.array([source], np.uint32))
            elif prices in self._finders:
                finder = self._finders[prices]
            else:
                finder = self._finders[prices] = self._finder(prices, data.sources)
            distance, parent_arc = finder.tree_from(source)
        self._run.phase("check")
        check_tree(data.tail, data.head, prices.cost, source, distance, parent_arc)
        return _Tree(distance, parent_arc, len(data.tail))

    def _finder(self, prices: Prices, sources: U32) -> PathFinder:
        graph = Digraph(self._data.nodes.count, self._data.tail, self._data.head, prices.cost)
        return PathFinder(graph, sources, self._run, _warm_labels(self._state, prices))


def _state(warm_start: Any, arcs: int, nodes: int) -> State | None:
    if isinstance(warm_start, PathResult):
        known = np.atleast_2d(np.where(warm_start.reachable, warm_start.distance, 0))
        warm_start = State(
            kind="path",
            flow=np.zeros(len(warm_start._tail), np.int8),
            potential=known[:1].sum(axis=0),
        )
    return as_state(warm_start, "path", arcs, nodes)


def _warm_labels(state: State | None, prices: Prices) -> I64 | None:
    if not state or prices.offset is not None:
        return None
    labels = prices.scale.nearest(state.potential)
    return np.where((labels > -(2**60)) & (labels < 2**60), labels, 0)


@contextmanager
def _in_callers_terms(prices: Prices, arcs: int) -> Iterator[None]:
    try:
        yield
    except RangeError:
        raise PriceRangeError from None
    except OutOfTimeError as stop:
        if (labels := stop.state) is not None:
            stop.state = (
                np.zeros(arcs, np.int8),
                prices.potential(np.where(labels == INT_MAX, 0, labels)),
            )
        raise
