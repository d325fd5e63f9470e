"""Which engines find shortest paths: each row ends with a tree, or with potentials for Dijkstra."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from ..engines.paths.depth_first import tree_by_depth_first
from ..engines.paths.dijkstra import reachable_from, shortest_tree
from ..engines.paths.label_correcting import LabelCorrector
from ..engines.paths.label_sweeps import tree_by_order, tree_by_sweeps
from ..graph.digraph import Digraph
from ..graph.failures import CycleError
from ..kernels.compiler.types import I64, U32
from ..runtime.run import Run
from ..support.extremes import span
from ..support.lazy import cached_property
from ..support.sizes import CACHED_ARCS, QUICK_PASSES
from .split_nodes import potentials_by_matching
from .table import Row, run_table

Found = TypeVar("Found")
Tree = tuple[I64, I64]  # distances, with INT_MAX if unreached, and parent arcs


class PathCase:
    """A graph to reweight from `sources` or, if there are none, from all nodes at labels `start`.

    A row that succeeds sets `potential`, and `tree` too if it has the one source's.
    """

    potential: I64
    tree: Tree | None = None

    def __init__(
        self, graph: Digraph, run: Run, method: str, sources: U32 | None, start: I64 | int = 0
    ) -> None:
        self.graph, self.run, self.method = graph, run, method
        self.sources, self._start = sources, start

    @cached_property
    def source(self) -> int | None:
        """The source, if there is just one."""
        is_alone = self.sources is not None and len(self.sources) == 1
        return int(self.sources[0]) if is_alone else None  # type: ignore[index]

    @property
    def is_auto(self) -> bool:
        return self.method == "auto"

    @property
    def has_no_negative_weight(self) -> bool:
        return self.is_auto and self.sources is not None and not span(self.graph.weight)[0]

    @property
    def is_large_with_one_source(self) -> bool:
        return self.is_auto and self.source is not None and len(self.graph.tail) >= CACHED_ARCS

    @property
    def looks_acyclic(self) -> bool:
        return self.is_large_with_one_source and not (self.graph.head == self.source).any()

    @cached_property
    def labels(self) -> LabelCorrector:
        """One search, which a later row goes on with."""
        everyone = self.sources is None
        sources = np.arange(self.graph.nodes, dtype=np.uint32) if everyone else self.sources
        return LabelCorrector(self.graph, sources, self.run, self._start)  # type: ignore[arg-type]

    def release_labels(self) -> None:
        vars(self).pop("labels", None)

    def on_reachable(self, reweight: Callable[[Digraph], Found]) -> Found:
        """A negative cycle that no source reaches is no error."""
        graph = self.graph
        if self.sources is None or (reached := reachable_from(graph, self.sources)).all():
            return reweight(graph)
        arcs = np.flatnonzero(reached[graph.tail])
        try:
            return reweight(graph.subgraph(arcs))
        except CycleError as cycle:
            raise CycleError(arcs[cycle.arcs]) from None

    def tree_from(self, source: int) -> Tree:
        return self.tree or shortest_tree(self.graph, source, self.potential, self.run)


def _as_they_are(case: PathCase) -> bool:
    case.potential = np.zeros(case.graph.nodes, np.int64)
    return True


def _one_tree(grow: Callable[[Digraph, int, Run], Tree | None], case: PathCase) -> bool:
    assert case.source is not None
    case.tree = grow(case.graph, case.source, case.run)
    if case.tree:
        case.potential = case.tree[0]
    return case.tree is not None


def _labels(passes: int | None, case: PathCase) -> bool:
    """Distances from all sources at once are potentials for each of them."""
    if not case.labels.advance(passes):
        return case.run.give_up(f"labels still fall after {passes} passes")
    case.potential = case.labels.distance
    if case.source is not None:
        case.tree = case.potential, case.labels.parent_arc
    return True


def _depth_first(case: PathCase) -> bool:
    tree = tree_by_depth_first(case.graph, case.labels.distance, case.labels.slot_to, case.run)
    if tree:
        case.potential = tree[0]
        case.tree = None if case.source is None else tree
    return tree is not None


def _in_order(case: PathCase) -> bool:
    tree = case.on_reachable(lambda part: tree_by_order(part, slice(None), case.run))
    if tree:
        case.potential = tree[0]
    return tree is not None


def _by_matching(case: PathCase) -> bool:
    labels = case.labels.distance if case.is_auto else None
    case.release_labels()  # the matching is the peak of memory
    case.potential = case.on_reachable(lambda part: potentials_by_matching(part, labels, case.run))
    return True


# Each row that gives up leaves the work to the next that applies.
# fmt: off
PATH_TABLE: tuple[Row[PathCase], ...] = (
    #   name                 when                                   run
    Row("dijkstra alone",    lambda c: c.has_no_negative_weight,    _as_they_are),
    Row("acyclic tree",      lambda c: c.looks_acyclic,             partial(_one_tree, tree_by_order)),
    Row("bellman-ford",      lambda c: c.is_large_with_one_source,  partial(_one_tree, tree_by_sweeps)),
    Row("labels alone",      lambda c: c.method == "combinatorial", partial(_labels, None)),
    Row("quick labels",      lambda c: c.is_auto,                   partial(_labels, 2 * QUICK_PASSES)),
    Row("topological order", lambda c: c.is_auto,                   _in_order),
    Row("depth first",       lambda c: c.is_auto,                   _depth_first),
    Row("matching",          lambda c: True,                        _by_matching),
)
# fmt: on


def feasible_potentials(graph: Digraph, run: Run, start: I64 | int = 0) -> I64:
    """Potentials that leave no weight negative, or a CycleError. Labels go first in any method."""
    method = "combinatorial" if run.method == "combinatorial" else "auto"
    case = PathCase(graph, run, method, None, start)
    run_table(PATH_TABLE, case, run)
    return case.potential


def reweighted(graph: Digraph, sources: U32 | None, run: Run, warm: I64 | None) -> PathCase:
    """Ready to give each source's tree. Raises CycleError for a negative cycle that one reaches."""
    case = PathCase(
        graph,
        run,
        run.method,
        sources if sources is None or len(sources) < 2 else np.unique(sources),
    )
    if warm is not None and not case.has_no_negative_weight:
        run.note_warm_start()
        case.potential = case.on_reachable(lambda part: feasible_potentials(part, run, warm))
        return case
    if run.method in ("auto", "combinatorial"):
        run.note("methods", "combinatorial")
    run_table(PATH_TABLE, case, run)
    case.release_labels()
    return case
