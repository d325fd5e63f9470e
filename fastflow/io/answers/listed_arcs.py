"""A problem of any kind as arcs between named nodes, for plans and for saved answers."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, VerificationError
from ...kernels.compiler.types import I64
from ...problem.columns.arrays import Numbers, plain
from ...problem.columns.labels import label_column
from ...problem.columns.nodes import Nodes
from ...problem.columns.spelling import nearest_spelling
from ...problem.costs.source import CostSource
from ...problem.flows import FlowData, flow_data
from ...problem.matchings import MatrixMatching, matching_data, matrix_matching
from ...problem.networks.options import NetworkOptions
from ...problem.paths import path_data
from ...problem.records import MatchingProblem, PathProblem, Problem, TransportProblem
from ...problem.transports import transport_data
from ...results import FlowResult, MatchingResult, PathResult, Result
from ...runtime.run import Run
from ..tables.labels import plain_spelling


class Listing(NamedTuple):
    """Amounts between pairs of named nodes, with what else a file states of them."""

    start: np.ndarray
    end: np.ndarray
    amount: np.ndarray
    unit_cost: np.ndarray | None = None
    cost: Any = None


@dataclass(frozen=True, kw_only=True)
class ListedArcs:
    """Each node's net outflow lies from `low` to `high`. Columns follow rows, as nodes."""

    sides: tuple[Nodes, ...]  # the nodes, or the rows and the columns
    tail: np.ndarray
    head: np.ndarray
    entry: I64  # each arc's place among the caller's
    cost: np.ndarray  # negated if maximizing; 0 if forbidden, where the capacity is 0 too
    lower: np.ndarray
    capacity: np.ndarray
    low: np.ndarray
    high: np.ndarray
    wants_most: bool = False  # whether moving more comes before costing less
    sign: int = 1
    penalty: Any = 0  # of each node, for each unit below its greatest degree
    two_way: Any = False  # for each arc, whether a negative flow pays as a positive one does
    quadratic: Any = 0
    has_other_costs: bool = False  # at its nodes, or curved ones

    @property
    def first_end(self) -> int:
        return self.sides[0].count if len(self.sides) > 1 else 0

    def ends(self, arcs: Any) -> tuple[np.ndarray, np.ndarray]:
        head = self.head[arcs].astype(np.int64) - self.first_end
        return self.sides[0].names(self.tail[arcs]), self.sides[-1].names(head)

    def name_of(self, node: int) -> Any:
        side = self.sides[-1] if node >= self.first_end else self.sides[0]
        return plain(side.names([node - self.first_end * (node >= self.first_end)])[0])

    def unit_costs(self, arcs: Any, flow: np.ndarray) -> np.ndarray:
        """What these flows are multiplied by to give their costs."""
        is_backward = np.broadcast_to(self.two_way, self.cost.shape)[arcs] & (flow < 0)
        cost = np.where(is_backward, -self.cost[arcs], self.cost[arcs])
        return self.sign * (cost + self.quadratic[arcs] * flow if np.ndim(self.quadratic) else cost)

    def outflow(self, flow: np.ndarray) -> np.ndarray:
        total = np.zeros(len(self.low), flow.dtype)
        np.add.at(total, self.tail, flow)
        np.subtract.at(total, self.head, flow)
        return total


def indices_of(nodes: Nodes, names: np.ndarray) -> I64:
    if nodes.labels is not None and nodes.labels.dtype == object and names.dtype != object:
        names = names.astype(str)
    try:
        indices = nodes.positions(label_column(names, "node"), "the solution's node")
    except InputError as error:
        raise VerificationError(str(error)) from None
    if names.dtype.kind in "OU" and nodes.labels is not None and (indices >= nodes.count).any():
        indices = _by_plain_spelling(nodes, names, indices)
    if (unknown := (indices < 0) | (indices >= nodes.count)).any():
        name = plain(names[unknown.argmax()])
        near = nodes.labels is not None and nearest_spelling(name, nodes.labels)
        raise VerificationError(
            f"the solution names {name!r}, which is not among the {nodes.argument}"
            + (f"; the nearest spelling is {near!r}" if near else "")
        )
    return indices.astype(np.int64)


def _by_plain_spelling(nodes: Nodes, names: np.ndarray, indices: I64) -> I64:
    """CSV and workbooks may change a label's spaces, its apostrophes, or a time's zeros."""
    known: dict[str, int] = {}
    for index, label in enumerate(nodes.names()):
        key = plain_spelling(str(label))
        known[key] = nodes.count if key in known else index
    for place in np.flatnonzero(indices >= nodes.count):
        indices[place] = known.get(plain_spelling(str(names[place])), nodes.count)
    return indices


