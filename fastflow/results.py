"""What the solvers return."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .errors import InputError
from .extras import require
from .kernels import loading
from .routes import Prices, Routes, routes_of
from .stats import Stats
from .support.lazy import cached_property
from .support.record import Record
from .support.times import time_key


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FlowResult(Record):
    """An optimal flow and its proof.

    Attributes
    ----------
    flow : ndarray
        The flow on each arc, in the caller's order.
    cost : int or float
        Its total cost.
    value : int or float
        How much the sources send.
    potential : ndarray
        For each node. ``cost + potential[tail] - potential[head]`` is at least 0 on arcs with
        room, and at most 0 on arcs above their lower bound.
    cut : ndarray or None
        For a partial or maximum flow, the nodes on the supply side of a minimum cut.
    nodes : ndarray
        The nodes, in the order of `potential`.
    shortage, spare : ndarray
        Each node's unmet demand and unsent supply. They are 0 unless an option allows them.
    through, exit_potential : ndarray or None
        With ``throughput`` or ``node_cost``: what enters or starts at each node, and the potential
        that counts for the arcs that leave it.
    cut_nodes : ndarray or None
        With ``throughput``, the nodes whose limits are part of the minimum cut.
    stats : Stats
    """

    flow: np.ndarray
    cost: Any
    value: Any
    potential: np.ndarray
    cut: np.ndarray | None = None
    nodes: np.ndarray
    shortage: Any = field(default=None, repr=False)
    spare: Any = field(default=None, repr=False)
    through: np.ndarray | None = field(default=None, repr=False)
    exit_potential: np.ndarray | None = field(default=None, repr=False)
    cut_nodes: np.ndarray | None = field(default=None, repr=False)
    stats: Stats = field(default_factory=Stats, repr=False)
    _tail: Any = field(default=None, repr=False)
    _head: Any = field(default=None, repr=False)
    _index: Any = field(default=None, repr=False)
    _prices: Prices | None = field(default=None, repr=False)
    _undirected: Any = field(default=None, repr=False)

    @property
    def cut_arcs(self) -> np.ndarray | None:
        """The arcs that lead out of `cut`, all of which are full; None if there is no cut."""
        if self.cut is None:
            return None
        is_inside, can_leave = np.zeros((2, len(self.nodes)), np.bool_)
        is_inside[_positions(self.cut, self.nodes)] = True
        can_leave[:] = is_inside
        if self.cut_nodes is not None:
            can_leave[_positions(self.cut_nodes, self.nodes)] = False
        crosses = can_leave[self._tail] & ~is_inside[self._head]
        if self._undirected is not None:
            crosses |= self._undirected & can_leave[self._head] & ~is_inside[self._tail]
        return np.flatnonzero(crosses)

    def routes(self) -> Routes:
        """The flow as paths from supplies to demands, and then any cycles."""
        return routes_of(
            self._tail, self._head, self.flow, self.nodes, self._prices, self._undirected
        )

    def to_frame(self) -> Any:
        """A pandas DataFrame with each arc's ``tail``, ``head`` and ``flow``.

        Arcs that were listed in pandas columns keep their index.
        """
        return _frame(self, self._index)

    def to_sparse(self) -> Any:
        """The flow as a SciPy CSR array over `nodes`. Parallel arcs are added together."""
        used, size = np.flatnonzero(self.flow), len(self.nodes)
        return _sparse(self.flow[used], self._tail[used], self._head[used], (size, size))

    def _columns(self) -> dict[str, np.ndarray]:
        return {"tail": self.nodes[self._tail], "head": self.nodes[self._head], "flow": self.flow}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Update(Record):
    """What a solve of a `FlowModel` changed. It is proved, as a `FlowResult` is.

    Attributes
    ----------
    cost, value : int or float
        Of the whole flow.
    arcs, flow : ndarray
        The arcs whose flow is not that of the last answer, in order, and their new flows.
    stats : Stats
    """

    cost: Any
    value: Any
    arcs: np.ndarray
    flow: np.ndarray
    stats: Stats = field(default_factory=Stats, repr=False)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MatchingResult(Record):
    """An optimal matching and its proof.

    Attributes
    ----------
    row, col : ndarray
        The matched pairs, by row and then by column, as labels if the input has labels.
    edge : ndarray
        Each pair's position among the stored entries of ``weights``; for a dense array, its
        position in the flattened array.
    count : ndarray
        How often each pair is used.
    cost : int or float
        The total weight, with any ``unmatched_cost``.
    value : int
        The sum of `count`.
    row_potential, col_potential : ndarray
        Their sum is at most the weight on edges with room, and at least the weight on used
        edges. Maximizing reverses both.
    cut : ndarray or None
        For a partial matching, rows that outnumber their neighbours by as many as are unmatched.
    rows, cols : ndarray
        All rows and columns, in the order of the potentials.
    stats : Stats
    """

    row: np.ndarray
    col: np.ndarray
    edge: np.ndarray
    count: np.ndarray
    cost: Any
    value: int
    row_potential: np.ndarray
    col_potential: np.ndarray
    cut: np.ndarray | None = None
    rows: np.ndarray
    cols: np.ndarray
    stats: Stats = field(default_factory=Stats, repr=False)
    _index: Any = field(default=None, repr=False)

    def to_frame(self) -> Any:
        """A pandas DataFrame with each pair's ``row``, ``col``, ``count`` and ``edge``.

        Edges that were listed in pandas columns keep their index.
        """
        return _frame(self, self._index)

    def to_sparse(self) -> Any:
        """The counts as a SciPy CSR array of `rows` by `cols`."""
        row, col = _positions(self.row, self.rows), _positions(self.col, self.cols)
        return _sparse(self.count, row, col, (len(self.rows), len(self.cols)))

    def _columns(self) -> dict[str, np.ndarray]:
        return {"row": self.row, "col": self.col, "count": self.count, "edge": self.edge}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TransportResult(Record):
    """An optimal transport plan and its proof.

    Attributes
    ----------
    row, col, amount : ndarray
        The pairs that are used, by row and then by column, and how much each carries.
    cost : int or float
        The sum of cost times amount.
    value : int or float
        The total mass moved.
    row_potential, col_potential : ndarray
        Their sum is at most the cost on every pair, and equal to it on the used ones.
    cut : ndarray or None
        For a partial plan, rows that supply more than their neighbours demand, by all that is left.
    rows, cols : ndarray
        All rows and columns, in the order of the potentials.
    shortage, spare : ndarray
        Each column's unmet demand, and each row's unsent supply. They are 0 unless an option
        allows them.
    stats : Stats
    """

    row: np.ndarray
    col: np.ndarray
    amount: np.ndarray
    cost: Any
    value: Any
    row_potential: np.ndarray
    col_potential: np.ndarray
    cut: np.ndarray | None = None
    rows: np.ndarray
    cols: np.ndarray
    shortage: Any = field(default=None, repr=False)
    spare: Any = field(default=None, repr=False)
    stats: Stats = field(default_factory=Stats, repr=False)
    _index: Any = field(default=None, repr=False)

    def to_frame(self) -> Any:
        """A pandas DataFrame with each used pair's ``row``, ``col`` and ``amount``.

        Edges that were listed in pandas columns keep their index.
        """
        return _frame(self, self._index)

    def to_sparse(self) -> Any:
        """The amounts as a SciPy CSR array of `rows` by `cols`."""
        row, col = _positions(self.row, self.rows), _positions(self.col, self.cols)
        return _sparse(self.amount, row, col, (len(self.rows), len(self.cols)))

    def _columns(self) -> dict[str, np.ndarray]:
        return {"row": self.row, "col": self.col, "amount": self.amount}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MatchingBatch(Record):
    """The optimal matchings of a stack, and their proofs. The first axis is the member.

    Attributes
    ----------
    col : ndarray
        The column of each row, or -1 if the row is unmatched.
    cost, row_potential, col_potential : ndarray
        As in `MatchingResult`.
    stats : Stats
        Of the whole stack. Its error bound holds for each member.
    """

    col: np.ndarray
    cost: np.ndarray
    row_potential: np.ndarray
    col_potential: np.ndarray
    stats: Stats = field(default_factory=Stats, repr=False)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TransportBatch(Record):
    """The optimal plans of a stack, and their proofs. The first axis is the member.

    Attributes
    ----------
    plan : ndarray
        The amount on each pair, in the shape of the costs.
    cost, row_potential, col_potential : ndarray
        As in `TransportResult`.
    stats : Stats
        Of the whole stack. Its error bound holds for each member.
    """

    plan: np.ndarray
    cost: np.ndarray
    row_potential: np.ndarray
    col_potential: np.ndarray
    stats: Stats = field(default_factory=Stats, repr=False)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PathResult(Record):
    """Shortest paths. With ``sources``, the first three arrays have one row for each source.

    With ``nearest`` they have one row, in which each path starts at the source nearest to its end.

    Attributes
    ----------
    distance : ndarray
        For each node; ``inf`` or the largest int64 if it is unreachable.
    reachable : ndarray of bool
    parent_arc : ndarray
        The last arc of a shortest path to each node; -1 for the source and unreachable nodes.
    nodes : ndarray
        The nodes or the ``targets``, in the order of the arrays above.
    sources : ndarray
        The source of each row, or with ``nearest`` all that were given.
    stats : Stats
    """

    distance: np.ndarray
    reachable: np.ndarray
    parent_arc: np.ndarray
    nodes: np.ndarray
    sources: np.ndarray
    stats: Stats = field(default_factory=Stats, repr=False)
    _tail: np.ndarray = field(repr=False)
    _head: Any = field(default=None, repr=False)  # if some arcs are undirected
    _has_trees: bool = field(default=True, repr=False)
    _whole: "PathResult | None" = field(default=None, repr=False)  # the tree behind some targets

    def path_to(self, node: Any, source: Any = None) -> list[Any]:
        """The nodes of a shortest path, from the source to `node`.

        Parameters
        ----------
        node
            An index or label.
        source : optional
            Which source to start from, if there are several.

        Raises
        ------
        InputError
            If `node` is unknown or unreachable.
        """
        if self._whole:
            return self._whole.path_to(node, source)
        if not self._has_trees:
            raise InputError("a table of targets keeps no paths; solve for the one source")
        sources = [time_key(name) for name in self.sources]
        if self._is_nearest and source is not None:
            raise InputError("these paths start at the nearest source; leave out source=")
        if source is None and len(sources) != 1 and not self._is_nearest:
            raise InputError(f"there are {len(sources)} sources; say which with source=")
        if source is not None and time_key(source) not in sources:
            raise InputError(f"source is {source!r}; it is not among the sources")
        row = 0 if source is None else sources.index(time_key(source))
        if time_key(node) not in self._index_of:
            raise InputError(f"node is {node!r}; it is not among the nodes")
        path, parent_arc = [self._index_of[time_key(node)]], np.atleast_2d(self.parent_arc)[row]
        if not np.atleast_2d(self.reachable)[row, path[0]]:
            start = "any source" if self._is_nearest else repr(self.sources.tolist()[row])
            raise InputError(f"node {node!r} is not reachable from {start}")
        while (arc := parent_arc[path[-1]]) >= 0:
            path.append(self._other_end(arc, path[-1]))
        return self.nodes[path[::-1]].tolist()

    def to_frame(self) -> Any:
        """A pandas DataFrame of ``source``, ``node``, ``distance`` and ``parent_arc``.

        It has a row for each reachable node of each source.
        """
        return _frame(self)

    def _columns(self) -> dict[str, np.ndarray]:
        row, node = np.nonzero(np.atleast_2d(self.reachable))
        found = {
            "distance": self.distance[self.reachable],
            "parent_arc": self.parent_arc[self.reachable],
        }
        source, whole = self.sources[row], self._whole or self
        if self._is_nearest:
            among = _positions(self.nodes[node], whole.nodes) if self._whole else node
            source = whole.nodes[whole._roots()[among]]
        return {"source": source, "node": self.nodes[node], **found}

    @property
    def _is_nearest(self) -> bool:
        return np.ndim(self.distance) == 1 and len(self.sources) != 1

    def _other_end(self, arc: Any, node: Any) -> Any:
        if self._head is None:
            return self._tail[arc]
        return self._tail[arc] ^ self._head[arc] ^ node

    def _roots(self) -> np.ndarray:
        """Where each node's path starts. Each step doubles how far up the pointers lead."""
        above, has_parent = np.arange(len(self.nodes)), self.parent_arc >= 0
        above[has_parent] = self._other_end(self.parent_arc[has_parent], above[has_parent])
        for _ in range(len(above).bit_length()):
            above = above[above]
        return above

    @cached_property
    def _index_of(self) -> dict[Any, int]:
        return {time_key(name): index for index, name in enumerate(self.nodes.tolist())}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ElectricalResult(Record):
    """An electrical flow.

    Attributes
    ----------
    flow : ndarray
        The current on each arc, positive from tail to head.
    potential : ndarray
        Current runs from high potential to low. The mean is 0 in each component.
    energy : float
        The sum of resistance times flow squared.
    nodes : ndarray
        The nodes, in the order of `potential`.
    stats : Stats
    """

    flow: np.ndarray
    potential: np.ndarray
    energy: float
    nodes: np.ndarray
    stats: Stats = field(default_factory=Stats, repr=False)

    def to_frame(self) -> Any:
        """A pandas DataFrame with each ``node`` and its ``potential``."""
        return _frame(self)

    def _columns(self) -> dict[str, np.ndarray]:
        return {"node": self.nodes, "potential": self.potential}


Result = FlowResult | MatchingResult | PathResult | TransportResult


def _frame(result: Result | ElectricalResult, index: Any = None) -> Any:
    return require("pandas", "pandas", "to_frame()").DataFrame(result._columns(), index)


def _positions(names: np.ndarray, among: np.ndarray) -> np.ndarray:
    if among.dtype != object:
        order = np.argsort(among)
        return order[np.searchsorted(among, names, sorter=order)]
    index_of = {name: index for index, name in enumerate(among)}
    return np.array([index_of[name] for name in names], np.int64)


def _sparse(values: np.ndarray, row: np.ndarray, col: np.ndarray, shape: tuple[int, int]) -> Any:
    with loading:
        from scipy import sparse

    return sparse.csr_array((values, (row.astype(np.int32), col.astype(np.int32))), shape=shape)
