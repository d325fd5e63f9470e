"""SciPy's assignment and shortest-path functions, with its arguments, results and exceptions.

docs/migrating.md lists the deliberate differences.
"""

from collections.abc import Callable
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import NegativeCycleError

from . import errors
from .api.dense.plans import assigned
from .api.matching import min_weight_matching
from .api.paths import find_negative_cycle, shortest_paths
from .dispatch.dense import suits_dense
from .errors import FloatRangeError
from .kernels.matrix.cells import KINDS
from .problem.columns.scale import widened
from .problem.costs.edges import has_padding

__all__ = [
    "NegativeCycleError",
    "bellman_ford",
    "johnson",
    "linear_sum_assignment",
    "min_weight_full_bipartite_matching",
]

NO_PREDECESSOR = -9999


def linear_sum_assignment(
    cost_matrix: Any, maximize: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Solve the assignment problem for a dense matrix, like `scipy.optimize.linear_sum_assignment`.

    Parameters
    ----------
    cost_matrix : array_like
        It may be rectangular. ``inf`` forbids a pair, or ``-inf`` when maximizing.
    maximize : bool

    Returns
    -------
    row_ind, col_ind : ndarray
        The pairs, sorted by row.

    Raises
    ------
    ValueError
        If the matrix is malformed or no full assignment exists.
    """
    matrix = np.asarray(cost_matrix)
    if (matrix is not cost_matrix or matrix.dtype.hasobject) and _has_long_integers(
        cost_matrix, matrix
    ):
        return _pairs(np.array(cost_matrix, object), maximize, "cost matrix is infeasible")
    if (
        matrix.ndim == 2
        and matrix.dtype in KINDS
        and suits_dense(matrix.shape, "auto", False, True)
    ):
        plans = assigned(matrix, -1 if maximize else 1)
        if plans and not plans.unproved:  # or else the general engines solve it, or say why not
            return plans.ends()
    if matrix.dtype.kind in "OUS" and not isinstance(cost_matrix, np.ndarray):
        matrix = matrix.astype(np.float64)
    if matrix.ndim != 2:
        raise ValueError(f"expected a matrix (2-D array), got a {matrix.ndim} array")
    if not np.can_cast(matrix.dtype, np.float64):
        raise TypeError(f"cannot cast array data from {matrix.dtype!r} to dtype('float64')")
    try:
        return _pairs(matrix, maximize, "cost matrix is infeasible")
    except errors.InputError as error:
        if (np.isnan(matrix) | (matrix == (np.inf if maximize else -np.inf))).any():
            raise errors.InputError(f"matrix contains invalid numeric entries: {error}") from None
        raise


def _has_long_integers(given: Any, matrix: np.ndarray) -> bool:
    """NumPy makes floats of integers beside inf, and so would SciPy of Python's own."""
    if matrix.ndim != 2:
        return False
    if matrix.dtype != object and not (matrix.dtype.kind == "f" and (abs(matrix) >= 2**53).any()):
        return False
    entries = np.array(given, object).ravel()
    return all(isinstance(entry, Integral) or entry in (np.inf, -np.inf) for entry in entries)


def min_weight_full_bipartite_matching(
    biadjacency: Any, maximize: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Match the smaller side in full, like SciPy's function of this name.

    Parameters
    ----------
    biadjacency : sparse array or matrix
        Duplicates are added together, as in SciPy. Unlike there, a stored zero is an edge,
        unless it pads a BSR block.
    maximize : bool

    Returns
    -------
    row_ind, col_ind : ndarray
        The pairs, sorted by row.

    Raises
    ------
    ValueError
        If no full matching exists.
    """
    if not sparse.issparse(biadjacency):
        raise TypeError("graph must be sparse")
    matrix = _without_duplicates(biadjacency.tocsr(copy=True))
    if has_padding(biadjacency):
        matrix.eliminate_zeros()
    return _pairs(matrix, maximize, "no full matching exists")


def _without_duplicates(matrix: Any) -> Any:
    """A CSR matrix with its duplicates added up, in a type that has room for the sums."""
    if matrix.has_canonical_format:
        return matrix
    summed = matrix.copy()
    summed.sum_duplicates()
    if summed.nnz == matrix.nnz:
        return summed
    data = matrix.data
    if data.dtype.kind in "biu" and np.abs(data.astype(np.float64)).sum() < 2**62:
        data = data.astype(np.int64)
    elif data.dtype.kind != "c":
        data = widened(data)[0] if data.dtype == np.float32 else data.astype(np.float64)
    summed = sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape, copy=True)
    summed.sum_duplicates()
    return summed


def _exact_or_rounded(solve: Callable[[Any], Any], weights: Any) -> Any:
    """SciPy takes integers as floats; here that happens only to those beyond the exact range."""
    try:
        return solve(weights)
    except errors.InputError:
        if weights.dtype.kind not in "iuO":
            raise
    return solve(weights.astype(np.float64))


def _match(weights: Any, maximize: bool) -> Any:
    """Only the pairs are wanted, so their total may pass the largest float."""
    try:
        return min_weight_matching(weights, maximize=maximize)
    except FloatRangeError:
        return min_weight_matching(weights.astype(np.float64) * 2.0**-64, maximize=maximize)


def _pairs(weights: Any, maximize: bool, failure: str) -> tuple[np.ndarray, np.ndarray]:
    try:
        result = _exact_or_rounded(partial(_match, maximize=maximize), weights)
    except errors.InfeasibleError as error:
        raise ValueError(failure) from error
    return result.row, result.col


def bellman_ford(
    csgraph: Any,
    directed: bool = True,
    indices: Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
) -> Any:
    """Find shortest paths with negative weights, like `scipy.sparse.csgraph.bellman_ford`.

    Parameters
    ----------
    csgraph : array_like or sparse array
        A square matrix of weights. In a dense one, 0, ``inf`` and NaN mean no edge.
    directed : bool
        If False, every edge can be crossed both ways.
    indices : int or array_like, optional
        The sources; by default, all nodes.
    return_predecessors : bool
    unweighted : bool
        Count edges instead of adding weights.

    Returns
    -------
    dist_matrix : ndarray
        ``inf`` where there is no path.
    predecessors : ndarray
        Only if asked for; -9999 where there is none.

    Raises
    ------
    NegativeCycleError
        SciPy's own class, if a source reaches a negative cycle.
    """
    return _paths(*_arcs(csgraph, directed, unweighted), indices, return_predecessors)


def johnson(
    csgraph: Any,
    directed: bool = True,
    indices: Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
) -> Any:
    """Like `bellman_ford`, but any negative cycle is an error, as in SciPy's `johnson`.

    Parameters
    ----------
    csgraph, directed, indices, return_predecessors, unweighted
        See `bellman_ford`.

    Returns
    -------
    dist_matrix, predecessors : ndarray
        See `bellman_ford`.
    """
    nodes, tail, head, weight = _arcs(csgraph, directed, unweighted)
    if indices is not None:
        cycle = _exact_or_rounded(partial(find_negative_cycle, tail, head), weight)
        if cycle is not None:
            raise NegativeCycleError(f"Negative cycle detected on node {tail[cycle[0]]}")
    return _paths(nodes, tail, head, weight, indices, return_predecessors)


def _arcs(
    graph: Any, directed: bool, unweighted: bool
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    is_sparse = sparse.issparse(graph)
    graph = graph if is_sparse or np.ma.isMaskedArray(graph) else np.asarray(graph)
    if graph.ndim != 2 or graph.shape[0] != graph.shape[1]:
        raise ValueError("compressed-sparse graph must be shape (N, N)")
    tail, head, weight = _stored_arcs(graph) if is_sparse else _dense_arcs(graph)
    weight = np.ones(len(tail), np.int64) if unweighted else weight
    tail, head, weight = (part[weight < np.inf] for part in (tail, head, weight))
    if not directed:
        tail, head, weight = np.r_[tail, head], np.r_[head, tail], np.r_[weight, weight]
    return graph.shape[0], tail, head, weight


def _stored_arcs(graph: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """SciPy adds duplicates up as it converts to float64, and otherwise takes the least."""
    matrix = graph.tocsr()
    matrix = (matrix if matrix.dtype == np.float64 else _without_duplicates(matrix)).tocoo()
    return matrix.row, matrix.col, matrix.data


def _dense_arcs(graph: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The weights keep their type, as those of a sparse matrix do."""
    values = np.asarray(np.ma.getdata(graph))
    if values.dtype.kind not in "biuf":
        values = values.astype(np.float64)
    if np.ma.isMaskedArray(graph):
        tail, head = np.nonzero(~np.ma.getmaskarray(graph))
    else:
        tail, head = np.nonzero((values != 0) & np.isfinite(values))
    return tail, head, values[tail, head]


def _paths(
    nodes: int,
    tail: np.ndarray,
    head: np.ndarray,
    weight: np.ndarray,
    indices: Any,
    with_predecessors: bool,
) -> Any:
    sources = np.arange(nodes) if indices is None else np.asarray(indices).astype(np.int64)
    if ((sources < -nodes) | (sources >= nodes)).any():
        raise ValueError("indices out of range 0...N")
    solve = partial(
        shortest_paths, tail, head, sources=sources.ravel() % max(nodes, 1), nodes=nodes
    )
    try:
        found = _exact_or_rounded(solve, weight)
    except errors.NegativeCycleError as error:
        raise NegativeCycleError(f"Negative cycle detected on node {error.nodes[0]}") from error
    distance = np.where(found.reachable, found.distance, np.inf).reshape(*sources.shape, nodes)
    if not with_predecessors:
        return distance
    predecessors = np.append(tail, NO_PREDECESSOR).astype(np.int32)[found.parent_arc]
    return distance, predecessors.reshape(distance.shape)
