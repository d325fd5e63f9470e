"""Shortest paths with negative weights, and negative cycles."""

import math
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ..checker.claims import claimed
from ..checker.paths import check_integer_tree, check_potentials, check_tree
from ..errors import CostRangeError, InputError, NegativeCycleError, VerificationError
from ..graph.failures import CycleError
from ..kernels.compiler.types import I64, INT_MAX
from ..problem.columns.arrays import plain
from ..problem.paths import PathData, WeightedArcs, path_data, weighted_arcs
from ..problem.records import PathProblem
from ..reduce.paths import Trees, require_no_cycle, with_tolerance
from ..results import PathResult
from ..runtime.run import OutOfTimeError, ProgressOption, Run, Start
from ..runtime.team import ALONE, Team
from ..settings import Settings
from ..support.sizes import CACHED_ARCS
from ..warm_start import State
from . import explain
from .resuming import as_state, resumable

SOURCES_A_BATCH = 16  # between reports of progress


def shortest_paths(
    tail: Any,
    head: Any,
    weight: Any,
    *,
    source: Any = None,
    sources: Any = None,
    nodes: Any = None,
    nearest: bool = False,
    undirected: Any = False,
    targets: Any = None,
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
        ``inf`` or a masked entry forbids an arc.
    source, sources
        One node, or several that share one reweighting. Give one of the two.
    nearest : bool
        With `sources`, give one row: each node's distance from the nearest of them.
    undirected : bool or array_like of bool
        These arcs may be crossed either way. One of negative weight is then a negative cycle.
    targets : array_like, optional
        Give the distances to these nodes only. With `sources`, only that table is kept.
    method, time_limit, progress, warm_start, settings
        See `solve`.

    Returns
    -------
    PathResult

    Raises
    ------
    NegativeCycleError
        If a source reaches a cycle that is negative by more than its weights' rounding error.

    Examples
    --------
    >>> result = shortest_paths([0, 0, 2], [1, 2, 1], [2, 3, -2], source=0)
    >>> result.distance, result.path_to(1)
    (array([0, 1, 3]), [0, 2, 1])
    """
    problem = PathProblem._of(
        tail=tail,
        head=head,
        weight=weight,
        source=source,
        sources=sources,
        nodes=nodes,
        nearest=nearest,
        undirected=undirected,
        targets=targets,
    )
    with Run(method, time_limit, progress, settings) as run:
        return solve_paths(problem, run, warm_start)


def find_negative_cycle(
    tail: Any,
    head: Any,
    weight: Any,
    *,
    nodes: Any = None,
    tolerance: float | None = None,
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
    tolerance : float, optional
        A cycle counts only if its weight is below ``-tolerance`` for each of its arcs. By default
        this is 0 for integers and short decimals, and otherwise each weight's rounding error.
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
        arcs = weighted_arcs(tail, head, weight, nodes)
        weights = arcs.weight
        if tolerance is not None:
            if not (isinstance(tolerance, Real) and 0 <= float(tolerance) < math.inf):
                raise InputError(f"tolerance is {tolerance!r}; it must be finite and at least 0")
            weights = with_tolerance(weights, tolerance)
        shape = len(arcs.tail), arcs.nodes.count
        state = _state(warm_start, *shape)
        try:
            with resumable(run, "path", *shape, state):
                require_no_cycle(
                    arcs, weights, state.potential if state else None, run, check_potentials
                )
        except CycleError as cycle:
            return _negative_cycle(arcs, cycle.arcs).arcs
        except CostRangeError:
            raise explain.costs_out_of_range("weight", arcs.weight.values) from None
        return None


def _negative_cycle(data: WeightedArcs, arcs: I64) -> NegativeCycleError:
    own = data.tail[arcs], data.head[arcs], data.weight.values[arcs]
    return explain.negative_cycle(NegativeCycleError, data.nodes, arcs, *own)


def solve_paths(problem: PathProblem, run: Run, warm_start: Any) -> PathResult:
    data = path_data(problem)
    arcs, nodes = data.own_count, data.nodes.count
    state = _state(warm_start, arcs, nodes)
    try:
        with resumable(run, "path", arcs, nodes, state):
            grow = _from_nearest if data.nearest else _from_each
            distance, parent_arc, error = grow(data, state.potential if state else None, run)
    except CycleError as cycle:
        failure = _negative_cycle(data, cycle.arcs)
        failure.arcs = data.own_arcs(failure.arcs)
        raise failure from None
    except CostRangeError:
        raise explain.costs_out_of_range("weight", data.weight.values) from None
    rows = slice(None) if data.many else 0
    result = PathResult._of(
        distance=distance[rows],
        reachable=distance[rows] != (np.inf if data.weight.is_float else INT_MAX),
        parent_arc=data.own_arcs(parent_arc[rows]),
        nodes=data.nodes.names(data.targets if data.many else None),
        sources=data.nodes.names(data.sources),
        stats=run.stats(error_bound=error),
        _tail=data.tail[:arcs],
        _head=None if data.turned is None else data.given_head[:arcs],
        _has_trees=not data.many or data.targets is None,
    )
    if data.targets is None or data.many:
        return result
    kept = ("distance", "reachable", "parent_arc", "nodes")
    return replace(
        result, **{name: getattr(result, name)[data.targets] for name in kept}, _whole=result
    )


def _from_each(data: PathData, start: np.ndarray | None, run: Run) -> tuple[np.ndarray, I64, float]:
    """A checked row of distances and parent arcs for each source, and the error bound."""
    trees, count = Trees(data, start, run, check_integer_tree), len(data.sources)
    kept = data.targets if data.many and data.targets is not None else slice(None)
    shape = count, data.nodes.count if isinstance(kept, slice) else len(kept)
    is_float = data.weight.is_float
    distance = np.empty(shape, np.float64 if is_float else np.int64)
    parent_arc, error = np.empty(shape, np.int64), [0.0] * count
    is_small = len(data.tail) < CACHED_ARCS

    def fill(row: int) -> None:
        source, team = int(data.sources[row]), ALONE if row or is_small else run.team
        if tree := trees.grow_in_floats(source):
            with suppress(VerificationError):
                return keep(row, source, tree, team)
            run.breakdown("rounding spoilt the proof of a tree in floats, so integers take over")
        return keep(row, source, trees.grow(source), team)

    def keep(row: int, source: int, tree: tuple[np.ndarray, I64, float], team: Team) -> None:
        run.phase("check")
        if is_float and np.count_nonzero(np.isinf(tree[0]) & (tree[1] >= 0)):
            explain.require_finite("weights", np.inf)
        check_tree(data, source, tree[0], tree[1], team)
        distance[row], parent_arc[row], error[row] = tree[0][kept], tree[1][kept], tree[2]

    done = 0
    while done < count:  # the first tree makes the reweighting that the threads then share
        batch = SOURCES_A_BATCH if done and not is_small else 1
        run.report("sources left", count - done, done / count)
        (run.team if batch > 1 else ALONE).map(fill, range(done, min(done + batch, count)))
        done += batch
    return distance, parent_arc, max(error, default=0.0)


def _from_nearest(
    data: PathData, start: np.ndarray | None, run: Run
) -> tuple[np.ndarray, I64, float]:
    try:
        rooted_start = None if start is None else np.append(start, 0)
        distance, parent_arc, error = _from_each(data.rooted(), rooted_start, run)
    except OutOfTimeError as stop:
        stop.state = stop.state and Start(stop.state.potential[: data.nodes.count])
        raise
    parent_arc[parent_arc >= len(data.tail)] = -1
    return distance[:, :-1], parent_arc[:, :-1], error


def _state(warm_start: Any, arcs: int, nodes: int) -> State | None:
    if isinstance(warm_start, PathResult):
        if not (warm_start := warm_start._whole or warm_start)._has_trees:
            return None
        known = np.atleast_2d(np.where(warm_start.reachable, warm_start.distance, 0))
        warm_start = State(
            kind="path",
            flow=np.zeros(len(warm_start._tail), np.int8),
            potential=known[:1].sum(axis=0),
        )
    return as_state(warm_start, "path", arcs, nodes)


def verify_table(problem: PathProblem, result: PathResult) -> None:
    """Distances to `targets` carry no proof, so the trees are grown and proved again."""
    with Run() as run:
        proved = solve_paths(problem, run, None)
    distance = claimed(result.distance, "distance", proved.distance.shape, proved.distance.dtype)
    reachable = claimed(result.reachable, "reachable", proved.distance.shape, np.bool_)
    is_wrong = distance != proved.distance
    with np.errstate(invalid="ignore"):
        is_wrong &= ~(np.abs(distance - proved.distance) <= 2 * proved.stats.error_bound) | (
            not proved.stats.error_bound
        )
    if (is_wrong := np.atleast_2d(is_wrong | (reachable != proved.reachable))).any():
        row, target = np.argwhere(is_wrong)[0]
        true, given = (np.atleast_2d(table)[row, target] for table in (proved.distance, distance))
        name = plain(proved.nodes[target])
        raise VerificationError(f"the distance to {name!r} in row {row} is {true}, not {given}")
