"""Matching problems, checked and indexed. Nodes are the rows, followed by the columns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.pairs import PairProblem
from ..kernels.compiler.types import F64, FLOW_LIMIT, I64, INT_MAX, U32, Mask
from ..runtime.run import Run
from ..support.lazy import cached_property
from .columns.arrays import Numbers, as_array, column, counts
from .columns.frames import in_order_of
from .columns.indexes import index_of, shared_index
from .columns.nodes import Nodes
from .columns.reading import NumericColumn
from .costs.choice import cost_source, is_better_listed
from .costs.edges import Entries, Side, matrix_sides, read_entries, require_no_invented
from .costs.source import CostSource
from .limits import require_room
from .records import MatchingProblem

_SIDES, _ONE = np.array([1, -1], np.int64), np.ones(1, np.int64)


@dataclass(kw_only=True)
class _Terms:
    """All but the edges. A node's degree lies from `low` to `high`."""

    rows: Nodes
    cols: Nodes
    low: I64
    high: I64
    penalties: list[NumericColumn]  # of the rows and then the columns, in parts; or none
    sign: int  # -1 if maximizing
    partial: bool
    has_degrees: bool

    @cached_property
    def side(self) -> I64:
        """1 for rows and -1 for columns."""
        return _SIDES.repeat((self.rows.count, self.cols.count))

    def with_edges(
        self, row: U32, col: U32, cost: NumericColumn, entry: I64 | None, capacity: Numbers
    ) -> "MatchingData":
        penalty = np.zeros(len(self.high), cost.values.dtype)
        if self.penalties:
            joined = NumericColumn.joined([cost, *self.penalties])
            cost, penalty = joined.with_values(joined.values[: len(row)]), joined.values[len(row) :]
        return MatchingData(
            **_fields_of(self),
            tail=row,
            head=col + np.uint32(self.rows.count),
            cost=cost,
            entry=entry,
            capacity=_bounded(capacity),
            unlimited=capacity.infinite,
            penalty=penalty,
        )


@dataclass(kw_only=True)
class MatchingData(_Terms):
    """With its edges listed. A node pays `penalty` for each unit below its `high` degree."""

    tail: U32
    head: U32
    cost: NumericColumn  # the weights, negated if maximizing
    entry: I64 | None  # each edge's position among the stored entries; None if that is its own
    capacity: I64
    unlimited: Mask | None
    penalty: np.ndarray  # of the same kind as `cost`
    index: Any = None  # of the pandas columns that list the stored entries


@dataclass(kw_only=True)
class MatrixMatching(_Terms):
    """With a matrix of costs, in which every pair has the same capacity."""

    source: CostSource
    capacity: int | None

    def checked(self, run: Run) -> "MatrixMatching | MatchingData":
        """For the general engines and the checker."""
        matrix = replace(self, source=self.source.checked(run))
        return (
            matrix.listing(matrix.source.allowed_entries())
            if is_better_listed(self.source)
            else matrix
        )

    def listing(self, entries: I64) -> MatchingData:
        """The problem on these pairs alone, which must be allowed and in order."""
        row, col = (ends.astype(np.uint32) for ends in np.divmod(entries, self.cols.count))
        capacity = _same_capacity(self.capacity, len(entries))
        return self.with_edges(row, col, self.source.reading(entries), entries, capacity)

    def lowering(self, stand_in: float, lowered: float) -> "MatrixMatching":
        """The problem with each cost or penalty of `stand_in` at `lowered` instead."""
        penalties = [part.as_floats for part in self.penalties]
        for side, part in enumerate(penalties):
            penalties[side] = part.with_values(
                np.where(part.values == stand_in, lowered, part.values)
            )
        return replace(self, source=self.source.lowering(stand_in, lowered), penalties=penalties)

    @property
    def penalty(self) -> F64:
        parts = [part.values for part in self.penalties] or [np.zeros(len(self.high))]
        return np.concatenate(parts, dtype=np.float64)

    @property
    def penalty_or_inf(self) -> F64:
        """inf for a node that must be matched."""
        if len(self.penalties) == 1 and not self.low[0]:  # one for all
            return self.penalties[0].as_floats.values
        return np.where(self.low, np.inf, self.penalty)

    @property
    def as_pairs(self) -> PairProblem:
        spare = self.high - self.low
        most_needed = min(side.max() for side in np.split(self.high, [self.rows.count]))
        capacity = self.capacity or math.inf
        return PairProblem(
            costs=self.source,
            amount=self.high.astype(np.float64),
            spare=(spare * (not self.partial)).astype(np.float64),
            penalty=self.penalty,
            capacity=capacity if capacity < most_needed else math.inf,
            is_matching=True,
            partial=self.partial,
        )


def _fields_of(terms: _Terms) -> dict[str, Any]:
    return {name: getattr(terms, name) for name in _Terms.__dataclass_fields__}


