"""Shortest paths and negative cycles at the caller's weights, in as many rounds as they need."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..dispatch.paths import PathCase, reweighted
from ..engines.paths.dijkstra import shortest_tree
from ..errors import CostRangeError
from ..graph.digraph import Digraph
from ..graph.failures import RangeError
from ..kernels.check.rule import EPSILON, EXACT_IN_FLOATS, GAP, MARGIN, RESOLUTION, measure_below
from ..kernels.compiler.types import COST_LIMIT, F64, I64, INT_MAX, U8, U32, Mask
from ..kernels.paths.dijkstra import count_nearly_tight, sum_down_tree
from ..kernels.structures.arcs import largest_size
from ..problem.columns.arrays import column
from ..problem.columns.reading import NumericColumn
from ..problem.paths import PathData, WeightedArcs
from ..runtime.run import OutOfTimeError, Run, Start, without_state
from ..support.lazy import cached_property
from .floats.cost_rounds import CostRound, CostRounds, Verdict


def with_tolerance(weight: NumericColumn, tolerance: Any) -> NumericColumn:
    """Weights under which a cycle is negative only if it passes the tolerance for each arc."""
    joined = NumericColumn.joined(
        [weight, NumericColumn.of(column(tolerance, "tolerance", 1, "values"))]
    )
    values = joined.values
    if joined.is_float and joined.places is not None:
        whole = joined.units
        values = whole if np.abs(whole).max() <= COST_LIMIT / 2**10 else values
    if values.dtype == np.int64:
        return NumericColumn(np.minimum(values[:-1], INT_MAX - values[-1]) + values[-1])
    with np.errstate(over="ignore"):
        raised = values[:-1] + values[-1]
        is_short = raised - values[:-1] < values[-1]
        raised = np.where(is_short, np.nextafter(raised, np.inf), raised)
    # Decimals that no integers can hold keep the tolerance that being binary costs them.
    return NumericColumn(np.nan_to_num(raised), None, EPSILON if joined.places else 0)


class Labels:
    """Potentials as an answer of `CostRounds`: they use no arc."""

    verdict = Verdict(0.0)

    def __init__(self, potential: I64, arcs: int) -> None:
        self.potential, self.flow = potential, np.zeros(arcs, np.int8)

    def uses_any(self, arcs: Mask) -> bool:
        return False


def require_no_cycle(
    data: WeightedArcs,
    weight: NumericColumn,
    start: np.ndarray | None,
    run: Run,
    check: Callable[[U32, U32, I64, I64], None],
) -> None:
    """Raises CycleError for a negative cycle. `check` sees the potentials that rule one out."""
    nodes, tail, head = data.nodes.count, data.tail, data.head

    def reweight(costs: CostRound, _: Labels | None) -> Labels:
        graph, warm = Digraph(nodes, tail, head, costs.cost), _warm_labels(start, costs)
        with _in_callers_terms(costs):
            potential = reweighted(graph, None, run, warm).potential
        check(tail, head, costs.cost, potential)
        return Labels(potential, len(tail))

    CostRounds(weight, tail, head, nodes).solve(reweight)


@dataclass
class _Tree:
    distance: I64
    parent_arc: I64
    graph: Digraph
    costs: CostRound
    weight: NumericColumn

    @cached_property
    def verdict(self) -> Verdict:
        """Each distance must be within the rule by itself."""
        costs = self.costs
        assert costs.rest is not None
        if self._is_beyond_doubt:
            return Verdict(0.0)
        rounded_off = costs.rest + costs.unit * (costs.rest < 0)
        lost = _sum_down(self.graph.tail, rounded_off, self.parent_arc)
        if not lost.any():
            return Verdict(0.0)
        gross = _sum_down(self.graph.tail, np.abs(costs.given), self.parent_arc)
        is_sharp = costs.unit <= MARGIN * RESOLUTION * self.weight.finest(self.flow != 0)
        return Verdict(
            lost.max() if is_sharp and (lost <= MARGIN * GAP / 2 * gross).all() else None
        )

    def uses_any(self, arcs: Mask) -> bool:
        return bool(self.flow[arcs].any())

    @property
    def _is_beyond_doubt(self) -> bool:
        """Rounding shifts two paths to a node by less than a unit for each of their arcs."""
        graph, width = self.graph, 2 * self.graph.nodes + 2
        near = count_nearly_tight(graph.tail, graph.head, graph.weight, self.distance, width)
        return bool(near == np.count_nonzero(self.parent_arc >= 0))

    @cached_property
    def flow(self) -> U8:
        flow = np.zeros(len(self.graph.tail) + 1, np.uint8)
        flow[self.parent_arc] = 1
        return flow[:-1]

    @property
    def potential(self) -> I64:
        return np.where(self.distance == INT_MAX, 0, self.distance)


class Trees:
    """A tree for each source. A first round's reweighting serves all of them.

    `check` sees each tree of short decimals in its exact integers.
    """

    def __init__(
        self, data: PathData, start: np.ndarray | None, run: Run, check: Callable[..., Any]
    ) -> None:
        self._data, self._start, self._run, self._check = data, start, run, check
        self._finders: dict[CostRound, PathCase] = {}

    @cached_property
    def _rounds(self) -> CostRounds:
        return CostRounds(
            self._data.weight, self._data.tail, self._data.head, self._data.nodes.count
        )

    @cached_property
    def _in_floats(self) -> Digraph:
        data = self._data
        return Digraph(
            data.nodes.count, data.tail, data.head, data.weight.values.view(np.int64), True
        )

    def grow_in_floats(self, source: int) -> tuple[F64, I64, float] | None:
        """Like `grow`, if no weight is negative. The proof may yet fail, by the sums' rounding.

        Each distance keeps its own digits, however widely the weights spread.
        """
        weight, run, nodes = self._data.weight, self._run, self._data.nodes.count
        if weight.places is not None or weight.has_negatives or run.method != "auto":
            return None
        run.note("methods", "combinatorial")
        with run.attempt("dijkstra in floats"), without_state():
            bits, parent_arc = shortest_tree(
                self._in_floats, source, np.zeros(nodes, np.int64), run, weight.bulk[1]
            )
            distance = np.fmin(bits.view(np.float64), np.inf)  # the largest integer is a NaN
            farthest = measure_below(distance, np.inf)[1]
            if farthest > nodes * weight.bulk[0]:
                run.give_up("a stand-in is in use, beside which floats lose the other weights")
                return None
        return (
            distance,
            parent_arc,
            (min(nodes * EPSILON, GAP) + 2 * EPSILON * weight.rounded) * farthest,
        )

    def grow(self, source: int) -> tuple[np.ndarray, I64, float]:
        """The distances in the caller's units, the parent arcs and the error bound."""
        data = self._data
        tree, last, error = self._rounds.solve(lambda costs, _: self._round(costs, source))
        if not data.weight.is_float:
            return tree.distance, tree.parent_arc, error
        unreached = tree.distance == INT_MAX
        if last.rest is None:
            if largest_size(tree.potential) >= EXACT_IN_FLOATS:  # the last check cannot be exact
                self._check(data, last.cost, source, tree.distance, tree.parent_arc)
            distance = last.scale.array(tree.distance)
        else:
            distance = _sum_down(data.tail, data.weight.values, tree.parent_arc)
            error += EPSILON * float(np.abs(distance).max())
        return np.where(unreached, np.inf, distance), tree.parent_arc, error

    def _round(self, costs: CostRound, source: int) -> _Tree:
        with _in_callers_terms(costs):
            if costs.offset is not None:
                finder = self._finder(costs, np.array([source], np.uint32))
            elif costs in self._finders:
                finder = self._finders[costs]
            else:
                finder = self._finders[costs] = self._finder(costs, self._data.sources)
            return _Tree(*finder.tree_from(source), finder.graph, costs, self._data.weight)

    def _finder(self, costs: CostRound, sources: U32) -> PathCase:
        graph = Digraph(self._data.nodes.count, self._data.tail, self._data.head, costs.cost)
        return reweighted(graph, sources, self._run, _warm_labels(self._start, costs))


def _sum_down(tail: U32, weight: F64, parent_arc: I64) -> F64:
    """The weights, added up along the tree. A node with no parent has 0."""
    distance, nodes = np.where(parent_arc >= 0, np.nan, 0.0), len(parent_arc)
    if len(tail):
        parent, step = tail.take(parent_arc), weight.take(parent_arc)
        sum_down_tree(parent, step, distance, np.zeros(nodes), np.empty(nodes, np.uint32))
    return distance


def _warm_labels(start: np.ndarray | None, costs: CostRound) -> I64 | None:
    if start is None or costs.offset is not None:
        return None
    labels = costs.scale.nearest(start)
    return np.where((labels > -(2**60)) & (labels < 2**60), labels, 0)


@contextmanager
def _in_callers_terms(costs: CostRound) -> Iterator[None]:
    try:
        yield
    except RangeError:
        raise CostRangeError from None
    except OutOfTimeError as stop:
        if stop.state:
            labels = stop.state.potential
            stop.state = Start(costs.potential(np.where(labels == INT_MAX, 0, labels)))
        raise
