"""NetworkX's maximum flows and minimum cuts, with its signatures, results and exceptions."""

import math
from typing import Any

import networkx as nx
import numpy as np

from ..api.flow import max_flow
from ..errors import InputError, UnboundedError
from ..results import FlowResult
from .networkx_flows import require_terminals
from .networkx_graphs import GraphEdges


def _solve(
    graph: Any, source: Any, sink: Any, capacity: Any, *methods: Any
) -> tuple[GraphEdges, FlowResult]:
    """Against the arcs, since NetworkX's cut is the one with the smallest sink side."""
    if any(methods):
        raise InputError("it runs no flow_func, and takes none of their options")
    require_terminals(graph, source, sink)
    arcs = GraphEdges(graph)
    room, nodes = np.maximum(arcs.attribute(capacity, math.inf), 0), len(arcs.nodes)
    given: dict[str, Any] = {"source": arcs.index[sink], "sink": arcs.index[source], "nodes": nodes}
    try:
        return arcs, max_flow(arcs.head, arcs.tail, room, undirected=arcs.undirected, **given)
    except UnboundedError as error:
        raise nx.NetworkXUnbounded("Infinite capacity path, flow unbounded above.") from error


def _netted(arcs: GraphEdges, flow: np.ndarray) -> np.ndarray:
    """Of two opposite arcs, only one carries flow."""
    if arcs.undirected:
        return flow
    pair, opposite = (
        a * len(arcs.nodes) + b for a, b in ((arcs.tail, arcs.head), (arcs.head, arcs.tail))
    )
    _, one, other = np.intersect1d(pair, opposite, assume_unique=True, return_indices=True)
    netted = flow.copy()
    netted[one] -= np.minimum(flow[one], flow[other])
    return netted


def maximum_flow(
    flowG: Any, _s: Any, _t: Any, capacity: Any = "capacity", flow_func: Any = None, **kwargs: Any
) -> Any:
    arcs, result = _solve(flowG, _s, _t, capacity, flow_func, kwargs)
    return result.value, arcs.nested(_netted(arcs, result.flow).tolist())


def maximum_flow_value(
    flowG: Any, _s: Any, _t: Any, capacity: Any = "capacity", flow_func: Any = None, **kwargs: Any
) -> Any:
    return _solve(flowG, _s, _t, capacity, flow_func, kwargs)[1].value


def minimum_cut(
    flowG: Any, _s: Any, _t: Any, capacity: Any = "capacity", flow_func: Any = None, **kwargs: Any
) -> Any:
    arcs, result = _solve(flowG, _s, _t, capacity, flow_func, kwargs)
    assert result.cut is not None
    sink_side = {arcs.nodes[node] for node in result.cut.tolist()}
    return result.value, (set(arcs.nodes) - sink_side, sink_side)


def minimum_cut_value(
    flowG: Any, _s: Any, _t: Any, capacity: Any = "capacity", flow_func: Any = None, **kwargs: Any
) -> Any:
    return maximum_flow_value(flowG, _s, _t, capacity, flow_func, **kwargs)