def listed_arcs(problem: Problem, wanted: Listing | None, sink: Any = None) -> ListedArcs:
    """Of a matrix or `Distances`, only the `wanted` pairs. Paths become a unit sent to `sink`."""
    if isinstance(problem, PathProblem):
        return _of_route(problem, sink)
    if isinstance(problem, MatchingProblem):
        return _of_matching(problem, wanted)
    if isinstance(problem, TransportProblem):
        with Run() as run:
            data = transport_data(problem).checked(run)
        sides = data.rows, data.cols
        edges = _allowed(data.source, sides, wanted) if data.source else data.all_edges
        return _of_flow(data.as_flow(edges), sides, edges)
    flows = flow_data(problem)
    return _of_flow(flows, (flows.nodes,), np.arange(len(flows.tail)))


def _allowed(source: CostSource, sides: tuple[Nodes, Nodes], wanted: Listing | None) -> I64:
    assert wanted is not None
    row, col = indices_of(sides[0], wanted.start), indices_of(sides[1], wanted.end)
    entries = np.unique(row * sides[1].count + col)
    return entries[source.at(entries) != np.inf]


def _with_infinity(numbers: Numbers, infinity: float) -> np.ndarray:
    """Integers stay exact beside it."""
    if numbers.infinite is None:
        return numbers.values
    is_long = not numbers.is_float and (np.abs(numbers.values) > 2**53).any()
    return np.where(numbers.infinite, infinity, numbers.values.astype(object if is_long else float))


def _of_flow(data: FlowData, sides: tuple[Nodes, ...], entry: I64) -> ListedArcs:
    supply, forbidden = data.supply.values, data.given_cost.infinite
    lower = np.zeros(len(entry), int) if data.lower is None else _with_infinity(data.lower, -np.inf)
    capacity = _with_infinity(data.capacity, np.inf)
    if forbidden is not None:
        lower, capacity = np.where(forbidden, 0, lower), np.where(forbidden, 0, capacity)
    low = np.minimum(supply, 0) if data.partial or data.surplus else supply
    high = np.maximum(supply, 0) if data.partial else supply
    options = data.options or NetworkOptions()
    two_way: Any = False
    if options.undirected is not None:
        two_way, lower = options.undirected, np.where(options.undirected, -capacity, lower)
    if (penalty := options.shortage_cost) is not None:
        must_be_met = False if penalty.infinite is None else penalty.infinite
        high = np.where(must_be_met, supply, np.maximum(supply, 0))
    if data.terminals:
        low, high = np.zeros((2, len(supply)))
        high[data.terminals[0]], low[data.terminals[1]] = np.inf, -np.inf
    return ListedArcs(
        sides=sides,
        tail=data.tail,
        head=data.head,
        entry=entry,
        cost=data.cost.values,
        lower=lower,
        capacity=capacity,
        low=low,
        high=high,
        wants_most=data.partial or data.terminals is not None,
        two_way=two_way,
        quadratic=data.terms.quadratic.values if data.terms else 0,
        has_other_costs=bool(data.terms or options.node_cost or options.shortage_cost),
    )


def _of_matching(problem: MatchingProblem, wanted: Listing | None) -> ListedArcs:
    data = matrix_matching(problem) or matching_data(problem)
    sides = data.rows, data.cols
    if isinstance(data, MatrixMatching):
        with Run() as run:
            data = data.checked(run)
    if isinstance(data, MatrixMatching):
        data = data.listing(_allowed(data.source, sides, wanted))
    return ListedArcs(
        sides=sides,
        tail=data.tail,
        head=data.head,
        entry=np.arange(len(data.tail)) if data.entry is None else data.entry,
        cost=data.cost.values,
        lower=np.zeros_like(data.capacity),
        capacity=data.capacity,
        low=np.where(data.side > 0, data.low, -data.high),
        high=np.where(data.side > 0, data.high, -data.low),
        wants_most=data.partial,
        sign=data.sign,
        penalty=data.penalty,
    )


def _of_route(problem: PathProblem, sink: Any) -> ListedArcs:
    data = path_data(problem)
    supply, forbidden = np.zeros(data.nodes.count, np.int64), data.given_weight.infinite
    supply[data.sources[0]] += 1
    supply[data.nodes.find_any("sink", sink, None)] -= 1
    own, two_way = slice(data.own_count), np.zeros(data.own_count, np.bool_)
    two_way[data.turned if data.turned is not None else []] = True
    capacity = np.ones(data.own_count, np.int64) if forbidden is None else 1 - forbidden[own]
    return ListedArcs(
        sides=(data.nodes,),
        tail=data.tail[own],
        head=data.given_head[own],
        entry=np.arange(data.own_count),
        cost=data.weight.values[own],
        lower=-capacity * two_way,
        capacity=capacity,
        two_way=two_way,
        low=supply,
        high=supply,
    )


