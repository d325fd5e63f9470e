"""A flow as the routes that its units take."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .errors import InputError
from .extras import require
from .kernels import loading
from .support.record import Record


class Prices(NamedTuple):
    """What a unit pays on each arc, and at each node. None stands for nothing."""

    arcs: np.ndarray | None
    nodes: np.ndarray | None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Routes(Record):
    """Paths from supplies to demands, and then any cycles. Together they carry the whole flow.

    A cycle starts and ends at its node with the most arcs, so a tracker's circulation through one
    hub gives its tracks.

    Attributes
    ----------
    source, sink : ndarray
        Where each route starts and ends.
    amount : ndarray
        How much takes it.
    cost : ndarray or None
        What one unit pays along it. None for a result that an earlier version stored.
    """

    source: np.ndarray
    sink: np.ndarray
    amount: np.ndarray
    cost: np.ndarray | None
    _first: np.ndarray = field(repr=False)  # where each route begins among the steps
    _steps: np.ndarray = field(repr=False)
    _start: np.ndarray = field(repr=False)  # of each arc, the way that its flow runs
    _end: np.ndarray = field(repr=False)
    _nodes: np.ndarray = field(repr=False)

    def __len__(self) -> int:
        return len(self.amount)

    def arcs(self, route: int) -> np.ndarray:
        """The arcs of one route, in order. One whose flow is negative is crossed backward."""
        if not -len(self) <= route < len(self):
            raise InputError(f"route is {route}, but there are {len(self)} routes")
        route %= len(self)
        return self._steps[self._first[route] : self._first[route + 1]].astype(np.int64)

    def nodes(self, route: int) -> np.ndarray:
        """The nodes of one route, from its source to its sink."""
        arcs = self.arcs(route)
        return self._nodes[np.append(self._start[arcs], self._end[arcs[-1]])]

    def to_frame(self, steps: bool = False) -> Any:
        """A pandas DataFrame of ``route``, ``source``, ``sink``, ``amount`` and ``cost``.

        With `steps`, it has a row for each arc of each route instead: ``route``, ``step``, ``arc``,
        ``amount``, and the ``tail`` and ``head`` in the order that they are passed.
        """
        return require("pandas", "pandas", "to_frame()").DataFrame(self._columns(steps))

    def _columns(self, steps: bool = False) -> dict[str, Any]:
        route = np.arange(len(self))
        if not steps:
            ends = {"source": self.source, "sink": self.sink}
            return {"route": route, **ends, "amount": self.amount, "cost": self.cost}
        route, arcs = route.repeat(np.diff(self._first)), self._steps.astype(np.int64)
        return {
            "route": route,
            "step": np.arange(len(arcs)) - self._first[route],
            "arc": arcs,
            "tail": self._nodes[self._start[arcs]],
            "head": self._nodes[self._end[arcs]],
            "amount": self.amount[route],
        }


def routes_of(
    tail: Any,
    head: Any,
    flow: np.ndarray,
    nodes: np.ndarray,
    prices: Prices | None,
    undirected: Any,
) -> Routes:
    with loading:
        from .kernels.structures.decomposition import add_up_routes, decompose

    is_backward = flow < 0
    start, end = tail, head
    if is_backward.any():
        start, end = np.where(is_backward, head, tail), np.where(is_backward, tail, head)
    first, steps, amount, paths = decompose(len(nodes), start, end, np.abs(flow))
    source, sink = start[steps[first[:-1]]], end[steps[first[1:] - 1]]

    cost = None
    if prices:
        price = np.zeros(len(flow), np.int64) if prices.arcs is None else prices.arcs
        is_credit = is_backward if undirected is None else is_backward & ~undirected
        price = np.where(is_credit, -price, price) if is_credit.any() else price
        if prices.nodes is not None:
            price = price + prices.nodes[end]
        cost = np.empty(len(amount), np.result_type(price, np.int64))
        add_up_routes(price.astype(cost.dtype, copy=False), first, steps, cost)
        if prices.nodes is not None:
            cost[:paths] += prices.nodes[source[:paths]]
    ends = {"source": nodes[source], "sink": nodes[sink], "_start": start, "_end": end}
    return Routes._of(amount=amount, cost=cost, _first=first, _steps=steps, _nodes=nodes, **ends)
