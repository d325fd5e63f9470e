"""Shortest-path problems, checked and indexed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..kernels.types import U32
from ..support.lazy import cached_property
from .columns import Numbers, cost_column
from .limits import require_memory
from .nodes import Nodes, index_ends
from .reading import Reading
from .records import PathProblem


@dataclass(frozen=True, kw_only=True)
class WeightedArcs:
    nodes: Nodes
    tail: U32
    given_head: U32
    given_weight: Numbers

    @cached_property
    def weight(self) -> Reading:
        return Reading.of(self.given_weight)

    @cached_property
    def head(self) -> U32:
        """A forbidden arc is a loop of weight 0, which no path uses."""
        forbidden = self.given_weight.infinite
        return (
            self.given_head
            if forbidden is None
            else np.where(forbidden, self.tail, self.given_head)
        )


@dataclass(frozen=True, kw_only=True)
class PathData(WeightedArcs):
    sources: U32
    many: bool  # whether results have one row for each source


def weighted_arcs(tail: Any, head: Any, weight: Any, nodes: Any) -> WeightedArcs:
    index, (tail, head) = index_ends({"tail": tail, "head": head}, nodes)
    weight = cost_column(weight, "weight", len(tail))
    return WeightedArcs(nodes=index, tail=tail, given_head=head, given_weight=weight)


def path_data(problem: PathProblem) -> PathData:
    arcs = weighted_arcs(problem.tail, problem.head, problem.weight, problem.nodes)
    nodes = arcs.nodes
    if problem.nodes is None and not nodes.count:  # with no arcs, node 0 can still be a source
        nodes = Nodes(1)
    sources = nodes.find_any("source", problem.source, problem.sources)
    require_memory(
        17 * len(sources) * nodes.count,
        f"the paths from {len(sources):,} sources to {nodes.count:,} nodes",
    )
    return PathData(
        nodes=nodes,
        tail=arcs.tail,
        given_head=arcs.given_head,
        given_weight=arcs.given_weight,
        sources=sources,
        many=problem.sources is not None,
    )
