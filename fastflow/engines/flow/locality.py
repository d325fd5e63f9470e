"""Number a mesh's nodes so that neighbours are near in memory, and it splits into two sides."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...graph.network import Network, Solution
from ...kernels.compiler.types import U32
from ...kernels.input import numbering
from ...kernels.structures import adjacency
from ...support.sampling import sample_of
from ...support.sizes import CACHED_NODES

FAR = 1 / 16  # An arc is long if the numbers of its ends differ by more than n/16.


def is_scattered(network: Network) -> bool:
    """Whether the nodes' order makes sweeps miss the cache."""
    return network.nodes >= CACHED_NODES and has_far_arcs(network)


def has_far_arcs(network: Network) -> bool:
    return lie_far_apart(sample_of(network.tail), sample_of(network.head), network.nodes)


def lie_far_apart(tail: U32, head: U32, nodes: int) -> bool:
    """Whether many of these arcs join nodes whose numbers lie far apart."""
    spans = np.abs(tail.astype(np.int64) - head)
    return bool(np.count_nonzero(spans > FAR * nodes) > 0.3 * len(spans))


@contextmanager
def breadth_first(network: Network, solution: Solution) -> Iterator[tuple[Network, Solution]]:
    """The network renumbered, with its arcs in order of tail. `solution` follows at the end."""
    number = _breadth_first_numbers(network)
    node_order = np.empty_like(number)
    node_order[number] = np.arange(network.nodes, dtype=np.uint32)
    arc_order = _by_new_tail(network, number)
    is_even = network.capacity.min() == network.capacity.max()
    local = Network(
        tail=number.take(network.tail.take(arc_order)),
        head=number.take(network.head.take(arc_order)),
        cost=network.cost.take(arc_order),
        capacity=network.capacity if is_even else network.capacity.take(arc_order),
        supply=network.supply.take(node_order),
    )
    flow = solution.flow.take(arc_order) if solution.flow.any() else np.zeros(local.arcs, np.int64)
    inner = Solution(flow, solution.potential.take(node_order))
    del arc_order, node_order, flow  # the engine is the peak of memory
    try:
        yield local, inner
    finally:
        solution.flow[_by_new_tail(network, number)] = inner.flow
        solution.potential = inner.potential.take(number)


def _by_new_tail(network: Network, number: np.ndarray) -> np.ndarray:
    return adjacency.grouped_by_node(network.nodes, number.take(network.tail))[1]


def _breadth_first_numbers(network: Network) -> np.ndarray:
    first = np.zeros(network.nodes + 1, np.uint32)
    np.cumsum(network.degree, out=first[1:])
    neighbour = np.empty(2 * network.arcs, np.uint32)
    numbering.list_neighbours(network.tail, network.head, first.copy(), neighbour)
    number, queue = np.empty(network.nodes, np.uint32), np.empty(network.nodes + 1, np.uint32)
    numbering.number_breadth_first(first, neighbour, network.hub, number, queue)
    return number
