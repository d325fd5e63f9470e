"""Shortest-path problems, checked and indexed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..kernels.types import U32
from .flows import cost_column
from .limits import require_memory
from .nodes import Nodes, index_ends
from .records import PathProblem


@dataclass(frozen=True)
class PathData:
    nodes: Nodes
    tail: U32
    head: U32
    weight: np.ndarray
    sources: U32
    many: bool  # whether results have one row for each source


def weighted_arcs(
    tail: Any, head: Any, weight: Any, nodes: Any
) -> tuple[Nodes, U32, U32, np.ndarray]:
    index, (tail, head) = index_ends({"tail": tail, "head": head}, nodes)
    return index, tail, head, cost_column(weight, "weight", len(tail))


def path_data(problem: PathProblem) -> PathData:
    nodes, tail, head, weight = weighted_arcs(
        problem.tail, problem.head, problem.weight, problem.nodes
    )
    if problem.nodes is None and not nodes.count:  # with no arcs, node 0 can still be a source
        nodes = Nodes(1)
    sources = nodes.find_any("source", problem.source, problem.sources)
    require_memory(
        17 * len(sources) * nodes.count,
        f"the paths from {len(sources):,} sources to {nodes.count:,} nodes",
    )
    return PathData(nodes, tail, head, weight, sources, problem.sources is not None)
