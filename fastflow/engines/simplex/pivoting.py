"""The simplex's pivots: on the whole tree, or on a contracted one while that is less work.

A pivot walks a cycle and a subtree. Both grow with the tree where it is deep, as in a plane, and
where few nodes hold many leaves, as with many rows and few columns.
"""

import math

import numpy as np

from ...graph.failures import RangeError
from ...kernels.compiler.types import (
    COST_LIMIT,
    DONE,
    I64,
    NONE,
    OVERFLOW,
    PAUSED,
    PIVOTS,
    U32,
    WORK,
    new_counters,
)
from ...kernels.flow import contraction, simplex
from ...kernels.flow.simplex import Arcs
from ...kernels.structures import forest
from ...kernels.structures.arcs import largest_size
from ...kernels.structures.forest import Forest
from ...runtime.run import Run
from ...support.sizes import CACHED_NODES, SMALL_PASSES

# Contract once a pivot takes 12 sqrt(n) work, to the ends of 20 sqrt(n) candidate arcs. The
# contraction and its pivots then cost about the same.
CANDIDATES, COSTLY_PIVOT = 20, 12
NODE_WORK = 12  # Contracting and expanding take this much work for each node.
TRIAL_ROUNDS = 4  # Both ways of pivoting are judged over the work of this many contractions.


class Pivoting:
    """Changes the flow and the potentials in place. They must suit `tree`."""

    def __init__(self, arcs: Arcs, tree: Forest, potential: I64, run: Run) -> None:
        self._arcs, self._potential, self._run = arcs, potential, run
        self._nodes, self._counters = len(potential), new_counters()
        self._round_work = len(arcs.flow) + NODE_WORK * self._nodes
        self._plant(tree)

    def _plant(self, tree: Forest) -> None:
        self._basis = simplex.empty_basis(self._nodes, len(self._arcs.flow))
        simplex.plant_basis(self._arcs, tree, self._basis)

    def advance(self, budget: float) -> bool:
        """Returns whether the flow became optimal within `budget`."""
        counters, status = self._counters, PAUSED
        trial_work = TRIAL_ROUNDS * self._round_work if self._nodes >= CACHED_NODES else budget
        while status == PAUSED and counters[WORK] < budget:
            before = counters.copy()
            status = self._on_whole_tree(min(trial_work, budget - int(counters[WORK])))
            pivot_work = _work_a_pivot(counters - before)
            if status == PAUSED and pivot_work > COSTLY_PIVOT * math.sqrt(self._nodes):
                status = self._while_contraction_pays(pivot_work, budget)
                trial_work *= 1.5
        self._run.counts["pivots"] += int(counters[PIVOTS])
        if status == OVERFLOW:
            raise RangeError
        return status == DONE

    def _on_whole_tree(self, budget: float) -> int:
        state = self._arcs, self._basis, self._potential, self._counters
        return self._run.drive(
            lambda until: simplex.pivot_to_optimum(*state, until), self._counters, budget
        )

    def _while_contraction_pays(self, pivot_work: float, budget: float) -> int:
        self._run.note("engines", "contracted_simplex")
        links, counters = self._basis.links[:-1], self._counters
        self._tree = _ordered(links["parent"].copy(), links["arc"].copy())
        self._basis.freedom[links["arc"][links["arc"] != NONE]] = 0
        status, pays = PAUSED, True
        while pays:
            before = counters.copy()
            for _ in range(TRIAL_ROUNDS):
                if status == PAUSED and counters[WORK] < budget:
                    self._run.pause()
                    status = self._on_contracted_tree()
            pays = status == PAUSED and _work_a_pivot(counters - before) < pivot_work
        if status == PAUSED:
            self._plant(self._tree)
        return status

    def _on_contracted_tree(self) -> int:
        arcs, potential, freedom = self._arcs, self._potential, self._basis.freedom
        self._counters[WORK] += self._round_work
        chosen = np.empty(int(CANDIDATES * math.sqrt(self._nodes)), np.uint32)
        count, violated = contraction.choose_candidates(arcs, potential, freedom, chosen)
        if not violated:
            return DONE
        chosen = chosen[:count]
        kept, small, small_tree = self._contracted(chosen)
        if largest_size(small.cost) > COST_LIMIT:
            return PAUSED
        flow_before, counters = small.flow.copy(), new_counters()
        basis = simplex.empty_basis(len(kept), len(small.flow))
        simplex.plant_basis(small, small_tree, basis)
        change, until = np.zeros(len(kept), np.int64), SMALL_PASSES * len(kept)
        if simplex.pivot_to_optimum(small, basis, change, counters, until) == OVERFLOW:
            return OVERFLOW
        self._counters[[WORK, PIVOTS]] += counters[[WORK, PIVOTS]]
        grown = Forest(*(part.copy() for part in self._tree))
        pivoted = chosen, kept, small, flow_before, basis.links
        contraction.expand(arcs, freedom, self._tree, *pivoted, grown)
        self._tree = _ordered(grown.parent, grown.parent_arc)
        fits = forest.potentials_from_roots(arcs.tail, arcs.cost, self._tree, potential)
        return PAUSED if fits else OVERFLOW

    def _contracted(self, chosen: U32) -> tuple[U32, Arcs, Forest]:
        number, kept = np.empty(self._nodes, np.uint32), np.empty(self._nodes + 1, np.uint32)
        kept = kept[: contraction.keep_nodes(self._arcs, self._tree, chosen, number, kept)]
        size = len(kept) + len(chosen)
        small = Arcs(*np.empty((2, size), np.uint32), *np.empty((3, size), np.int64))
        small_tree = Forest(*np.empty((3, len(kept)), np.uint32))
        whole = self._arcs, self._potential, self._tree
        contraction.contract(*whole, chosen, number, kept, small, small_tree)
        return kept, small, small_tree


def _work_a_pivot(counted: I64) -> float:
    return counted[WORK] / counted[PIVOTS] if counted[PIVOTS] else math.inf


def _ordered(parent: U32, parent_arc: U32) -> Forest:
    order, waiting = np.empty(len(parent) + 1, np.uint32), np.zeros(len(parent), np.uint32)
    contraction.order_children_first(Forest(order, parent, parent_arc), waiting)
    return Forest(order[:-1], parent, parent_arc)
