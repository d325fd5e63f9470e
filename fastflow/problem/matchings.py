"""Matching problems, checked and indexed. Nodes are the rows, followed by the columns."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels.types import FLOW_LIMIT, I64, INT_MAX, U32, Mask
from ..support.lazy import cached_property
from .columns import Numbers, as_array, as_costs, cost_column, counts, refuse
from .frames import aligned_with_frame, is_frame
from .limits import require_room
from .nodes import Nodes, index_ends, keys_of, listed_nodes
from .reading import Reading
from .records import MatchingProblem

_SIDES = np.array([1, -1], np.int64)


class Entries(NamedTuple):
    """Everything that `weights` stores, forbidden pairs too."""

    rows: Nodes
    cols: Nodes
    row: U32
    col: U32
    weight: Numbers


@dataclass(frozen=True, kw_only=True)
class MatchingData:
    """A node's degree lies from `low` to `high`, and pays `penalty` for each unit below `high`."""

    rows: Nodes
    cols: Nodes
    tail: U32
    head: U32
    cost: Reading  # the weights, negated if maximizing
    entry: I64 | None  # each edge's position among the stored entries; None if that is its own
    capacity: I64
    unlimited: Mask | None
    low: I64
    high: I64
    penalty: np.ndarray  # of the same kind as `cost`
    sign: int  # -1 if maximizing
    partial: bool
    has_degrees: bool

    @cached_property
    def side(self) -> I64:
        """1 for rows and -1 for columns."""
        return _SIDES.repeat((self.rows.count, self.cols.count))


def matching_data(problem: MatchingProblem) -> MatchingData:
    has_degrees = _require_consistent(problem)
    if is_frame(problem.weights):
        problem = aligned_with_frame(problem, problem.weights)
    entries = read_entries(problem)
    rows, cols, row, col, weight = entries
    require_room(rows.count + cols.count, len(row))
    capacity, entry = _capacity(problem.capacity, entries), None
    if weight.infinite is not None:
        entry = np.flatnonzero(~weight.infinite)
        row, col = row[entry], col[entry]
        weight, capacity = weight.take(entry), capacity.take(entry)
    head, cost = col + np.uint32(rows.count), Reading.of(weight)
    if problem.maximize:
        cost = cost.with_values(_negated(cost.values))
    bounded = capacity.values
    if capacity.infinite is not None:
        bounded = np.where(capacity.infinite, INT_MAX, bounded)
    if has_degrees:
        low, high = _degree_ranges(problem, rows, cols)
        high = _reachable_degrees(low, high, row, head, bounded)
    else:
        low, high = _unit_degrees(problem, rows.count, cols.count)
    penalty = np.zeros(len(high), cost.values.dtype)
    if problem.unmatched_cost is not None:
        cost, penalty, low = _with_penalties(cost, problem.unmatched_cost, rows, cols)
    return MatchingData(
        rows=rows,
        cols=cols,
        tail=row,
        head=head,
        cost=cost,
        entry=entry,
        capacity=bounded,
        unlimited=capacity.infinite,
        low=low,
        high=high,
        penalty=penalty,
        sign=-1 if problem.maximize else 1,
        partial=bool(problem.partial),
        has_degrees=has_degrees,
    )


def _negated(values: np.ndarray) -> np.ndarray:
    """The least int64 has no negative. It is past the limit on costs either way."""
    return -np.maximum(values, -INT_MAX) if values.dtype == np.int64 else -values


def _require_consistent(problem: MatchingProblem) -> bool:
    if problem.partial and problem.unmatched_cost is not None:
        raise InputError(
            "partial and unmatched_cost cannot be combined: each decides who stays out"
        )
    degrees = problem.row_degree, problem.col_degree, problem.row_min, problem.col_min
    if all(value is None for value in degrees):
        return False
    if problem.row_degree is None or problem.col_degree is None:
        raise InputError("a b-matching needs both row_degree and col_degree")
    if problem.partial or problem.unmatched_cost is not None:
        raise InputError(
            "partial and unmatched_cost do not apply to a b-matching; use row_min and col_min"
        )
    return True


def read_entries(problem: MatchingProblem) -> Entries:
    weights, infinity = problem.weights, -math.inf if problem.maximize else math.inf
    if isinstance(weights, tuple) and len(weights) == 3:
        rows, row = _side(weights[0], "row", problem.rows, problem.row_degree)
        cols, col = _side(weights[1], "col", problem.cols, problem.col_degree)
        if len(row) != len(col):
            raise InputError(f"col has {len(col)} entries, but row has {len(row)}")
        weight = cost_column(weights[2], "weight", len(row), "edges", infinity)
        return Entries(rows, cols, row, col, weight)
    if hasattr(weights, "tocoo"):
        rows, cols = _matrix_sides(problem, weights.shape)
        matrix = weights.tocoo(copy=False)
        weight = cost_column(matrix.data, "weights.data", len(matrix.data), "entries", infinity)
        if has_padding(weights):
            padding = matrix.data == 0
            weight = weight._replace(
                infinite=padding if weight.infinite is None else padding | weight.infinite
            )
        return Entries(
            rows, cols, matrix.row.astype(np.uint32), matrix.col.astype(np.uint32), weight
        )
    array = weights if np.ma.is_masked(weights) else as_array(weights, "weights")
    array = array.reshape(0, 0) if array.shape == (0,) else array
    rows, cols = _matrix_sides(problem, array.shape)
    require_room(sum(array.shape), array.size)
    values, forbidden, rounded = as_costs(array, "weights", infinity)
    row = np.arange(rows.count, dtype=np.uint32).repeat(cols.count)
    col = np.arange(cols.count, dtype=np.uint32)[None].repeat(rows.count, 0).ravel()
    weight = Numbers(values.flatten(), None if forbidden is None else forbidden.ravel(), rounded)
    return Entries(rows, cols, row, col, weight)