def matching_data(problem: MatchingProblem) -> MatchingData:
    """With all its edges listed."""
    _require_agreeing_options(problem)
    infinity = -math.inf if problem.maximize else math.inf
    entries = read_entries(problem.weights, "weights", infinity, _sides(problem))
    rows, cols, row, col, weight, index = entries
    require_room(rows.count + cols.count, len(row))
    if isinstance(problem.weights, tuple) and index_of(problem.capacity) is not None:
        columns = dict(zip(("row", "col", "weight"), problem.weights, strict=False))
        shared_index(columns, {"capacity": problem.capacity})
    capacity, entry = _capacity(problem.capacity, entries), None
    if weight.infinite is not None:
        entry = np.flatnonzero(~weight.infinite)
        row, col = row[entry], col[entry]
        weight, capacity = weight.take(entry), capacity.take(entry)
    cost = NumericColumn.of(weight)
    if problem.maximize:
        cost = cost.with_values(_negated(cost.values))

    def offered(high: I64) -> F64:
        head, room = col + np.uint32(rows.count), _bounded(capacity)
        to_rows = np.bincount(row, np.minimum(room, high[head]), len(high))
        return to_rows + np.bincount(head, np.minimum(room, high[row]), len(high))  # type: ignore[return-value]

    terms = _Terms(**_terms(problem, rows, cols, offered))
    if not (rows.listed and cols.listed):
        _require_no_invented(problem.unmatched_cost, entries, terms.low)
    data = terms.with_edges(row, col, cost, entry, capacity)
    data.index = index
    return data


def _require_no_invented(unmatched: Any, entries: Entries, low: I64) -> None:
    penalties = unmatched if isinstance(unmatched, tuple) else (unmatched, unmatched)
    sides = (entries.rows, entries.row), (entries.cols, entries.col)
    lows = low[: entries.rows.count], low[entries.rows.count :]
    for (side, ends), penalty, least in zip(sides, penalties, lows, strict=True):
        require_no_invented(side, ends, least > 0, isinstance(penalty, Real) and penalty != 0)


def matrix_matching(problem: MatchingProblem) -> MatrixMatching | None:
    """None if the edges are better listed, or must be because their capacities differ."""
    capacity = problem.capacity
    if not (
        capacity is None or (isinstance(capacity, int | Integral) and 0 < int(capacity) <= INT_MAX)
    ):
        return None
    _require_agreeing_options(problem)
    source = cost_source(problem.weights, "weights", -1 if problem.maximize else 1)
    if source is None:
        return None
    rows, cols = matrix_sides(problem.weights, source.shape, "weights", _sides(problem))
    capacity = None if capacity is None else int(capacity)

    def offered(high: I64) -> F64:
        offers = np.minimum(high, capacity or INT_MAX).astype(np.float64)
        return np.repeat([offers[rows.count :].sum(), offers[: rows.count].sum()], source.shape)

    return MatrixMatching(**_terms(problem, rows, cols, offered), source=source, capacity=capacity)


def _sides(problem: MatchingProblem) -> tuple[Side, Side]:
    rows = Side(problem.rows, problem.row_degree, "row_degree")
    return rows, Side(problem.cols, problem.col_degree, "col_degree")


def _terms(
    problem: MatchingProblem, rows: Nodes, cols: Nodes, offered: Callable[[I64], F64]
) -> dict[str, Any]:
    """The fields of `_Terms`. `offered` gives what each node's edges can bring at most."""
    penalties: list[NumericColumn] = []
    if problem.row_degree is not None:
        low, high = _degree_ranges(problem, rows, cols)
        high = _reachable_degrees(low, high, offered)
    else:
        low, high = _unit_degrees(rows.count, cols.count, bool(problem.partial))
    if problem.unmatched_cost is not None:
        penalties, low = _penalties(problem.unmatched_cost, rows, cols)
    return dict(
        rows=rows,
        cols=cols,
        low=low,
        high=high,
        penalties=penalties,
        sign=-1 if problem.maximize else 1,
        partial=bool(problem.partial),
        has_degrees=problem.row_degree is not None,
    )


def _bounded(capacity: Numbers) -> I64:
    if capacity.infinite is None:
        return capacity.values
    return np.where(capacity.infinite, INT_MAX, capacity.values)


def _negated(values: np.ndarray) -> np.ndarray:
    """The least int64 has no negative. It is past the limit on costs either way."""
    return -np.maximum(values, -INT_MAX) if values.dtype == np.int64 else -values


