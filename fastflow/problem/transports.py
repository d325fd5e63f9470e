"""Transport problems, checked and indexed. Nodes are the rows, followed by the columns."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..graph.pairs import PairProblem
from ..kernels.check.rule import EPSILON
from ..kernels.compiler.types import FLOW_LIMIT, I64
from ..runtime.run import Run
from ..support.extremes import span
from ..support.lazy import cached_property
from ..support.sums import float_sum
from .columns.arrays import Numbers
from .columns.nodes import Nodes
from .columns.reading import NumericColumn
from .columns.spelling import warn_of_stranded
from .costs.choice import cost_source, is_better_listed
from .costs.edges import Entries, Side, matrix_sides, read_entries, require_no_invented
from .costs.source import CostSource
from .flows import FlowData, require_movable, require_one_way_to_leave_supply
from .records import TransportProblem

MOST_UNITS = 2**40  # in all: the engine for pairs takes so many as they are
UNIT_ERROR = 4 * EPSILON  # of a mass: less than the error that it is read with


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
        listed = replace(
            self, source=None, stored=Entries(self.rows, self.cols, row, col, Numbers(cost.values))
        )
        listed._stored_cost = cost
        return listed

    @cached_property
    def side(self) -> I64:
        return np.repeat([1, -1], (self.rows.count, self.cols.count))

    @property
    def has_float_costs(self) -> bool:
        return self.source.is_float if self.source else self.stored.weight.is_float  # type: ignore[union-attr]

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

    def as_flow(self, edges: I64) -> FlowData:
        row, col = self.ends(edges)
        if self.source is not None:
            cost = self.source.reading(edges)
        else:
            cost = self._stored_cost.with_values(self._stored_cost.values[edges])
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
        )

    def in_equal_units(self) -> tuple["TransportData", float] | None:
        """If float masses are counts over their sums: the same in integers, and the unit.

        Many groups of such masses balance exactly. As floats, each would leave a residue to route.
        """
        mass = np.abs(self.supply.values)
        if self.surplus or self.partial or mass.dtype != np.float64:
            return None
        sides = np.split(mass, [self.rows.count])
        if not all(1e-100 < side.max(initial=0) < 1e100 for side in sides):
            return None
        with np.errstate(over="ignore"):
            counts = [np.rint(side / side[side > 0].min()).clip(0, MOST_UNITS) for side in sides]
        totals = [int(count.sum()) for count in counts]
        if (units := math.lcm(*totals)) >= MOST_UNITS / 2:
            return None
        whole = np.concatenate(
            [count * (units // n) for count, n in zip(counts, totals, strict=True)]
        )
        unit = float_sum(mass) / (2 * units)
        if (np.abs(whole * unit - mass) > UNIT_ERROR * mass).any():
            return None
        return replace(self, supply=Numbers(self.side * whole.astype(np.int64))), unit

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
        return PairProblem(
            costs=self.source,
            amount=amount,
            spare=amount * (self.surplus & (self.side > 0)),
            penalty=np.zeros(len(amount)),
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
    supply = _masses(sides[0].amounts, "supply", rows, not (problem.partial or problem.surplus))
    demand = _masses(sides[1].amounts, "demand", cols, not problem.partial)
    if stored is not None:
        require_no_invented(rows, stored.row, False, sides[0].amounts is None)
        require_no_invented(cols, stored.col, False, sides[1].amounts is None)
        if problem.surplus or problem.partial:
            warn_of_stranded(rows, supply.values, stored.row)
        if problem.partial:
            warn_of_stranded(cols, -demand.values, stored.col)
    return TransportData(
        rows=rows,
        cols=cols,
        supply=_one_column(supply, demand),
        source=source,
        stored=stored,
        surplus=bool(problem.surplus),
        partial=bool(problem.partial),
    )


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


def _one_column(supply: Numbers, demand: Numbers) -> Numbers:
    given, taken, rounded = supply.values, demand.values, supply.rounded or demand.rounded
    if given.dtype != taken.dtype:
        readings = [NumericColumn.of(side).as_floats for side in (supply, demand)]
        are_decimals = all(reading.places is not None for reading in readings)
        given, taken = (
            reading.values if are_decimals else side.values.astype(np.float64)  # keeps its error
            for side, reading in zip((supply, demand), readings, strict=True)
        )
        rounded = any(reading.rounded for reading in readings)
    return Numbers(np.concatenate((given, 0 - taken)), None, rounded)