def listing_of(result: Result) -> Listing | None:
    """The pairs of a matching or a transport plan."""
    if isinstance(result, FlowResult | PathResult):
        return None
    amount = result.count if isinstance(result, MatchingResult) else result.amount
    return Listing(result.row, result.col, amount)


def flow_of(arcs: ListedArcs, result: Result) -> np.ndarray:
    """What a result other than paths puts on each arc."""
    if isinstance(result, FlowResult):
        return result.flow
    if isinstance(result, MatchingResult):
        flow = np.zeros(len(arcs.entry), np.int64)
        flow[np.searchsorted(arcs.entry, result.edge)] = result.count
        return flow
    listing = listing_of(result)
    assert listing is not None
    return placed(arcs, listing)


def placed(arcs: ListedArcs, listing: Listing, floor: np.ndarray | None = None) -> np.ndarray:
    """Each arc's amount. Parallel arcs that the listing does not tell apart fill cheapest first.

    They fill from `floor`, which is a finite stand-in for the lower bounds.
    """
    start = indices_of(arcs.sides[0], listing.start)
    end = indices_of(arcs.sides[-1], listing.end) + arcs.first_end
    costs_agree = listing.unit_cost is None or np.array_equal(
        listing.unit_cost, arcs.sign * arcs.cost
    )
    if costs_agree and np.array_equal(start, arcs.tail) and np.array_equal(end, arcs.head):
        return listing.amount
    if (
        len(arcs.sides) == 1
        and (is_turned := _runs_against(arcs, start, end, listing.amount)).any()
    ):
        start, end = np.where(is_turned, end, start), np.where(is_turned, start, end)
        listing = listing._replace(amount=np.where(is_turned, -listing.amount, listing.amount))
    listed_keys, keys = _keys(arcs, start, end, listing.unit_cost)
    left = dict.fromkeys(keys, 0)
    for key, amount in zip(listed_keys, listing.amount.tolist(), strict=True):
        if key not in left:
            ends = " to ".join(repr(arcs.name_of(node)) for node in key[:2])
            raise VerificationError(f"the solution joins {ends}, which no arc joins")
        left[key] += amount
    flow = np.where(arcs.two_way, 0, arcs.lower if floor is None else floor).tolist()
    backward_room = np.where(arcs.two_way, arcs.lower, 0).tolist()
    for key, amount in zip(keys, flow, strict=True):
        left[key] -= amount
    order, room = np.argsort(arcs.cost, kind="stable").tolist(), arcs.capacity.tolist()
    for arc in order:
        taken = max(min(left[keys[arc]], room[arc] - flow[arc]), backward_room[arc])
        flow[arc] += taken
        left[keys[arc]] -= taken
    for arc in order:  # what fits nowhere stays in, for the checker to find
        flow[arc] += left.pop(keys[arc], 0)
    is_whole = listing.amount.dtype.kind == "i" and all(amount % 1 == 0 for amount in flow)
    return np.array(flow, np.int64 if is_whole else np.float64)


def _runs_against(arcs: ListedArcs, start: I64, end: I64, amount: np.ndarray) -> np.ndarray:
    """A negative amount on a row may stand for the arc that runs the other way."""
    count = len(arcs.low)
    pairs = arcs.tail.astype(np.int64) * count + arcs.head
    may_be_negative = np.isin(start * count + end, pairs[arcs.lower < 0])
    return (amount < 0) & ~may_be_negative & np.isin(end * count + start, pairs)


def _keys(
    arcs: ListedArcs, start: I64, end: I64, unit_cost: np.ndarray | None
) -> tuple[list[tuple], list[tuple]]:
    """For the listed and for all arcs: the ends, and the cost where the two agree on it."""
    listed = list(zip(start.tolist(), end.tolist(), strict=True))
    pairs = list(zip(arcs.tail.tolist(), arcs.head.tolist(), strict=True))
    if unit_cost is None:
        return listed, pairs
    listed_keys, keys = (
        [(*pair, cost) for pair, cost in zip(ends, costs.tolist(), strict=True)]
        for ends, costs in ((listed, unit_cost), (pairs, arcs.sign * arcs.cost))
    )
    vague = {key[:2] for key in set(listed_keys).difference(keys)}
    return (
        [key[:2] if key[:2] in vague else key for key in listed_keys],
        [key[:2] if key[:2] in vague else key for key in keys],
    )