def _require_agreeing_options(problem: MatchingProblem) -> None:
    if problem.partial and problem.unmatched_cost is not None:
        raise InputError(
            "partial and unmatched_cost cannot be combined: each decides who stays out"
        )
    has_minimum = problem.row_min is not None or problem.col_min is not None
    if has_minimum or problem.row_degree is not None or problem.col_degree is not None:
        if problem.row_degree is None or problem.col_degree is None:
            raise InputError("a b-matching needs both row_degree and col_degree")
        if problem.unmatched_cost is not None:
            raise InputError(
                "unmatched_cost does not apply to a b-matching; use row_min and col_min"
            )
        if problem.partial and has_minimum:
            raise InputError("partial cannot be combined with row_min or col_min")


def _same_capacity(value: int | None, size: int) -> Numbers:
    if value is None:
        return Numbers(np.zeros(size, np.int64), np.ones(size, np.bool_))
    return Numbers(np.array(value, np.int64).repeat(size))


def _capacity(value: Any, entries: Entries) -> Numbers:
    """A scalar, one value for each stored entry, or a matrix shaped like the weights."""
    size = len(entries.row)
    if value is None or (type(value) is int and 0 <= value <= INT_MAX):
        return _same_capacity(value, size)
    value = in_order_of(value, entries.rows, entries.cols, "capacity")
    matrix = value.tocsr() if hasattr(value, "tocsr") else as_array(value, "capacity")
    if matrix.ndim == 2:
        if matrix.shape != (entries.rows.count, entries.cols.count):
            raise InputError(f"capacity has shape {matrix.shape}, unlike weights")
        row, col = entries.row.astype(np.int64), entries.col.astype(np.int64)
        matrix = np.asarray(matrix[row, col]).ravel() if size else 0
    return counts(matrix, "capacity", size, "stored entries", math.inf)


def _one_penalty(unmatched: Any) -> tuple[NumericColumn, I64]:
    given = column(unmatched, "unmatched_cost", 1, "nodes", math.inf)
    return NumericColumn.of(given), _ONE * (given.infinite is not None)


_remembered_penalty = lru_cache(16, typed=True)(_one_penalty)  # a tracker's gate seldom changes


def _penalties(unmatched: Any, rows: Nodes, cols: Nodes) -> tuple[list[NumericColumn], I64]:
    """Those of the rows and of the columns, and the least degrees: 1 where a penalty is inf."""
    if not isinstance(unmatched, tuple) and as_array(unmatched, "unmatched_cost").ndim == 0:
        read = _remembered_penalty if type(unmatched) in (int, float) else _one_penalty
        (penalty, least), nodes = read(unmatched), rows.count + cols.count
        return [penalty.with_values(penalty.values.repeat(nodes))], least.repeat(nodes)
    if not isinstance(unmatched, tuple) or len(unmatched) != 2:
        raise InputError(
            "unmatched_cost must be a scalar, or a tuple of a row value and a column value"
        )
    parts, required = [], []
    for position, side in enumerate((rows, cols)):
        given = side.values(unmatched[position], f"unmatched_cost[{position}]", infinity=math.inf)
        parts.append(NumericColumn.of(given))
        required.append(np.zeros(side.count) if given.infinite is None else given.infinite)
    return parts, np.concatenate(required).astype(np.int64)


def _unit_degrees(rows: int, cols: int, partial: bool) -> tuple[I64, I64]:
    high = _ONE.repeat(rows + cols)
    if rows == cols and not partial:
        return high, high
    low = np.zeros(rows + cols, np.int64)
    if not partial:
        low[slice(rows) if rows < cols else slice(rows, None)] = 1
    return low, high


def _degree_ranges(problem: MatchingProblem, rows: Nodes, cols: Nodes) -> tuple[I64, I64]:
    lows, highs = [], []
    for name, side in (("row", rows), ("col", cols)):
        degree, least = getattr(problem, f"{name}_degree"), getattr(problem, f"{name}_min")
        least = 0 if problem.partial else least
        high, endless, _ = side.values(
            degree, f"{name}_degree", counts, infinity=None if least is None else math.inf
        )
        high = high if endless is None else np.where(endless, INT_MAX, high)
        low = high if least is None else side.values(least, f"{name}_min", counts).values
        if (low > high).any():
            side.refuse(f"{name}_min", low, low > high, f"it is above {name}_degree")
        lows.append(low)
        highs.append(high)
    return np.concatenate(lows), np.concatenate(highs)


def _reachable_degrees(low: I64, high: I64, offered: Callable[[I64], F64]) -> I64:
    """Cut huge upper degrees to just beyond what the edges can bring, which changes nothing."""
    if high.max(initial=0) > 2**31:
        beyond = (offered(high).clip(0, FLOW_LIMIT) * (1 + 1e-9)).astype(np.int64) + 1
        high = np.minimum(high, np.maximum(low, beyond))
    if high.sum(dtype=np.float64) >= FLOW_LIMIT:
        raise InputError("row_degree and col_degree add up past the limit of 2^62 - 1")
    return high
