"""Transport problems, checked and indexed. Nodes are the rows, followed by the columns."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.pairs import PairProblem
from ..kernels.check.rule import EPSILON, RESIDUE, SUM_ERROR
from ..kernels.compiler.types import F64, FLOW_LIMIT, I64
from ..runtime.run import Run
from ..support.extremes import span
from ..support.lazy import cached_property
from .columns.arrays import Numbers, as_array
from .columns.nodes import Nodes
from .columns.reading import NumericColumn, joined_numbers
from .columns.spelling import warn_of_stranded
from .costs.choice import cost_source, is_better_listed
from .costs.edges import Entries, Side, matrix_sides, read_entries, require_no_invented
from .costs.source import CostSource
from .flows import FlowData, require_movable, require_one_way_to_leave_supply
from .networks.convex import DEFAULT_GAP, ConvexTerms, checked_gap, quadratic_column
from .networks.options import NetworkOptions, shortage_costs
from .records import TransportProblem


@dataclass(kw_only=True)
class TransportData:
    """An edge is an entry of the `source` or, if there is none, a position in `stored`."""

    rows: Nodes
    cols: Nodes
    supply: Numbers  # negative for the columns
    source: CostSource | None
    stored: Entries | None
    surplus: bool
    partial: bool
    shortage_cost: Numbers | None = None  # by node
    quadratic: NumericColumn | None = None  # one for all edges, or one for each
    gap: float | None = None
    is_approximate: bool = False  # whether its listed problems are to be solved only to the gap

    def checked(self, run: Run) -> "TransportData":
        """For the general engines and the checker."""
        if self.source is None:
            return self
        source = self.source.checked(run)
        if not is_better_listed(source):
            return replace(self, source=source)
        entries = source.allowed_entries()
        row, col = (ends.astype(np.uint32) for ends in np.divmod(entries, self.cols.count))
        cost = source.reading(entries)
        stored = Entries(self.rows, self.cols, row, col, Numbers(cost.values))
        quadratic = self.quadratic and self._quadratic_on(entries)
        listed = replace(self, source=None, stored=stored, quadratic=quadratic)
        listed._stored_cost = cost
        return listed

    @cached_property
    def side(self) -> I64:
        return np.repeat([1, -1], (self.rows.count, self.cols.count))

    @property
    def has_float_costs(self) -> bool:
        if self.shortage_cost and self.shortage_cost.is_float:
            return True
        return self.source.is_float if self.source else self.stored.weight.is_float  # type: ignore[union-attr]

    @property
    def mass_error(self) -> float:
        """The share by which the totals may differ, if they are meant to balance."""
        if not self.supply.is_float:
            return 0.0
        return NumericColumn.of(self.supply).amount_precision(SUM_ERROR)[1] or EPSILON

    @property
    def all_edges(self) -> I64:
        """The allowed ones, if they are listed."""
        if self.stored is None:
            return np.zeros(0, np.int64)
        forbidden = self.stored.weight.infinite
        return np.arange(len(self.stored.row)) if forbidden is None else np.flatnonzero(~forbidden)

    def ends(self, edges: I64) -> tuple[I64, I64]:
        if self.stored is None:
            return np.divmod(edges, self.cols.count)
        return self.stored.row[edges].astype(np.int64), self.stored.col[edges].astype(np.int64)

    def edges_between(self, row: I64, col: I64) -> I64:
        """The cheapest stored edge of each pair, or -1."""
        wanted = row * self.cols.count + col
        if self.stored is None:
            return wanted
        edges = self.all_edges
        starts, ends = self.ends(edges)
        entries = starts * self.cols.count + ends
        order = np.lexsort((self.stored.weight.values[edges], entries))
        place = np.searchsorted(entries[order], wanted)
        found = np.append(entries[order], -1)[place] == wanted
        return np.where(found, np.append(edges[order], -1)[place], -1)

    def _quadratic_on(self, edges: I64) -> NumericColumn:
        given = self.quadratic or NumericColumn(np.zeros(1))
        return given.with_values(given.values.take(edges, mode="clip"))

    def quadratic_at(self, edges: I64) -> F64:
        return self._quadratic_on(edges).as_floats.values

    def as_flow(self, edges: I64) -> FlowData:
        row, col = self.ends(edges)
        if self.source is not None:
            cost = self.source.reading(edges)
        else:
            cost = self._stored_cost.with_values(self._stored_cost.values[edges])
        terms = None
        if self.is_approximate:
            terms = ConvexTerms(self._quadratic_on(edges), gap=self.gap or DEFAULT_GAP)
        return FlowData(
            nodes=Nodes(len(self.side)),
            tail=row.astype(np.uint32),
            head=(col + self.rows.count).astype(np.uint32),
            given_cost=Numbers(cost.values),
            read_cost=cost,
            supply=self.supply,
            capacity=Numbers(np.zeros(len(edges), np.int64), np.ones(len(edges), np.bool_)),
            partial=self.partial,
            surplus=self.surplus,
            is_transport=True,
            options=self.shortage_cost and NetworkOptions(shortage_cost=self.shortage_cost),
            terms=terms,
        )

    def without_idle_nodes(self) -> tuple["TransportData", I64, I64] | None:
        """The problem on the rows and columns whose mass matters, if many have none that does.

        The tail of a spread may stay where it is, as a small part of the residue.
        """
        if self.source is None or self.surplus or self.partial or self.is_approximate:
            return None
        given, mass, tail = NumericColumn.of(self.supply), np.abs(self.supply.values), 0.0
        if given.places is None and given.bulk[1]:
            tail = RESIDUE * given.bulk_total / (16 * len(mass))
        row, col = (np.flatnonzero(side > tail) for side in np.split(mass, [self.rows.count]))
        if not 0 < len(row) * len(col) <= self.rows.count * self.cols.count * 3 // 4:
            return None
        part = replace(
            self,
            rows=Nodes(len(row)),
            cols=Nodes(len(col)),
            supply=self.supply.take(np.append(row, self.rows.count + col)),
            source=self.source.sampled(row, col),
        )
        return part, row, col

    @cached_property
    def _stored_cost(self) -> NumericColumn:
        assert self.stored is not None
        return NumericColumn.of(self.stored.weight)

    @property
    def as_pairs(self) -> PairProblem:
        assert self.source is not None
        amount, rows = np.abs(self.supply.values.astype(np.float64)), self.rows.count
        if self.surplus or self.partial:  # a stand-in must not set the unit
            supplied, demanded = (
                float(side.clip(0, 1e200).sum()) for side in np.split(amount, [rows])
            )
            amount = amount.clip(0, 2 * min(supplied, demanded))
        is_optional, penalty = self.surplus & (self.side > 0), np.zeros(len(amount))
        if self.shortage_cost:
            is_optional = is_optional | ~self.shortage_cost.infinite  # type: ignore[operator]
            penalty += NumericColumn.of(self.shortage_cost).values
        return PairProblem(
            costs=self.source,
            amount=amount,
            spare=amount * is_optional,
            penalty=penalty,
            capacity=math.inf,
            partial=self.partial,
        )


def transport_data(problem: TransportProblem) -> TransportData:
    require_one_way_to_leave_supply(problem)
    sides = (
        Side(problem.rows, _unless_empty(problem.supply), "supply"),
        Side(problem.cols, _unless_empty(problem.demand), "demand"),
    )
    source, stored = cost_source(problem.cost, "cost", 1), None
    if source is None:
        stored = read_entries(problem.cost, "cost", math.inf, sides)
        rows, cols = stored.rows, stored.cols
    else:
        rows, cols = matrix_sides(problem.cost, source.shape, "cost", sides)
    surplus = bool(problem.surplus) or problem.shortage_cost is not None
    supply = _masses(sides[0].amounts, "supply", rows, not (problem.partial or surplus))
    demand = _masses(sides[1].amounts, "demand", cols, not problem.partial)
    if stored is not None:
        require_no_invented(rows, stored.row, False, sides[0].amounts is None)
        require_no_invented(cols, stored.col, False, sides[1].amounts is None)
        if surplus or problem.partial:
            warn_of_stranded(rows, supply.values, stored.row)
        if problem.partial:
            warn_of_stranded(cols, -demand.values, stored.col)
    data = TransportData(
        rows=rows,
        cols=cols,
        supply=joined_numbers((supply, demand._replace(values=0 - demand.values))),
        source=source,
        stored=stored,
        surplus=surplus,
        partial=bool(problem.partial),
    )
    if problem.shortage_cost is problem.quadratic is problem.gap is None:
        return data
    if problem.quadratic is not None and problem.partial:
        raise InputError("partial does not apply to quadratic costs; use shortage_cost instead")
    if penalty := shortage_costs(problem, cols):
        must_be_met = (
            np.zeros(cols.count, np.bool_) if penalty.infinite is None else penalty.infinite
        )
        must_be_met = np.append(np.ones(rows.count, np.bool_), must_be_met)
        data.shortage_cost = Numbers(
            np.pad(penalty.values, (rows.count, 0)), must_be_met, penalty.rounded
        )
    data.quadratic = _quadratic(problem.quadratic, source, stored)
    data.gap = checked_gap(problem.gap)
    data.is_approximate = data.quadratic is not None
    return data


def _unless_empty(masses: Any) -> Any:
    """An empty list or array stands for equal masses, as in POT."""
    if isinstance(masses, np.ndarray):
        return None if masses.shape == (0,) else masses
    return None if isinstance(masses, list | tuple) and not masses else masses


def _masses(value: Any, name: str, side: Nodes, must_move: bool) -> Numbers:
    if value is None:
        return Numbers(np.full(side.count, 1 / max(side.count, 1)))
    masses = side.values(value, name)
    least, largest = span(masses.values)
    if least:
        side.refuse(name, masses.values, masses.values < 0, "it must not be negative")
    if must_move and largest > FLOW_LIMIT:
        require_movable(masses.values, name)
    return masses


def _quadratic(
    given: Any, source: CostSource | None, stored: Entries | None
) -> NumericColumn | None:
    """One for all pairs, or one for each in the shape of the costs."""
    if given is None:
        return None
    array = as_array(given, "quadratic")
    if not array.ndim:
        return quadratic_column(array, 1, "")
    if source is None:
        assert stored is not None
        is_whole = array.shape == (stored.rows.count, stored.cols.count)
        return quadratic_column(
            array[stored.row, stored.col] if is_whole else given, len(stored.row), "edges"
        )
    if array.shape != source.shape:
        raise InputError(f"quadratic has shape {array.shape}, but the costs have {source.shape}")
    return quadratic_column(array.ravel(), array.size, "pairs")
