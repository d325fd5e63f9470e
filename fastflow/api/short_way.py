"""Small problems in their plainest forms: one compiled call to solve, and one to check the proof.

Each function returns None unless it has a proved answer. The long way then gives the answer or the
error. Records are filled in directly, since a frozen dataclass takes longer to build than to solve.
"""

import math
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

from ..dispatch import small
from ..kernels import check_small
from ..kernels.types import F64, I64, INT_MAX
from ..problem.records import FlowProblem, MatchingProblem, PathProblem, TransportProblem
from ..problem.scale import total_of, widened
from ..results import FlowResult, MatchingResult, PathResult, TransportResult
from ..stats import Stats

FINEST_DECIMAL = 4e-10  # an error below this cannot hide a better answer in short decimals
EXACT_IN_FLOATS = 0.25  # an error below this shows that integers stayed exact

Record = TypeVar("Record")
_FLOAT, _INTEGER = np.dtype(np.float64), np.dtype(np.int64)


def _filled(kind: type[Record], **fields: Any) -> Record:
    record = object.__new__(kind)
    record.__dict__.update(fields)
    return record


def _stats(engine: str, since: float, **more: Any) -> Stats:
    seconds = {engine: perf_counter() - since}
    ran = {"methods": ("combinatorial",), "engines": (engine,), "attempts": (("short way", None),)}
    return _filled(Stats, seconds=seconds, **ran, **more)


def _plain_array(value: Any) -> np.ndarray | None:
    """An array or a list, which hold no labels, masks or numbers that NumPy would round."""
    if type(value) is np.ndarray:
        return value if value.flags.aligned else None
    if type(value) is not list or len(value) > small.TRANSPORT_ENTRIES:
        return None
    try:
        array = np.array(value)
    except (ValueError, TypeError):
        return None
    return array if array.dtype.kind != "f" or (np.abs(array) < 2**53).all() else None


def _as_float64(array: np.ndarray) -> F64 | None:
    """With float32 short decimals as written. Integers past 2^53 show up later, as an error."""
    if array.dtype.kind in "biu":
        return array.astype(np.float64)
    if array.dtype != np.float32:
        return None
    flat, places = widened(np.nan_to_num(array.ravel(), posinf=0, neginf=0))
    wide = array.astype(np.float64)
    return np.where(np.isfinite(wide), flat.reshape(wide.shape), wide) if places else wide


def _places(values: F64) -> int | None:
    return widened(values)[1]  # inf counts as whole, and NaN as no decimal


def pairs(matrix: np.ndarray, maximize: bool) -> tuple[I64, I64, F64, float] | None:
    """An assignment's rows and columns, the duals in terms of minimizing, and the error bound."""
    if matrix.ndim != 2 or matrix.size > small.ASSIGNMENT_ENTRIES:
        return None
    costs: Any = matrix if matrix.dtype is _FLOAT else _as_float64(matrix)
    if costs is None or (solved := small.assign(-costs if maximize else costs)) is None:
        return None
    cost, rows, cols, is_turned, dual, whole = solved
    error = check_small.assignment_error(cost, rows, cols, dual, whole)
    if error > FINEST_DECIMAL and not _is_fine_enough(error, _places(cost)):
        return None
    if is_turned:
        return whole[rows : 2 * rows], whole[:rows], dual, error
    return whole[:rows], whole[rows : 2 * rows], dual, error


def _is_fine_enough(error: float, places: int | None) -> bool:
    return error < (math.inf if places is None else EXACT_IN_FLOATS / 10**places)


def matching(problem: MatchingProblem) -> MatchingResult | None:
    since, given = perf_counter(), vars(problem)
    extras = ("row_degree", "col_degree", "row_min", "col_min", "unmatched_cost", "rows", "cols")
    if problem.partial or type(problem.capacity) is not int or problem.capacity != 1:
        return None
    if any(given[name] is not None for name in extras):
        return None
    matrix = _plain_array(problem.weights)
    if matrix is None or (found := pairs(matrix, problem.maximize)) is None:
        return None
    (row, col, dual, error), (rows, cols) = found, matrix.shape
    used, dual = (
        matrix[row, col],
        0 - dual[: rows + cols] if problem.maximize else dual[: rows + cols],
    )
    cost: Any
    if matrix.dtype.kind != "f":
        cost, error, dual = sum(used.tolist()) + 0, 0.0, dual.astype(np.int64)
    elif widened(matrix.ravel())[1] is None:
        cost = math.fsum(used.tolist())
    else:
        cost, error = total_of(used), 0.0
    row_dual, col_dual = (dual[cols:], dual[:cols]) if rows > cols else (dual[:rows], dual[rows:])
    return _filled(
        MatchingResult,
        row=row,
        col=col,
        edge=row * cols + col,
        count=np.ones(len(row), np.int64),
        cost=cost,
        value=len(row),
        row_potential=row_dual,
        col_potential=col_dual,
        cut=None,
        rows=np.arange(rows),
        cols=np.arange(cols),
        stats=_stats("small_assignment", since, error_bound=error),
    )


def _masses(value: Any, count: int) -> np.ndarray | None:
    if value is None:
        return np.full(count, 1 / count)
    masses = _plain_array(value)
    if masses is None or masses.shape != (count,):
        return None
    return masses if masses.dtype == _FLOAT or masses.dtype.kind == "i" else None