def has_padding(matrix: Any) -> bool:
    """Whether it stores zeros only to fill its blocks. Those are no edges."""
    return getattr(matrix, "blocksize", (1, 1)) != (1, 1)


def _side(ends: Any, name: str, listed: Any, degree: Any) -> tuple[Nodes, U32]:
    keys, count = keys_of(degree, f"{name}_degree") if listed is None else None, 0
    if listed is None and keys is None and degree is not None:
        count = (*as_array(degree, f"{name}_degree").shape, 0)[0]
    nodes, (indices,) = index_ends({name: ends}, listed, f"{name}s", keys, count)
    return nodes, indices


def _matrix_sides(problem: MatchingProblem, shape: tuple[int, ...]) -> list[Nodes]:
    if len(shape) != 2:
        raise InputError(
            f"weights has shape {shape}; it must be a matrix or a tuple (row, col, weight)"
        )
    require_room(sum(shape), 0)
    sides = []
    for name, listed, size in (("rows", problem.rows, shape[0]), ("cols", problem.cols, shape[1])):
        sides.append(Nodes(int(size), None, name) if listed is None else listed_nodes(listed, name))
        if sides[-1].count != size:
            raise InputError(f"{name} gives {sides[-1].count}, but weights has {size}")
    return sides


def _capacity(value: Any, entries: Entries) -> Numbers:
    """A scalar, one value for each stored entry, or a matrix shaped like the weights."""
    size = len(entries.row)
    if value is None:
        return Numbers(np.zeros(size, np.int64), np.ones(size, np.bool_))
    if type(value) is int and 0 <= value <= INT_MAX:
        return Numbers(np.full(size, value, np.int64))
    matrix = value.tocsr() if hasattr(value, "tocsr") else as_array(value, "capacity")
    if matrix.ndim == 2:
        if matrix.shape != (entries.rows.count, entries.cols.count):
            raise InputError(f"capacity has shape {matrix.shape}, unlike weights")
        matrix = (
            np.asarray(matrix[entries.row.astype(np.int64), entries.col.astype(np.int64)]).ravel()
            if size
            else 0
        )
    return counts(matrix, "capacity", size, "stored entries", math.inf)


def _with_penalties(
    cost: Reading, unmatched: Any, rows: Nodes, cols: Nodes
) -> tuple[Reading, np.ndarray, I64]:
    """The costs and penalties as one kind of number, and the least degrees: 1 where inf."""
    if not isinstance(unmatched, tuple) and as_array(unmatched, "unmatched_cost").ndim == 0:
        unmatched = (unmatched, unmatched)
    if not isinstance(unmatched, tuple) or len(unmatched) != 2:
        raise InputError(
            "unmatched_cost must be a scalar, or a tuple of a row value and a column value"
        )
    parts, required = [cost], []
    for position, side in enumerate((rows, cols)):
        given = side.values(unmatched[position], f"unmatched_cost[{position}]", infinity=math.inf)
        parts.append(Reading.of(given))
        required.append(np.zeros(side.count) if given.infinite is None else given.infinite)
    joined, edges = Reading.joined(parts), len(cost.values)
    low = np.concatenate(required).astype(np.int64)
    return joined.with_values(joined.values[:edges]), joined.values[edges:], low


def _unit_degrees(problem: MatchingProblem, rows: int, cols: int) -> tuple[I64, I64]:
    high, low = np.ones(rows + cols, np.int64), np.zeros(rows + cols, np.int64)
    if problem.unmatched_cost is None and not problem.partial:
        low[:rows], low[rows:] = rows <= cols, cols <= rows
    return low, high


def _degree_ranges(problem: MatchingProblem, rows: Nodes, cols: Nodes) -> tuple[I64, I64]:
    lows, highs = [], []
    for name, side in (("row", rows), ("col", cols)):
        degree, least = getattr(problem, f"{name}_degree"), getattr(problem, f"{name}_min")
        high, endless, _ = side.values(
            degree, f"{name}_degree", counts, infinity=None if least is None else math.inf
        )
        high = high if endless is None else np.where(endless, INT_MAX, high)
        low = high if least is None else side.values(least, f"{name}_min", counts).values
        if (low > high).any():
            refuse(f"{name}_min", low, low > high, f"it is above {name}_degree")
        lows.append(low)
        highs.append(high)
    return np.concatenate(lows), np.concatenate(highs)


def _reachable_degrees(low: I64, high: I64, tail: U32, head: U32, capacity: I64) -> I64:
    """Cut huge upper degrees to just beyond what the edges can bring, which changes nothing."""
    if high.max(initial=0) > 2**31:
        offers = np.minimum(capacity, high[head]), np.minimum(capacity, high[tail])
        reach = np.bincount(tail, offers[0], len(high)) + np.bincount(head, offers[1], len(high))
        high = np.minimum(
            high, np.maximum(low, (reach.clip(0, FLOW_LIMIT) * (1 + 1e-9)).astype(np.int64) + 1)
        )
    if high.sum(dtype=np.float64) >= FLOW_LIMIT:
        raise InputError("row_degree and col_degree add up past the limit of 2^62 - 1")
    return high
