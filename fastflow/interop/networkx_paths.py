"""NetworkX's Bellman-Ford family, with its signatures, results and exceptions."""

import collections
import contextlib
import math
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from ..api import paths
from ..errors import NegativeCycleError
from ..kernels.compiler.types import COST_LIMIT
from ..problem.columns.arrays import cost_column
from .networkx_graphs import GraphEdges, as_column

CELLS_AT_ONCE = 2**22  # sources times nodes


class _Tree:
    """Shortest paths from one source, in the graph's own nodes."""

    def __init__(
        self,
        graph: "_Weighted",
        distance: np.ndarray,
        reachable: np.ndarray,
        parent_arc: np.ndarray,
    ) -> None:
        self._nodes, self._index = graph.nodes, graph.index
        self.distance, self.reachable, self.parent_arc = distance, reachable, parent_arc
        self._reached = np.flatnonzero(reachable)
        other_end = np.append(graph.tail ^ graph.head, 0)[parent_arc] ^ np.arange(len(parent_arc))
        self._parent = np.where(parent_arc < 0, -1, other_end).tolist()

    def lengths(self) -> dict[Any, Any]:
        reached = self._reached[np.argsort(self.parent_arc[self._reached] >= 0, kind="stable")]
        return dict(
            zip(
                map(self._nodes.__getitem__, reached.tolist()),
                self.distance[reached].tolist(),
                strict=True,
            )
        )

    def parents(self) -> dict[Any, Any]:
        names = [*self._nodes, None]  # the source's parent is -1
        return {names[node]: names[self._parent[node]] for node in self._reached.tolist()}

    def paths(self) -> dict[Any, list[Any]]:
        known: dict[int, list[Any]] = {-1: []}
        for node in self._reached.tolist():
            chain = []
            while node not in known:
                chain.append(node)
                node = self._parent[node]
            for node in reversed(chain):
                known[node] = [*known[self._parent[node]], self._nodes[node]]
        return {self._nodes[node]: path for node, path in known.items() if node >= 0}

    def to(self, target: Any, source: Any) -> tuple[Any, list[Any]]:
        if target not in self._index or not self.reachable[self._index[target]]:
            raise nx.NetworkXNoPath(f"Target {target} cannot be reached from {source}")
        path = [self._index[target]]
        while self._parent[path[-1]] >= 0:
            path.append(self._parent[path[-1]])
        return self.distance[path[0]].item(), [self._nodes[node] for node in reversed(path)]