def transport(problem: TransportProblem) -> TransportResult | None:
    since, matrix = perf_counter(), _plain_array(problem.cost)
    if problem.surplus or problem.partial or problem.rows is not None or problem.cols is not None:
        return None
    if matrix is None or matrix.ndim != 2 or not 0 < matrix.size <= small.TRANSPORT_ENTRIES:
        return None
    (rows, cols), costs = matrix.shape, matrix if matrix.dtype == _FLOAT else _as_float64(matrix)
    supply, demand = _masses(problem.supply, rows), _masses(problem.demand, cols)
    if costs is None or supply is None or demand is None:
        return None
    cost, given = costs.ravel(), np.concatenate((supply, demand))
    mass = given.astype(np.float64, copy=False)
    cost_places, mass_places = _places(cost), _places(mass)
    if (solved := small.transport(cost, mass, rows, cost_places, mass_places)) is None:
        return None
    (row, col, amount, dual), pivots = solved
    error = check_small.transport_error(
        cost, mass, rows, row, col, amount, dual, np.zeros(len(mass))
    )
    if error == math.inf:
        return None
    used = costs[row, col]
    total: Any = math.fsum((used * amount).tolist())
    value: Any = math.fsum(supply.tolist()) if mass_places is None else total_of(supply * 1.0)
    if cost_places is not None and mass_places is not None:
        total, error = _decimal_dot(used, cost_places, amount, mass_places), 0.0
    if matrix.dtype.kind != "f":
        dual = dual.astype(np.int64)
    if given.dtype.kind == "i":
        amount, value = amount.astype(np.int64), int(value)
        if matrix.dtype.kind != "f":
            total = sum(map(int.__mul__, used.astype(np.int64).tolist(), amount.tolist()))
    return _filled(
        TransportResult,
        row=row,
        col=col,
        amount=amount,
        cost=total,
        value=value,
        row_potential=dual[:rows],
        col_potential=dual[rows:],
        cut=None,
        rows=np.arange(rows),
        cols=np.arange(cols),
        stats=_stats("small_transport", since, error_bound=error, pivots=pivots),
    )


def _decimal_dot(one: F64, one_places: int, other: F64, other_places: int) -> float:
    first = np.rint(one * 10.0**one_places).astype(np.int64).tolist()
    second = np.rint(other * 10.0**other_places).astype(np.int64).tolist()
    return sum(map(int.__mul__, first, second)) / 10 ** (one_places + other_places)


def _integers(value: Any, count: int | None = None) -> I64 | None:
    """A column of `count` integers, for which one may stand."""
    if type(value) is int and count is not None and abs(value) <= INT_MAX:
        return np.full(count, value)
    array = _plain_array(value)
    if array is None or array.ndim != 1 or array.dtype.kind != "i":
        return None
    if len(array) > small.GRAPH_ARCS or count not in (None, len(array)):
        return None
    return np.ascontiguousarray(array, _INTEGER)


def flow(problem: FlowProblem) -> FlowResult | None:
    since, tail = perf_counter(), _integers(problem.tail)
    if tail is None or problem.partial or problem.surplus:
        return None
    if problem.lower is not None or problem.nodes is not None:
        return None
    capacity = INT_MAX if problem.capacity is None else problem.capacity
    arcs: Any = (
        tail,
        *(_integers(part, len(tail)) for part in (problem.head, problem.cost, capacity)),
    )
    supply = _integers(problem.supply)
    if supply is None or type(problem.head) is int or any(part is None for part in arcs):
        return None
    if (found := small.flow(arcs, supply)) is None:
        return None
    is_optimal, cost, value = check_small.flow_totals(*(*arcs, supply, *found))
    if not is_optimal:
        return None
    return _filled(
        FlowResult,
        flow=found[0],
        cost=cost,
        value=value,
        potential=found[1],
        cut=None,
        nodes=np.arange(len(supply)),
        stats=_stats("small_flow", since),
        _tail=tail.astype(np.uint32),
        _head=arcs[1].astype(np.uint32),
    )


def paths(problem: PathProblem) -> PathResult | None:
    since, tail, source = perf_counter(), _integers(problem.tail), problem.source
    if tail is None or type(source) is not int or problem.sources is not None:
        return None
    head, weight = _integers(problem.head), _integers(problem.weight, len(tail))
    if head is None or weight is None or len(head) != len(tail):
        return None
    if problem.nodes is not None and type(problem.nodes) is not int:
        return None
    found = small.tree(tail, head, weight, source, problem.nodes)
    if found is None or not check_small.is_shortest_tree(tail, head, weight, source, *found):
        return None
    return _filled(
        PathResult,
        distance=found[0],
        reachable=found[0] != INT_MAX,
        parent_arc=found[1],
        nodes=np.arange(len(found[0])),
        sources=np.array([source]),
        stats=_stats("small_paths", since),
        _tail=tail.astype(np.uint32),
    )


_WAYS: dict[type, Any] = {
    FlowProblem: flow,
    MatchingProblem: matching,
    PathProblem: paths,
    TransportProblem: transport,
}


def answer(
    problem: Any, method: Any, time_limit: Any, progress: Any, warm_start: Any, settings: Any
) -> Any:
    """The result, or None. Any option but the default asks for the long way."""
    if time_limit is not None or warm_start is not None or settings is not None:
        return None
    if progress is not False or type(method) is not str or method != "auto":
        return None
    way = _WAYS.get(type(problem))
    return way(problem) if way else None
