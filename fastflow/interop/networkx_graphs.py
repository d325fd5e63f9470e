"""A NetworkX graph as arrays."""

import math
from collections.abc import Iterable
from itertools import compress
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import InputError


class GraphEdges:
    """Every edge once, in adjacency order."""

    def __init__(self, graph: Any, parallel: bool = True) -> None:
        """Without `parallel`, it gives each direction of each pair, as a weight function sees it.

        A multigraph's data is then the pair's dictionary.
        """
        self.nodes = list(graph)
        self.index = {node: position for position, node in enumerate(self.nodes)}
        self.neighbours = [graph._adj[node] for node in self.nodes]
        self.tail = np.repeat(
            np.arange(len(self.nodes)), [len(row) for row in self.neighbours] or 0
        )
        self.head = np.array(
            [self.index[node] for row in self.neighbours for node in row], np.int64
        )
        self.data = [data for row in self.neighbours for data in row.values()]
        self.undirected = parallel and not graph.is_directed()
        if self.undirected:
            is_first = self.tail <= self.head
            self.tail, self.head = self.tail[is_first], self.head[is_first]
            self.data = list(compress(self.data, is_first.tolist()))
        self.has_keys = parallel and graph.is_multigraph()
        if self.has_keys:
            copies = np.array([len(keys) for keys in self.data], np.int64)
            self.tail, self.head = np.repeat(self.tail, copies), np.repeat(self.head, copies)
            self.data = [data for keys in self.data for data in keys.values()]

    def attribute(self, name: Any, default: Any) -> np.ndarray:
        if callable(name):  # as a key it would be missing, and give the default
            raise InputError("it takes an attribute's name here, not a function")
        return as_column([data.get(name, default) for data in self.data], str(name))

    def describe(self, arc: int | np.integer) -> str:
        return repr((self.nodes[self.tail[arc]], self.nodes[self.head[arc]]))

    def nested(self, values: Iterable[Any]) -> dict[Any, Any]:
        """One value for each arc, in NetworkX's dictionary of dictionaries."""
        stream = iter(values)
        if self.undirected:  # a negative flow runs from head to tail
            flows = {
                node: dict.fromkeys(row, 0)
                for node, row in zip(self.nodes, self.neighbours, strict=True)
            }
            for tail, head, flow in zip(
                self.tail.tolist(), self.head.tolist(), stream, strict=True
            ):
                start, end = (head, tail) if flow < 0 else (tail, head)
                flows[self.nodes[start]][self.nodes[end]] = abs(flow)
            return flows
        if self.has_keys:
            rows = (
                {other: dict(zip(keys, stream, strict=False)) for other, keys in row.items()}
                for row in self.neighbours
            )
        else:
            rows = (dict(zip(row, stream, strict=False)) for row in self.neighbours)
        return dict(zip(self.nodes, rows, strict=True))


def as_column(values: list[Any], name: str) -> np.ndarray:
    """Only integers and floats, and no integer that a float beside it would round."""
    kinds = set(map(type, values))
    if strange := [
        kind for kind in kinds if not issubclass(kind, Integral | float | np.floating | np.bool_)
    ]:
        raise InputError(f"{name} holds a {strange[0].__name__}, not an int or a float")
    try:
        if not any(issubclass(kind, float | np.floating) for kind in kinds):
            return np.array(values, np.int64)
        column = np.array(values, np.float64)
    except OverflowError:
        raise InputError(f"{name} holds an integer past 2^63 - 1") from None
    large = np.flatnonzero((np.abs(column) >= 2**53) & np.isfinite(column))
    if any(isinstance(values[position], Integral) for position in large):
        if not all(isinstance(value, Integral) or math.isinf(value) for value in values):
            raise InputError(f"{name} mixes floats with integers past 2^53")
        return np.array(values, object)
    return column
