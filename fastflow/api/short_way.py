"""Small problems in their plainest forms: one compiled call to solve, and one to check the proof.

Each function returns None unless it has a proved answer. The long way then gives the answer or the
error. Records are filled in directly, since a frozen dataclass takes longer to build than to solve.
"""

import math
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

from ..dispatch import small
from ..kernels.check import small as check_small
from ..kernels.compiler.types import F64, I64, INT_MAX
from ..kernels.input import floats
from ..problem.columns.scale import SHORT_DIGITS, total_of, widened
from ..problem.records import FlowProblem, MatchingProblem, PathProblem, TransportProblem
from ..results import FlowResult, MatchingResult, PathResult, TransportResult
from ..stats import Stats

FINEST_DECIMAL = 4e-10  # an error below this cannot hide a better answer in short decimals
EXACT_IN_FLOATS = 0.25  # an error below this shows that integers stayed exact

LONGEST_LIST = 2_000  # so that a large problem is not converted twice
LONGEST_DECIMAL = 10.0 ** SHORT_DIGITS[8]

Record = TypeVar("Record")
_ONES = np.ones(math.isqrt(small.SMALL_ENTRIES), np.int64)  # copying is quicker than np.ones
_FLOAT, _INTEGER = np.dtype(np.float64), np.dtype(np.int64)


def _filled(kind: type[Record], **fields: Any) -> Record:
    record = object.__new__(kind)
    object.__setattr__(record, "__dict__", fields)
    return record


def _stats(engine: str, since: float, error: float = 0.0, pivots: int = 0) -> Stats:
    return _filled(
        Stats,
        methods=("combinatorial",),
        seconds={engine: perf_counter() - since},
        error_bound=error,
        engines=(engine,),
        attempts=(("short way", None),),
        pivots=pivots,
    )


def _plain_array(value: Any) -> np.ndarray | None:
    """An array or a list, which hold no labels, masks or numbers that NumPy would round."""
    if type(value) is np.ndarray:
        return value if value.flags.aligned else None
    if type(value) is not list or len(value) > LONGEST_LIST:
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
    places = floats.count_places(values, LONGEST_DECIMAL)
    return None if places < 0 else places


def pairs(matrix: np.ndarray, maximize: bool) -> tuple[I64, I64, F64, F64, float] | None:
    """An assignment's rows and columns, its costs, duals as for minimizing, and the error bound."""
    if matrix.ndim != 2 or not small.takes_assignment(*matrix.shape):
        return None
    costs: Any = matrix if matrix.dtype is _FLOAT else _as_float64(matrix)
    if costs is None or (solved := small.assign(-costs if maximize else costs)) is None:
        return None
    cost, rows, cols, is_turned, dual, whole = solved
    error = check_small.assignment_error(cost, rows, cols, dual, whole)
    if error > FINEST_DECIMAL and not _is_fine_enough(error, _places(cost)):
        return None
    if is_turned:
        return whole[rows : 2 * rows], whole[:rows], cost, dual, error
    return whole[:rows], whole[rows : 2 * rows], cost, dual, error


def _is_fine_enough(error: float, places: int | None) -> bool:
    return error < (math.inf if places is None else EXACT_IN_FLOATS / 10**places)


def matching(problem: MatchingProblem) -> MatchingResult | None:
    """For a problem that may hold anything."""
    is_plain = not problem.partial and type(problem.capacity) is int and problem.capacity == 1
    degrees = problem.row_degree, problem.col_degree, problem.row_min, problem.col_min
    extras = *degrees, problem.unmatched_cost, problem.rows, problem.cols
    if is_plain and all(value is None for value in extras):
        return assignment(problem.weights, problem.maximize)
    return None


