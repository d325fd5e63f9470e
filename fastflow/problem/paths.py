"""Shortest-path problems, checked and indexed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..kernels.compiler.types import I64, U32
from ..support.lazy import cached_property
from .columns.arrays import Numbers, cost_column
from .columns.indexes import shared_index
from .columns.nodes import Nodes, index_ends
from .columns.reading import NumericColumn, joined_numbers
from .limits import require_memory
from .networks.options import undirected_arcs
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
    targets: U32 | None = None
    turned: I64 | None = None  # the undirected arcs, whose reverses follow the caller's own

    @property
    def own_count(self) -> int:
        return len(self.tail) - (0 if self.turned is None else len(self.turned))

    def own_arcs(self, arcs: I64) -> I64:
        """The caller's arcs for these. -1 stays."""
        if self.turned is None:
            return arcs
        return np.concatenate((np.arange(self.own_count), self.turned, [-1]))[arcs]

    def one_way_arcs(self, parent_arc: I64) -> I64:
        """The inverse, for each node's parent arc. What is no arc stays none."""
        if self.turned is None:
            return parent_arc
        own, reverse = parent_arc.clip(0, self.own_count - 1), np.full(self.own_count, -1)
        reverse[self.turned] = self.own_count + np.arange(len(self.turned))
        is_backward = (
            (own == parent_arc)
            & (reverse[own] >= 0)
            & (self.given_head[own] != np.arange(len(own)))
        )
        return np.where(
            is_backward, reverse[own], parent_arc + len(self.turned) * (parent_arc > own)
        )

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
    targets = None if problem.targets is None else nodes.find_any("target", None, problem.targets)
    wanted = nodes.count if targets is None else len(targets)
    require_memory(
        17 * (1 if problem.nearest else len(sources)) * wanted,
        f"the paths from {len(sources):,} sources to {wanted:,} nodes",
    )
    tail, head, weight, turned = arcs.tail, arcs.given_head, arcs.given_weight, None
    if (
        problem.undirected is not False
        and (marks := undirected_arcs(problem.undirected, len(tail))) is not None
    ):
        turned = np.flatnonzero(marks)
        tail, head = np.append(tail, head[turned]), np.append(head, tail[turned])
        weight = joined_numbers((weight, weight.take(turned)))
    return PathData(
        nodes=nodes,
        tail=tail,
        given_head=head,
        given_weight=weight,
        sources=sources,
        targets=targets,
        turned=turned,
        many=problem.sources is not None and not problem.nearest,
        nearest=problem.sources is not None and bool(problem.nearest),
    )
