"""The shortest routes to chosen nodes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...errors import InfeasibleError, InputError
from ...problem.columns.nodes import Nodes
from ...problem.records import PathProblem
from ...results import PathResult


class Route(NamedTuple):
    nodes: list[Any]
    arcs: np.ndarray
    distance: Any


def routes(result: PathResult, sinks: list[Any]) -> Iterator[Route]:
    """From each source to each sink."""
    nodes = Nodes(len(result.nodes), result.nodes)
    distance, parent_arc = np.atleast_2d(result.distance), np.atleast_2d(result.parent_arc)
    for row, source in enumerate(result.sources.tolist()):
        reached = np.atleast_2d(result.reachable)[row]
        for sink in sinks:
            if not reached[nodes.find_any("sink", sink, None)[0]]:
                message = f"no route leads from {source!r} to {sink!r}; arcs run one way only"
                raise InfeasibleError(message, cut=result.nodes[reached], shortfall=1)
            names = result.path_to(sink, source)
            path = nodes.find_any("sink", None, names)
            yield Route(names, parent_arc[row, path[1:]], distance[row, path[-1]].item())


def require_one_route(problem: PathProblem, sinks: list[Any]) -> None:
    if len(sinks) != 1 or problem.sources is not None:
        raise InputError("a plan of shortest paths is a route: give one --source and one --sink")
