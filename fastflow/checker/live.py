"""Prove each answer of a live network from the last, in the time of what changed."""

import numpy as np

from ..errors import VerificationError
from ..graph.failures import RangeError
from ..kernels.check import live
from ..kernels.check.live import LIMB_BITS, LIMBS, SMALL, Proved
from ..kernels.compiler.jit import Bound
from ..kernels.compiler.types import NONE, OVERFLOW, U32
from ..kernels.live.network import LiveNetwork


class LiveProof:
    """It starts from the network with no arcs, whose answer is no flow."""

    def __init__(self, network: LiveNetwork) -> None:
        arcs, nodes = len(network.tail), len(network.supply)
        self.proved = Proved(
            flow=np.zeros(arcs, np.int64),
            cost=np.zeros(arcs, np.int64),
            potential=np.zeros(nodes, np.int64),
            supply=np.zeros(nodes, np.int64),
            excess=np.zeros(nodes, np.int64),
            first=np.full(nodes, NONE, np.uint32),
            following=np.empty(2 * arcs, np.uint32),
            totals=np.zeros(SMALL + LIMBS, np.int64),
            linked=np.zeros(1, np.int64),
            shifted=np.empty(nodes + 1, np.uint32),
            changed=np.empty(arcs + 1, np.uint32),
        )
        self._prove = Bound(live.prove_changes, network, self.proved)

    def prove(self, most_cost: int, most_flow: int) -> U32:
        """The arcs whose flow changed. Numbers that stand for larger ones must play no part."""
        count = self._prove(most_cost, most_flow)
        if count == -OVERFLOW:
            raise RangeError
        if count < 0:
            raise VerificationError("a changed flow or potential is not optimal")
        return self.proved.changed[:count]

    def total(self, first: int) -> int:
        low, middle, high, top = self.proved.totals[first : first + LIMBS].tolist()
        return low + (middle + (high + (top << LIMB_BITS) << LIMB_BITS) << LIMB_BITS)
