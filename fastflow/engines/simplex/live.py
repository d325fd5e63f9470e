"""The dual network simplex, with a basis that outlives its solves.

An edit leaves imbalances at a few nodes. A pivot searches the smaller side of one cut, and moves
flow along free trees, so the work follows what has to move and not the size of the network.
"""

import numpy as np

from ...kernels.compiler.jit import Bound
from ...kernels.compiler.types import CROWDED, DONE, PAUSED, PIVOTS, new_counters
from ...kernels.flow.dual_simplex import empty_workspace
from ...kernels.live import resuming
from ...kernels.live.layout import SPARE_SLOTS, Layout
from ...kernels.live.network import PLACES, LiveNetwork
from ...kernels.live.resuming import STEP, Basis
from ...kernels.structures.free_trees import empty_trees
from ...kernels.structures.log import empty_log
from ...kernels.structures.residual import SLOT, Residual
from ...runtime.run import Run
from .dual import FAILURES


class NoRoomError(Exception):
    """The network has outgrown its arrays, and is to be laid out anew."""


class LiveSimplex:
    """It starts from the flow and the potentials that the network holds."""

    def __init__(self, network: LiveNetwork) -> None:
        arcs, nodes = len(network.tail), len(network.supply)
        places, slots = 2 * nodes, 2 * arcs + SPARE_SLOTS * nodes
        graph = Residual(
            np.zeros(places + 1, np.uint32), np.empty(slots, SLOT), np.empty(arcs + 1, np.uint32)
        )
        layout = Layout(
            place=np.zeros(nodes, np.uint32),
            open_place=np.zeros(nodes, np.uint32),
            coming=np.zeros(nodes, np.uint32),
            node_at=np.zeros(places, np.uint32),
            free=np.zeros(places, np.uint32),
            arc_at=np.empty(slots, np.uint32),
            base=np.empty(arcs, np.int64),
            sizes=np.zeros(PLACES + 1, np.int64),
        )
        trees = empty_trees(np.zeros(places, np.int64))._replace(
            moved=empty_log(slots), shifted=empty_log(places)
        )
        trees.following[:] = trees.preceding[:] = np.arange(len(trees.following))
        basis = Basis(
            graph,
            layout,
            np.zeros(places, np.int64),
            np.zeros(nodes, np.int64),
            trees,
            empty_log(arcs),
        )
        self._counters = new_counters()
        self._resume = Bound(
            resuming.resume, network, basis, empty_workspace(places, slots // 2 + 1), self._counters
        )

    def resume(self, step: int, budget: int, run: Run) -> bool:
        """Unless it succeeds, it is spoiled. `step` is a typical flow."""
        counters = self._counters
        counters.fill(0)
        counters[STEP] = step
        run.enter("dual_simplex")
        status = run.drive(self._resume, counters, budget)
        run.counts["pivots"] += counters.item(PIVOTS)
        if status == CROWDED:
            raise NoRoomError
        return status == DONE or run.give_up(
            "it is too far from the optimum" if status == PAUSED else FAILURES[status]
        )
