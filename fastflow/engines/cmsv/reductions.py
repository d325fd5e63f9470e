"""Section 3: from a flow problem to a b-matching with no capacities."""

from dataclasses import dataclass, replace

import numpy as np

from ...graph.failures import RangeError
from ...graph.network import Network
from ...kernels.compiler.types import COST_LIMIT, F64, FLOW_LIMIT, U32, Mask
from ...support.sums import exact_sum


def reverse_negative_arcs(network: Network) -> tuple[Network, Mask]:
    """Fill each arc of negative cost and offer its reverse instead, so that no cost is negative."""
    flipped = network.cost < 0
    tail = np.where(flipped, network.head, network.tail)
    head = np.where(flipped, network.tail, network.head)
    supply = network.excess(network.capacity * flipped)
    return replace(
        network, tail=tail, head=head, cost=np.abs(network.cost), supply=supply, sides=None
    ), flipped


def balance(network: Network) -> Network:
    """Step 1 (section 3): add a node and dear arcs, so that half of every capacity is a flow.

    Each node gets one wide arc, which in a unit network stands for as many parallel unit arcs.
    A dear arc costs more than any path, so an optimum uses one only if nothing else is feasible.
    """
    dear = min(exact_sum(network.cost), network.nodes * int(network.cost.max(initial=0))) + 1
    amounts = exact_sum(network.capacity) + exact_sum(np.abs(network.supply))
    if dear > COST_LIMIT / 4 or amounts > FLOW_LIMIT / 4:
        raise RangeError
    twice_over = network.excess(network.capacity) + network.supply
    nodes = np.flatnonzero(twice_over).astype(np.uint32)
    capacity = np.abs(twice_over[nodes])
    hub, outward = np.uint32(network.nodes), twice_over[nodes] > 0
    return Network(
        tail=np.concatenate((network.tail, np.where(outward, nodes, hub))),
        head=np.concatenate((network.head, np.where(outward, hub, nodes))),
        cost=np.concatenate((network.cost, np.full(len(nodes), dear))),
        capacity=np.concatenate((network.capacity, capacity)),
        supply=np.append(network.supply, 0),
    )


@dataclass(frozen=True)
class BMatching:
    """Arc node a demands `demand[a]`, by arc 2a from `tail[a]` and arc 2a + 1 from `head[a]`."""

    tail: U32
    head: U32
    cost: F64  # of the first partner; the second's is 0
    demand: F64
    copies: F64  # equal arc nodes move alike, so one with their total measure stands for them
    supply: F64  # of each original node, less the demands of the arcs that enter it

    @property
    def m(self) -> int:
        return 2 * int(self.copies.sum())


def to_b_matching(network: Network, in_units: bool) -> BMatching:
    """Step 2 (section 3): an arc becomes a node fed by its tail at its cost, and its head free.

    If `in_units`, a wide arc counts as parallel unit arcs.
    """
    cost, demand = network.cost.astype(np.float64), network.capacity.astype(np.float64)
    copies = demand if in_units else np.ones(network.arcs)
    supply = network.supply.astype(np.float64)
    return BMatching(network.tail, network.head, cost, demand, copies, supply)