def assignment(weights: Any, maximize: bool) -> MatchingResult | None:
    since, matrix = perf_counter(), _plain_array(weights)
    if matrix is None or (found := pairs(matrix, maximize)) is None:
        return None
    (row, col, costs, dual, error), (rows, cols) = found, matrix.shape
    edge = row * cols + col
    used, dual = matrix.take(edge), dual[: rows + cols]
    dual = 0 - dual if maximize else dual
    cost: Any
    if matrix.dtype.kind != "f":
        cost, error, dual = sum(used.tolist()), 0.0, dual.astype(np.int64)
    elif _places(costs) is None:
        cost = math.fsum(used.tolist())
    else:
        cost, error = total_of(used), 0.0
    row_dual, col_dual = (dual[cols:], dual[:cols]) if rows > cols else (dual[:rows], dual[rows:])
    return _filled(
        MatchingResult,
        row=row,
        col=col,
        edge=edge,
        count=_ONES[: len(row)].copy(),
        cost=cost,
        value=len(row),
        row_potential=row_dual,
        col_potential=col_dual,
        cut=None,
        rows=np.arange(rows),
        cols=np.arange(cols),
        stats=_stats("small_assignment", since, error),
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
    if matrix is None or matrix.ndim != 2 or not 0 < matrix.size <= small.SMALL_ENTRIES:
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
        stats=_stats("small_transport", since, error, pivots),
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


def _costs(value: Any, count: int) -> tuple[F64, int | None, bool] | None:
    """Costs as floats, their places and whether they were floats. Short decimals are made whole."""
    array = np.full(count, value) if type(value) in (int, float) else _plain_array(value)
    if array is None or array.shape != (count,):
        return None
    if array.dtype.kind == "i":
        return array.astype(np.float64), 0, False
    if array.dtype != _FLOAT:
        return None
    array = np.ascontiguousarray(array)
    places = _places(array)
    if places and not np.abs(array).max() < 1e100:
        return None
    return np.rint(array * 10.0**places) if places else array, places, True


def flow(problem: FlowProblem) -> FlowResult | None:
    since, tail = perf_counter(), _integers(problem.tail)
    if tail is None or problem.partial or problem.surplus:
        return None
    if problem.lower is not None or problem.nodes is not None:
        return None
    head, supply = _integers(problem.head), _integers(problem.supply)
    capacity = _integers(INT_MAX if problem.capacity is None else problem.capacity, len(tail))
    costs = _costs(problem.cost, len(tail))
    if (
        head is None
        or supply is None
        or capacity is None
        or costs is None
        or len(head) != len(tail)
    ):
        return None
    cost, places, is_float = costs
    if np.count_nonzero(cost) < len(cost):  # it would leave flow round cycles that cost nothing
        return None
    given = tail, head, cost, capacity, supply, places is not None
    if (found := small.flow(*given)) is None:
        return None
    amounts, potential, scratch = found
    error, value = check_small.flow_error(*given, amounts, potential, scratch)
    if error == math.inf:
        return None
    total: Any
    if places is None:
        total = math.fsum((cost * amounts).tolist())
    else:
        total = int(cost.astype(np.int64) @ amounts)
        if is_float:
            total, potential = total / 10**places, potential / 10**places
    return _filled(
        FlowResult,
        flow=amounts,
        cost=total,
        value=value,
        potential=potential if is_float else potential.astype(np.int64),
        cut=None,
        nodes=np.arange(len(supply)),
        stats=_stats("small_flow", since, error),
        _tail=tail.astype(np.uint32),
        _head=head.astype(np.uint32),
    )


def paths(problem: PathProblem) -> PathResult | None:
    since, tail, source = perf_counter(), _integers(problem.tail), problem.source
    if tail is None or type(source) is not int or problem.sources is not None:
        return None
    head, weights = _integers(problem.head), _costs(problem.weight, len(tail))
    if head is None or weights is None or len(head) != len(tail):
        return None
    if problem.nodes is not None and type(problem.nodes) is not int:
        return None
    weight, places, is_float = weights
    given = tail, head, weight, source, places is not None
    if (found := small.tree(*given, problem.nodes)) is None:
        return None
    distance, parent_arc = found
    if (error := check_small.tree_error(*given, distance, parent_arc)) == math.inf:
        return None
    reachable = distance != np.inf
    if not is_float:
        whole = np.where(reachable, distance, 0).astype(np.int64)
        distance = np.where(reachable, whole, INT_MAX)
    elif places:
        distance = distance / 10**places
    return _filled(
        PathResult,
        distance=distance,
        reachable=reachable,
        parent_arc=parent_arc,
        nodes=np.arange(len(distance)),
        sources=np.array([source]),
        stats=_stats("small_paths", since, error),
        _tail=tail.astype(np.uint32),
    )


_WAYS: dict[type, Any] = {
    FlowProblem: flow,
    MatchingProblem: matching,
    PathProblem: paths,
    TransportProblem: transport,
}


def is_open(method: Any, time_limit: Any, progress: Any, warm_start: Any, settings: Any) -> bool:
    """Any option but the default asks for the long way."""
    if time_limit is not None or warm_start is not None or settings is not None:
        return False
    return progress is False and type(method) is str and method == "auto"


def answer(problem: Any, *options: Any) -> Any:
    """The result, or None. The options are those of `is_open`."""
    way = _WAYS.get(type(problem))
    return way(problem) if way and is_open(*options) else None