class _Weighted:
    """An edge of infinite weight, or one for which a weight function returns None, is absent."""

    def __init__(self, graph: Any, weight: Any) -> None:
        arcs = GraphEdges(graph, parallel=not callable(weight))
        self.nodes, self.index, self.undirected = arcs.nodes, arcs.index, arcs.undirected
        if callable(weight):
            ends = (
                [self.nodes[end] for end in column.tolist()] for column in (arcs.tail, arcs.head)
            )
            values = [
                math.inf if value is None else value for value in map(weight, *ends, arcs.data)
            ]
        else:
            values = [data.get(weight, 1) for data in arcs.data]
        column = as_column(values, "weight")
        present = column != math.inf
        if not present.all():
            column = as_column([value for value in values if value != math.inf], "weight")
        self.tail = arcs.tail[present]
        self.head = arcs.head[present]
        self.weight = cost_column(column, "weight", len(column)).values

    def trees(self, sources: Any) -> list[_Tree]:
        try:
            found = paths.shortest_paths(
                self.tail,
                self.head,
                self.weight,
                sources=sources,
                nodes=len(self.nodes),
                undirected=self.undirected,
            )
        except NegativeCycleError as error:
            raise nx.NetworkXUnbounded("Negative cycle detected.") from error
        return [
            _Tree(self, *rows)
            for rows in zip(found.distance, found.reachable, found.parent_arc, strict=True)
        ]

    def tree(self, source: Any) -> _Tree:
        if source not in self.index:
            raise nx.NodeNotFound(f"Source {source} not in G")
        return self.trees([self.index[source]])[0]

    def all_trees(self) -> Iterator[tuple[Any, _Tree]]:
        """Refuses at once if at all: NetworkX tries the next backend only when the call fails."""
        limit = 1e300 if self.weight.dtype.kind == "f" else COST_LIMIT / 4
        if float(np.abs(self.weight.astype(np.float64)).max(initial=0)) * len(self.nodes) > limit:
            with contextlib.suppress(nx.NetworkXUnbounded):
                collections.deque(self._all_trees(), maxlen=0)
        return self._all_trees()

    def _all_trees(self) -> Iterator[tuple[Any, _Tree]]:
        step = max(CELLS_AT_ONCE // (len(self.nodes) + 1), 1)
        for start in range(0, len(self.nodes), step):
            nodes = self.nodes[start : start + step]
            yield from zip(nodes, self.trees(range(start, start + len(nodes))), strict=True)

    def refusing_negative_loops(self) -> "_Weighted":
        """Two of NetworkX's functions refuse them even where the source does not reach them."""
        if ((self.tail == self.head) & (self.weight < 0)).any():
            raise nx.NetworkXUnbounded("Negative cycle detected.")
        return self


def single_source_bellman_ford(
    G: Any, source: Any, target: Any = None, weight: Any = "weight"
) -> Any:
    if source == target and source in G:
        return 0, [source]
    tree = _Weighted(G, weight).tree(source)
    return (tree.lengths(), tree.paths()) if target is None else tree.to(target, source)


def bellman_ford_path(G: Any, source: Any, target: Any, weight: Any = "weight") -> Any:
    return single_source_bellman_ford(G, source, target, weight)[1]


def bellman_ford_path_length(G: Any, source: Any, target: Any, weight: Any = "weight") -> Any:
    return single_source_bellman_ford(G, source, target, weight)[0]


def single_source_bellman_ford_path(G: Any, source: Any, weight: Any = "weight") -> Any:
    return _Weighted(G, weight).tree(source).paths()


def single_source_bellman_ford_path_length(G: Any, source: Any, weight: Any = "weight") -> Any:
    return _Weighted(G, weight).tree(source).lengths()


def all_pairs_bellman_ford_path(G: Any, weight: Any = "weight") -> Any:
    return ((source, tree.paths()) for source, tree in _Weighted(G, weight).all_trees())


def all_pairs_bellman_ford_path_length(G: Any, weight: Any = "weight") -> Any:
    return ((source, tree.lengths()) for source, tree in _Weighted(G, weight).all_trees())


def johnson(G: Any, weight: Any = "weight") -> Any:
    return dict(all_pairs_bellman_ford_path(G, weight))


def goldberg_radzik(G: Any, source: Any, weight: Any = "weight") -> Any:
    tree = _Weighted(G, weight).refusing_negative_loops().tree(source)
    return tree.parents(), tree.lengths()


def bellman_ford_predecessor_and_distance(
    G: Any, source: Any, target: Any = None, weight: Any = "weight", heuristic: bool = False
) -> Any:
    graph = _Weighted(G, weight).refusing_negative_loops()
    tree = graph.tree(source)
    known, lengths = np.where(tree.reachable, tree.distance, 0), tree.lengths()
    before: dict[Any, dict[Any, None]] = {node: {} for node in lengths}
    for tail, head in [(graph.tail, graph.head), (graph.head, graph.tail)][: 1 + graph.undirected]:
        start, end, rounding = known[tail], known[head], 0
        if known.dtype.kind == "f":  # exact distances need not add up in floats
            rounding = 4 * np.finfo(np.float64).eps * np.maximum(np.abs(start), np.abs(end))
        tight = tree.reachable[tail] & (np.abs(start + graph.weight - end) <= rounding)
        tight |= tree.parent_arc[head] == np.arange(len(head))
        for one, other in zip(tail[tight].tolist(), head[tight].tolist(), strict=True):
            before[graph.nodes[other]][graph.nodes[one]] = None
    return {node: list(others) for node, others in before.items()}, lengths


def negative_edge_cycle(G: Any, weight: Any = "weight", heuristic: bool = True) -> bool:
    graph = _Weighted(G, weight)
    if graph.undirected:  # an edge and its way back are a cycle
        return bool((graph.weight < 0).any())
    return paths.find_negative_cycle(graph.tail, graph.head, graph.weight) is not None


def find_negative_cycle(G: Any, source: Any, weight: Any = "weight") -> Any:
    graph = _Weighted(G, weight)
    try:
        graph.tree(source)
    except nx.NetworkXUnbounded as error:
        cycle = [graph.nodes[node] for node in error.__cause__.nodes]
        start = cycle.index(source) if source in cycle else 0
        return [*cycle[start:], *cycle[: start + 1]]
    raise nx.NetworkXError("No negative cycles detected.")
