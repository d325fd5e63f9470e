"""What all kinds of network have in common."""

import numpy as np

from ..kernels.compiler.types import U32
from ..kernels.structures.arcs import count_ends
from ..support.lazy import cached_property


class ArcList:
    """Arcs between nodes that each have a supply."""

    tail: U32
    head: U32
    supply: np.ndarray

    @property
    def nodes(self) -> int:
        return len(self.supply)

    @property
    def arcs(self) -> int:
        return len(self.tail)

    @cached_property
    def degree(self) -> U32:
        degree = np.zeros(self.nodes, np.uint32)
        count_ends(self.tail, self.head, degree)
        return degree
