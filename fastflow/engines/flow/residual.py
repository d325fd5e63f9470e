"""Build a network's residual graph and read its flow back, half of the arcs on each thread."""

import numpy as np

from ...graph.network import Network
from ...kernels.compiler import jit
from ...kernels.compiler.types import I64
from ...kernels.structures import residual
from ...kernels.structures.residual import NARROW_LIMIT, NARROW_SLOT, SLOT, Residual
from ...runtime.run import Run
from ...runtime.team import blocks, halves
from ...support.workspace import Workspace

_SLOTS = Workspace()


def residual_graph(network: Network, flow: I64, run: Run) -> Residual:
    first = np.zeros(network.nodes + 1, np.uint32)
    np.add.accumulate(network.degree, out=first[1:])
    fits = max(network.max_abs_cost, network.max_capacity, 2 * network.arcs) <= NARROW_LIMIT
    slots = _SLOTS.empty(2 * network.arcs, NARROW_SLOT if fits and jit.COMPILES else SLOT)
    graph = Residual(first, slots, np.empty(network.arcs, np.uint32))

    def fill(arcs: slice) -> None:
        free, step = (first[1:] - np.uint32(1), -1) if arcs.start else (first.copy(), 1)
        residual.fill_slots(_of(graph, arcs), *network.columns(arcs), flow[arcs], free, step)

    run.team.map(fill, halves(network.arcs))
    return graph


def read_flow(graph: Residual, flow: I64, run: Run) -> None:
    run.team.map(lambda arcs: residual.read_flow(_of(graph, arcs), flow[arcs]), blocks(len(flow)))


def _of(graph: Residual, arcs: slice) -> Residual:
    return Residual(graph.first, graph.slots, graph.slot_of[arcs])
