"""Shortest-path problems, checked and indexed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..kernels.compiler.types import U32
from ..support.lazy import cached_property
from .columns.arrays import Numbers, cost_column
from .columns.indexes import shared_index
from .columns.nodes import Nodes, index_ends
from .columns.reading import NumericColumn
from .limits import require_memory
from .records import PathProblem


@dataclass(kw_only=True)
class WeightedArcs:
    nodes: Nodes
    tail: U32
    given_head: U32
    given_weight: Numbers

    @cached_property
    def weight(self) -> NumericColumn:
        return NumericColumn.of(self.given_weight)

    @cached_property
    def head(self) -> U32:
        """A forbidden arc is a loop of weight 0, which no path uses."""
        forbidden = self.given_weight.infinite
        return (
            self.given_head
            if forbidden is None
            else np.where(forbidden, self.tail, self.given_head)
        )


@dataclass(kw_only=True)
class PathData(WeightedArcs):
    sources: U32
    many: bool  # whether results have one row for each source
    nearest: bool = False

    def rooted(self) -> "PathData":
        """With one more node as the source, and an arc of weight 0 from it to each of these."""
        given, root = self.given_weight, np.full_like(self.sources, self.nodes.count)
        forbidden = None if given.infinite is None else np.pad(given.infinite, (0, len(root)))
        return PathData(
            nodes=Nodes(self.nodes.count + 1),
            tail=np.concatenate((self.tail, root)),
            given_head=np.concatenate((self.given_head, self.sources)),
            given_weight=Numbers(np.pad(given.values, (0, len(root))), forbidden, given.rounded),
            sources=np.array([self.nodes.count], np.uint32),
            many=False,
        )


def weighted_arcs(tail: Any, head: Any, weight: Any, nodes: Any) -> WeightedArcs:
    ends = {"tail": tail, "head": head}
    shared_index(ends, {"weight": weight})
    index, (tail, head) = index_ends(ends, nodes)
    weight = cost_column(weight, "weight", len(tail))
    return WeightedArcs(nodes=index, tail=tail, given_head=head, given_weight=weight)


def path_data(problem: PathProblem) -> PathData:
    arcs = weighted_arcs(problem.tail, problem.head, problem.weight, problem.nodes)
    nodes = arcs.nodes
    if problem.nodes is None and not nodes.count:  # with no arcs, node 0 can still be a source
        nodes = Nodes(1)
    sources = nodes.find_any("source", problem.source, problem.sources)
    require_memory(
        17 * (1 if problem.nearest else len(sources)) * nodes.count,
        f"the paths from {len(sources):,} sources to {nodes.count:,} nodes",
    )
    return PathData(
        nodes=nodes,
        tail=arcs.tail,
        given_head=arcs.given_head,
        given_weight=arcs.given_weight,
        sources=sources,
        many=problem.sources is not None and not problem.nearest,
        nearest=problem.sources is not None and bool(problem.nearest),
    )
