"""NetworkX's flow and matching functions, with its signatures, results and exceptions."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import networkx as nx
import numpy as np

from ..api import flow, matching
from ..errors import InfeasibleError, InputError, UnboundedError
from .networkx_graphs import GraphEdges, as_column

_NO_ATTRIBUTE = object()


@contextmanager
def _networkx_errors() -> Iterator[None]:
    try:
        yield
    except InfeasibleError as error:
        raise nx.NetworkXUnfeasible("no flow satisfies all node demands") from error
    except UnboundedError as error:
        raise nx.NetworkXUnbounded("negative cycle with infinite capacity found") from error


def _costs_and_capacities(
    arcs: GraphEdges, weight: Any, capacity: Any
) -> tuple[np.ndarray, np.ndarray]:
    cost, room = arcs.attribute(weight, 0), arcs.attribute(capacity, math.inf)
    if (infinite := np.abs(cost) == math.inf).any():
        if (bad := infinite & ((room != 0) | (arcs.tail == arcs.head))).any():
            raise nx.NetworkXError(f"edge {arcs.describe(bad.argmax())} has infinite weight")
        given = [data.get(weight, 0) for data in arcs.data]  # closed edges may weigh anything
        cost = as_column([0 if abs(value) == math.inf else value for value in given], str(weight))
    return cost, room


def _require_no_negative_capacity(arcs: GraphEdges, room: np.ndarray) -> None:
    if (room < 0).any():
        raise nx.NetworkXUnfeasible(
            f"edge {arcs.describe((room < 0).argmax())} has negative capacity"
        )


def _solve(
    graph: Any, demand: Any, capacity: Any, weight: Any, strict: bool = True
) -> tuple[GraphEdges, Any]:
    """Unless `strict`, an empty graph is fine and a negative capacity is none."""
    if not graph.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    if strict and not len(graph):
        raise nx.NetworkXError("graph has no nodes")
    arcs = GraphEdges(graph)
    wanted = as_column([graph._node[node].get(demand, 0) for node in arcs.nodes], str(demand))
    if (infinite := np.abs(wanted) == math.inf).any():
        raise nx.NetworkXError(f"node {arcs.nodes[infinite.argmax()]!r} has infinite demand")
    cost, room = _costs_and_capacities(arcs, weight, capacity)
    if abs(sum(wanted.tolist())) > (1e-9 * np.abs(wanted).sum() if wanted.dtype.kind == "f" else 0):
        raise nx.NetworkXUnfeasible("total node demand is not zero")
    if strict:
        _require_no_negative_capacity(arcs, room)
    with _networkx_errors():
        amounts = {"supply": -wanted, "capacity": np.maximum(room, 0), "nodes": len(arcs.nodes)}
        return arcs, flow.min_cost_flow(arcs.tail, arcs.head, cost, **amounts)


def network_simplex(
    G: Any, demand: Any = "demand", capacity: Any = "capacity", weight: Any = "weight"
) -> Any:
    arcs, result = _solve(G, demand, capacity, weight)
    return result.cost, arcs.nested(result.flow.tolist())


def capacity_scaling(
    G: Any,
    demand: Any = "demand",
    capacity: Any = "capacity",
    weight: Any = "weight",
    heap: Any = None,
) -> Any:
    try:
        arcs, result = _solve(G, demand, capacity, weight, strict=False)
    except nx.NetworkXError as error:
        raise InputError(str(error)) from error
    except nx.NetworkXUnfeasible as error:
        if error.__cause__:  # the demands balance, and then unbounded outranks infeasible here
            _solve(G, _NO_ATTRIBUTE, capacity, weight, strict=False)
        raise
    return result.cost, arcs.nested(result.flow.tolist())


def min_cost_flow(
    G: Any, demand: Any = "demand", capacity: Any = "capacity", weight: Any = "weight"
) -> Any:
    return network_simplex(G, demand, capacity, weight)[1]


def min_cost_flow_cost(
    G: Any, demand: Any = "demand", capacity: Any = "capacity", weight: Any = "weight"
) -> Any:
    return _solve(G, demand, capacity, weight)[1].cost


def require_terminals(graph: Any, source: Any, sink: Any) -> None:
    for node in (source, sink):
        if node not in graph:
            raise nx.NetworkXError(f"node {node} not in graph")
    if source == sink:
        raise nx.NetworkXError("source and sink are the same node")
    if graph.is_multigraph():
        raise nx.NetworkXError("MultiGraph and MultiDiGraph not supported (yet).")


def max_flow_min_cost(
    G: Any, s: Any, t: Any, capacity: Any = "capacity", weight: Any = "weight"
) -> Any:
    require_terminals(G, s, t)
    if any(data.get("demand") for node, data in G.nodes(data=True) if node not in (s, t)):
        raise InputError("other nodes than the source and sink have a demand")
    arcs = GraphEdges(G)
    cost, room = _costs_and_capacities(arcs, weight, capacity)
    _require_no_negative_capacity(arcs, room)
    ends: dict[str, Any] = {
        "source": arcs.index[s],
        "sink": arcs.index[t],
        "nodes": len(arcs.nodes),
        "undirected": arcs.undirected,
    }
    try:
        return arcs.nested(
            flow.min_cost_max_flow(arcs.tail, arcs.head, cost, capacity=room, **ends).flow.tolist()
        )
    except UnboundedError as error:
        if "cycle" in str(error):
            raise nx.NetworkXUnbounded("negative cycle with infinite capacity found") from error
        raise nx.NetworkXUnbounded("Infinite capacity path, flow unbounded above.") from error


def minimum_weight_full_matching(G: Any, top_nodes: Any = None, weight: Any = "weight") -> Any:
    top, arcs = nx.bipartite.sets(G, top_nodes, backend="networkx")[0], GraphEdges(G)
    if not top:
        raise nx.NetworkXError("row_order is empty list")
    is_row = np.zeros(len(arcs.nodes), np.bool_)
    is_row[[arcs.index[node] for node in top if node in arcs.index]] = True
    if is_row.sum() < len(top):
        raise InputError("top_nodes holds nodes that are not in the graph")
    is_turned = is_row[arcs.head] & arcs.undirected
    tail = np.where(is_turned, arcs.head, arcs.tail)
    head = np.where(is_turned, arcs.tail, arcs.head)
    across = is_row[tail] & ~is_row[head]
    edges = tail[across], head[across], arcs.attribute(weight, 1)[across]
    try:
        result = matching.min_weight_matching(
            edges, rows=np.flatnonzero(is_row), cols=np.flatnonzero(~is_row)
        )
    except InfeasibleError as error:
        raise ValueError("cost matrix is infeasible") from error
    pairs = {
        arcs.nodes[row]: arcs.nodes[col] for row, col in zip(result.row, result.col, strict=True)
    }
    return pairs | {col: row for row, col in pairs.items()}
